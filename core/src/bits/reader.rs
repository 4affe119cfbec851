//! The bit reader.

use super::BitOrder;

/// Reads bits from a slice. As an iterator it yields them one by one.
#[derive(Clone, Debug)]
pub struct BitReader<'a> {
    bytes: &'a [u8],
    /// How many bits of the first byte have been read.
    used: u8,
    order: BitOrder,
}

impl<'a> BitReader<'a> {
    /// A reader at the first bit of `bytes`.
    pub const fn new(bytes: &'a [u8], order: BitOrder) -> Self {
        Self { bytes, used: 0, order }
    }

    /// The next `count` bits as a number, first bit highest.
    ///
    /// Gives `None` and reads nothing if fewer are left or `count` is above 32.
    pub fn read(&mut self, count: u8) -> Option<u32> {
        if count > 32 || usize::from(self.used + count).div_ceil(8) > self.bytes.len() {
            return None;
        }
        Some(self.take(count.into()).fold(0, |bits, bit| bits << 1 | u32::from(bit)))
    }
}

impl Iterator for BitReader<'_> {
    type Item = bool;

    fn next(&mut self) -> Option<bool> {
        let (&byte, rest) = self.bytes.split_first()?;
        let bit = self.order.convert(byte) << self.used >= 0x80;
        self.used = (self.used + 1) % 8;
        if self.used == 0 {
            self.bytes = rest;
        }
        Some(bit)
    }
}
