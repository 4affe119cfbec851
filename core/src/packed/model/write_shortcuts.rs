//! Write shortcuts: the bits of the residuals in a window around the commonest.
//!
//! A context's table is a word for the window and a word for each of its cells. Each word is a
//! signed 24-bit number above a byte.

use super::bin::Advance;
use super::bytes::bytes_at;
#[cfg(feature = "alloc")]
use super::{bin::MAX_RAW_BITS, coverage::Cells, spec::Code};

const CELLS: usize = 128;
pub const TABLE_LEN: usize = 4 * (1 + CELLS);
#[cfg(feature = "alloc")]
const MOST_BITS: u8 = 24;

/// A code and its raw bits, ready to be written.
#[derive(Clone, Copy, Debug)]
pub struct WriteShortcut {
    pub bits: u32,
    pub advance: Advance,
}

/// One context's shortcuts.
#[derive(Clone, Copy, Debug)]
pub struct Table<'a>(&'a [u8; TABLE_LEN]);

impl<'a> Table<'a> {
    /// The table of `context`, if those of its model start at `start`.
    #[inline(always)]
    pub fn at(codebook: &'a [u8], start: usize, context: u8) -> Option<Self> {
        bytes_at(codebook, start + TABLE_LEN * usize::from(context)).map(Self)
    }

    #[inline(always)]
    pub fn find(self, steps: i32) -> Option<WriteShortcut> {
        let (origin, shift) = self.word(0)?;
        let cell = steps.wrapping_shr(shift.into()).wrapping_sub(origin).cast_unsigned() as usize;
        if cell >= CELLS {
            return None;
        }
        let (addend, advance) = self.word(1 + cell)?;
        let advance = Advance::parse(advance.into());
        let bits = addend.wrapping_add(steps).cast_unsigned();
        (advance.bits() > 0).then_some(WriteShortcut { bits, advance })
    }

    #[inline(always)]
    fn word(self, index: usize) -> Option<(i32, u8)> {
        let word = i32::from_le_bytes(*self.0.as_chunks().0.get(index)?);
        Some((word >> 8, word as u8))
    }

    /// Whether every shortcut is read back by `code` as the residual that it is for.
    #[cfg(feature = "alloc")]
    pub fn agrees_with(self, code: &Code) -> bool {
        let Some((origin, shift @ ..=MAX_RAW_BITS)) = self.word(0) else { return false };
        (origin..).take(CELLS).all(|cell| {
            let first = cell << shift;
            let last = first | ((1 << shift) - 1);
            // A cell is right if both its ends are, and lie in one bin.
            let [first, last] = [first, last]
                .map(|steps| self.find(steps).map(|shortcut| shortcut.read_back(code, steps)));
            first == last && first != Some(None)
        })
    }
}

#[cfg(feature = "alloc")]
impl WriteShortcut {
    /// The symbol that its bits start with, if they are exactly a residual of `steps` in that bin.
    fn read_back(self, code: &Code, steps: i32) -> Option<super::code::Symbol> {
        let len = self.advance.bits();
        if len > MOST_BITS || self.bits >> len != 0 {
            return None;
        }
        let symbol = code.owner(self.bits << (32 - len) >> super::code::POINT_BITS);
        let (addend, advance) = cell(symbol)?;
        let is_right = symbol.bin.holds(steps) && addend + i64::from(steps) == self.bits.into();
        (is_right && advance == self.advance).then_some(symbol)
    }
}

/// Appends the table for `code`.
#[cfg(feature = "alloc")]
pub fn write(code: &Code, out: &mut alloc::vec::Vec<u8>) {
    // What does not fit a word has no shortcut.
    let word = |number: i64, byte: u8| i32::try_from(number << 8 | i64::from(byte)).ok();
    let Cells { shift, origin, symbols } = Cells::new(code, CELLS);
    let window = word(origin.into(), shift);
    out.extend(window.unwrap_or(0).to_le_bytes());
    for symbol in symbols {
        let cell = window.and(symbol).and_then(cell);
        let word = cell.and_then(|(addend, advance)| word(addend, advance.byte()));
        out.extend(word.unwrap_or(0).to_le_bytes());
    }
}

/// What to add to a residual in the bin of `symbol` to get its bits, and their number.
#[cfg(feature = "alloc")]
fn cell(symbol: super::code::Symbol) -> Option<(i64, Advance)> {
    let direct = symbol.direct()?;
    Some((-direct.base, Advance::new(direct.bits, MOST_BITS, symbol.next_context)?))
}
