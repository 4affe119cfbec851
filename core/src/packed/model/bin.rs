//! Bins: what a code's symbols stand for, and how a codebook stores them.

use super::bytes::bytes_at;
use crate::packed::sample::SampleType;

/// The most contexts in a model. A bin names one of them.
pub const MAX_CONTEXTS: usize = 8;

/// The most raw bits behind a value bin.
pub const MAX_RAW_BITS: u8 = 24;
/// The most raw bits behind a run bin.
pub const MAX_RUN_BITS: u8 = 15;
/// Where a byte holds the next context.
const CONTEXT_SHIFT: u8 = 5;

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
    #[cfg(feature = "alloc")]
    pub const fn around(steps: i32, raw_bits: u8) -> Self {
        Self::Values { raw_bits, prefix: steps >> raw_bits }
    }

    /// Whether it is a value bin in which a residual of `steps` steps lies.
    #[cfg(feature = "alloc")]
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

/// The kind of a bin in the low five bits, and the context that follows it above them.
#[derive(Clone, Copy, Debug)]
pub struct Tag(pub u8);

impl Tag {
    /// The kinds up to [`MAX_RAW_BITS`] are value bins with that many raw bits.
    const RUN: u8 = 30;
    const ESCAPE: u8 = 31;

    /// The bin of this kind with `prefix`, if the format has one.
    #[inline(always)]
    pub fn bin(self, prefix: i32) -> Option<Bin> {
        match self.kind() {
            raw_bits @ ..=MAX_RAW_BITS => Some(Bin::Values { raw_bits, prefix }),
            Self::RUN if (0..=MAX_RUN_BITS.into()).contains(&prefix) => {
                Some(Bin::Run { raw_bits: prefix as u8 })
            }
            Self::ESCAPE => Some(Bin::Escape),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn next_context(self) -> u8 {
        self.0 >> CONTEXT_SHIFT
    }

    #[inline(always)]
    fn kind(self) -> u8 {
        self.0 % (1 << CONTEXT_SHIFT)
    }
}

/// A bin as it stands in a code.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub tag: Tag,
    pub prefix: i32,
}

impl Record {
    /// The record at `offset`, whose prefix has 1 to 4 bytes. At least three bytes precede it.
    #[inline(always)]
    pub fn at(bytes: &[u8], offset: u16, prefix_len: u8) -> Option<Self> {
        // One load serves every width: the word that ends with the prefix, shifted down.
        let unwanted_bytes = 4u8.checked_sub(prefix_len)?;
        let start = offset.wrapping_sub(unwanted_bytes.into());
        let window: &[u8; 5] = bytes_at(bytes, start.into())?;
        let [_, word @ ..] = *window;
        let prefix = i32::from_le_bytes(word).wrapping_shr(8 * u32::from(unwanted_bytes));
        Some(Self { tag: Tag(*window.get(usize::from(unwanted_bytes))?), prefix })
    }

    pub const fn new(bin: Bin, next_context: u8) -> Self {
        let (kind, prefix) = match bin {
            Bin::Values { raw_bits, prefix } => (raw_bits, prefix),
            Bin::Run { raw_bits } => (Tag::RUN, raw_bits as i32),
            Bin::Escape => (Tag::ESCAPE, 0),
        };
        Self { tag: Tag(next_context << CONTEXT_SHIFT | kind), prefix }
    }

    #[inline(always)]
    pub fn bin(self) -> Option<Bin> {
        self.tag.bin(self.prefix)
    }

    /// The residual in steps that `bits` start with, behind this record's code of length `len`.
    /// Gives `None` unless this is a value bin and that takes at most `most_bits` in all.
    #[inline(always)]
    pub fn decode_short(self, len: u8, bits: u32, most_bits: u8) -> Option<(u32, Advance)> {
        let raw_bits = self.tag.kind();
        if raw_bits > MAX_RAW_BITS || len + raw_bits > most_bits {
            return None;
        }
        // In two shifts, since there may be no raw bits.
        let raw = bits << len >> 1 >> (31 - raw_bits);
        let steps = self.prefix.cast_unsigned() << raw_bits | raw;
        Some((steps, Advance(u32::from(self.tag.0) + u32::from(len))))
    }

    /// Its kind as a rank, if a writer may use it for a residual of `steps`: the lower the better.
    #[inline(always)]
    pub fn rank_for(self, steps: Option<i32>) -> Option<u8> {
        let kind = self.tag.kind();
        let holds = kind <= MAX_RAW_BITS && steps.is_some_and(|steps| steps >> kind == self.prefix);
        (holds || kind == Tag::ESCAPE).then_some(kind)
    }

    /// The bytes that its signed prefix needs.
    #[cfg(feature = "alloc")]
    pub fn prefix_len(self) -> usize {
        let magnitude = if self.prefix < 0 { !self.prefix } else { self.prefix };
        (i32::BITS - magnitude.leading_zeros()) as usize / 8 + 1
    }
}

/// How a table entry moves a coder on: by the bits of a code and its raw bits, to a context.
///
/// It is a byte like a [`Tag`], with that number of bits for a kind. It stays in the word that it
/// was loaded with, which saves an instruction for each value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Advance(u32);

impl Advance {
    /// From the low byte of `word`.
    #[inline(always)]
    pub fn parse(word: u32) -> Self {
        Self(word)
    }

    /// `None` if there are no bits, or more than `most_bits`, which is below 32.
    #[cfg(feature = "alloc")]
    pub fn new(bits: u8, most_bits: u8, next_context: u8) -> Option<Self> {
        (1..=most_bits).contains(&bits).then(|| Self(Self::pack(bits, next_context).into()))
    }

    /// The byte for fewer than 32 `bits`.
    pub const fn pack(bits: u8, next_context: u8) -> u8 {
        next_context << CONTEXT_SHIFT | bits
    }

    #[cfg(feature = "alloc")]
    pub fn byte(self) -> u8 {
        self.0 as u8
    }

    #[inline(always)]
    pub fn bits(self) -> u8 {
        (self.0 % (1 << CONTEXT_SHIFT)) as u8
    }

    #[inline(always)]
    pub fn next_context(self) -> usize {
        (self.0 >> CONTEXT_SHIFT) as usize % MAX_CONTEXTS
    }
}
