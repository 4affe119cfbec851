//! The text of one cell, built without an allocation.

use super::digits::{NINE_DIGITS, ZEROS, eight_digits};

/// The longest cell.
const MOST: usize = 64;

/// Bytes are added a word at a time, so there is room for one behind the longest cell.
pub struct CellText {
    bytes: [u8; MOST + 8],
    len: usize,
}

impl Default for CellText {
    fn default() -> Self {
        Self { bytes: [0; _], len: 0 }
    }
}

impl CellText {
    pub const MOST: usize = MOST;

    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// The text, unless it has become too long.
    #[inline]
    pub fn get(&self) -> Option<&[u8]> {
        self.bytes[..MOST].get(..self.len)
    }

    /// Copies the text to the start of `out` and returns its length, if there is room for the longest.
    #[inline]
    pub fn copy_to(&self, out: &mut [u8]) -> Option<usize> {
        // A copy of a fixed size needs no call.
        out.get_mut(..MOST)?.copy_from_slice(&self.bytes[..MOST]);
        self.get().map(<[u8]>::len)
    }

    #[inline]
    pub fn push(&mut self, byte: u8) {
        self.push_word(byte.into(), 1);
    }

    /// Appends `byte` if `wanted`, with no branch.
    #[inline]
    pub fn push_if(&mut self, wanted: bool, byte: u8) {
        self.push_word(byte.into(), wanted.into());
    }

    pub fn repeat(&mut self, byte: u8, count: usize) {
        for _ in 0..count.min(MOST + 1) {
            self.push(byte);
        }
    }

    pub fn extend(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.push(byte));
    }

    /// Starts over with the text of `other`.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.bytes[..MOST].copy_from_slice(&other.bytes[..MOST]);
        self.len = other.len;
    }

    /// Appends the last `count` decimal digits of `number`, with zeros in front if need be.
    #[inline]
    pub fn push_digits(&mut self, number: u64, count: usize) {
        if count > 8 {
            self.push_many_digits(number / NINE_DIGITS, count - 8);
        }
        let count = count.min(8);
        let digits = eight_digits((number % NINE_DIGITS) as u32) | ZEROS;
        self.push_word(digits.wrapping_shr(64 - 8 * count as u32), count);
    }

    #[inline(never)]
    fn push_many_digits(&mut self, number: u64, count: usize) {
        self.push_digits(number, count.min(MOST));
    }

    /// Puts spaces in front until the text is `width` long.
    pub fn pad_to(&mut self, width: usize) {
        if let Some(spaces) = width.min(MOST).checked_sub(self.len) {
            self.bytes.copy_within(..self.len, spaces);
            self.bytes[..spaces].fill(b' ');
            self.len += spaces;
        }
    }

    /// Appends the first `count` bytes of `word`, lowest first.
    #[inline]
    fn push_word(&mut self, word: u64, count: usize) {
        self.bytes[self.len.min(MOST)..][..8].copy_from_slice(&word.to_le_bytes());
        self.len += count;
    }
}
