//! A channel's part of a codebook, read in place.
//!
//! A model has up to eight Huffman codes, one for each *context*. Their symbols are *bins*, and
//! each bin names the context of the channel's next residual.

#[cfg(feature = "alloc")]
pub mod layout;
pub mod predictor;
#[cfg(feature = "alloc")]
pub mod spec;

use crate::packed::Error;
use crate::packed::model::predictor::MAX_ORDER;

#[cfg(feature = "alloc")]
pub(in crate::packed) const MAX_CONTEXTS: usize = 8;
pub(in crate::packed) const MAX_CODE_LEN: u32 = 15;
/// The most raw bits behind a value bin: what one refill of a 32-bit window guarantees.
pub(in crate::packed) const MAX_RAW_BITS: u8 = 24;
/// The most raw bits behind a run bin.
pub(in crate::packed) const MAX_RUN_BITS: u8 = 15;

const HEAD_LEN: usize = 6;
pub(in crate::packed) const HAS_READ_SHORTCUTS: u8 = 0x08;
pub(in crate::packed) const HAS_WRITE_SHORTCUTS: u8 = 0x10;
/// Read shortcuts are indexed by this many bits.
pub(in crate::packed) const READ_SHORTCUT_BITS: u32 = 6;
/// A context has this many write shortcuts, behind one word for their origin and shift.
pub(in crate::packed) const WRITE_SHORTCUTS: usize = 128;
pub(in crate::packed) const WRITE_TABLE_LEN: usize = 4 * (1 + WRITE_SHORTCUTS);

/// For each way in which the next bits fall: the residual, then the next context above the length.
/// A second byte of zero means that there is no shortcut.
pub(in crate::packed) type ReadTable = [[u8; 2]; 1 << READ_SHORTCUT_BITS];

/// The low five bits of a bin's first byte are its number of raw bits, or one of these.
pub(in crate::packed) const RUN: u8 = 30;
pub(in crate::packed) const ESCAPE: u8 = 31;

/// Bins whose codes are equally long and follow one another, with records of one size.
#[derive(Clone, Copy)]
pub(in crate::packed) struct Group<'a> {
    pub len: u8,
    pub count: usize,
    record_len: usize,
    /// Its records, and whatever follows them.
    rest: &'a [u8],
}

impl<'a> Group<'a> {
    #[inline(always)]
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (&[head, count], rest) = bytes.split_first_chunk()?;
        Some(Self {
            len: head & 15,
            count: count.into(),
            record_len: usize::from(head >> 4) + 2,
            rest,
        })
    }

    /// Its share of the 2^16 ways in which the next 16 bits can fall.
    #[inline(always)]
    fn span(self) -> u32 {
        (self.count as u32) << (16 - self.len)
    }

    #[inline(always)]
    pub fn following(self) -> Option<&'a [u8]> {
        self.rest.get(self.count * self.record_len..)
    }

    /// The first byte and the prefix of its `index`th record.
    #[inline(always)]
    pub fn record(self, index: usize) -> Option<(u8, i32)> {
        let start = index * self.record_len;
        let [head, low @ .., high] =
            self.rest.get(start..start + self.record_len).filter(|record| record.len() <= 5)?
        else {
            return None;
        };
        Some((
            *head,
            low.iter().rfold(high.cast_signed().into(), |prefix: i32, &byte| {
                prefix << 8 | i32::from(byte)
            }),
        ))
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::packed) struct Model<'a> {
    /// Order, flags and step.
    head: &'a [u8; HEAD_LEN],
    /// The offsets of the codes, the shortcuts, the codes, and the rest of the codebook.
    body: &'a [u8],
}

impl<'a> Model<'a> {
    /// A channel's model, and its offset.
    #[inline(always)]
    pub fn of(codebook: &'a [u8], channel: usize) -> Result<(Self, u16), Error> {
        let found = offset(codebook, channel)
            .and_then(|offset| Some((Self::at(codebook, offset)?, offset)));
        let (model, offset) = found.ok_or(Error::InvalidCodebook)?;
        if model.order() <= MAX_ORDER && model.head[1] < 0x20 {
            Ok((model, offset))
        } else {
            Err(Error::ReservedBits)
        }
    }

    /// The model at an offset that `of` gave. The offset takes a sixth of the RAM.
    #[inline(always)]
    pub fn at(codebook: &'a [u8], offset: u16) -> Option<Self> {
        codebook.get(offset.into()..)?.split_first_chunk().map(|(head, body)| Self { head, body })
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

    /// How many contexts have read shortcuts: all or none.
    #[inline(always)]
    pub fn read_shortcut_tables(self) -> usize {
        if self.head[1] & HAS_READ_SHORTCUTS == 0 { 0 } else { self.contexts() }
    }

    /// The `tables` read shortcut tables of the model at `offset`, with no look at its head.
    #[inline(always)]
    pub fn read_shortcuts_at(codebook: &[u8], offset: u16, tables: usize) -> Option<&[ReadTable]> {
        let start = usize::from(offset) + HEAD_LEN + 2 * tables;
        Some(
            codebook
                .get(start..start + size_of::<ReadTable>() * tables)?
                .as_chunks()
                .0
                .as_chunks()
                .0,
        )
    }

    /// How far from the model's start its write shortcuts are, if it has any.
    #[inline(always)]
    pub fn write_shortcuts(self) -> Option<usize> {
        let before =
            HEAD_LEN + 2 * self.contexts() + size_of::<ReadTable>() * self.read_shortcut_tables();
        (self.head[1] & HAS_WRITE_SHORTCUTS != 0).then_some(before)
    }

    /// The length, first byte and prefix of the bin whose code starts `bits`, the next 16 bits.
    #[inline(always)]
    pub fn decode(self, context: u8, mut bits: u32) -> Option<(u8, u8, i32)> {
        let mut bytes = self.code(context)?;
        loop {
            let group = Group::parse(bytes)?;
            if bits < group.span() {
                return group
                    .record((bits >> (16 - group.len)) as usize)
                    .map(|(head, prefix)| (group.len, head, prefix));
            }
            (bits, bytes) = (bits - group.span(), group.following()?);
        }
    }

    /// 16 bits that start with the code of the narrowest bin that holds `steps`, or of the escape.
    #[inline(always)]
    pub fn find(self, context: u8, steps: i32) -> Option<u16> {
        // A bin's kind above its code, so that the narrowest is the least, and the escape last.
        let (mut bytes, mut bits, mut best) = (self.code(context)?, 0u32, u32::MAX);
        while bits < 1 << 16 && best >> 16 != 0 {
            let mut group = Group::parse(bytes)?;
            let end = bits + group.span();
            while bits < end {
                let (head, prefix) = group.record(0)?;
                let kind = head & 31;
                if kind == ESCAPE || (kind != RUN && steps >> kind == prefix) {
                    best = best.min(u32::from(kind) << 16 | bits);
                }
                bits += 1 << (16 - group.len);
                group.rest = &group.rest[group.record_len..];
            }
            bytes = group.rest;
        }
        (best != u32::MAX).then_some(best as u16)
    }

    /// The bytes from a context's first group on.
    #[inline(always)]
    pub fn code(self, context: u8) -> Option<&'a [u8]> {
        self.body.get(
            offset(self.body, context.into())
                .filter(|_| usize::from(context) < self.contexts())?
                .into()..,
        )
    }
}

/// The write shortcuts of `context`, if those of the model start at `start` in `codebook`.
#[inline(always)]
pub(in crate::packed) fn write_table(
    codebook: &[u8],
    start: usize,
    context: u8,
) -> Option<&[u8; WRITE_TABLE_LEN]> {
    let start = start + WRITE_TABLE_LEN * usize::from(context);
    codebook.get(start..start + WRITE_TABLE_LEN)?.try_into().ok()
}

/// The code and raw bits for `steps`, and the next context above their length.
#[inline(always)]
pub(in crate::packed) fn write_shortcut(
    table: &[u8; WRITE_TABLE_LEN],
    steps: i32,
) -> Option<(u32, u8)> {
    let (&window, cells) = table.as_chunks().0.split_first()?;
    let window = i32::from_le_bytes(window);
    let cell = (steps >> (window & 31)).wrapping_sub(window >> 8);
    let cell = i32::from_le_bytes(*cells.get(cell.cast_unsigned() as usize)?);
    (cell & 31 != 0).then_some(((cell >> 8).wrapping_add(steps).cast_unsigned(), cell as u8))
}

/// The `index`th of the 16-bit offsets that `bytes` start with.
#[inline(always)]
fn offset(bytes: &[u8], index: usize) -> Option<u16> {
    bytes.as_chunks().0.get(index).copied().map(u16::from_le_bytes)
}
