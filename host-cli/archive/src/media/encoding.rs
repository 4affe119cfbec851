//! How one sample is stored.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Number {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Encoding {
    pub number: Number,
    /// 1 to 8 bytes.
    pub width: u8,
    pub is_big_endian: bool,
}

impl Encoding {
    pub const NAMES: [&str; 12] =
        ["u8", "i8", "u16", "i16", "u24", "i24", "u32", "i32", "u64", "i64", "f32", "f64"];

    /// The little-endian encoding with one of the [`NAMES`](Self::NAMES).
    pub fn named(name: &str) -> Option<Self> {
        let (letter, bits) = name.split_at_checked(1)?;
        Self::new(letter.as_bytes()[0], bits.parse::<usize>().ok()? / 8, false)
    }

    /// From NumPy's letter for the kind of number: `u`, `i` or `f`.
    pub fn new(letter: u8, width: usize, is_big_endian: bool) -> Option<Self> {
        let number = match letter {
            b'u' => Number::Unsigned,
            b'i' => Number::Signed,
            b'f' => Number::Float,
            _ => return None,
        };
        Some(Self { number, width: width.try_into().ok()?, is_big_endian }).filter(Self::is_valid)
    }

    pub fn is_valid(&self) -> bool {
        (1..=8).contains(&self.width)
    }

    /// The sample that `bytes` start with. A float becomes an integer that sorts as the floats do.
    #[inline(always)]
    pub fn read(self, bytes: &[u8]) -> i64 {
        let eight = bytes.first_chunk().copied().unwrap_or_else(|| padded(bytes));
        let spare_bits = self.spare_bits();
        let at_top = match self.is_big_endian {
            true => u64::from_be_bytes(eight),
            false => u64::from_le_bytes(eight) << spare_bits,
        };
        match self.number {
            Number::Unsigned => (at_top >> spare_bits).cast_signed(),
            Number::Signed => at_top.cast_signed() >> spare_bits,
            Number::Float => self.mirrored(at_top.cast_signed() >> spare_bits),
        }
    }

    /// Eight bytes that start with those of `sample`.
    #[inline]
    pub fn write(self, sample: i64) -> [u8; 8] {
        let word = if self.number == Number::Float { self.mirrored(sample) } else { sample };
        if self.is_big_endian {
            (word << self.spare_bits()).to_be_bytes()
        } else {
            word.to_le_bytes()
        }
    }

    /// Turns a sign and a size into two's complement, and back.
    #[inline]
    pub fn mirrored(self, word: i64) -> i64 {
        // With no branch, since signs are as good as random.
        word ^ (word >> 63 & i64::MAX >> self.spare_bits())
    }

    #[inline]
    fn spare_bits(self) -> u32 {
        64 - 8 * u32::from(self.width)
    }
}

#[inline(never)]
fn padded(few: &[u8]) -> [u8; 8] {
    std::array::from_fn(|at| few.get(at).copied().unwrap_or(0))
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = match self.number {
            Number::Unsigned => 'u',
            Number::Signed => 'i',
            Number::Float => 'f',
        };
        write!(f, "{letter}{}", 8 * u32::from(self.width))
    }
}
