//! Finding the gain and the offset that have made a column from counts. This is no part of the format.

use super::gain::{Gain, Scale};
use super::whole;
use crate::series::stretches;

/// So many values show a lattice, and the rest are held against it a block at a time.
const SAMPLE: usize = 256;
const BLOCK: usize = 256;
const LEAST_DISTINCT: usize = 16;
/// Arrays that lie end to end may each have a gain of their own.
const MOST_PIECES: usize = 64;
/// Beyond this, a count would not be exact as a double.
const MOST_COUNT: f64 = (1u64 << 40) as f64;

/// The gains of `values` and their counts, if they have such.
pub fn counts(scale: Scale, values: &[i64]) -> Option<(Vec<Gain>, Vec<i64>)> {
    // Most columns have none, and one look tells.
    let look = |range: std::ops::Range<usize>| Lattice::of(scale, &values[range]);
    stretches(values.len(), 2, SAMPLE).into_iter().find_map(look)?;

    let (mut gains, mut counts) = (Vec::new(), Vec::with_capacity(values.len()));
    while let left @ [_, ..] = &values[counts.len()..] {
        let start = counts.len();
        // A signal may rest for a while before it shows its steps.
        let reaches =
            std::iter::successors(Some(SAMPLE), |&reach| (reach < left.len()).then_some(8 * reach));
        let lattice = reaches.take(4).find_map(|reach| {
            let step = reach.min(left.len()).div_ceil(4 * SAMPLE);
            Lattice::of(scale, &Vec::from_iter(left.iter().take(reach).step_by(step).copied()))
        });
        let Some(mut lattice) = lattice.filter(|_| gains.len() < MOST_PIECES) else {
            // A short tail that is something else is left to the errors.
            counts.resize(values.len(), *counts.last().filter(|_| 32 * left.len() < values.len())?);
            break;
        };
        lattice.follow(scale, left, &mut counts);
        let own = &mut counts[start..];
        let gain = lattice.settle(scale, &left[..own.len()], own);
        gains.push(gain);
    }
    Some((gains, counts))
}

/// Points that lie a `gain` apart.
#[derive(Clone, Copy)]
struct Lattice {
    origin: f64,
    gain: f64,
    /// How far rounding may have moved a value.
    slack: f64,
    /// The count furthest from the origin that has been met.
    reach: f64,
}

impl Lattice {
    /// The one that nearly all of `sample` lies on, if it is much coarser than the scale's own.
    fn of(scale: Scale, sample: &[i64]) -> Option<Self> {
        let mut sorted = sample.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        sorted.retain(|&value| scale.real(value).is_finite());
        let reals = Vec::from_iter(sorted.iter().map(|&value| scale.real(value)));
        if reals.len() < LEAST_DISTINCT {
            return None;
        }
        // The ends may be junk, such as a header between two arrays.
        let last_place = |at: usize| (scale.real(sorted[at].saturating_add(1)) - reals[at]).abs();
        let last_place =
            last_place(reals.len() / 16).max(last_place(reals.len() - 1 - reals.len() / 16));
        let slack = last_place
            * match scale {
                // Where an offset has taken most of a product away, the product's rounding is left.
                Scale::Float { is_double: true, .. } => 1024.0,
                Scale::Float { .. } => 1.0,
                _ => 0.5,
            };
        let mut gaps = Vec::from_iter(reals.array_windows().map(|[low, high]| high - low));
        gaps.sort_unstable_by(f64::total_cmp);
        let gain = common_step(&gaps[gaps.len() / 8..gaps.len() * 3 / 4], 2.0 * slack)?;

        let middle = reals.len() / 2;
        let mut lattice = Self { origin: reals[middle], gain, slack, reach: 1.0 };
        let outwards = (1..=middle).flat_map(|distance| [middle - distance, middle + distance]);
        let misses =
            outwards.filter_map(|at| reals.get(at)).filter(|&&real| !lattice.meets(real)).count();
        (16 * misses <= reals.len()).then_some(lattice)
    }

    /// The count nearest to `real`, and how far that is off.
    #[inline(always)]
    fn locate(&self, real: f64) -> (f64, f64) {
        let count = whole::round((real - self.origin) / self.gain);
        (count, real - self.origin - count * self.gain)
    }

    /// Whether `real` lies on it. One that is further out than all before makes the gain more exact.
    #[inline(always)]
    fn meets(&mut self, real: f64) -> bool {
        let (count, miss) = self.locate(real);
        let doubt = 2.0 * self.slack * (1.0 + count.abs() / self.reach);
        let is_on = miss.abs() <= doubt.min(0.4 * self.gain) && count.abs() < MOST_COUNT;
        if is_on && count.abs() > self.reach && doubt < 0.4 * self.gain {
            (self.gain, self.reach) = (self.gain + miss / count, count.abs());
        }
        is_on
    }

    /// Appends the counts of `values` for as long as most lie on it. One that is far off repeats the last.
    fn follow(&mut self, scale: Scale, values: &[i64], counts: &mut Vec<i64>) {
        let mut last = 0;
        for (at, block) in values.chunks(BLOCK).enumerate() {
            let (start, mut misses, mut first_miss) = (counts.len(), 0, 0);
            for (place, &value) in block.iter().enumerate() {
                let real = scale.real(value);
                let (count, miss) = self.locate(real);
                let is_plain = miss.abs() <= 2.0 * self.slack && count.abs() <= self.reach;
                if !is_plain && !self.meets(real) {
                    first_miss = if misses == 0 { place } else { first_miss };
                    misses += 1;
                }
                last = if count.abs() <= 64.0 * self.reach { count as i64 } else { last };
                counts.push(last);
            }
            if at > 0 && 2 * misses > block.len() - first_miss && 8 * misses > BLOCK {
                return counts.truncate(start + first_miss);
            }
        }
    }

    /// The gain and the offset that give most of `values` exactly. `counts` are moved to suit them.
    fn settle(mut self, scale: Scale, values: &[i64], counts: &mut [i64]) -> Gain {
        let step = values.len().div_ceil(4 * SAMPLE);
        let pairs = || {
            values.iter().zip(&*counts).step_by(step).map(|(&value, &count)| (value, count as f64))
        };
        let misses = pairs()
            .map(|(value, count)| (count, scale.real(value) - self.origin - count * self.gain));
        let misses = Vec::from_iter(misses.filter(|(_, miss)| miss.abs() < 0.4 * self.gain));
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            misses.iter().map(|&(count, miss)| of(count, miss)).sum::<f64>()
                / misses.len().max(1) as f64
        };
        let (centre, bias) = (mean(&|count, _| count), mean(&|_, miss| miss));
        let spread = mean(&|count, _| (count - centre) * (count - centre)).max(1.0);
        let tilt = mean(&|count, miss| (count - centre) * (miss - bias)) / spread;
        (self.gain, self.origin) = (self.gain + tilt, self.origin + bias - tilt * centre);

        // Most often there is no offset, and then only the very gain that was used leaves no error.
        let zero = whole::round(self.origin / self.gain).clamp(-MOST_COUNT, MOST_COUNT);
        let furthest =
            misses.iter().max_by(|a, b| (a.0 + zero).abs().total_cmp(&(b.0 + zero).abs()));
        let through_zero = furthest
            .map_or(self.gain, |&(count, _)| (self.origin + count * self.gain) / (count + zero));
        let near = (-2..=2)
            .map(|places| f64::from_bits(through_zero.to_bits().wrapping_add_signed(places)));
        let gains = near.chain([f64::from(through_zero as f32)]).map(|gain| (zero, gain, 0.0));
        let errors = |&(shift, gain, offset): &(f64, f64, f64)| {
            let error = |(value, count): (i64, f64)| {
                value.abs_diff(scale.nearest((count + shift) * gain + offset))
            };
            pairs().map(|pair| u64::BITS - error(pair).leading_zeros()).sum::<u32>()
        };
        let best = gains.chain([(0.0, self.gain, self.origin)]).min_by_key(errors);
        let (shift, gain, offset) = best.unwrap_or((0.0, self.gain, self.origin));
        counts.iter_mut().for_each(|count| *count += shift as i64);
        Gain { len: counts.len(), gain, offset }
    }
}

/// The greatest step that all the sorted `gaps` are multiples of, if each may be off by `slack`.
fn common_step(gaps: &[f64], slack: f64) -> Option<f64> {
    /// A finer step than so many times its doubt would save too little, and may be chance.
    const CLEAR: f64 = 4.0;
    let least = *gaps.first()?;
    let alike = &gaps[..gaps.partition_point(|&gap| gap <= least + 2.0 * slack)];
    let (mut step, mut doubt) = (alike.iter().sum::<f64>() / alike.len() as f64, slack);
    for &gap in gaps.iter().step_by(gaps.len().div_ceil(12)) {
        // Euclid's algorithm, in which each remainder is less sure than the last.
        let (mut larger, mut larger_doubt) = (gap, slack);
        while step > CLEAR * doubt {
            let times = whole::round(larger / step);
            let (left, left_doubt) = ((larger - times * step).abs(), larger_doubt + times * doubt);
            if left <= left_doubt {
                break;
            }
            (larger, larger_doubt, step, doubt) = (step, doubt, left, left_doubt);
        }
        let times = whole::round(gap / step);
        if times > 1.0 && times * doubt < step / CLEAR {
            (step, doubt) = (gap / times, slack / times);
        }
    }
    (step > CLEAR * doubt.max(slack)).then_some(step)
}
