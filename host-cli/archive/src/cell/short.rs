//! Plain numbers of up to eight bytes and a sign, read and written a batch at a time.
//!
//! Nothing here branches on a value, so the loops vectorise. With AVX2 they take under half of the
//! instructions that [`Plain`](super::Plain) takes for one number at a time.

use std::hint::select_unpredictable;

use super::digits::{EACH, ZEROS, non_digits, number_of};
use crate::avx2;

pub const BATCH: usize = 64;
pub type Batch<T> = [T; BATCH];

/// The numbers of a batch.
#[derive(Debug, PartialEq)]
pub struct Found {
    pub integers: Batch<i64>,
    /// The length of each with its mark, or 0 where there is no number that would be written just so.
    pub lens: Batch<usize>,
}

impl Found {
    pub const NOTHING: Self = Self { integers: [0; BATCH], lens: [0; BATCH] };
}

/// Numbers are worked on as eight digits, whose last is at the top of a word. The point then has a known byte.
#[derive(Clone, Copy, Debug)]
pub struct Short {
    /// The byte behind each number.
    mark: u8,
    /// The bits below the point, and below the first digit that is written even if it is zero.
    point_at: u32,
    least_at: u32,
    /// Turns a zero digit into the point.
    point: u64,
    before_point: u64,
    behind_point: u64,
    /// The bits of the places, and of those that are left out if they are zeros.
    places: u32,
    spare_places: u32,
}

impl Short {
    /// The least size that leaves no room in a word for the point.
    const TOO_LONG: u64 = 10_000_000;

    /// For numbers with at least so many `whole` digits, unless those and the places can never fit.
    pub(super) fn new(
        whole: u8,
        places: u8,
        least_places: u8,
        point: u8,
        mark: u8,
    ) -> Option<Self> {
        7u8.checked_sub(whole)?.checked_sub(places)?;
        let [whole, places, least_places] =
            [whole, places, least_places].map(|it| 8 * u32::from(it));
        let (point_at, point, before_point, behind_point) = match 56 - places {
            _ if places == 0 => (64, 0, 0, u64::MAX),
            at => (at, u64::from(point ^ b'0') << at, (1 << at) - 1, u64::MAX << (at + 8)),
        };
        let (least_at, spare_places) = (point_at - whole, places - least_places);
        Some(Self {
            mark,
            point_at,
            least_at,
            point,
            before_point,
            behind_point,
            places,
            spare_places,
        })
    }

    pub fn holds(integer: i64) -> bool {
        integer.unsigned_abs() < Self::TOO_LONG
    }

    /// Adds each of the `integers` and a mark to `text` at its place among the `ends`, if all are short.
    pub fn write(
        &self,
        integers: &Batch<i64>,
        text: &mut [u8],
        ends: &mut Batch<usize>,
    ) -> Option<()> {
        let (mut words, mut lens) = ([0; BATCH], [0; BATCH]);
        if !avx2::if_there(
            #[inline(always)]
            || self.spell(integers, &mut words, &mut lens),
        ) {
            return None;
        }
        for (row, end) in ends.iter_mut().enumerate() {
            let room = &mut text[*end..*end + 16];
            let sign_len = usize::from(integers[row] < 0);
            let len = sign_len + usize::from(lens[row]);
            room[0] = b'-';
            room[sign_len..sign_len + 8].copy_from_slice(&words[row].to_le_bytes());
            room[len % 16] = self.mark;
            *end += len + 1;
        }
        Some(())
    }

    /// Reads a number and a mark at each of these `places` in `text`, unless one is too near its end.
    #[inline(always)]
    pub fn read(&self, text: &[u8], places: &Batch<usize>, found: &mut Found) -> Option<()> {
        let mut starts = [[0; 16]; BATCH];
        for (start, &place) in starts.iter_mut().zip(places) {
            *start = *text.get(place..)?.first_chunk()?;
        }
        avx2::if_there(
            #[inline(always)]
            || self.parse(&starts, found),
        );
        Some(())
    }

    // In both of these, short loops let a processor overlap more rows than one long one does.

    #[inline(always)]
    fn spell(self, integers: &Batch<i64>, words: &mut Batch<u64>, lens: &mut Batch<u8>) -> bool {
        for (word, integer) in words.iter_mut().zip(integers) {
            *word = seven_digits(integer.unsigned_abs());
        }
        for (word, len) in words.iter_mut().zip(lens) {
            let (text, bits) = self.text_of(*word);
            (*word, *len) = (text, (bits / 8) as u8);
        }
        integers.iter().fold(true, |all, &integer| all & Self::holds(integer))
    }

    #[inline(always)]
    fn parse(self, starts: &Batch<[u8; 16]>, found: &mut Found) {
        let [mut signs, mut words, mut beyond, mut digits] = [[0; BATCH]; 4];
        for (row, start) in starts.iter().enumerate() {
            let [low, high] = [0, 1].map(|half| u64::from_le_bytes(start.as_chunks().0[half]));
            let is_negative = low & 0xFF == u64::from(b'-');
            signs[row] = u64::from(is_negative);
            words[row] = select_unpredictable(is_negative, low >> 8 | high << 56, low);
            beyond[row] = select_unpredictable(is_negative, high >> 8, high);
            digits[row] = self.guess(words[row]);
        }
        for (row, len) in found.lens.iter_mut().enumerate() {
            let (text, bits) = self.text_of(digits[row]);
            let behind = select_unpredictable(bits == 64, beyond[row], words[row] >> (bits % 64));
            let faults =
                (text ^ words[row]) << ((64 - bits) % 64) | (behind & 0xFF) ^ u64::from(self.mark);
            *len = select_unpredictable(faults == 0, signs[row] + bits / 8 + 1, 0) as usize;
        }
        for (row, integer) in found.integers.iter_mut().enumerate() {
            let size = i64::from(number_of(digits[row]));
            let is_minus_zero = signs[row] & u64::from(size == 0);
            let faults = non_digits(digits[row]) | digits[row] & 0xFF | is_minus_zero;
            *integer = select_unpredictable(signs[row] == 1, -size, size);
            found.lens[row] = select_unpredictable(faults == 0, found.lens[row], 0);
        }
    }

    /// The digits of the number that `word` starts with, or nonsense if that is not well written.
    #[inline(always)]
    fn guess(self, word: u64) -> u64 {
        let mut digits = word ^ ZEROS;
        let whole_bits = non_digits(digits).trailing_zeros() & !7;
        if self.spare_places > 0 {
            let unmarked = word ^ (u64::from(self.mark) * EACH);
            let marks = (unmarked.wrapping_sub(EACH) & !unmarked) >> 7 & EACH;
            digits &= marks.wrapping_sub(1) & !marks;
        }
        let digits = digits.wrapping_shl(self.point_at.wrapping_sub(whole_bits));
        digits & self.behind_point | (digits & self.before_point) << 8
    }

    /// The text for up to seven `digits` with its first byte lowest, and its length in bits.
    #[inline(always)]
    fn text_of(self, digits: u64) -> (u64, u64) {
        let digits = digits & self.behind_point | (digits >> 8) & self.before_point;
        let zeros_in_front = u64::from((digits | 1 << self.least_at).trailing_zeros() & !7);
        let mut bits = 64 - zeros_in_front;
        if self.spare_places > 0 {
            let zeros_behind = (digits.swap_bytes() | 1 << self.spare_places).trailing_zeros() & !7;
            bits -= u64::from(zeros_behind) + 8 * u64::from(zeros_behind == self.places);
        }
        ((digits ^ ZEROS ^ self.point) >> zeros_in_front, bits)
    }
}

/// As [`eight_digits`](super::digits::eight_digits) for a number that has at most seven, with no table.
#[inline(always)]
fn seven_digits(number: u64) -> u64 {
    // Each step halves its parts, with a multiplication and a shift in place of a division.
    let number = number % (1 << 24);
    let high = (number * 109_951_163) >> 40;
    let fours = high | (number - 10_000 * high) << 32;
    let high = ((fours * 10_486) >> 20) & 0x7F_0000_007F;
    let pairs = high | (fours - 100 * high) << 16;
    let high = ((pairs * 103) >> 10) & 0x000F_000F_000F_000F;
    high | (pairs - 10 * high) << 8
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cell::{Grid, Places, Plain, Style};

    fn each_style(check: impl Fn(Short, &dyn Fn(i64) -> Vec<u8>)) {
        for scale in 0..7 {
            for places in [Places::Fixed(scale), Places::AtLeast(0), Places::AtLeast(scale / 2)] {
                let plain = Plain::new(Grid::Fixed { scale }, &Style::plain(places, b'.')).unwrap();
                check(plain.short(b';').unwrap(), &|integer| {
                    let mut out = [0; _];
                    let len = plain.write(integer, &mut out).unwrap();
                    [&out[..len], b";"].concat()
                });
            }
        }
    }

    #[test]
    fn it_writes_and_reads_as_one_number_at_a_time_does_with_and_without_avx2() {
        each_style(|short, plainly| {
            let sizes = (0..9).flat_map(|power| [0, 1, 7, 9].map(|times| times * 10i64.pow(power)));
            for integer in sizes.flat_map(|size| [size, size - 1, -size - 10, size / 7]) {
                let mut integers = [0; BATCH];
                integers[integer as usize % BATCH] = integer;
                let starts = std::array::from_fn(|row| 16 * row);
                let (mut text, mut ends) = ([b'9'; 16 * BATCH], starts);
                assert_eq!(
                    short.write(&integers, &mut text, &mut ends).is_some(),
                    Short::holds(integer)
                );
                let (mut words, mut lens) = ([0; BATCH], [0; BATCH]);
                assert_eq!(short.spell(&integers, &mut words, &mut lens), Short::holds(integer));
                if !Short::holds(integer) {
                    continue;
                }
                for row in 0..BATCH {
                    assert_eq!(text[starts[row]..ends[row]], plainly(integers[row]));
                    let digits = &words[row].to_le_bytes()[..lens[row].into()];
                    assert_eq!([digits, b";"].concat(), plainly(integers[row].abs()));
                }
                let [mut found, mut by_twin] = [Found::NOTHING; 2];
                short.read(&text, &starts, &mut found).unwrap();
                short.parse(text.as_chunks().0.try_into().unwrap(), &mut by_twin);
                let lens = std::array::from_fn(|row| ends[row] - starts[row]);
                assert_eq!((&found, &by_twin), (&Found { integers, lens }, &found));
            }
        });
    }

    #[test]
    fn it_reads_nothing_that_would_be_written_otherwise() {
        each_style(|short, plainly| {
            for number in 0..6usize.pow(4) {
                let odd = [0, 1, 2, 3].map(|at| b"09-.;\xFF"[number / 6usize.pow(at) % 6]);
                for [before, behind] in
                    [["", ";"], ["", "1234;"], ["1", "001;"], ["1234", ";"], ["12345", ";"]]
                {
                    let text = [before.as_bytes(), &odd, behind.as_bytes(), &[b';'; 16]].concat();
                    let mut found = Found::NOTHING;
                    short.read(&text, &[0; BATCH], &mut found).unwrap();
                    if found.lens[0] > 0 {
                        assert_eq!(text[..found.lens[0]], plainly(found.integers[0]));
                    }
                }
            }
        });
    }
}
