//! Writing integers in decimal, a word at a time.

/// The room that [`write`] needs: a sign, ten digits, and what a whole word spills behind them.
pub const ROOM: usize = 16;

/// Writes `value`, an `i32` or a `u32`, and then `end` at the start of `out`. Returns the length.
#[inline(always)]
pub fn write(value: i64, end: u8, out: &mut [u8; ROOM]) -> usize {
    const ZEROS: u64 = 0x3030_3030_3030_3030;
    out[0] = b'-';
    let (size, sign) = (value.unsigned_abs() as u32, usize::from(value < 0));
    // Puts the bytes of `text` at `at`, without its leading zero digits but with at least `kept`.
    let mut put = |at: usize, digits: u64, text: u64, kept: u32| {
        let skipped = (digits | 1 << (64 - 8 * kept)).trailing_zeros() & 56;
        out[at..at + 8].copy_from_slice(&(text >> skipped).to_le_bytes());
        at + 8 - skipped as usize / 8
    };
    // Seven digits and `end` make one word.
    let seven = |number: u32| eight_digits(number) >> 8;
    let ended = |digits: u64| digits | ZEROS >> 8 | u64::from(end) << 56;
    if size < 10_000_000 {
        return put(sign, seven(size), ended(seven(size)), 2);
    }
    let (high, low) = (eight_digits(size / 10_000_000), seven(size % 10_000_000));
    let at = put(sign, high, high | ZEROS, 1);
    put(at, low, ended(low), 8)
}

/// The digits of a number below 10^8, one a byte, the first lowest.
#[inline(always)]
pub fn eight_digits(number: u32) -> u64 {
    static FOUR_DIGITS: [u32; 10_000] = {
        let (mut table, mut at) = ([0; 10_000], 0);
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

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_the_standard_library() {
        let near_powers =
            (0..10).flat_map(|power| [-1, 0, 1].map(|offset| 10i64.pow(power) + offset));
        let spread = (i32::MIN.into()..=u32::MAX.into()).step_by(99_991);
        for value in
            near_powers.flat_map(|value| [value, -value]).chain(spread).chain([u32::MAX.into()])
        {
            let mut out = [0; super::ROOM];
            let len = super::write(value, b';', &mut out);
            assert_eq!(&out[..len], format!("{value};").as_bytes());
        }
    }
}
