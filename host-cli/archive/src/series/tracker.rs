//! Following a slow signal through its noise, by running estimates of its level, trend and bend.
//!
//! Differences double the noise of a sensor that is read often. Linear prediction takes most of that
//! back with sixteen weights, and this does with three, in a quarter of the time.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::rough::{exact_factor, size_bits};

/// Estimates and gains are in units of `2^-BITS`.
const BITS: u32 = 24;
const ONE: i64 = 1 << BITS;
/// The values that the slowest tracker takes to find the trend.
const RUN_UP: usize = 256;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Tracker {
    first: i64,
    /// Changes are counted in units of this.
    factor: i64,
    /// What a miss adds to the next change, to the trend and to the bend.
    gains: [i64; 3],
}

struct Estimates {
    change: i64,
    trend: i64,
    bend: i64,
}

impl Estimates {
    const AT_REST: Self = Self { change: ONE / 2, trend: 0, bend: 0 };

    #[inline(always)]
    fn expected(&self) -> i64 {
        self.change >> BITS
    }

    #[inline(always)]
    fn learn(&mut self, miss: i64, gains: [i64; 3]) {
        let [change, trend, bend] = gains.map(|gain| gain.wrapping_mul(miss));
        self.change = self.change.rem_euclid(ONE).wrapping_add(self.trend).wrapping_add(change);
        self.trend = self.trend.wrapping_add(self.bend).wrapping_add(trend);
        self.bend = self.bend.wrapping_add(bend);
    }
}

impl Tracker {
    /// The best of a few dozen on a `sample` of `values`, unless they are all the same.
    pub fn fit(values: &[i64], sample: &[Range<usize>]) -> Option<Self> {
        let first = *values.first()?;
        let factor = exact_factor(values)?;
        let mut trials = Trials::new();
        sample.iter().for_each(|range| trials.follow(&values[range.clone()], factor));
        Some(Self { first, factor, gains: trials.best() })
    }

    /// The same for values that start with `first`.
    pub fn starting_at(self, first: i64) -> Self {
        Self { first, ..self }
    }

    /// Each change, less what was expected.
    pub fn apply(self, values: &[i64]) -> Vec<i64> {
        let (mut last, mut estimates) = (self.first, Estimates::AT_REST);
        let miss = move |&value: &i64| {
            let change = value.wrapping_sub(std::mem::replace(&mut last, value));
            let units = if self.factor == 1 { change } else { change / self.factor };
            let miss = units.wrapping_sub(estimates.expected());
            estimates.learn(miss, self.gains);
            miss
        };
        values.iter().map(miss).collect()
    }

    /// Undoes [`apply`](Self::apply).
    pub fn restore(self, values: &mut [i64]) {
        let (mut last, mut estimates) = (self.first, Estimates::AT_REST);
        for value in values {
            let units = estimates.expected().wrapping_add(*value);
            estimates.learn(*value, self.gains);
            last = last.wrapping_add(units.wrapping_mul(self.factor));
            *value = last;
        }
    }
}

const PACES: usize = 12;
const TRIALS: usize = 3 * PACES;

/// Trackers that run side by side, in floats so that the loop vectorises.
struct Trials {
    gains: [[f32; TRIALS]; 3],
    bits: [f32; TRIALS],
}

impl Trials {
    /// Well-damped filters of the first three orders, each at paces from a half to a hundredth.
    fn new() -> Self {
        let gains_of = |trial: usize| {
            let pace = (0..trial % PACES).fold(0.5, |pace, _| 0.7 * pace);
            match trial / PACES {
                0 => [1.4 * pace, 0.0, 0.0],
                1 => [1.8 * pace, pace * pace, 0.0],
                _ => [2.3 * pace, 2.2 * pace * pace, 0.8 * pace * pace * pace],
            }
        };
        let gains = [0, 1, 2].map(|gain| std::array::from_fn(|trial| gains_of(trial)[gain]));
        Self { gains, bits: [0.0; TRIALS] }
    }

    fn follow(&mut self, values: &[i64], factor: i64) {
        let [mut expected, mut trend, mut bend] = [[0.0; TRIALS]; 3];
        let unit = 1.0 / factor as f32;
        for (at, [last, value]) in values.array_windows().enumerate() {
            let change = value.wrapping_sub(*last) as f32 * unit;
            let weight = if at < RUN_UP.min(values.len() / 4) { 0.0 } else { 1.0 };
            for trial in 0..TRIALS {
                // The trifle keeps a long rest from sinking into subnormal numbers, which are slow.
                let miss = change - expected[trial] + 1e-9;
                expected[trial] = trend[trial] + (self.gains[0][trial] - 1.0) * miss;
                trend[trial] += bend[trial] + self.gains[1][trial] * miss;
                bend[trial] += self.gains[2][trial] * miss;
                self.bits[trial] += weight * size_bits(miss);
            }
        }
    }

    fn best(&self) -> [i64; 3] {
        let best = (0..TRIALS).min_by(|&a, &b| self.bits[a].total_cmp(&self.bits[b])).unwrap_or(0);
        let [level, trend, bend] = self.gains.map(|gains| (gains[best] * ONE as f32) as i64);
        [level - ONE, trend, bend]
    }
}
