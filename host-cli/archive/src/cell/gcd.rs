//! The greatest common divisor.

/// Quickest where `common` already divides `other`, as it mostly does in a fold.
#[inline]
pub fn gcd(mut common: u64, mut other: u64) -> u64 {
    while common != 0 {
        (common, other) = (other % common, common);
    }
    other
}
