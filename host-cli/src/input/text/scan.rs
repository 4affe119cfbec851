//! Finding the ends of lines and fields, 64 bytes at a time.

use wide::u8x16;

/// The bytes that are looked at in one go. Text is followed by at least this much padding.
pub const BLOCK: usize = 64;

/// The positions of line feeds and of one more byte, in ascending order.
pub struct Ends<'a> {
    padded: &'a [u8],
    end: usize,
    other: u8,
    block: usize,
    /// A bit for each position in the current block that has not been yielded.
    found: u64,
}

impl<'a> Ends<'a> {
    /// Scans `padded[start..end]`.
    #[inline]
    pub fn new(padded: &'a [u8], start: usize, end: usize, other: u8) -> Self {
        let mut ends = Self { padded, end, other, block: start, found: 0 };
        ends.load();
        ends
    }

    #[inline(always)]
    fn load(&mut self) {
        let lanes = self.padded[self.block..][..BLOCK].as_chunks().0;
        let matches = |bytes: &[u8; 16]| {
            let bytes = u8x16::from_array(*bytes);
            (bytes.simd_eq(u8x16::splat(b'\n')) | bytes.simd_eq(u8x16::splat(self.other)))
                .to_bitmask()
        };
        let found = lanes.iter().rfold(0, |found, bytes| found << 16 | u64::from(matches(bytes)));
        let left = self.end - self.block;
        self.found = if left < BLOCK { found & ((1 << left) - 1) } else { found };
    }
}

impl Iterator for Ends<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.found == 0 {
            if self.block + BLOCK >= self.end {
                return None;
            }
            self.block += BLOCK;
            self.load();
        }
        let position = self.block + self.found.trailing_zeros() as usize;
        self.found &= self.found - 1;
        Some(position)
    }
}
