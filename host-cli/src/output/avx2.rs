//! Writing short integers one a line, four at a time. The portable twin is `decimal::write`.
#![allow(unsafe_code, reason = "a vector kernel: it takes 0.6 of the twin's time")]

use std::arch::x86_64::*;

use bytemuck::cast;

/// The values that are written in one go.
pub const BATCH: usize = 64;
/// The room that they need: a sign, seven digits and a line feed each, and a word to spill.
pub const ROOM: usize = 1024;

/// Writes `values` at the start of `out` if none has over seven digits, and returns the length.
#[inline]
pub fn write_lines(values: &[i32; BATCH], out: &mut [u8; ROOM + 16]) -> Option<usize> {
    let is_supported = is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2");
    // SAFETY: the processor has every feature that the function is compiled for.
    if is_supported { unsafe { write_batch(values, out) } } else { None }
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn write_batch(values: &[i32; BATCH], out: &mut [u8; ROOM + 16]) -> Option<usize> {
    if values.iter().fold(0, |most, value| value.unsigned_abs().max(most)) >= 10_000_000 {
        return None;
    }
    let mut words = [[0; 4]; BATCH / 4];
    for (words, &four) in words.iter_mut().zip(values.as_chunks().0) {
        *words = seven_digits(four);
    }
    let has_signs = values.iter().fold(0, |all, value| all | value) < 0;
    let mut len = 0;
    for (&digits, &value) in words.as_flattened().iter().zip(values) {
        if has_signs {
            out[len % ROOM] = b'-';
            len += usize::from(value < 0);
        }
        let skipped = (digits | 1 << 48).trailing_zeros() & 56;
        let text = digits | u64::from_le_bytes(*b"0000000\n");
        out[len % ROOM..][..8].copy_from_slice(&(text >> skipped).to_le_bytes());
        len += 8 - skipped as usize / 8;
    }
    Some(len)
}

/// The digits of each number's size, one a byte, the first lowest.
#[inline]
#[target_feature(enable = "avx2")]
fn seven_digits(numbers: [i32; 4]) -> [u64; 4] {
    // Each step halves the lanes. The quotients come from multiplying by reciprocals.
    let sizes = _mm256_cvtepu32_epi64(_mm_abs_epi32(cast(numbers)));
    let high = _mm256_srli_epi64(_mm256_mul_epu32(sizes, _mm256_set1_epi64x(0xD1B7_1759)), 45);
    let low = _mm256_sub_epi64(sizes, _mm256_mul_epu32(high, _mm256_set1_epi64x(10_000)));
    let fours = _mm256_or_si256(high, _mm256_slli_epi64(low, 32));

    let high = _mm256_srli_epi16(_mm256_mulhi_epu16(fours, _mm256_set1_epi16(5243)), 3);
    let low = _mm256_sub_epi16(fours, _mm256_mullo_epi16(high, _mm256_set1_epi16(100)));
    let pairs = _mm256_or_si256(high, _mm256_slli_epi32(low, 16));

    let high = _mm256_mulhi_epu16(pairs, _mm256_set1_epi16(6554));
    let low = _mm256_sub_epi16(pairs, _mm256_mullo_epi16(high, _mm256_set1_epi16(10)));
    cast(_mm256_srli_epi64(_mm256_or_si256(high, _mm256_slli_epi16(low, 8)), 8))
}
