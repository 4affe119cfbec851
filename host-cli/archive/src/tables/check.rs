//! A column that is a checksum of the row before it.
//!
//! What is stored is how the cell differs from the sum. For right checksums that is one constant,
//! which takes up any initial value, final mask or fixed bytes. A wrong one costs only itself.
//! It makes MAVLink and NMEA a quarter smaller.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Check {
    /// The sum is of the row from the start of this column's cell...
    pub from: usize,
    /// ...up to the start of this one's.
    pub column: usize,
    pub sum: Sum,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Sum {
    /// A CRC of 8 to 32 `bits` that starts from 0, over the bytes and then so many `zeros`.
    Crc { bits: u8, polynomial: u32, is_reflected: bool, zeros: u8 },
    /// The sum of the little-endian words of `width` bytes, or minus that.
    Words { width: u8, is_negated: bool },
    /// The sum of the bytes in the low byte, and that of its running values in the next.
    Fletcher,
}

impl Sum {
    /// The exclusive or of the bytes.
    pub const XOR: Self = Self::crc(8, 1, false);

    pub const fn crc(bits: u8, polynomial: u32, is_reflected: bool) -> Self {
        Self::Crc { bits, polynomial, is_reflected, zeros: 0 }
    }

    /// `None` if its fields are out of range.
    pub fn prepare(self) -> Option<Summer> {
        let table = match self {
            Self::Crc { bits: bits @ 8..=32, polynomial, is_reflected, zeros: ..=8 } => {
                crc_table(polynomial << (32 - bits), is_reflected)
            }
            Self::Words { width: 1..=8, .. } | Self::Fletcher => Vec::new(),
            _ => return None,
        };
        Some(Summer { sum: self, table })
    }
}

/// For a polynomial that starts at the top bit.
fn crc_table(polynomial: u32, is_reflected: bool) -> Vec<u32> {
    let shift = |crc: u32, _| if crc >> 31 == 1 { crc << 1 ^ polynomial } else { crc << 1 };
    let entry = |byte: u8| match is_reflected {
        true => (0..8).fold(u32::from(byte).reverse_bits(), shift).reverse_bits(),
        false => (0..8).fold(u32::from(byte) << 24, shift),
    };
    (0..=u8::MAX).map(entry).collect()
}

/// A [`Sum`] that is ready for use.
pub struct Summer {
    sum: Sum,
    table: Vec<u32>,
}

impl Summer {
    /// The value of a cell that follows `bytes`, for what is `stored`. Only its low bits count.
    pub fn cell(&self, stored: i64, bytes: &[u8]) -> i64 {
        self.combine(stored, self.of(bytes), i64::wrapping_add)
    }

    /// Undoes [`cell`](Self::cell), for a cell of `width` bytes.
    pub fn stored(&self, cell: i64, bytes: &[u8], width: u8) -> i64 {
        self.combine(cell, self.of(bytes), i64::wrapping_sub) & !(-1 << (8 * width))
    }

    fn combine(&self, value: i64, sum: i64, with: fn(i64, i64) -> i64) -> i64 {
        match self.sum {
            Sum::Crc { .. } => value ^ sum,
            Sum::Words { .. } => with(value, sum),
            Sum::Fletcher => with(value >> 8, sum >> 8) << 8 | with(value, sum) & 0xFF,
        }
    }

    fn of(&self, bytes: &[u8]) -> i64 {
        match self.sum {
            Sum::Crc { bits, is_reflected, zeros, .. } => {
                let bytes = bytes.iter().chain(&[0; 8][..zeros.into()]);
                let entry = |top: u32, byte: u8| self.table[usize::from(top as u8 ^ byte)];
                i64::from(match is_reflected {
                    true => bytes.fold(0, |crc, &byte| crc >> 8 ^ entry(crc, byte)),
                    false => {
                        bytes.fold(0, |crc, &byte| crc << 8 ^ entry(crc >> 24, byte)) >> (32 - bits)
                    }
                })
            }
            Sum::Words { width, is_negated } => {
                let word =
                    |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | i64::from(byte));
                let sum = bytes.chunks(width.into()).map(word).fold(0, i64::wrapping_add);
                if is_negated { sum.wrapping_neg() } else { sum }
            }
            Sum::Fletcher => {
                let add = |[low, high]: [u8; 2], &byte: &u8| {
                    let low = low.wrapping_add(byte);
                    [low, high.wrapping_add(low)]
                };
                u16::from_le_bytes(bytes.iter().fold([0, 0], add)).into()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_have_their_catalogued_check_values() {
        for (sum, value) in [
            (Sum::XOR, 0x31),
            (Sum::crc(8, 0x07, false), 0xF4),
            (Sum::crc(8, 0x31, true), 0xA1),
            (Sum::crc(16, 0x1021, false), 0x31C3),
            (Sum::crc(16, 0x1021, true), 0x2189),
            (Sum::crc(16, 0x8005, true), 0xBB3D),
            (Sum::crc(24, 0x86_4CFB, false), 0xCD_E703),
            (Sum::crc(32, 0x04C1_1DB7, false), 0x765E_7680 ^ 0xFFFF_FFFF),
            (Sum::Words { width: 1, is_negated: true }, -0x1DD),
            (Sum::Fletcher, 0x15DD),
        ] {
            assert_eq!(sum.prepare().unwrap().cell(0, b"123456789"), value, "{sum:?}");
        }
    }
}
