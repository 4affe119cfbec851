//! A payload's bits, most significant first.

use crate::packed::sample::{SampleType, read_plain};

/// How many bits a [`peek`](Input::peek) is sure to give.
pub const PEEK_BITS: u8 = 25;
/// Holds any value wherever it starts in a byte: the longest code and a 32-bit escape.
pub const MAX_VALUE_LEN: usize = 7;

#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    bytes: &'a [u8],
    /// The bits that have been used. Past the end of `bytes` they read as zero.
    position: usize,
    /// Whether the payload ends with `bytes`.
    is_complete: bool,
}

impl<'a> Input<'a> {
    /// A whole payload.
    pub const fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0, is_complete: true }
    }

    /// The part of a payload that has arrived, of which `position` bits have been used.
    pub const fn partial(bytes: &'a [u8], position: usize, is_complete: bool) -> Self {
        Self { bytes, position, is_complete }
    }

    pub const fn position(&self) -> usize {
        self.position
    }

    /// The next bits, first bit highest, unless the next value may not have arrived yet.
    #[inline(always)]
    pub fn peek(&self) -> Option<u32> {
        let start = self.position / 8;
        let word = match self.bytes.get(start..start + MAX_VALUE_LEN) {
            Some(&[b0, b1, b2, b3, ..]) => u32::from_be_bytes([b0, b1, b2, b3]),
            _ if self.is_complete => self.padded_word(),
            _ => return None,
        };
        Some(word << (self.position % 8))
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u8) {
        self.position += usize::from(count);
    }

    /// The next `count` bits as a number, at most 32. They belong to a value that has arrived.
    #[inline(always)]
    pub fn take(&mut self, mut count: u8) -> u32 {
        let mut number = 0;
        while count > 0 {
            let piece = count.min(PEEK_BITS);
            let bits = self.padded_word() << (self.position % 8);
            number = number << piece | bits >> (32 - piece);
            self.skip(piece);
            count -= piece;
        }
        number
    }

    /// The next plain sample, unless it has not arrived yet.
    #[inline(always)]
    pub fn plain(&mut self, sample_type: SampleType) -> Option<u32> {
        let start = self.position / 8;
        let word = match self.bytes.get(start..start + sample_type.bytes()) {
            Some(bytes) => read_plain(bytes),
            None if self.is_complete => 0,
            None => return None,
        };
        self.skip(sample_type.bits() as u8);
        Some(word)
    }

    /// Whether more bits have been used than there are.
    #[inline(always)]
    pub fn has_overrun(&self) -> bool {
        self.position > 8 * self.bytes.len()
    }

    /// Whether only the zero bits that fill the payload's last byte are left.
    #[inline(always)]
    pub fn is_at_padding(&self) -> bool {
        self.is_complete && self.position.div_ceil(8) == self.bytes.len() && self.is_at_zeros()
    }

    /// Whether only zero bits are left, however many.
    #[inline(always)]
    pub fn is_at_zeros(&self) -> bool {
        match self.bytes.get(self.position / 8..) {
            Some([first, rest @ ..]) => {
                first << (self.position % 8) == 0 && rest.iter().all(|&byte| byte == 0)
            }
            _ => true,
        }
    }

    /// The byte that holds the next bit and the three after it, with zeros past the end.
    #[inline(always)]
    fn padded_word(&self) -> u32 {
        let start = self.position / 8;
        let byte = |at: usize| u32::from(self.bytes.get(at).copied().unwrap_or(0));
        (start..start + 4).fold(0, |word, at| word << 8 | byte(at))
    }
}
