//! Linear prediction of each change from those before it, with new weights for each stretch.

use super::numbering::{Numbering, encode_linear};
use super::rough::{dot, exact_factor};
use crate::effort::Effort;
use crate::error::Fault;
use crate::wire;

/// The most changes that a prediction looks back on.
const TAPS: usize = 16;
const FEW_TAPS: usize = 4;
/// Weights are in units of `2^-WEIGHT_BITS`.
const WEIGHT_BITS: u32 = 10;
/// About the bits that a weight takes.
const WEIGHT_COST: f32 = 9.0;
const LEAST_STRETCH: usize = 256;

pub struct Linear {
    first: i64,
    /// Changes are counted in units of this.
    factor: i64,
    stretch: usize,
    /// For each stretch, the weights of the changes before, the oldest first.
    weights: Vec<[i64; TAPS]>,
}

impl Linear {
    /// Takes the step for a series of `count` values from the front of `bytes`.
    pub fn take(bytes: &mut &[u8], count: usize) -> Result<Self, Fault> {
        let (first, factor, stretch): (i64, i64, usize) = wire::take(bytes)?;
        if stretch < LEAST_STRETCH {
            return Err(Fault::Limit);
        }
        let stretches = count.div_ceil(stretch);
        let by_tap = wire::take::<Numbering>(bytes)?.decode(bytes, TAPS * stretches)?;
        let weights =
            (0..stretches).map(|at| std::array::from_fn(|tap| by_tap[tap * stretches + at]));
        Ok(Self { first, factor, stretch, weights: weights.collect() })
    }

    pub fn put(&self, out: &mut Vec<u8>) {
        wire::put(&(self.first, self.factor, self.stretch), out);
        let by_tap = (0..TAPS).flat_map(|tap| self.weights.iter().map(move |weights| weights[tap]));
        encode_linear(&by_tap.collect::<Vec<_>>(), Effort::Quick, out);
    }

    /// The best weights for each `stretch` of `values`, unless they are all the same.
    pub fn fit(values: &[i64], stretch: usize) -> Option<Self> {
        let (first, factor) = (*values.first()?, exact_factor(values)?);
        let mut changes = Vec::new();
        let weights = values.chunks(stretch).map(|values| {
            // A window that falls to zero at both ends, so that the cut is no event.
            let step = 2.0 / values.len() as f32;
            let faded = |(at, &[before, value]): (i32, &[i64; 2])| {
                let from_middle = at as f32 * step - 1.0;
                value.wrapping_sub(before) as f32 * (1.0 - from_middle * from_middle)
            };
            changes.clear();
            changes.extend((1..).zip(values.array_windows()).map(faded));
            best_weights(&changes)
        });
        Some(Self { first, factor, stretch, weights: weights.collect() })
    }

    /// About what its weights take.
    pub fn bits(&self) -> f32 {
        WEIGHT_COST * self.weights.iter().flatten().filter(|&&weight| weight != 0).count() as f32
    }

    /// Each change, less its prediction.
    pub fn apply(&self, values: &[i64]) -> Vec<i64> {
        let mut left = Vec::with_capacity(values.len());
        let mut changes = vec![0; TAPS];
        let mut last = self.first;
        for (values, weights) in values.chunks(self.stretch).zip(&self.weights) {
            changes.drain(..changes.len() - TAPS);
            let change = |&value: &i64| value.wrapping_sub(std::mem::replace(&mut last, value));
            changes.extend(values.iter().map(change));
            if self.factor > 1 {
                changes[TAPS..].iter_mut().for_each(|change| *change /= self.factor);
            }
            match few_taps(weights) {
                Some(few) => left.extend(misses(few, &changes[TAPS - FEW_TAPS..])),
                None if let Some(misses) = narrow_misses(weights, &changes) => left.extend(misses),
                None => left.extend(misses(weights, &changes)),
            }
        }
        left
    }

    /// Undoes [`apply`](Self::apply).
    pub fn restore(&self, values: &mut [i64]) {
        let mut changes = vec![0; TAPS];
        let mut last = self.first;
        for (values, weights) in values.chunks_mut(self.stretch).zip(&self.weights) {
            changes.drain(..changes.len() - TAPS);
            changes.extend_from_slice(values);
            match few_taps(weights) {
                Some(few) => add_predictions(few, &mut changes[TAPS - FEW_TAPS..]),
                None => add_predictions(weights, &mut changes),
            }
            for (value, change) in values.iter_mut().zip(&changes[TAPS..]) {
                last = last.wrapping_add(change.wrapping_mul(self.factor));
                *value = last;
            }
        }
    }
}

/// Most series need few taps, and loops of their own take a third of the time.
fn few_taps(weights: &[i64; TAPS]) -> Option<&[i64; FEW_TAPS]> {
    let (old, few) = weights.split_last_chunk()?;
    old.iter().all(|&weight| weight == 0).then_some(few)
}

/// Each of `changes` from the `N`th on, less its prediction.
fn misses<const N: usize>(weights: &[i64; N], changes: &[i64]) -> impl Iterator<Item = i64> {
    let pairs = changes.array_windows::<N>().zip(&changes[N..]);
    pairs.map(|(before, change)| change.wrapping_sub(weigh(weights, before) >> WEIGHT_BITS))
}

/// The same if all fit 16 bits and no sum can overflow 32, which vectorises and takes a third of the time.
fn narrow_misses(weights: &[i64; TAPS], changes: &[i64]) -> Option<Vec<i64>> {
    let size = changes.iter().fold(0, |all, &change| all | (change ^ change >> 63));
    let gain: u64 = weights.iter().map(|weight| weight.unsigned_abs()).sum();
    if size >= 1 << 15 || gain >= 1 << 15 {
        return None;
    }
    let narrow = Vec::from_iter(changes.iter().map(|&change| change as i16));
    let mut sums = vec![1 << (WEIGHT_BITS - 1); changes.len() - TAPS];
    for (tap, &weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight != 0) {
        for (sum, &change) in sums.iter_mut().zip(&narrow[tap..]) {
            *sum += i32::from(weight as i16) * i32::from(change);
        }
    }
    let miss = |(change, sum): (&i64, i32)| change - i64::from(sum >> WEIGHT_BITS);
    Some(changes[TAPS..].iter().zip(sums).map(miss).collect())
}

/// Undoes [`misses`].
fn add_predictions<const N: usize>(weights: &[i64; N], changes: &mut [i64]) {
    // Each change waits for the one before. All else is summed a turn ahead, which halves the time.
    let (older_weights, weight) = (&weights[..N - 1], weights[N - 1]);
    let (mut older, mut newest) = (weigh(older_weights, changes), changes[N - 1]);
    for at in N..changes.len() {
        let sum = older.wrapping_add(newest.wrapping_mul(weight));
        older = weigh(older_weights, &changes[at + 1 - N..at]);
        newest = changes[at].wrapping_add(sum >> WEIGHT_BITS);
        changes[at] = newest;
    }
}

/// The sum of the products, and a half for rounding.
#[inline(always)]
fn weigh(weights: &[i64], changes: &[i64]) -> i64 {
    let terms = weights.iter().zip(changes).map(|(weight, change)| weight.wrapping_mul(*change));
    terms.fold(1 << (WEIGHT_BITS - 1), i64::wrapping_add)
}

/// By Levinson's recursion, with as many taps as pay for their weights.
fn best_weights(changes: &[f32]) -> [i64; TAPS] {
    let correlation: [f64; TAPS + 1] =
        std::array::from_fn(|lag| dot(changes, changes.get(lag..).unwrap_or_default()).into());
    // A little noise keeps the weights small where the sums have lost their last digits.
    let mut error = correlation[0] * (1.0 + 1e-7);
    let mut weights = [0.0; TAPS];
    let (mut best, mut saved_bits) = (weights, 0.0);
    for order in 0..TAPS {
        let known: f64 = (0..order).map(|tap| weights[tap] * correlation[order - tap]).sum();
        let reflection = (correlation[order + 1] - known) / error;
        if reflection.is_nan() || reflection.abs() >= 1.0 {
            break;
        }
        let before = weights;
        (0..order).for_each(|tap| weights[tap] -= reflection * before[order - 1 - tap]);
        weights[order] = reflection;
        error *= 1.0 - reflection * reflection;

        // For a small reflection `r`, each value saves `r * r / (2 ln 2)` bits.
        saved_bits +=
            0.72 * reflection * reflection * changes.len() as f64 - f64::from(WEIGHT_COST);
        if saved_bits > 0.0 {
            (best, saved_bits) = (weights, 0.0);
        }
    }
    // Each weight makes up for the rounding of the one before.
    let mut carried = 0.0;
    let mut rounded = best.map(|weight| {
        let wanted = weight * f64::from(1 << WEIGHT_BITS) + carried;
        carried = wanted - wanted.round();
        wanted.round() as i64
    });
    rounded.reverse();
    rounded
}
