//! What values are decoded from: a codebook, and a payload's bits, most significant first.

use core::hint::cold_path;

use crate::packed::sample::{SampleType, read_plain};

/// How many bits one look at the input is sure to give.
pub const PEEK_BITS: u8 = 25;
/// Holds any value wherever it starts in a byte: the longest code and a 32-bit escape.
pub const MAX_VALUE_LEN: usize = 7;

#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    pub codebook: &'a [u8],
    pub bytes: &'a [u8],
    /// How many bits have been used.
    pub position: usize,
}

impl<'a> Input<'a> {
    pub const fn new(codebook: &'a [u8], bytes: &'a [u8]) -> Self {
        Self { codebook, bytes, position: 0 }
    }

    /// The next bits, first bit highest, unless the bytes are about to end.
    #[inline(always)]
    pub fn peek(&self) -> Option<u32> {
        self.peek_at(self.position)
    }

    /// Likewise for a loop that keeps the position in a register.
    #[inline(always)]
    pub fn peek_at(&self, position: usize) -> Option<u32> {
        let start = position / 8;
        let Some(&[b0, b1, b2, b3]) = self.bytes.get(start..start + 4) else {
            cold_path();
            return None;
        };
        Some(u32::from_be_bytes([b0, b1, b2, b3]) << (position % 8))
    }

    /// The next bits, with zeros past the end.
    #[inline(always)]
    pub fn peek_padded(&self) -> u32 {
        let ahead = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = match ahead.first_chunk() {
            Some(&word) => u32::from_be_bytes(word),
            None => ahead.iter().rfold(0, |word, &byte| word >> 8 | u32::from(byte) << 24),
        };
        word << (self.position % 8)
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u8) {
        self.position += usize::from(count);
    }

    /// The next `count` bits as a number, at most 32.
    #[inline(always)]
    pub fn take(&mut self, count: u8) -> u32 {
        let end = self.position + usize::from(count);
        let byte = |at: usize| u64::from(self.bytes.get(at).copied().unwrap_or(0));
        let window =
            (self.position / 8..end.div_ceil(8)).fold(0, |window, at| window << 8 | byte(at));
        self.position = end;
        (window >> (end.wrapping_neg() % 8)) as u32 & !u32::MAX.unbounded_shl(count.into())
    }

    /// The next plain sample.
    #[inline(always)]
    pub fn plain(&mut self, sample_type: SampleType) -> Option<u32> {
        let start = self.position / 8;
        self.skip(sample_type.bits() as u8);
        self.bytes.get(start..start + sample_type.bytes()).map(read_plain)
    }

    /// Whether there are bits enough for the next value, however long that is.
    #[inline(always)]
    pub fn holds_any_value(&self) -> bool {
        self.position / 8 + MAX_VALUE_LEN <= self.bytes.len()
    }

    /// Whether more bits have been used than there are.
    #[inline(always)]
    pub fn has_overrun(&self) -> bool {
        self.position > 8 * self.bytes.len()
    }

    /// Whether only the zero bits that fill the last byte are left.
    #[inline(always)]
    pub fn is_at_padding(&self) -> bool {
        let spare_bits = (8 * self.bytes.len()).wrapping_sub(self.position);
        let last = u32::from(self.bytes.last().copied().unwrap_or(0));
        spare_bits < 8 && last.trailing_zeros() as usize >= spare_bits
    }

    /// Whether only zero bits are left, however many.
    pub fn is_at_zeros(&self) -> bool {
        match self.bytes.get(self.position / 8..) {
            Some([first, rest @ ..]) => {
                first << (self.position % 8) == 0 && rest.iter().all(|&byte| byte == 0)
            }
            _ => !self.has_overrun(),
        }
    }
}
