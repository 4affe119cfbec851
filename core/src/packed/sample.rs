//! The types that samples have.

use core::fmt;
use core::ops::RangeInclusive;

/// The most channels that a file or a codebook can have.
pub const MAX_CHANNELS: usize = 16;

/// The type of the samples in a file, as a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SampleType {
    // The header stores the discriminant: log2 of the bytes, above one bit for a sign.
    /// `u8`
    U8 = 0,
    /// `i8`
    I8 = 1,
    /// `u16`
    U16 = 2,
    /// `i16`
    I16 = 3,
    /// `u32`
    U32 = 4,
    /// `i32`
    I32 = 5,
}

impl SampleType {
    /// Every type, narrowest first.
    pub const ALL: &[Self] = &[Self::U8, Self::I8, Self::U16, Self::I16, Self::U32, Self::I32];

    /// The size of one sample.
    #[inline]
    pub const fn bytes(self) -> usize {
        1 << (self as u8 >> 1)
    }

    /// The values that a sample can take.
    pub const fn range(self) -> RangeInclusive<i64> {
        let half = 1 << (self.bits() - 1);
        if self.is_signed() { -half..=half - 1 } else { 0..=2 * half - 1 }
    }

    /// The Rust name, such as `"i16"`.
    pub const fn name(self) -> &'static str {
        ["u8", "i8", "u16", "i16", "u32", "i32"][self as usize]
    }

    #[inline]
    pub(crate) const fn bits(self) -> u32 {
        8 * self.bytes() as u32
    }

    #[inline]
    pub(crate) const fn is_signed(self) -> bool {
        self as u8 & 1 == 1
    }

    /// Whether every sample of type `other` is also one of this type.
    pub(crate) const fn holds(self, other: Self) -> bool {
        self as u8 == other as u8
            || (self.bytes() > other.bytes() && (self.is_signed() || !other.is_signed()))
    }

    /// The low bits of `word`, read as a signed number of this type's width.
    #[inline]
    pub(crate) const fn signed(self, word: u32) -> i32 {
        (word << (32 - self.bits())).cast_signed() >> (32 - self.bits())
    }

    /// The low bits of `word`, as many as this type has.
    #[inline]
    pub(crate) const fn unsigned(self, word: u32) -> u32 {
        word & u32::MAX >> (32 - self.bits())
    }

    /// Turns the low bits of each of `values` into the sample of this type that they stand for.
    #[inline]
    pub(crate) fn widen<T: Sample>(self, values: &mut [T]) {
        if self.bytes() < size_of::<T>() {
            let mask = if self.is_signed() { u32::MAX } else { u32::MAX >> (32 - self.bits()) };
            for value in values {
                *value = T::from_word(self.signed(value.word()).cast_unsigned() & mask);
            }
        }
    }
}

impl fmt::Display for SampleType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// `u8`, `i8`, `u16`, `i16`, `u32` or `i32`.
///
/// Readers also fill a wider type than the data's, if it holds every value: `i32` reads all
/// but `u32`.
pub trait Sample: Copy + Default + Send + Sync + 'static + sealed::Word {
    /// This type as a value.
    const TYPE: SampleType;
}

/// The word of a plain sample, which is little-endian.
#[inline(always)]
pub fn read_plain(bytes: &[u8]) -> u32 {
    bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte))
}

/// Fills the start of `out` with plain `samples`.
#[cfg(feature = "alloc")]
pub fn write_plain<T: Sample>(samples: &[T], out: &mut [u8]) {
    for (sample, bytes) in samples.iter().zip(out.chunks_exact_mut(size_of::<T>())) {
        bytes.copy_from_slice(&sample.word().to_le_bytes()[..size_of::<T>()]);
    }
}

mod sealed {
    /// Samples are coded as the low bits of a word, in wrapping arithmetic.
    pub trait Word {
        const ZERO: Self;
        fn from_word(word: u32) -> Self;
        fn word(self) -> u32;
    }
}

macro_rules! samples {
    ($($integer:ty => $name:ident),*) => {$(
        impl Sample for $integer {
            const TYPE: SampleType = SampleType::$name;
        }

        impl sealed::Word for $integer {
            const ZERO: Self = 0;

            #[inline(always)]
            fn from_word(word: u32) -> Self {
                word as Self
            }

            #[inline(always)]
            fn word(self) -> u32 {
                self as u32
            }
        }
    )*};
}
samples!(u8 => U8, i8 => I8, u16 => U16, i16 => I16, u32 => U32, i32 => I32);
