//! Writing integers in decimal, a word at a time.

/// The room that [`write`] needs: a sign, ten digits, and what a whole word spills behind them.
pub const ROOM: usize = 16;

/// Writes `value`, an `i32` or a `u32`, at the start of `out`, and returns its length.
#[inline(always)]
pub fn write(value: i64, out: &mut [u8; ROOM]) -> usize {
    const ZEROS: u64 = 0x3030_3030_3030_3030;
    out[0] = b'-';
    let (size, mut len) = (value.unsigned_abs() as u32, usize::from(value < 0));
    let mut append = |digits: u64, skipped: u32| {
        out[len..][..8].copy_from_slice(&((digits | ZEROS) >> (8 * skipped)).to_le_bytes());
        len += 8 - skipped as usize;
    };
    let leading_zeros = |digits: u64| (digits | 1 << 56).trailing_zeros() / 8;
    if size < 100_000_000 {
        let digits = eight_digits(size);
        append(digits, leading_zeros(digits));
    } else {
        let high = eight_digits(size / 100_000_000);
        append(high, leading_zeros(high));
        append(eight_digits(size % 100_000_000), 0);
    }
    len
}

/// The digits of a number below 10^8, one a byte, the first lowest.
#[inline(always)]
fn eight_digits(number: u32) -> u64 {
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
            let len = super::write(value, &mut out);
            assert_eq!(&out[..len], value.to_string().as_bytes());
        }
    }
}
