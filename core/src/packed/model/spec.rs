//! A model as lists of symbols, checked as a whole.
//!
//! A device has no room for this. It checks only what it meets, and trusts the tables.

use alloc::vec::Vec;

use super::bin::Bin;
use super::code::{Group, GroupPlace, POINT_BITS, POINTS, Symbol};
use super::predictor::Order;
use super::read_shortcuts::{self, ReadShortcut};
use super::{Model, bytes_at, write_shortcuts};
use crate::packed::error::Error;

/// A complete code: its symbols in the order of their codes.
#[derive(Clone, Debug)]
pub struct Code(Vec<Symbol>);

impl Code {
    /// Gives canonical codes to `symbols`, whose lengths make a complete code.
    pub fn new(mut symbols: Vec<Symbol>) -> Self {
        // Narrow records come first within a length, so that they share groups.
        symbols
            .sort_unstable_by_key(|symbol| (symbol.len, symbol.record().prefix_len(), symbol.bin));
        let mut point = 0;
        for symbol in &mut symbols {
            symbol.code = (point >> (POINT_BITS - symbol.len)) as u16;
            point = symbol.points().end;
        }
        Self(symbols)
    }

    /// The code that starts at `place`, if it is complete and leads only to contexts that exist.
    fn parse(codebook: &[u8], mut place: GroupPlace, contexts: usize) -> Option<Self> {
        let mut symbols: Vec<Symbol> = Vec::new();
        while place.first_point < POINTS {
            let group = Group::at(codebook, place)?;
            if group.count == 0 || symbols.last().is_some_and(|last| last.len > group.len) {
                return None;
            }
            for index in 0..group.count {
                symbols.push(group.symbol(codebook, index)?);
            }
            place = group.following();
        }
        let is_closed = symbols.iter().all(|symbol| usize::from(symbol.next_context) < contexts);
        (place.first_point == POINTS && is_closed).then_some(Self(symbols))
    }

    pub fn symbols(&self) -> &[Symbol] {
        &self.0
    }

    pub fn escape(&self) -> Option<Symbol> {
        self.0.iter().copied().find(|symbol| symbol.bin == Bin::Escape)
    }

    /// The symbol that owns `point`.
    pub fn owner(&self, point: u32) -> Symbol {
        self.0[self.0.partition_point(|symbol| symbol.points().end <= point)]
    }

    /// The read shortcut for `slot`, if there can be one.
    pub fn read_shortcut(&self, step: u32, slot: usize) -> Option<ReadShortcut> {
        ReadShortcut::new(self.owner(read_shortcuts::first_point(slot)), step, slot)
    }
}

/// All that a model says, without the tables that repeat it.
#[derive(Clone, Debug)]
pub struct ModelSpec {
    pub order: Order,
    pub step: u32,
    /// One for each context.
    pub codes: Vec<Code>,
}

impl ModelSpec {
    /// The model of each of `channels` channels, if all keep every rule. An empty codebook has none.
    pub fn parse_all(codebook: &[u8], channels: usize) -> Result<Vec<Self>, Error> {
        let parse = |channel| {
            let model = Model::of(codebook, channel)?;
            let spec = Self::parse(model).filter(|spec| spec.agrees_with_tables(model));
            spec.ok_or(Error::InvalidCodebook)
        };
        let models = if codebook.is_empty() { 0 } else { channels };
        (0..models).map(parse).collect()
    }

    fn parse(model: Model<'_>) -> Option<Self> {
        let code = |context| Code::parse(model.codebook, model.code(context)?, model.contexts());
        let codes = (0..model.contexts() as u8).map(code).collect::<Option<_>>()?;
        let step = model.step();
        (step.cast_signed() > 0).then_some(Self { order: model.order(), step, codes })
    }

    fn agrees_with_tables(&self, model: Model<'_>) -> bool {
        self.codes.iter().zip(0..).all(|(code, context)| {
            let reads = |start| self.agrees_with_read_shortcuts(model.codebook, start, context);
            let writes = |start| {
                write_shortcuts::Table::at(model.codebook, start, context)
                    .is_some_and(|table| table.agrees_with(code))
            };
            model.read_shortcuts().is_none_or(reads) && model.write_shortcuts().is_none_or(writes)
        })
    }

    fn agrees_with_read_shortcuts(&self, codebook: &[u8], start: usize, context: u8) -> bool {
        let context = usize::from(context);
        let offset = start + read_shortcuts::TABLE_LEN * context;
        let Some(table) = bytes_at::<{ read_shortcuts::TABLE_LEN }>(codebook, offset) else {
            return false;
        };
        table.as_chunks().0.iter().enumerate().all(|(slot, &bytes)| {
            let stored = ReadShortcut::parse(bytes);
            stored.is_none() || stored == self.codes[context].read_shortcut(self.step, slot)
        })
    }
}
