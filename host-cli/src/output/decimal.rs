//! Writing integers in decimal, a word at a time.

use hufflet_archive::cell::digits::{ZEROS, eight_digits};

/// The room that [`write`] needs: a sign, ten digits, and what a whole word spills behind them.
pub const ROOM: usize = 16;

/// Writes `value`, an `i32` or a `u32`, and then `end` at the start of `out`. Returns the length.
#[inline(always)]
pub fn write(value: i64, end: u8, out: &mut [u8; ROOM]) -> usize {
    out[0] = b'-';
    let size = value.unsigned_abs() as u32;
    let sign = usize::from(value < 0);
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

/// Writes each value and the byte behind it at the start of `out`, and returns the length.
#[inline(always)]
pub fn write_all(values: impl Iterator<Item = (i64, u8)>, out: &mut [u8]) -> usize {
    values.fold(0, |len, (value, end)| {
        len + write(value, end, out[len..].first_chunk_mut().expect("the caller has made room"))
    })
}

/// The room that [`write_all`] and [`write_lines`] need for so many values.
pub fn room_for(values: usize) -> usize {
    // Eleven characters and a separator at most, and what the kernel asks for.
    12 * values + 2048
}

/// [`write_all`] with a line feed behind each value.
pub fn write_lines<T: Copy + Into<i64>>(values: &[T], out: &mut [u8]) -> usize {
    let plainly = |values: &[T], out: &mut [u8]| {
        write_all(values.iter().map(|&value| (value.into(), b'\n')), out)
    };
    #[cfg(target_arch = "x86_64")]
    {
        let (batches, rest) = values.as_chunks();
        let len = batches.iter().fold(0, |len, batch| {
            let narrow = batch.map(|value| value.into().min(i32::MAX.into()) as i32);
            let room = out[len..].first_chunk_mut().expect("the caller has made room");
            len + super::avx2::write_lines(&narrow, room).unwrap_or_else(|| plainly(batch, room))
        });
        len + plainly(rest, &mut out[len..])
    }
    #[cfg(not(target_arch = "x86_64"))]
    plainly(values, out)
}

#[cfg(test)]
mod tests {
    #[test]
    fn lines_are_the_same_by_the_kernel_as_by_its_twin() {
        let short =
            (-10_000_100..10_000_100).step_by(37).chain(-200..200).chain(9_999_900..10_000_100);
        let values: Vec<i64> =
            short.chain([i32::MIN.into(), u32::MAX.into()]).chain(0..99).collect();
        let [mut fast, mut plain] = [(); 2].map(|()| vec![0; super::room_for(values.len())]);
        let len = super::write_all(values.iter().map(|&value| (value, b'\n')), &mut plain);
        assert!(super::write_lines(&values, &mut fast) == len && fast[..len] == plain[..len]);
    }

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
