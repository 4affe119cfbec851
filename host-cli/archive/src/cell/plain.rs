//! The commonest style, read and written eight digits at a time: several times as fast as the rest.

use std::hint::select_unpredictable;

use super::decimal::power_of_ten;
use super::digits::{NINE_DIGITS, ZEROS, eight_digits, non_digits, number_of};
use super::grid::Grid;
use super::short::Short;
use super::style::{Places, Style};

/// Numbers with no padding, no plus sign and no exponent, as multiples of `10^-scale`.
#[derive(Clone, Copy, Debug)]
pub struct Plain {
    scale: usize,
    least_places: usize,
    point: u8,
}

impl Plain {
    /// The bytes that reading may look at, and writing may touch.
    pub const REACH: usize = 32;

    pub fn new(grid: Grid, style: &Style) -> Option<Self> {
        let Grid::Fixed { scale: scale @ ..8 } = grid else { return None };
        let least_places = match style.places {
            Places::Fixed(places) if places == scale => places,
            Places::AtLeast(least) if least <= scale => least,
            _ => return None,
        };
        let (scale, least_places, point) = (scale.into(), least_places.into(), style.point);
        let plain = Self { scale, least_places, point };
        (*style == Style::plain(style.places, style.point)).then_some(plain)
    }

    /// The same style for short numbers that have this `mark` behind them.
    pub fn short(&self, mark: u8) -> Option<Short> {
        Short::new(1, self.scale as u8, self.least_places as u8, self.point, mark)
    }

    /// The integer and the length of the number that `text` starts with, if it has at most 18
    /// digits and its style writes it just so.
    #[inline(always)]
    pub fn read(&self, text: &[u8; Self::REACH]) -> Option<(i64, usize)> {
        let start = usize::from(text[0] == b'-');
        let (size, len) = self.digits(&text[start..])?;
        // Signs and first digits are as good as random, so each check is one comparison that holds.
        let be = |two: &[u8; 2]| u16::from_be_bytes(*two);
        let has_spare_zero = (be(b"00")..=be(b"09")).contains(&be(text[start..].first_chunk()?));
        let is_minus_zero = size < start as u64;
        if has_spare_zero || is_minus_zero {
            return None;
        }
        let size = size.cast_signed();
        Some((select_unpredictable(start == 1, -size, size), start + len))
    }

    /// The size and the length of a number with no sign.
    #[inline(always)]
    fn digits(&self, text: &[u8]) -> Option<(u64, usize)> {
        let (mut all, mut whole) = leading_digits(text).filter(|&(_, whole)| whole > 0)?;
        if whole == 8 {
            let (low, more) = leading_digits(&text[8..])?;
            all = all * power_of_ten(more as u32)? + low;
            whole = Some(8 + more).filter(|&whole| whole < 16 && whole + self.scale <= 18)?;
        }
        let has_point = self.scale > 0 && text[whole] == self.point;
        let (fraction, places) =
            if has_point { leading_digits(&text[whole + 1..])? } else { (0, 0) };
        let fraction = fraction * power_of_ten(self.scale.checked_sub(places)? as u32)?;
        let all = all * power_of_ten(self.scale as u32)? + fraction;
        let len = whole + usize::from(places > 0) + places;
        let has_spare_zero = (places > self.least_places) & (text[len - 1] == b'0');
        ((places >= self.least_places) & !has_spare_zero).then_some((all, len))
    }

    /// Leaves the text of `integer` at the start of `out` and returns its length, if it has at most
    /// 16 digits.
    #[inline(always)]
    pub fn write(&self, integer: i64, out: &mut [u8; Self::REACH]) -> Option<usize> {
        let significant = |digits: u64| 8 - digits.trailing_zeros() as usize / 8;
        out[0] = b'-';
        let mut at = usize::from(integer < 0);
        let mut size = integer.unsigned_abs();
        let mut least_whole_digits = 1;
        if size >= NINE_DIGITS {
            let high = Some(size / NINE_DIGITS).filter(|&high| high < NINE_DIGITS)?;
            let digits = eight_digits(high as u32);
            at += put_last(digits, significant(digits), &mut out[at..])?;
            size %= NINE_DIGITS;
            least_whole_digits = 8 - self.scale;
        }
        let digits = eight_digits(size as u32);
        let whole = digits << (8 * self.scale);
        at += put_last(whole, significant(whole).max(least_whole_digits), &mut out[at..])?;

        let zeros_at_end = digits.leading_zeros() as usize / 8;
        let places = self.scale.saturating_sub(zeros_at_end).max(self.least_places);
        out[at] = self.point;
        put_last(digits, self.scale, &mut out[at + 1..])?;
        Some(at + usize::from(places > 0) + places)
    }
}

/// The number that up to eight digits at the start of `text` make, and how many there are.
#[inline(always)]
fn leading_digits(text: &[u8]) -> Option<(u64, usize)> {
    let word = u64::from_le_bytes(*text.first_chunk()?) ^ ZEROS;
    let count = non_digits(word).trailing_zeros() / 8;
    Some((number_of(word.unbounded_shl(64 - 8 * count)).into(), count as usize))
}

/// Puts the last `count` of eight `digits` at the start of `out`, and returns `count`.
#[inline(always)]
fn put_last(digits: u64, count: usize, out: &mut [u8]) -> Option<usize> {
    *out.first_chunk_mut()? = (digits | ZEROS).wrapping_shr(64 - 8 * count as u32).to_le_bytes();
    Some(count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cell::{CellText, Decimal};

    fn each_style(check: impl Fn(Plain, &dyn Fn(i64) -> Vec<u8>)) {
        for scale in 0..8 {
            for places in [Places::Fixed(scale), Places::AtLeast(0), Places::AtLeast(scale / 2)] {
                let style = Style::plain(places, b'.');
                check(Plain::new(Grid::Fixed { scale }, &style).unwrap(), &|integer| {
                    let mut text = CellText::default();
                    style.write(Decimal::scaled(integer, scale), &mut text).unwrap();
                    text.get().unwrap().to_vec()
                });
            }
        }
    }

    fn padded(text: &[u8]) -> [u8; Plain::REACH] {
        std::array::from_fn(|at| text.get(at).copied().unwrap_or(b';'))
    }

    #[test]
    fn it_writes_and_reads_as_its_style_does() {
        each_style(|plain, in_style| {
            let sizes =
                (0..15).flat_map(|power| [0, 1, 7, 9].map(|times| times * 10i64.pow(power)));
            for integer in sizes.flat_map(|size| [size, size - 1, -size - 10, size / 7]) {
                let mut out = [0; _];
                let len = plain.write(integer, &mut out).unwrap();
                assert_eq!(out[..len], in_style(integer));
                assert_eq!(plain.read(&padded(&out[..len])), Some((integer, len)));
            }
            assert_eq!(plain.write(i64::MIN, &mut [0; _]), None);
        });
    }

    #[test]
    fn it_reads_nothing_that_its_style_would_write_otherwise() {
        each_style(|plain, in_style| {
            for number in 0..6usize.pow(6) {
                let text: [u8; 6] =
                    std::array::from_fn(|at| b"09-.:\xFF"[number / 6usize.pow(at as u32) % 6]);
                for text in [
                    padded(&text),
                    padded(&text.repeat(4)),
                    padded(&[b"1234567", &text[..]].concat()),
                ] {
                    if let Some((integer, len)) = plain.read(&text) {
                        assert_eq!(text[..len], in_style(integer));
                    }
                }
            }
        });
    }
}
