//! A model as lists of symbols.

use alloc::vec::Vec;

use super::bin::Bin;
use super::code::{Group, GroupPlace, POINT_BITS, POINTS, Symbol};
use super::predictor::Order;
use super::read_shortcuts::{self, ReadShortcut};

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
    pub(super) fn parse(codebook: &[u8], first: GroupPlace, contexts: usize) -> Option<Self> {
        let mut symbols: Vec<Symbol> = Vec::new();
        for group in groups(codebook, first) {
            let is_overfull = group.following().first_point > POINTS;
            if group.count == 0
                || is_overfull
                || symbols.last().is_some_and(|last| last.len > group.len)
            {
                return None;
            }
            for index in 0..group.count {
                symbols.push(group.symbol(codebook, index)?);
            }
        }
        let is_closed = symbols.iter().all(|symbol| usize::from(symbol.next_context) < contexts);
        let is_complete = symbols.last()?.points().end == POINTS;
        (is_complete && is_closed).then_some(Self(symbols))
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
    /// The smallest model there is. Its one code takes no bits, and leads to the escape.
    pub fn escape_only() -> Self {
        let escape = Symbol { bin: Bin::Escape, code: 0, len: 0, next_context: 0 };
        Self { order: Order::Zero, step: 1, codes: alloc::vec![Code::new(alloc::vec![escape])] }
    }

    /// Whether it can make nothing smaller.
    pub fn is_escape_only(&self) -> bool {
        self.codes.iter().flat_map(Code::symbols).all(|symbol| symbol.bin == Bin::Escape)
    }
}

/// The groups of the code that starts at `first`, until it is complete or the codebook ends.
pub fn groups(codebook: &[u8], first: GroupPlace) -> impl Iterator<Item = Group> {
    let group_at =
        |place: GroupPlace| Group::at(codebook, place).filter(|_| place.first_point < POINTS);
    core::iter::successors(group_at(first), move |group| group_at(group.following()))
}
