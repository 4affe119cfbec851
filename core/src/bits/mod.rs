//! Reading and writing bits, in either order.
//!
//! ```
//! use hufflet::bits::{BitOrder, BitReader, BitWriter};
//!
//! let mut bytes = [0; 1];
//! let mut writer = BitWriter::new(&mut bytes[..], BitOrder::MsbFirst);
//! writer.write(0b101, 3).unwrap();
//! writer.finish().unwrap();
//! assert_eq!(bytes, [0b1010_0000]);
//! assert_eq!(BitReader::new(&bytes, BitOrder::MsbFirst).read(3), Some(0b101));
//! ```

mod reader;
mod writer;

pub use reader::BitReader;
pub use writer::BitWriter;

/// Which end of a byte holds its first bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum BitOrder {
    /// The most significant bit comes first, as the contract says.
    #[default]
    MsbFirst,
    /// The least significant bit comes first, as Java's `BitSet` has it.
    LsbFirst,
}

impl BitOrder {
    /// Converts a byte between this order and [`MsbFirst`](Self::MsbFirst), in either direction.
    #[inline]
    pub const fn convert(self, byte: u8) -> u8 {
        match self {
            Self::MsbFirst => byte,
            Self::LsbFirst => byte.reverse_bits(),
        }
    }
}

/// The bits from bit `position` on, first bit highest. At least 57 are valid; past the end, zero.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn peek_word(bytes: &[u8], position: usize) -> u64 {
    #[cold]
    fn near_end(bytes: &[u8], start: usize) -> [u8; 8] {
        core::array::from_fn(|at| bytes.get(start + at).copied().unwrap_or(0))
    }

    let start = position / 8;
    let word = match bytes.get(start..start + 8).and_then(|word| word.try_into().ok()) {
        Some(word) => word,
        None => near_end(bytes, start),
    };
    u64::from_be_bytes(word) << (position % 8)
}
