//! Quick measures of a series.

use hufflet_common::cell::gcd;

/// About how many bits the value coder takes for each of `values`. It sees their size and their
/// smoothness, but not which of them are common.
pub fn rough_bits(values: &[i64]) -> f32 {
    let centre = middle(values);
    let Some(factor) = common_factor(values, centre).filter(|_| values.len() > 2) else {
        return 0.0;
    };
    let factor = factor as f32;
    let mut totals = [0.0; 3];
    for &[before, last, value] in values.array_windows() {
        let change = value.wrapping_sub(last);
        let by_order =
            [value.wrapping_sub(centre), change, change.wrapping_sub(last.wrapping_sub(before))];
        for (total, residual) in totals.iter_mut().zip(by_order) {
            *total += size_bits(residual as f32 / factor);
        }
    }
    totals.into_iter().fold(f32::MAX, f32::min) / (values.len() - 2) as f32
}

/// About `log2(1 + 2 * |residual|)`: a float's bits are nearly its logarithm.
#[inline]
pub fn size_bits(residual: f32) -> f32 {
    ((1.0 + 2.0 * residual.abs()).to_bits() - 1f32.to_bits()) as f32 / (1 << 23) as f32
}

/// The median of some of `values`.
pub fn middle(values: &[i64]) -> i64 {
    let mut some: Vec<i64> = values.iter().step_by((values.len() / 128) | 1).copied().collect();
    let half = some.len() / 2;
    if some.is_empty() { 0 } else { *some.select_nth_unstable(half).1 }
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
