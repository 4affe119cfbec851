//! Making a Huffman code over bins for each context.

use alloc::{vec, vec::Vec};

use super::bins::{self, Choice, Costs, Thinned};
use super::contexts::Machine;
use super::economy::Economy;
use super::histogram::Histogram;
use super::purpose::Purpose;
use super::tokens::{FIRST_RUN, ODD, START, Token, Tokens, bin_of, token_of};
use crate::code::code_lengths;
use crate::heap::BinaryHeap;
use crate::packed::model::MAX_CONTEXTS;
use crate::packed::model::bin::{Bin, MAX_RAW_BITS, MAX_RUN_BITS};
use crate::packed::model::code::{MAX_CODE_LEN, Symbol};
use crate::packed::model::spec::Code;

/// No codebook has room for more bins than this, of three bytes each.
const MAX_BINS: usize = u16::MAX as usize / 3;
/// Runs with up to this many raw bits cover a default block.
const OPEN_RUN_BITS: u8 = 13;

/// A code's symbols, before they are numbered, and how often training met each.
#[derive(Default)]
pub struct WeighedCode {
    symbols: Vec<Symbol>,
    weights: Vec<u64>,
}

impl WeighedCode {
    pub fn escape_only(weight: u64) -> Self {
        let mut code = Self::default();
        code.add(Bin::Escape, 0, weight);
        code
    }

    pub fn iter(&self) -> impl Iterator<Item = (Symbol, u64)> {
        self.symbols.iter().copied().zip(self.weights.iter().copied())
    }

    pub fn to_code(&self) -> Code {
        Code::new(self.symbols.clone())
    }

    fn add(&mut self, bin: Bin, next_context: u8, weight: u64) {
        self.symbols.push(Symbol { bin, code: 0, len: 0, next_context });
        self.weights.push(weight);
    }

    /// Gives the symbols Huffman lengths, with the rarest made heavier until no code is too long.
    fn assign_lengths(&mut self) {
        let count = self.symbols.len();
        if count < 2 {
            return;
        }
        let mut heap = BinaryHeap::with_capacity(count);
        let mut workspace = vec![0; 2 * count];
        let mut lengths = vec![u8::MAX; count];
        let mut floor = self.weights.iter().sum::<u64>() >> MAX_CODE_LEN;
        while lengths.iter().any(|&len| len > MAX_CODE_LEN) {
            floor += floor / 2 + 1;
            let weights: Vec<u64> = self.weights.iter().map(|&weight| weight.max(floor)).collect();
            code_lengths(&weights, &mut heap, &mut workspace, &mut lengths)
                .expect("there is room for each symbol");
        }
        for (symbol, len) in self.symbols.iter_mut().zip(lengths) {
            symbol.len = len;
        }
    }
}

/// A code for each state of `machine`.
pub fn codes(
    tokens: &Tokens,
    machine: &Machine,
    purpose: Purpose,
    economy: Economy,
) -> Vec<WeighedCode> {
    let seen = Seen::by_state(tokens, machine);
    let widest = seen.iter().map(|seen| seen.residuals.magnitude_bits()).max().unwrap_or(0);
    let code = |(seen, state): (&Seen, u8)| {
        let mut builder =
            Builder { code: WeighedCode::default(), machine, state, escapes: seen.odd };
        let total = (seen.residuals.total() + seen.runs.iter().sum::<u64>() + seen.odd) as usize;
        let costs = Costs { total, price: economy.price };
        let chosen = builder.add_values(seen, costs, economy.most_bins);
        builder.add_runs(seen, purpose);
        if purpose.is_open() {
            builder.add_unseen_values(&chosen, [seen.residuals.magnitude_bits(), widest]);
        }
        let escapes = builder.escapes + u64::from(purpose.is_open());
        if escapes > 0 || builder.code.symbols.is_empty() {
            let token = if seen.odd > 0 { ODD } else { token_of(1 << widest.min(30)) };
            builder.add(Bin::Escape, token, escapes);
        }
        builder.code.assign_lengths();
        builder.code
    };
    seen.iter().zip(0..).map(code).collect()
}

/// Likewise for exactly these `tokens`, with a bin for each token, unless one is odd or too wide.
pub fn codes_of_tokens(tokens: &Tokens, machine: &Machine) -> Option<Vec<WeighedCode>> {
    let counts = machine.counts(&tokens.tokens);
    let code = |state: u8| {
        let mut code = WeighedCode::default();
        for (token, counts) in (0..START).zip(&counts) {
            let count = counts[usize::from(state)];
            let bin = match token {
                _ if count == 0 => continue,
                ODD => return None,
                FIRST_RUN.. => Bin::Run { raw_bits: token - FIRST_RUN },
                _ => match bin_of(token) {
                    (member, raw_bits @ ..=MAX_RAW_BITS) => Bin::around(member, raw_bits),
                    _ => return None,
                },
            };
            code.add(bin, machine.next(state, token), count.into());
        }
        code.assign_lengths();
        Some(if code.symbols.is_empty() { WeighedCode::escape_only(0) } else { code })
    };
    (0..machine.states as u8).map(code).collect()
}

struct Builder<'a> {
    code: WeighedCode,
    machine: &'a Machine,
    state: u8,
    /// How many residuals have been left to the escape.
    escapes: u64,
}

impl Builder<'_> {
    /// Adds a bin that leads where `token` does.
    fn add(&mut self, bin: Bin, token: Token, weight: u64) {
        self.code.add(bin, self.machine.next(self.state, token), weight);
    }

    fn add_values(&mut self, seen: &Seen, costs: Costs, most_bins: Option<usize>) -> Vec<Choice> {
        let tallies = &seen.residuals.0;
        let next_context = |value| self.machine.next(self.state, token_of(value));
        let mut chosen = bins::choose(tallies, costs, next_context);
        let most = most_bins.unwrap_or(MAX_BINS);
        if chosen.len() > most {
            let Thinned { exact, wide } =
                bins::thin_out(chosen, most, tallies, costs, next_context);
            chosen = exact;
            // The escape leads to one context, so it can stand in only where there is no other.
            if chosen.len() + wide.len() > most && self.machine.states == 1 {
                self.escapes += wide.iter().map(|choice| u64::from(choice.count)).sum::<u64>();
            } else {
                chosen.extend(wide);
            }
        }
        for choice in &chosen {
            self.add(choice.bin(), token_of(choice.member), choice.count.into());
        }
        chosen
    }

    fn add_runs(&mut self, seen: &Seen, purpose: Purpose) {
        let may_differ = purpose.is_open() && seen.runs.iter().any(|&count| count > 0);
        for (raw_bits, &count) in (0..).zip(&seen.runs) {
            if count > 0 || (may_differ && raw_bits <= OPEN_RUN_BITS) {
                self.add(Bin::Run { raw_bits }, FIRST_RUN + raw_bits, count.max(1));
            }
        }
    }

    /// Adds bins on both sides of zero for residuals that training missed, twice as wide as each
    /// of `magnitude_bits`. They are reckoned as likely as those that it met only once.
    fn add_unseen_values(&mut self, chosen: &[Choice], magnitude_bits: [u8; 2]) {
        let once = chosen.iter().filter(|choice| choice.count == 1).count() as u64;
        for bits in magnitude_bits {
            let raw_bits = (bits + 1).min(MAX_RAW_BITS);
            let middle = 1 << (raw_bits - 1);
            for member in [-middle, middle] {
                let bin = Bin::around(member, raw_bits);
                if self.code.symbols.iter().all(|known| known.bin != bin) {
                    self.add(bin, token_of(member), 1 + once / 4);
                }
            }
        }
    }
}

/// What one state of a machine meets.
struct Seen {
    residuals: Histogram,
    /// How often runs occur, by their number of raw bits.
    runs: [u64; MAX_RUN_BITS as usize + 1],
    /// How many residuals are no multiple of the step.
    odd: u64,
}

impl Seen {
    fn by_state(tokens: &Tokens, machine: &Machine) -> Vec<Self> {
        if machine.states == 1 && tokens.min_run.is_none() {
            let marks = tokens.tokens.iter().copied().filter(|&token| token >= FIRST_RUN);
            return vec![Self::new(&tokens.values, marks)];
        }
        let room = 3 * tokens.values.len() / 2 / machine.states;
        let mut values: [Vec<i32>; MAX_CONTEXTS] = Default::default();
        values[..machine.states].iter_mut().for_each(|values| values.reserve(room));
        let mut marks: [Vec<Token>; MAX_CONTEXTS] = Default::default();
        let mut state = 0;
        for (&token, &value) in tokens.tokens.iter().zip(&tokens.values) {
            let is_mark = token >= FIRST_RUN;
            values[usize::from(state) % MAX_CONTEXTS].push(if is_mark { 0 } else { value });
            if is_mark {
                marks[usize::from(state)].push(token);
            }
            state = machine.next(state, token);
        }
        let states = values.iter().zip(marks).take(machine.states);
        states.map(|(values, marks)| Self::new(values, marks)).collect()
    }

    /// `marks` are the tokens that are no residual. Each has a zero in `values` in its place.
    fn new(values: &[i32], marks: impl IntoIterator<Item = Token>) -> Self {
        let mut seen = Self { residuals: Histogram::new(values), runs: Default::default(), odd: 0 };
        let mut placeholders = 0;
        for mark in marks {
            placeholders += 1;
            match mark {
                START => {}
                ODD => seen.odd += 1,
                run => seen.runs[usize::from(run - FIRST_RUN)] += 1,
            }
        }
        seen.residuals.remove_zeros(placeholders);
        seen
    }
}
