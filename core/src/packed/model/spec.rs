//! A model as a list of symbols, checked as a whole.
//!
//! A device has no room for this. It checks only what it meets, and trusts the shortcuts.

use alloc::vec::Vec;

use crate::packed::model::{
    ESCAPE, Group, MAX_RAW_BITS, MAX_RUN_BITS, Model, READ_SHORTCUT_BITS, RUN, WRITE_SHORTCUTS,
    write_shortcut, write_table,
};
use crate::packed::{Error, SampleType};

/// What a bin stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::packed) enum Bin {
    /// The residuals `step * (prefix << raw_bits | raw)`.
    Values { raw_bits: u8, prefix: i32 },
    /// `1 << raw_bits | raw` residuals of zero.
    Run { raw_bits: u8 },
    /// Any residual, in as many raw bits as a sample has.
    Escape,
}

impl Bin {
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
pub(in crate::packed) struct Symbol {
    pub bin: Bin,
    /// The length of its code.
    pub len: u8,
    pub next_context: u8,
}

impl Symbol {
    /// From the length of its code, and its record's first byte and prefix.
    pub fn from_record((len, head, prefix): (u8, u8, i32)) -> Option<Self> {
        let bin = match head & 31 {
            raw_bits @ ..=MAX_RAW_BITS => Bin::Values { raw_bits, prefix },
            RUN if prefix.cast_unsigned() <= MAX_RUN_BITS.into() => {
                Bin::Run { raw_bits: prefix as u8 }
            }
            ESCAPE => Bin::Escape,
            _ => return None,
        };
        Some(Self { bin, len, next_context: head >> 5 })
    }

    /// Its record's first byte and prefix.
    pub fn record(self) -> (u8, i32) {
        let (kind, prefix) = match self.bin {
            Bin::Values { raw_bits, prefix } => (raw_bits, prefix),
            Bin::Run { raw_bits } => (RUN, raw_bits.into()),
            Bin::Escape => (ESCAPE, 0),
        };
        (self.next_context << 5 | kind, prefix)
    }

    /// The read shortcut for the next `bits` of input, which start with this symbol's code.
    pub fn read_shortcut(self, step: u32, bits: u32) -> Option<[u8; 2]> {
        let Bin::Values { raw_bits, prefix } = self.bin else {
            return None;
        };
        let len = self.len + raw_bits;
        let raw = bits >> READ_SHORTCUT_BITS.checked_sub(len.into())? & ((1 << raw_bits) - 1);
        let residual = (i64::from(prefix) << raw_bits | i64::from(raw)).checked_mul(step.into())?;
        (len > 0)
            .then_some([i8::try_from(residual).ok()?.cast_unsigned(), self.next_context << 5 | len])
    }
}

/// A model that keeps every rule.
#[derive(Debug)]
pub(in crate::packed) struct Checked<'a> {
    pub model: Model<'a>,
    /// Each context's symbols, shortest first, each behind its code.
    pub codes: Vec<Vec<(u16, Symbol)>>,
}

impl<'a> Checked<'a> {
    /// The model of each of `channels` channels. An empty codebook has none.
    pub fn all(codebook: &'a [u8], channels: usize) -> Result<Vec<Self>, Error> {
        let check = |channel| {
            let (model, offset) = Model::of(codebook, channel)?;
            let codes = (0..model.contexts() as u8)
                .map(|context| symbols(model, context))
                .collect::<Option<_>>();
            let checked = codes.map(|codes| Self { model, codes }).filter(|checked| {
                (1..=i32::MAX as u32).contains(&model.step())
                    && checked.read_shortcuts_agree(codebook, offset)
                    && model.write_shortcuts().is_none_or(|start| {
                        checked.write_shortcuts_agree(codebook, usize::from(offset) + start)
                    })
            });
            checked.ok_or(Error::InvalidCodebook)
        };
        (0..if codebook.is_empty() { 0 } else { channels }).map(check).collect()
    }

    /// The symbol whose code starts `bits`, the next 16 bits of input.
    pub fn decode(&self, context: u8, bits: u32) -> Symbol {
        self.model
            .decode(context, bits)
            .and_then(Symbol::from_record)
            .expect("the codes are complete")
    }

    fn read_shortcuts_agree(&self, codebook: &[u8], offset: u16) -> bool {
        let agrees = |context, bits: u32, stored: [u8; 2]| {
            let symbol = || self.decode(context, bits << (16 - READ_SHORTCUT_BITS));
            stored[1] == 0 || Some(stored) == symbol().read_shortcut(self.model.step(), bits)
        };
        Model::read_shortcuts_at(codebook, offset, self.model.read_shortcut_tables()).is_some_and(
            |tables| {
                tables.iter().zip(0..).all(|(table, context)| {
                    table.iter().zip(0..).all(|(&stored, bits)| agrees(context, bits, stored))
                })
            },
        )
    }

    fn write_shortcuts_agree(&self, codebook: &[u8], start: usize) -> bool {
        (0..self.model.contexts() as u8).all(|context| {
            let Some(table @ &[shift @ ..=MAX_RAW_BITS, o0, o1, o2, ..]) =
                write_table(codebook, start, context)
            else {
                return false;
            };
            // The symbol that a shortcut's bits decode to, if they give back `steps`.
            let symbol_of = |steps: i32, (bits, head): (u32, u8)| {
                let symbol = self.decode(context, bits << (32 - (head & 31)) >> 16);
                let Bin::Values { raw_bits, prefix } = symbol.bin else { return None };
                let value = prefix << raw_bits | bits.cast_signed() & ((1 << raw_bits) - 1);
                (head & 31 <= 24
                    && bits >> (head & 31) == 0
                    && head == symbol.next_context << 5 | (symbol.len + raw_bits)
                    && value == steps)
                    .then_some(symbol)
            };
            // A cell is right if both its ends are, and lie in one bin.
            (0..WRITE_SHORTCUTS as i32).all(|cell| {
                let first = ((i32::from_le_bytes([0, o0, o1, o2]) >> 8) + cell) << shift;
                let [first, last] = [first, first | ((1 << shift) - 1)]
                    .map(|steps| write_shortcut(table, steps).map(|found| symbol_of(steps, found)));
                first == last && first != Some(None)
            })
        })
    }
}

/// A context's symbols, if they make a complete code that leads only to contexts that exist.
fn symbols(model: Model<'_>, context: u8) -> Option<Vec<(u16, Symbol)>> {
    let (mut symbols, mut bytes, mut used, mut last_len) =
        (Vec::new(), model.code(context)?, 0u32, 0);
    while used < 1 << 16 {
        let group = Group::parse(bytes).filter(|group| group.count > 0 && group.len >= last_len)?;
        for index in 0..group.count {
            let symbol = group
                .record(index)
                .and_then(|(head, prefix)| Symbol::from_record((group.len, head, prefix)));
            symbols.push((
                (used >> (16 - group.len)) as u16,
                symbol.filter(|symbol| usize::from(symbol.next_context) < model.contexts())?,
            ));
            used += 1 << (16 - group.len);
        }
        (bytes, last_len) = (group.following()?, group.len);
    }
    (used == 1 << 16).then_some(symbols)
}
