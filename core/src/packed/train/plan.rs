//! A channel's model before it is laid out: a Huffman code over bins for each context.

use alloc::{vec, vec::Vec};

use super::Purpose;
use super::bins::{self, Histogram};
use super::contexts::Machine;
use super::tokens::{FIRST_RUN, START, Token, Tokens, token_of};
use crate::code::code_lengths;
use crate::heap::BinaryHeap;
use crate::packed::SampleType;
use crate::packed::model::layout;
use crate::packed::model::spec::{Bin, Symbol};
use crate::packed::model::{
    MAX_CODE_LEN, MAX_CONTEXTS, MAX_RAW_BITS, MAX_RUN_BITS, READ_SHORTCUT_BITS,
};

/// More bins than this in one code leave too little of its 15 bits to tell them apart.
const MAX_BINS: usize = 1 << 13;

/// A symbol with how often training met it.
#[derive(Clone, Copy, Debug)]
pub struct Weighed {
    pub symbol: Symbol,
    pub weight: u64,
}

pub struct Plan {
    pub sample_type: SampleType,
    pub order: usize,
    pub step: i32,
    pub min_run: usize,
    /// Each context's symbols, in the order of their codes.
    pub codes: Vec<Vec<Weighed>>,
    pub read_shortcuts: bool,
    pub write_shortcuts: bool,
}

impl Plan {
    /// The best plan that is found when a bit of codebook costs `price` bits of payload.
    pub fn new(tokens: &Tokens, sample_type: SampleType, purpose: Purpose, price: f32) -> Self {
        // Bins keep their price when they will serve more rows than training saw: any cheaper,
        // and they start to fit chance.
        let rows = match purpose {
            Purpose::TheseRows => 0,
            Purpose::SimilarRows { rows } => rows,
            Purpose::Packets => u64::MAX,
        };
        let roomy = price < 2.0;
        let with = |machine: &Machine| {
            let codes = codes(tokens, machine, purpose, price);
            let mut plan = Self { codes, ..Self::escape_only(tokens, sample_type) };
            plan.write_shortcuts = roomy && purpose == Purpose::Packets;
            plan.read_shortcuts = roomy && plan.wants_read_shortcuts(rows);
            let codebook_bits = 8.0 * layout::searched_len(&plan) as f32;
            let cost = plan.coded_bits() as f32 + price * codebook_bits;
            (plan, cost, price * codebook_bits)
        };
        let (single, single_cost, single_codebook) = with(&Machine::single());
        match Machine::learn(&tokens.tokens, 0.8 * single_codebook) {
            machine if machine.states == 1 => single,
            machine => match with(&machine) {
                (plan, cost, _) if cost < single_cost => plan,
                _ => single,
            },
        }
    }

    /// The smallest plan there is. It compresses nothing.
    pub fn escape_only(tokens: &Tokens, sample_type: SampleType) -> Self {
        let symbol = Symbol { bin: Bin::Escape, len: 0, next_context: 0 };
        Self {
            sample_type,
            order: tokens.order,
            step: tokens.step,
            min_run: tokens.min_run,
            codes: vec![vec![Weighed { symbol, weight: u64::from(u32::MAX) }]],
            read_shortcuts: false,
            write_shortcuts: false,
        }
    }

    /// The size of the training data in this plan.
    pub fn coded_bits(&self) -> u64 {
        self.codes.iter().flatten().map(|bin| bin.weight * u64::from(self.bits(bin.symbol))).sum()
    }

    fn bits(&self, symbol: Symbol) -> u32 {
        u32::from(symbol.len) + symbol.bin.raw_bits(self.sample_type)
    }

    /// Shortcuts buy speed on a device with bytes: worth it if they serve most residuals and add
    /// little to a file of `rows` rows.
    fn wants_read_shortcuts(&self, rows: u64) -> bool {
        let bins = || self.codes.iter().flatten();
        let is_short =
            |bin: &&Weighed| bin.symbol.read_shortcut(self.step.cast_unsigned(), 0).is_some();
        let served: u64 = bins().filter(is_short).map(|bin| bin.weight).sum();
        let added_bits = (16 * self.codes.len() as u64) << READ_SHORTCUT_BITS;
        2 * served > bins().map(|bin| bin.weight).sum()
            && added_bits * 20 < self.coded_bits().max(rows)
    }
}

/// How often runs occur, by their number of raw bits.
type Runs = [u64; MAX_RUN_BITS as usize + 1];

/// The residuals and the runs that each state of `machine` meets.
fn tally(tokens: &Tokens, machine: &Machine) -> (Vec<Histogram>, Vec<Runs>) {
    // The zeros that stand behind starts and runs are counted along, and taken out afterwards.
    let (mut runs, mut placeholders) =
        (vec![Runs::default(); machine.states], vec![0; machine.states]);
    let mut note = |state: u8, token: Token| {
        placeholders[usize::from(state)] += 1;
        if token != START {
            runs[usize::from(state)][usize::from(token - FIRST_RUN)] += 1;
        }
    };
    let mut histograms: Vec<Histogram> = if machine.states == 1 {
        tokens.tokens.iter().filter(|&&token| token >= FIRST_RUN).for_each(|&token| note(0, token));
        vec![Histogram::new(&tokens.values)]
    } else {
        let room = |state| {
            if state < machine.states { 3 * tokens.values.len() / 2 / machine.states } else { 0 }
        };
        let mut residuals: [Vec<i32>; MAX_CONTEXTS] =
            core::array::from_fn(|state| Vec::with_capacity(room(state)));
        let mut state = 0;
        for (&token, &value) in tokens.tokens.iter().zip(&tokens.values) {
            residuals[usize::from(state) % MAX_CONTEXTS].push(value);
            if token >= FIRST_RUN {
                note(state, token);
            }
            state = machine.next(state, token);
        }
        residuals[..machine.states].iter().map(|residuals| Histogram::new(residuals)).collect()
    };
    for (histogram, placeholders) in histograms.iter_mut().zip(placeholders) {
        histogram.remove_zeros(placeholders);
    }
    (histograms, runs)
}

fn codes(tokens: &Tokens, machine: &Machine, purpose: Purpose, price: f32) -> Vec<Vec<Weighed>> {
    let (histograms, runs) = tally(tokens, machine);
    let widest = histograms.iter().map(Histogram::magnitude_bits).max().unwrap_or(0);

    let code = |state: usize| {
        let weighed = |bin, token, weight| Weighed {
            symbol: Symbol { bin, len: 0, next_context: machine.next(state as u8, token) },
            weight,
        };
        let values: u64 = histograms[state].0.iter().map(|entry| u64::from(entry.1)).sum();
        let total = (values + runs[state].iter().sum::<u64>()) as usize;
        let next_context = |value| machine.next(state as u8, token_of(value));
        let prices = core::iter::successors(Some(price), |price| Some(price * 2.0));
        let mut attempts =
            prices.map(|price| bins::choose(&histograms[state], total, price, next_context).0);
        let chosen = attempts.find(|chosen| chosen.len() <= MAX_BINS).unwrap_or_default();
        let mut symbols: Vec<Weighed> = chosen
            .iter()
            .map(|choice| {
                let bin = Bin::Values {
                    raw_bits: choice.raw_bits,
                    prefix: choice.member >> choice.raw_bits,
                };
                weighed(bin, token_of(choice.member), choice.count.into())
            })
            .collect();

        let open = purpose != Purpose::TheseRows;
        let may_run_longer = open && runs[state].iter().any(|&count| count > 0);
        for (raw_bits, &count) in (0..).zip(&runs[state]) {
            if count > 0 || (may_run_longer && raw_bits < 14) {
                symbols.push(weighed(Bin::Run { raw_bits }, FIRST_RUN + raw_bits, count.max(1)));
            }
        }
        if open {
            // For residuals that training missed: as likely as those that it met only once.
            let once = chosen.iter().filter(|choice| choice.count == 1).count() as u64;
            for bits in [histograms[state].magnitude_bits(), widest] {
                let raw_bits = (bits + 1).min(MAX_RAW_BITS);
                for prefix in [-1, 0] {
                    let bin = Bin::Values { raw_bits, prefix };
                    if symbols.iter().all(|known| known.symbol.bin != bin) {
                        symbols.push(weighed(
                            bin,
                            token_of((2 * prefix + 1) << (raw_bits - 1)),
                            1 + once / 4,
                        ));
                    }
                }
            }
        }
        if open || symbols.is_empty() {
            symbols.push(weighed(Bin::Escape, token_of(1 << widest.min(30)), u64::from(open)));
        }
        assign_lengths(&mut symbols);
        layout::sort(&mut symbols);
        symbols
    };
    (0..machine.states).map(code).collect()
}

/// Gives `symbols` Huffman lengths, with the rarest made heavier until no code is too long.
fn assign_lengths(symbols: &mut [Weighed]) {
    if symbols.len() < 2 {
        return;
    }
    let mut heap = BinaryHeap::with_capacity(symbols.len());
    let (mut workspace, mut lengths) = (vec![0; 2 * symbols.len()], vec![u8::MAX; symbols.len()]);
    let mut floor = symbols.iter().map(|symbol| symbol.weight).sum::<u64>() >> MAX_CODE_LEN;
    while lengths.iter().any(|&len| u32::from(len) > MAX_CODE_LEN) {
        floor += floor / 2 + 1;
        let weights: Vec<u64> = symbols.iter().map(|symbol| symbol.weight.max(floor)).collect();
        code_lengths(&weights, &mut heap, &mut workspace, &mut lengths)
            .expect("there is room for each symbol");
    }
    symbols.iter_mut().zip(lengths).for_each(|(symbol, len)| symbol.symbol.len = len);
}

/// The code of each of `symbols`, which are in code order.
pub fn numbered(symbols: &[Weighed]) -> impl Iterator<Item = (u16, Weighed)> {
    symbols.iter().scan(0u32, |used, &bin| {
        let code = *used >> (16 - bin.symbol.len);
        *used += 1 << (16 - bin.symbol.len);
        Some((code as u16, bin))
    })
}
