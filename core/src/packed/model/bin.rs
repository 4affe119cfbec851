//! Bins: what a code's symbols stand for, and how a codebook stores them.

use crate::packed::sample::SampleType;

/// The most raw bits behind a value bin.
pub const MAX_RAW_BITS: u8 = 24;
/// The most raw bits behind a run bin.
pub const MAX_RUN_BITS: u8 = 15;

/// A set of residuals. The raw bits behind its code pick one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bin {
    /// The residuals of `prefix << raw_bits | raw` steps.
    Values { raw_bits: u8, prefix: i32 },
    /// `1 << raw_bits | raw` residuals of zero.
    Run { raw_bits: u8 },
    /// Any residual, in as many raw bits as a sample has.
    Escape,
}

/// What a bin and its raw bits come to.
#[derive(Clone, Copy, Debug)]
pub enum Decoded {
    Residual(u32),
    /// This many residuals of zero, at least one.
    Zeros(u16),
}

impl Bin {
    /// The value bin with `raw_bits` raw bits in which a residual of `steps` steps lies.
    #[inline(always)]
    pub const fn around(steps: i32, raw_bits: u8) -> Self {
        Self::Values { raw_bits, prefix: steps >> raw_bits }
    }

    /// Whether it is a value bin in which a residual of `steps` steps lies.
    #[inline(always)]
    pub fn holds(self, steps: i32) -> bool {
        matches!(self, Self::Values { raw_bits, .. } if self == Self::around(steps, raw_bits))
    }

    /// How many raw bits follow its code.
    #[inline(always)]
    pub fn raw_bits(self, sample_type: SampleType) -> u8 {
        match self {
            Self::Values { raw_bits, .. } | Self::Run { raw_bits } => raw_bits,
            Self::Escape => sample_type.bits() as u8,
        }
    }

    #[inline(always)]
    pub fn decode(self, raw: u32, step: u32) -> Decoded {
        match self {
            Self::Values { raw_bits, prefix } => {
                let steps = prefix.cast_unsigned() << raw_bits | raw;
                Decoded::Residual(steps.wrapping_mul(step))
            }
            Self::Run { raw_bits } => Decoded::Zeros(1 << raw_bits | raw as u16),
            Self::Escape => Decoded::Residual(raw),
        }
    }

    /// The residuals of a value bin, in steps.
    #[cfg(feature = "alloc")]
    pub fn steps(self) -> Option<core::ops::Range<i64>> {
        let Self::Values { raw_bits, prefix } = self else { return None };
        let first = i64::from(prefix) << raw_bits;
        Some(first..first + (1 << raw_bits))
    }
}

/// A bin and the context that follows it, as they stand in a code.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    /// The kind of bin in the low five bits, and the next context above them.
    pub tag: u8,
    pub prefix: i32,
}

impl Record {
    /// The kinds up to [`MAX_RAW_BITS`] are value bins with that many raw bits.
    const RUN: u8 = 30;
    const ESCAPE: u8 = 31;

    #[cfg(feature = "alloc")]
    pub fn new(bin: Bin, next_context: u8) -> Self {
        let (kind, prefix) = match bin {
            Bin::Values { raw_bits, prefix } => (raw_bits, prefix),
            Bin::Run { raw_bits } => (Self::RUN, raw_bits.into()),
            Bin::Escape => (Self::ESCAPE, 0),
        };
        Self { tag: join(kind, next_context), prefix }
    }

    /// `None` for a kind that the format does not have.
    #[inline(always)]
    pub fn bin(self) -> Option<Bin> {
        match split(self.tag).0 {
            raw_bits @ ..=MAX_RAW_BITS => Some(Bin::Values { raw_bits, prefix: self.prefix }),
            Self::RUN if (0..=MAX_RUN_BITS.into()).contains(&self.prefix) => {
                Some(Bin::Run { raw_bits: self.prefix as u8 })
            }
            Self::ESCAPE => Some(Bin::Escape),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn next_context(self) -> u8 {
        split(self.tag).1
    }

    /// The bytes that its signed prefix needs.
    #[cfg(feature = "alloc")]
    pub fn prefix_len(self) -> usize {
        let magnitude = if self.prefix < 0 { !self.prefix } else { self.prefix };
        (i32::BITS - magnitude.leading_zeros()) as usize / 8 + 1
    }
}

/// How a table entry moves a coder on: by the bits of a code and its raw bits, to a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Advance(pub u8);

impl Advance {
    /// `None` if there are no bits, or more than `most_bits`, which is below 32.
    #[cfg(feature = "alloc")]
    pub fn new(bits: u8, most_bits: u8, next_context: u8) -> Option<Self> {
        (1..=most_bits).contains(&bits).then(|| Self(join(bits, next_context)))
    }

    #[inline(always)]
    pub fn bits(self) -> u8 {
        split(self.0).0
    }

    #[inline(always)]
    pub fn next_context(self) -> u8 {
        split(self.0).1
    }
}

/// A byte's low five bits, and the context in its high three.
#[inline(always)]
const fn split(byte: u8) -> (u8, u8) {
    (byte & 31, byte >> 5)
}

#[cfg(feature = "alloc")]
const fn join(low: u8, context: u8) -> u8 {
    context << 5 | low
}
