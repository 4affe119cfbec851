//! Parsing clean lines of one integer each, four at a time. The portable twin is `clean`.
#![allow(unsafe_code, reason = "a vector kernel: it takes half of the twin's time")]

use std::arch::x86_64::*;
use std::ops::Range;

use bytemuck::cast;
use hufflet::contract::Value;

use crate::input::text::scan::BLOCK;

/// Line ends are found for so many bytes at a time.
const PIECE: usize = 32 * BLOCK;

/// Parses clean lines in `padded[within]` up to the last piece, and returns where it has stopped.
pub fn parse_lines(padded: &[u8], within: Range<usize>, values: &mut Vec<i64>) -> usize {
    let is_supported = is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("popcnt");
    // SAFETY: the processor has every feature that the function is compiled for.
    if is_supported { unsafe { parse_pieces(padded, within, values) } } else { within.start }
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
fn parse_pieces(padded: &[u8], within: Range<usize>, values: &mut Vec<i64>) -> usize {
    let mut start = within.start;
    let mut starts = [0; PIECE + 16];
    let mut parsed = [[0; 4]; PIECE / 4];
    while start + PIECE <= within.end
        && let Some(text) = padded[start..].first_chunk()
    {
        let lines = find_starts(text, &mut starts);
        let mut done = 0;
        while done < lines / 4
            && let Some(starts) = starts[4 * done..].first_chunk()
            && (parse_four::<false>(text, starts, &mut parsed[done])
                || parse_four::<true>(text, starts, &mut parsed[done]))
        {
            done += 1;
        }
        values.extend(parsed[..done].as_flattened());
        start += usize::from(starts[4 * done]);
        if done == 0 || done < lines / 4 {
            break;
        }
    }
    start
}

/// A piece, and the padding or the text behind it.
type Text = [u8; PIECE + BLOCK];

/// Notes where each line starts, behind the 0 of the first, and returns the number of whole lines.
#[inline]
#[target_feature(enable = "avx2,bmi1,popcnt")]
fn find_starts(text: &Text, starts: &mut [u16; PIECE + 16]) -> usize {
    let mut lines = 0;
    for (number, block) in text[..PIECE].as_chunks::<BLOCK>().0.iter().enumerate() {
        let [low, high]: [__m256i; 2] = cast(*block);
        let feeds = |half| _mm256_movemask_epi8(_mm256_cmpeq_epi8(half, _mm256_set1_epi8(10)));
        let mut found = u64::from(feeds(low) as u32) | u64::from(feeds(high) as u32) << 32;
        let mut written = lines;
        lines += found.count_ones() as usize;
        // Twelve at a time, found or not, since the end of a loop over each is seldom predicted.
        while written < lines {
            for start in &mut starts[written + 1..][..12] {
                *start = (BLOCK * number + 1) as u16 + found.trailing_zeros() as u16;
                found &= found.wrapping_sub(1);
            }
            written += 12;
        }
    }
    lines
}

/// Parses the lines between these five starts, and tells whether each is a clean number. Unless
/// `LONG`, they must have at most eight characters, which takes half the work.
#[inline]
#[target_feature(enable = "avx2")]
fn parse_four<const LONG: bool>(text: &Text, starts: &[u16; 5], out: &mut [i64; 4]) -> bool {
    let each = |number| _mm256_set1_epi64x(number);
    let widen = |four: [u16; 4]| _mm256_cvtepu16_epi64(_mm_cvtsi64_si128(cast(four)));
    let lowest_byte = |words| _mm256_and_si256(words, each(0xFF));
    let [first @ .., _] = *starts;
    let [_, next @ ..] = *starts;
    let chars = _mm256_sub_epi64(_mm256_sub_epi64(widen(next), widen(first)), each(1));

    let heads = digits_at(text, first);
    let is_negative = _mm256_cmpeq_epi64(lowest_byte(heads), each((b'-' ^ b'0').into()));
    let sign_bits = _mm256_and_si256(is_negative, each(8));
    let heads = _mm256_srlv_epi64(heads, sign_bits);
    let len = _mm256_add_epi64(chars, is_negative);
    let starts_with_zero = _mm256_cmpeq_epi64(lowest_byte(heads), each(0));
    let mut flaws = _mm256_and_si256(starts_with_zero, _mm256_cmpgt_epi64(chars, each(1)));
    let mut note = |flaw| flaws = _mm256_or_si256(flaws, flaw);
    note(_mm256_cmpgt_epi64(each(1), len));

    let size = if LONG {
        note(_mm256_cmpgt_epi64(len, each(10)));
        let is_long = _mm256_cmpgt_epi64(chars, each(8));
        let last_eight = |line: usize| next[line].wrapping_sub(9);
        let tails = digits_at(text, [last_eight(0), last_eight(1), last_eight(2), last_eight(3)]);
        let low = _mm256_blendv_epi8(heads, tails, is_long);
        let low = number(low, _mm256_min_epi32(len, each(8)), &mut note);
        let high = number(heads, _mm256_sub_epi64(len, each(8)), &mut note);
        _mm256_add_epi64(_mm256_mul_epu32(high, each(100_000_000)), low)
    } else {
        note(_mm256_cmpgt_epi64(chars, each(8)));
        number(heads, len, &mut note)
    };
    let values = _mm256_sub_epi64(_mm256_xor_si256(size, is_negative), is_negative);
    if LONG {
        note(_mm256_cmpgt_epi64(values, each(*Value::RANGE.end())));
        note(_mm256_cmpgt_epi64(each(*Value::RANGE.start()), values));
    }
    *out = cast(values);
    _mm256_testz_si256(flaws, flaws) == 1
}

/// The eight characters from each of `starts` on, with the digits turned into 0 to 9.
#[inline]
#[target_feature(enable = "avx2")]
fn digits_at(text: &Text, starts: [u16; 4]) -> __m256i {
    let word = |line: usize| {
        let start = usize::from(starts[line]) % PIECE;
        i64::from_le_bytes(*text[start..].first_chunk().expect("padding follows"))
    };
    let words = _mm256_setr_epi64x(word(0), word(1), word(2), word(3));
    _mm256_xor_si256(words, _mm256_set1_epi8(b'0'.cast_signed()))
}

/// The numbers that the first `len` of `digits` spell: at most eight, and 0 for none or fewer.
#[inline]
#[target_feature(enable = "avx2")]
fn number(digits: __m256i, len: __m256i, note: &mut impl FnMut(__m256i)) -> __m256i {
    // Moving the digits to the top leaves zeros before them.
    let unused_bits = _mm256_slli_epi64(_mm256_sub_epi64(_mm256_set1_epi64x(8), len), 3);
    let digits = _mm256_sllv_epi64(digits, unused_bits);
    note(_mm256_subs_epu8(digits, _mm256_set1_epi8(9)));
    // Each step joins neighbours: digits to pairs, pairs to fours, fours to the number.
    let pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
    let fours = _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 << 16 | 100));
    let high = _mm256_mul_epu32(fours, _mm256_set1_epi64x(10_000));
    _mm256_add_epi64(high, _mm256_srli_epi64(fours, 32))
}
