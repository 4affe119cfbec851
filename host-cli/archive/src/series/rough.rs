//! Quick measures of a series.

use std::ops::Range;

use crate::cell::gcd;

/// What doubling a float adds to its bits.
const FINE_BIT: f32 = (1 << 23) as f32;

/// About how many bits the value coder takes for each of `values`. It sees their size and their
/// smoothness, but not which of them are common.
pub fn rough_bits(values: &[i64]) -> f32 {
    let centre = middle(values);
    let Some(factor) = common_factor(values, centre).filter(|_| values.len() > 2) else {
        return 0.0;
    };
    let unit = 1.0 / factor as f32;
    let residuals = values.iter().map(|value| value.wrapping_sub(centre));
    // With room for two differences, 32 bits will do, and those loops vectorise.
    let too_wide = residuals.clone().fold(0, |all, it| all | it.wrapping_add(1 << 29)) >> 30;
    let least = if too_wide == 0 {
        let narrow = Vec::from_iter(residuals.map(|residual| residual as i32));
        least_of_three_orders(&narrow, |residual| residual as f32 * unit, i32::wrapping_sub)
    } else {
        let wide = Vec::from_iter(residuals);
        least_of_three_orders(&wide, |residual| residual as f32 * unit, i64::wrapping_sub)
    };
    least / (values.len() - 2) as f32
}

/// Whether `values` take so many bits that a long search would save next to nothing.
pub fn is_noise(values: &[i64]) -> bool {
    const NOISE_BITS: f32 = 12.0;
    rough_bits(&values[stretches(values.len(), 1, 256).remove(0)]) > NOISE_BITS
}

/// The least sum of sizes among `residuals`, their differences, and the differences of those.
#[inline(always)]
fn least_of_three_orders<T: Copy>(
    residuals: &[T],
    real: impl Fn(T) -> f32,
    less: impl Fn(T, T) -> T,
) -> f32 {
    /// Without so many low bits, the sizes of a block add up within 32.
    const DROPPED: u32 = 10;
    let mut totals = [0.0; 3];
    for start in (0..residuals.len()).step_by(1 << DROPPED) {
        let mut sums = [0; 3];
        for &[first, second, third] in residuals[start..].array_windows().take(1 << DROPPED) {
            let change = less(third, second);
            let orders = [third, change, less(change, less(second, first))];
            (0..3).for_each(|order| sums[order] += fine_size(real(orders[order])) >> DROPPED);
        }
        (0..3).for_each(|order| totals[order] += sums[order] as f32);
    }
    totals.into_iter().fold(f32::MAX, f32::min) * (1 << DROPPED) as f32 / FINE_BIT
}

/// About how many bits each takes of `total` numbers like `sample`, with no prediction and with
/// its share of the codebook. It is slower than [`rough_bits`], but true enough to add up.
pub fn likely_bits(sample: &mut [i64], total: usize) -> f32 {
    const SYMBOL_BITS: f32 = 18.0;
    let centre = middle_of_few(sample);
    let Some(factor) = common_factor(sample, centre) else { return 0.0 };
    let (len, total, unit) = (sample.len() as f32, total as f32, 1.0 / factor as f32);
    // A small sample looks more orderly than its source is, by about this for each symbol.
    let symbol_bits = 0.72 / len + SYMBOL_BITS / total;
    let entropy = |count: usize| count as f32 / len * log2(len / count as f32) + symbol_bits;
    let octave = |value: i64| size_bits(0.75 * value.wrapping_sub(centre) as f32 * unit) as usize;

    // Either each octave on each side is a symbol, and its values are told apart by raw bits...
    let mut counts = [[0; 2]; 66];
    sample.iter().for_each(|&value| counts[octave(value)][usize::from(value < centre)] += 1);
    let in_octave = |(octave, counts): (usize, &[usize; 2])| {
        let raw_bits = octave.saturating_sub(1) as f32;
        let used = counts.iter().filter(|&&count| count > 0);
        used.map(|&count| entropy(count) + count as f32 * raw_bits / len).sum::<f32>()
    };
    let by_octaves: f32 = counts.iter().enumerate().map(in_octave).sum();
    if by_octaves < 1.0 || !has_repeats(sample) {
        return by_octaves;
    }
    // ...or each value is, and those that were seen once stand for all that were not seen.
    sample.sort_unstable();
    let exactly = |same: &[i64]| {
        let spelled = octave(same[0]) as f32;
        entropy(same.len()) + if same.len() == 1 { (spelled + 1.0) / len } else { spelled / total }
    };
    by_octaves.min(sample.chunk_by(i64::eq).map(exactly).sum())
}

/// Whether about half of up to a thousand `values` have come before.
fn has_repeats(values: &[i64]) -> bool {
    let mut seen = [false; 1 << 12];
    let is_repeat = |value: &&i64| std::mem::replace(&mut seen[hash(**value, 12)], true);
    2 * values.iter().filter(is_repeat).count() > values.len()
}

/// So many `bits` that depend on all of `value`.
#[inline]
pub fn hash(value: i64, bits: u32) -> usize {
    (value.cast_unsigned().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - bits)) as usize
}

fn middle_of_few(values: &[i64]) -> i64 {
    let mut few: [i64; 15] =
        std::array::from_fn(|at| values.get(at * values.len() / 15).copied().unwrap_or(0));
    *few.select_nth_unstable(7).1
}

/// To within a hundredth, and the same on every platform.
fn log2(number: f32) -> f32 {
    let rough = (number.to_bits() - 1f32.to_bits()) as f32 / FINE_BIT;
    let fraction = rough - rough as u32 as f32;
    rough + 0.346 * fraction * (1.0 - fraction)
}

/// The sum of the products, in lanes so that it vectorises.
pub fn dot(some: &[f32], others: &[f32]) -> f32 {
    let len = some.len().min(others.len());
    let (some, some_left) = some[..len].as_chunks::<16>();
    let (others, others_left) = others[..len].as_chunks::<16>();
    let mut lanes = [0.0; 16];
    for (some, others) in some.iter().zip(others) {
        (0..16).for_each(|lane| lanes[lane] += some[lane] * others[lane]);
    }
    let left = some_left.iter().zip(others_left).map(|(one, other)| one * other);
    lanes.into_iter().chain(left).sum()
}

/// Up to `count` stretches of `len` places, each in the middle of its share of `0..total`.
pub fn stretches(total: usize, count: usize, len: usize) -> Vec<Range<usize>> {
    if total <= count * len {
        return std::iter::once(0..total).collect();
    }
    let share = total / count;
    (0..count).map(|at| at * share + (share - len) / 2).map(|start| start..start + len).collect()
}

/// About `log2(1 + 2 * |residual|)`: a float's bits are nearly its logarithm.
#[inline]
pub fn size_bits(residual: f32) -> f32 {
    fine_size(residual) as f32 / FINE_BIT
}

/// The same, times [`FINE_BIT`].
#[inline]
fn fine_size(residual: f32) -> u32 {
    (1.0 + 2.0 * residual.abs()).to_bits() - 1f32.to_bits()
}

/// Takes unsigned `values` of so many `bits` as signed if they then change less, and tells whether.
pub fn make_signed_if_smoother(values: &mut [i64], bits: u32) -> bool {
    let signed = |value: i64| value << (64 - bits) >> (64 - bits);
    let travel = |read: &dyn Fn(i64) -> i64| {
        let pairs = values.array_windows().step_by((values.len() / 1024) | 1);
        pairs.map(|&[last, value]| read(last).abs_diff(read(value)) as f32).sum::<f32>()
    };
    let is_smoother = values.iter().any(|&value| signed(value) != value)
        && travel(&signed) < 0.9 * travel(&|value| value);
    if is_smoother {
        values.iter_mut().for_each(|value| *value = signed(*value));
    }
    is_smoother
}

/// The median of some of `values`.
pub fn middle(values: &[i64]) -> i64 {
    let mut some: Vec<i64> = values.iter().step_by((values.len() / 128) | 1).copied().collect();
    let half = some.len() / 2;
    if some.is_empty() { 0 } else { *some.select_nth_unstable(half).1 }
}

/// The greatest factor of all changes in `values`, unless there are none. It is 1 if they may overflow.
pub fn exact_factor(values: &[i64]) -> Option<i64> {
    let first = *values.first()?;
    let factor = common_factor(values, first)?;
    let is_near = |value: &i64| value.abs_diff(first) < 1 << 62;
    Some(if factor > 1 && values.iter().all(is_near) { factor } else { 1 })
}

/// The greatest factor of all differences between `values` and `offset`, unless they are all zero.
pub fn common_factor(values: &[i64], offset: i64) -> Option<i64> {
    let mut common = 0;
    for value in values {
        common = gcd(common, value.wrapping_sub(offset).unsigned_abs());
        if common == 1 {
            break;
        }
    }
    (common != 0).then(|| i64::try_from(common).unwrap_or(1))
}
