//! Plain numbers of up to eight bytes and a sign, read and written a batch at a time.
//!
//! Nothing here branches on a value, so the loops vectorise. With AVX2 they take under half of the
//! instructions that [`Plain`](super::Plain) takes for one number at a time.

use std::hint::select_unpredictable;

use super::digits::{EACH, ZEROS, non_digits, number_of};
use crate::avx2;

pub const BATCH: usize = 64;
pub type Batch<T> = [T; BATCH];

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

    /// The integers at these `places` in `text`, if all would be written just so. Moves the places
    /// behind their marks, or else to nonsense.
    pub fn read(&self, text: &[u8], places: &mut Batch<usize>) -> Option<Batch<i64>> {
        let (mut starts, mut integers) = ([[0; 16]; BATCH], [0; BATCH]);
        for (start, &place) in starts.iter_mut().zip(&*places) {
            *start = *text.get(place..)?.first_chunk()?;
        }
        let are_short = avx2::if_there(
            #[inline(always)]
            || self.parse(&starts, &mut integers, places),
        );
        are_short.then_some(integers)
    }

    #[inline(always)]
    fn spell(self, integers: &Batch<i64>, words: &mut Batch<u64>, lens: &mut Batch<u8>) -> bool {
        for (row, integer) in integers.iter().enumerate() {
            let (word, bits) = self.text_of(integer.unsigned_abs());
            (words[row], lens[row]) = (word, (bits / 8) as u8);
        }
        integers.iter().fold(true, |all, &integer| all & Self::holds(integer))
    }

    #[inline(always)]
    fn parse(
        self,
        starts: &Batch<[u8; 16]>,
        integers: &mut Batch<i64>,
        places: &mut Batch<usize>,
    ) -> bool {
        let mut faults = 0;
        for (row, start) in starts.iter().enumerate() {
            let [low, high] = [0, 1].map(|half| u64::from_le_bytes(start.as_chunks().0[half]));
            let is_negative = low & 0xFF == u64::from(b'-');
            let word = select_unpredictable(is_negative, low >> 8 | high << 56, low);
            let beyond = select_unpredictable(is_negative, high >> 8, high);
            let size = self.guess(word);
            let (text, bits) = self.text_of(size);
            let behind = select_unpredictable(bits == 64, beyond, word >> (bits % 64));
            faults |= (text ^ word) << ((64 - bits) % 64) | (behind & 0xFF) ^ u64::from(self.mark);
            faults |= u64::from((size >= Self::TOO_LONG) | is_negative & (size == 0));
            integers[row] =
                select_unpredictable(is_negative, -size.cast_signed(), size.cast_signed());
            places[row] += usize::from(is_negative) + bits as usize / 8 + 1;
        }
        faults == 0
    }

    /// The size that `word` starts with, or nonsense if that is not well written.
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
        number_of(digits & self.behind_point | (digits & self.before_point) << 8).into()
    }

    /// The text of a short `size` with its first byte lowest, and its length in bits.
    #[inline(always)]
    fn text_of(self, size: u64) -> (u64, u64) {
        let digits = seven_digits(size);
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
                let (mut places, mut by_twin, mut twin_places) = (starts, [0; BATCH], starts);
                assert_eq!(short.read(&text, &mut places), Some(integers));
                assert!(short.parse(
                    text.as_chunks().0.try_into().unwrap(),
                    &mut by_twin,
                    &mut twin_places
                ));
                assert_eq!((by_twin, places, twin_places), (integers, ends, ends));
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
                    let mut places = [0; BATCH];
                    if let Some(integers) = short.read(&text, &mut places) {
                        assert_eq!(text[..places[0]], plainly(integers[0]));
                    }
                }
            }
        });
    }
}
