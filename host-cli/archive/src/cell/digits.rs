//! Eight decimal digits in a word: one a byte, the first lowest.

/// Times a byte, this is that byte eight times.
pub const EACH: u64 = u64::from_ne_bytes([1; 8]);
/// Turns digits into their characters, and back.
pub const ZEROS: u64 = u64::from_ne_bytes([b'0'; 8]);
/// The least number with more digits than that.
pub const NINE_DIGITS: u64 = 100_000_000;

/// The digits of a number below [`NINE_DIGITS`].
#[inline(always)]
pub fn eight_digits(number: u32) -> u64 {
    static FOUR_DIGITS: [u32; 10_000] = {
        let mut table = [0; 10_000];
        let mut at = 0;
        while at < 10_000 {
            table[at as usize] =
                (at / 1000) | (at / 100 % 10) << 8 | (at / 10 % 10) << 16 | (at % 10) << 24;
            at += 1;
        }
        table
    };
    u64::from(FOUR_DIGITS[number as usize / 10_000])
        | u64::from(FOUR_DIGITS[number as usize % 10_000]) << 32
}

/// Undoes [`eight_digits`].
#[inline(always)]
pub fn number_of(digits: u64) -> u32 {
    // Each step joins neighbours: digits to pairs, pairs to fours, fours to the number.
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32
}

/// The top bit of each byte of `word` that is no digit, exact up to the first such byte.
#[inline(always)]
pub fn non_digits(word: u64) -> u64 {
    (word.wrapping_add((0x80 - 10) * EACH) | word) & (0x80 * EACH)
}
