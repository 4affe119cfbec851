//! A channel's model, with the choices that go with it.

use alloc::vec;

use super::codes::{WeighedCode, codes};
use super::contexts::Machine;
use super::economy::Economy;
use super::purpose::Purpose;
use super::tokens::Tokens;
use crate::packed::model::layout::{self, Aids};
use crate::packed::model::read_shortcuts::{self, ReadShortcut};
use crate::packed::model::spec::ModelSpec;

pub struct Plan {
    pub spec: ModelSpec,
    pub aids: Aids,
    /// The fewest zeros that are coded as a run, if there are runs.
    pub min_run: Option<usize>,
    /// The size of the training data in this plan.
    pub coded_bits: u64,
    /// The codes in the training data.
    pub coded_symbols: u64,
    /// About how many of the bits pay for codes that the training data hardly uses.
    pub idle_bits: u64,
}

impl Plan {
    /// The best plan that is found.
    pub fn new(tokens: &Tokens, purpose: Purpose, economy: Economy) -> Self {
        let single = Self::with_contexts(tokens, &Machine::single(), purpose, economy);
        if economy.most_bins.is_some() {
            return single;
        }
        let machine = Machine::learn(&tokens.tokens, 0.8 * economy.price * single.codebook_bits());
        if machine.states == 1 {
            return single;
        }
        let several = Self::with_contexts(tokens, &machine, purpose, economy);
        if several.cost(economy) < single.cost(economy) { several } else { single }
    }

    /// The bits of the codebook that trade against the payload.
    pub fn codebook_bits(&self) -> f32 {
        (8 * layout::reading_len(&self.spec, self.aids)) as f32
    }

    pub fn cost(&self, economy: Economy) -> f32 {
        self.coded_bits as f32 + economy.price * self.codebook_bits()
    }

    /// The smallest plan there is. It compresses nothing.
    pub fn escape_only(tokens: &Tokens) -> Self {
        Self::of(tokens, &[WeighedCode::escape_only(u32::MAX.into())])
    }

    fn with_contexts(
        tokens: &Tokens,
        machine: &Machine,
        purpose: Purpose,
        economy: Economy,
    ) -> Self {
        let codes = codes(tokens, machine, purpose, economy);
        let mut plan = Self::of(tokens, &codes);
        if economy.is_roomy() {
            plan.aids.write_shortcuts = purpose == Purpose::Packets;
            plan.aids.index = purpose == Purpose::Packets;
            plan.aids.links = plan.can_afford_tables(purpose);
            plan.aids.read_shortcuts = plan.aids.links && plan.is_served_by_shortcuts(&codes);
            plan.aids.lean_links = economy.wants_tables && plan.is_slow(tokens);
            plan.aids.links |= plan.aids.lean_links;
        }
        plan
    }

    pub fn of(tokens: &Tokens, codes: &[WeighedCode]) -> Self {
        let mut plan = Self {
            spec: ModelSpec {
                order: tokens.order,
                step: tokens.step.cast_unsigned(),
                codes: vec![],
            },
            aids: Aids::default(),
            min_run: tokens.min_run,
            coded_bits: 0,
            coded_symbols: 0,
            idle_bits: 0,
        };
        for code in codes {
            plan.spec.codes.push(code.to_code());
            let total: u64 = code.iter().map(|(_, weight)| weight).sum();
            for (symbol, weight) in code.iter() {
                plan.idle_bits += (total >> symbol.len).saturating_sub(4 * weight);
                let bits = symbol.len + symbol.bin.raw_bits(tokens.sample_type);
                plan.coded_bits += weight * u64::from(bits);
                plan.coded_symbols += weight;
            }
        }
        plan
    }

    /// Whether the file is so large that one context's tables add little to it. Further contexts
    /// have to pay for theirs.
    fn can_afford_tables(&self, purpose: Purpose) -> bool {
        let file_bits = match purpose {
            Purpose::TheseRows => self.coded_bits,
            Purpose::Column => 0,
            Purpose::SimilarRows { rows } => self.coded_bits.max(rows),
            Purpose::Packets => u64::MAX,
        };
        file_bits > 16 * 8 * read_shortcuts::TABLE_LEN as u64
    }

    /// Whether a device would search the codes for many of the values. Runs cover theirs at once.
    pub fn is_slow(&self, tokens: &Tokens) -> bool {
        !self.aids.links && 8 * self.coded_symbols > tokens.rows as u64
    }

    /// Whether most residuals would have a read shortcut.
    fn is_served_by_shortcuts(&self, codes: &[WeighedCode]) -> bool {
        let has_shortcut = |symbol| ReadShortcut::new(symbol, self.spec.step, 0).is_some();
        let symbols = codes.iter().flat_map(WeighedCode::iter);
        let served = symbols.filter(|&(symbol, _)| has_shortcut(symbol)).map(|(_, weight)| weight);
        2 * served.sum::<u64>() > self.coded_symbols
    }
}
