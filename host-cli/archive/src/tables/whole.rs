//! Conversions between doubles and integers below 2^51 in size.
//!
//! Before AVX-512 a processor converts one number at a time, and `round` is a call of the C library.
//! These are sums, which vectorise and take a fifth of the time.

/// The size from which they give nonsense.
pub const LIMIT: f64 = (1u64 << 51) as f64;
/// The last place of a double near this is a one, so its low bits are an integer's.
const SHIFTER: f64 = 3.0 * LIMIT;

#[inline(always)]
pub fn are_small(integers: &[i64]) -> bool {
    integers.iter().fold(0, |any, integer| any | integer.wrapping_add(1 << 51)) >> 52 == 0
}

#[inline(always)]
pub fn to_real(integer: i64) -> f64 {
    f64::from_bits(SHIFTER.to_bits().wrapping_add_signed(integer)) - SHIFTER
}

/// The nearest integer, with ties to even.
#[inline(always)]
pub fn from_real(real: f64) -> i64 {
    (real + SHIFTER).to_bits().wrapping_sub(SHIFTER.to_bits()).cast_signed()
}

/// The same as a double.
#[inline(always)]
pub fn round(real: f64) -> f64 {
    real + SHIFTER - SHIFTER
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_agree_with_the_casts_up_to_the_limit() {
        let sizes = (0..=51).flat_map(|bits| [(1i64 << bits) - 1, (1 << bits) / 3]);
        for integer in sizes.flat_map(|size| [size, -size]) {
            assert_eq!(to_real(integer), integer as f64);
            for real in [-0.5, -0.25, 0.0, 0.5].map(|part| integer as f64 + part) {
                assert_eq!(round(real), real.round_ties_even());
                assert_eq!(from_real(real), real.round_ties_even() as i64);
            }
        }
    }
}
