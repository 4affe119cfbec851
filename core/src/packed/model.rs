//! A channel's part of a codebook, read in place.
//!
//! A model has up to eight Huffman codes, one for each *context*. Their symbols are *bins*, and
//! each bin names the context of the channel's next residual.

use super::predictor::MAX_ORDER;
use super::{Error, SampleType};

pub(super) const MAX_CONTEXTS: usize = 8;
pub(super) const MAX_CODE_LEN: u32 = 15;
/// The most raw bits behind a value bin: what one refill of a 32-bit window guarantees.
pub(super) const MAX_RAW_BITS: u8 = 24;
/// The most raw bits behind a run bin.
pub(super) const MAX_RUN_BITS: u8 = 15;

pub(super) const HAS_READ_SHORTCUTS: u8 = 0x08;
pub(super) const HAS_WRITE_SHORTCUTS: u8 = 0x10;
/// Read shortcuts are indexed by this many bits.
pub(super) const READ_SHORTCUT_BITS: u32 = 5;
/// A context has this many write shortcuts, behind a shift and an origin.
pub(super) const WRITE_SHORTCUTS: usize = 64;
pub(super) const WRITE_TABLE_LEN: usize = 5 + 3 * WRITE_SHORTCUTS;

/// What a bin stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Bin {
    /// The residuals `step * (prefix << raw_bits | raw)`.
    Values { raw_bits: u8, prefix: i32 },
    /// `1 << raw_bits | raw` residuals of zero.
    Run { raw_bits: u8 },
    /// Any residual, in as many raw bits as a sample has.
    Escape,
}

impl Bin {
    pub const RUN: u8 = 30;
    pub const ESCAPE: u8 = 31;

    /// How many raw bits follow the bin's code.
    pub fn raw_bits(self, sample_type: SampleType) -> u32 {
        match self {
            Self::Values { raw_bits, .. } | Self::Run { raw_bits } => raw_bits.into(),
            Self::Escape => sample_type.bits(),
        }
    }
}

/// A bin in a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Symbol {
    pub bin: Bin,
    /// The length of its code.
    pub len: u8,
    pub next_context: u8,
}

/// Bins whose codes are equally long and follow one another, with records of one size.
#[derive(Clone, Copy)]
struct Group<'a> {
    len: u8,
    count: usize,
    record_len: usize,
    /// Its records, and whatever follows them.
    rest: &'a [u8],
}

impl<'a> Group<'a> {
    #[inline(always)]
    fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (&[head, count], rest) = bytes.split_first_chunk()?;
        let group = Self {
            len: head & 15,
            count: count.into(),
            record_len: usize::from(head >> 4) + 2,
            rest,
        };
        (head < 0x40).then_some(group)
    }

    /// Its share of the 2^16 ways in which the next 16 bits can fall.
    #[inline(always)]
    fn span(self) -> u32 {
        (self.count as u32) << (16 - self.len)
    }

    #[inline(always)]
    fn following(self) -> Option<Self> {
        Self::parse(self.rest.get(self.count * self.record_len..)?)
    }

    #[inline(always)]
    fn symbol(self, index: usize) -> Option<Symbol> {
        let start = index * self.record_len;
        let [head, low @ .., high] = self.rest.get(start..start + self.record_len)? else {
            return None;
        };
        let prefix = low
            .iter()
            .rfold(i32::from(high.cast_signed()), |prefix, &byte| prefix << 8 | i32::from(byte));
        let bin = match head & 31 {
            raw_bits @ ..=MAX_RAW_BITS => Bin::Values { raw_bits, prefix },
            Bin::RUN if prefix.cast_unsigned() <= MAX_RUN_BITS.into() => {
                Bin::Run { raw_bits: prefix as u8 }
            }
            Bin::ESCAPE if prefix == 0 => Bin::Escape,
            _ => return None,
        };
        Some(Symbol { bin, len: self.len, next_context: head >> 5 })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Model<'a> {
    /// Order, flags and step.
    head: &'a [u8; 6],
    /// The offsets of the codes, the shortcuts, the codes, and the rest of the codebook.
    body: &'a [u8],
}

impl<'a> Model<'a> {
    /// Stands in where an array has room for more channels than there are.
    pub const UNUSED: Self = Self { head: &[0; 6], body: &[] };

    #[inline(always)]
    pub fn of(codebook: &'a [u8], channel: usize) -> Result<Self, Error> {
        let bytes = follow(codebook, channel).and_then(<[u8]>::split_first_chunk::<6>);
        match bytes.ok_or(Error::InvalidCodebook)? {
            (head @ &[order, ..0x20, ..], body) if usize::from(order) <= MAX_ORDER => {
                Ok(Self { head, body })
            }
            _ => Err(Error::ReservedBits),
        }
    }

    #[inline(always)]
    pub fn order(self) -> usize {
        self.head[0].into()
    }

    #[inline(always)]
    pub fn contexts(self) -> usize {
        usize::from(self.head[1] & 7) + 1
    }

    /// What value bins are multiplied by.
    #[inline(always)]
    pub fn step(self) -> u32 {
        let [_, _, step @ ..] = *self.head;
        u32::from_le_bytes(step)
    }

    /// For each context and each five bits: the residual, then the next context above the length.
    #[inline(always)]
    pub fn read_shortcuts(self) -> &'a [[u8; 2]] {
        let pairs = self.body.as_chunks().0.get(self.contexts()..).unwrap_or_default();
        let count = if self.head[1] & HAS_READ_SHORTCUTS == 0 {
            0
        } else {
            self.contexts() << READ_SHORTCUT_BITS
        };
        pairs.get(..count).unwrap_or_default()
    }

    /// A table for each context, or none.
    pub fn write_shortcuts(self) -> &'a [[u8; WRITE_TABLE_LEN]] {
        let start = 2 * (self.contexts() + self.read_shortcuts().len());
        let count = if self.head[1] & HAS_WRITE_SHORTCUTS == 0 { 0 } else { self.contexts() };
        self.body.get(start..).unwrap_or_default().as_chunks().0.get(..count).unwrap_or_default()
    }

    /// The symbol whose code starts `bits`, the next 16 bits of input.
    #[inline(always)]
    pub fn decode(self, context: u8, mut bits: u32) -> Option<Symbol> {
        let mut group = self.first_group(context)?;
        while bits >= group.span() {
            bits -= group.span();
            group = group.following()?;
        }
        group.symbol((bits >> (16 - group.len)) as usize)
    }

    /// A context's symbols, shortest first, each behind its code. It stops at an invalid one.
    pub fn symbols(self, context: u8) -> impl Iterator<Item = (u16, Symbol)> {
        let (mut group, mut index, mut used) = (self.first_group(context), 0, 0u32);
        core::iter::from_fn(move || {
            if used >= 1 << 16 {
                return None;
            }
            if index == group?.count {
                (group, index) = (group?.following(), 0);
            }
            let symbol = group.filter(|group| group.count > 0)?.symbol(index)?;
            let code = used >> (16 - symbol.len);
            index += 1;
            used += 1 << (16 - symbol.len);
            Some((code as u16, symbol))
        })
    }

    /// Checks every rule for the codes, which decoding otherwise does as it goes.
    pub fn validate(self) -> Result<(), Error> {
        let valid = (0..self.contexts() as u8).all(|context| {
            let mut last_len = 0;
            let span = self.symbols(context).try_fold(0u32, |span, (_, symbol)| {
                let in_order = core::mem::replace(&mut last_len, symbol.len) <= symbol.len;
                let leads_on = usize::from(symbol.next_context) < self.contexts();
                (in_order && leads_on).then_some(span + (1 << (16 - symbol.len)))
            });
            span == Some(1 << 16)
        });
        (valid && (1..=i32::MAX as u32).contains(&self.step()))
            .then_some(())
            .ok_or(Error::InvalidCodebook)
    }

    #[inline(always)]
    fn first_group(self, context: u8) -> Option<Group<'a>> {
        Group::parse(
            follow(self.body, context.into()).filter(|_| usize::from(context) < self.contexts())?,
        )
    }
}

/// The read shortcut for a code that `symbol` starts, given the next five `bits` of input.
#[cfg(feature = "alloc")]
pub(super) fn read_shortcut(symbol: Symbol, bits: u32) -> Option<[u8; 2]> {
    let Bin::Values { raw_bits, prefix } = symbol.bin else {
        return None;
    };
    let len = symbol.len + raw_bits;
    let raw = bits >> READ_SHORTCUT_BITS.checked_sub(len.into())? & ((1 << raw_bits) - 1);
    let residual = i8::try_from(i64::from(prefix) << raw_bits | i64::from(raw)).ok()?;
    (len > 0).then_some([residual.cast_unsigned(), symbol.next_context << 5 | len])
}

/// `bytes` from the place that its `index`th 16-bit offset names.
#[inline(always)]
fn follow(bytes: &[u8], index: usize) -> Option<&[u8]> {
    bytes.get(usize::from(u16::from_le_bytes(*bytes.as_chunks().0.get(index)?))..)
}
