//! Arithmetic that training needs and `core` lacks.

use core::ops::Range;

/// `log2(x)` for a positive `x`, to within 0.00001.
#[inline]
pub fn log2(x: f32) -> f32 {
    let exponent = (x.to_bits() >> 23) as i32 - 127;
    let mantissa = f32::from_bits(x.to_bits() & 0x7F_FFFF | 0x3F80_0000);
    // The series of 2 atanh(z) / ln 2.
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let square = z * z;
    let tail = 1.0 / 3.0 + square * (1.0 / 5.0 + square * (1.0 / 7.0 + square / 8.0));
    exponent as f32 + 2.0 * core::f32::consts::LOG2_E * z * (1.0 + square * tail)
}

/// Up to `pieces` stretches of `len` items, spread evenly over `0..total`; or all of it.
pub fn spread(total: usize, pieces: usize, len: usize) -> impl Iterator<Item = Range<usize>> {
    let (pieces, len) = if total <= pieces * len { (1, total) } else { (pieces, len) };
    (0..pieces).map(move |piece| total / pieces * piece).map(move |start| start..start + len)
}

/// The bits that an ideal code needs for symbols with these counts.
pub fn entropy(counts: impl Iterator<Item = u32>) -> f32 {
    let weigh = |count: f32| count * log2(count);
    let counts = counts.filter(|&count| count > 0).map(|count| count as f32);
    let (total, weighed) =
        counts.fold((0.0, 0.0), |(total, weighed), count| (total + count, weighed + weigh(count)));
    weigh(f32::max(total, 1.0)) - weighed
}
