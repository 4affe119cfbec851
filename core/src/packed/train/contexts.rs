//! Learning which context each token leads to.
//!
//! The contexts form a state machine. It starts out as a coarse running average of the residuals'
//! size. Each round then redirects every transition to the state from which the data that followed
//! it would have been cheapest, which also picks up signs and patterns that an average misses.

use alloc::{vec, vec::Vec};

use super::math::{entropy, log2, spread};
use super::tokens::{ANY_TOKEN, FIRST_RUN, START, TOKENS, Token, magnitude};
use crate::packed::model::MAX_CONTEXTS;

/// Costs are counted in 1/64 of a bit.
const BIT: i32 = 64;
/// How much of the running average each token replaces.
const PACE: f32 = 0.4;
const PIECE: usize = 256;

type PerState<T> = [T; MAX_CONTEXTS];

#[derive(Clone)]
pub struct Machine {
    pub states: usize,
    next: Vec<PerState<u8>>,
}

impl Machine {
    pub fn single() -> Self {
        Self { states: 1, next: vec![[0; MAX_CONTEXTS]; TOKENS] }
    }

    #[inline]
    pub fn next(&self, state: u8, token: Token) -> u8 {
        self.next[usize::from(token)][usize::from(state) % MAX_CONTEXTS]
    }

    /// Learns from `tokens`, when each further state adds `state_bits` to the codebook.
    pub fn learn(tokens: &[Token], state_bits: f32) -> Self {
        let (probe, state_bits) =
            probe(tokens, (tokens.len() / 12 / PIECE).clamp(12, 96), state_bits);
        let mut machine = Self::running_average(&probe);
        let mut trial = machine.try_on(&probe);
        for round in 0..3 {
            if round > 0 && machine.merge_states(&mut trial.counts, state_bits) {
                trial = machine.try_on(&probe);
            }
            if machine.states == 1 {
                break;
            }
            let redirected = machine.redirected(&probe, &trial);
            let new_trial = redirected.try_on(&probe);
            if new_trial.bits() < trial.bits() {
                machine = redirected;
                trial = new_trial;
            }
        }
        machine
    }

    /// Likewise, with the running average as it is.
    pub fn guess(tokens: &[Token], state_bits: f32) -> Self {
        let (probe, state_bits) = probe(tokens, 12, state_bits);
        let mut machine = Self::running_average(&probe);
        let mut counts = machine.counts(&probe);
        let as_one = entropy(counts.iter().map(|counts| counts.iter().sum()));
        // Even in white noise a further state seems to gain `1 / (2 ln 2)` bits on each kind of token.
        let kinds = counts.iter().filter(|counts| counts.iter().sum::<u32>() > 8).count();
        let chance_bits = 0.72 * kinds as f32;
        if as_one - bits_of(&counts) < state_bits + MAX_CONTEXTS as f32 * chance_bits {
            return Self::single();
        }
        machine.merge_states(&mut counts, state_bits.max(chance_bits));
        machine
    }

    /// How often each token is met in each state.
    pub fn counts(&self, tokens: &[Token]) -> Vec<PerState<u32>> {
        let mut counts = vec![[0; MAX_CONTEXTS]; ANY_TOKEN];
        let slots: &mut [_; ANY_TOKEN] = counts.first_chunk_mut().expect("it has that many");
        if self.states == 1 {
            // Tokens take turns at the slots, so that equal ones need not wait for each other.
            let (eights, rest) = tokens.as_chunks::<MAX_CONTEXTS>();
            for few in eights.iter().map(|eight| &eight[..]).chain([rest]) {
                few.iter().zip(0..).for_each(|(&token, turn)| slots[usize::from(token)][turn] += 1);
            }
            slots.iter_mut().for_each(|slots| slots[0] = core::mem::take(slots).iter().sum());
        } else {
            let mut walk = Walk::new(&self.next);
            tokens.iter().for_each(|&token| slots[usize::from(token)][walk.pass(token)] += 1);
        }
        counts.truncate(TOKENS);
        counts[usize::from(START)] = [0; MAX_CONTEXTS];
        counts
    }

    /// States at the quantiles of a running average of the residuals' size.
    fn running_average(tokens: &[Token]) -> Self {
        let magnitudes: [f32; TOKENS] = core::array::from_fn(|token| magnitude(token as Token));
        let mut average = 0.0;
        let mut advance = |&token: &Token| {
            // The floor keeps a long silence from sinking into subnormal numbers, which are slow.
            average += PACE * (magnitudes[usize::from(token)] + 0.01 - average);
            average
        };
        let mut averages: Vec<f32> = tokens
            .chunks(8)
            .filter_map(|few| few.iter().map(&mut advance).reduce(|_, last| last))
            .collect();
        averages.sort_unstable_by(f32::total_cmp);
        // The ends are drawn out, because that is where the distributions differ most.
        let levels = [3, 12, 26, 42, 58, 74, 88, 97]
            .map(|percent| averages.get(averages.len() * percent / 100).copied().unwrap_or(0.0));

        let borders: [f32; MAX_CONTEXTS - 1] =
            core::array::from_fn(|at| levels[at] * levels[at + 1]);
        let nearest = |size: f32| borders.iter().filter(|&&border| size * size > border).count();
        const LAST: u8 = MAX_CONTEXTS as u8 - 1;
        let many_runs =
            16 * tokens.iter().filter(|&&token| token >= FIRST_RUN).count() > tokens.len();
        let next_of = |token: usize| {
            let size = magnitudes[token];
            let own = nearest(size);
            core::array::from_fn(|state| {
                let level = levels[state];
                // Where the levels lie far apart the average alone would never leave a state.
                let next = match nearest(level + PACE * (size - level)) {
                    next if next == state && own + 1 < state => state - 1,
                    next => next,
                };
                match token as Token {
                    START => 0,
                    // No zero follows a run, so where runs are common one state is kept for that.
                    FIRST_RUN.. if many_runs => LAST,
                    _ => (next as u8).min(LAST - u8::from(many_runs)),
                }
            })
        };
        Self { states: MAX_CONTEXTS, next: (0..TOKENS).map(next_of).collect() }
    }

    fn try_on(&self, tokens: &[Token]) -> Trial {
        let mut counts = vec![[0; MAX_CONTEXTS]; TOKENS];
        let mut state = 0;
        let visit = |&token: &Token| {
            counts[usize::from(token)][usize::from(state) % MAX_CONTEXTS] += 1;
            let next = self.next(state, token);
            core::mem::replace(&mut state, next)
        };
        let states = tokens.iter().map(visit).collect();
        counts[usize::from(START)] = [0; MAX_CONTEXTS];
        Trial { states, counts }
    }

    /// One step of policy iteration.
    fn redirected(&self, tokens: &[Token], trial: &Trial) -> Self {
        let costs = trial.costs();
        // `ahead[s]` is the cost of the rest of the tokens from state `s`. Only differences
        // between states matter, so the sums may wrap.
        let mut ahead = [0i32; MAX_CONTEXTS];
        let mut sums = vec![[[0i32; MAX_CONTEXTS]; MAX_CONTEXTS]; TOKENS];
        for (&token, &state) in tokens.iter().zip(&trial.states).rev() {
            let token = usize::from(token);
            let sums = &mut sums[token][usize::from(state) % MAX_CONTEXTS];
            *sums = core::array::from_fn(|to| sums[to].wrapping_add(ahead[to]));
            let costs = &costs[token];
            let next = &self.next[token];
            ahead = core::array::from_fn(|from| {
                costs[from].wrapping_add(ahead[usize::from(next[from]) % MAX_CONTEXTS])
            });
        }
        let mut machine = self.clone();
        for (nexts, sums) in machine.next.iter_mut().zip(&sums).take(START.into()) {
            for (next, sums) in nexts.iter_mut().zip(sums) {
                let change = |to: &usize| sums[*to].wrapping_sub(sums[usize::from(*next)]);
                // A small gain is more likely chance than pattern.
                if let Some(best) =
                    (0..self.states).min_by_key(change).filter(|to| change(to) < -3 * BIT)
                {
                    *next = best as u8;
                }
            }
        }
        machine
    }

    /// Merges the most alike states while that costs less than a state. Tells whether any went.
    fn merge_states(&mut self, counts: &mut [PerState<u32>], state_bits: f32) -> bool {
        let before = self.states;
        while self.states > 1 {
            let used: Vec<_> =
                counts.iter().filter(|counts| counts.iter().any(|&count| count > 0)).collect();
            let alone: PerState<f32> =
                core::array::from_fn(|state| entropy(used.iter().map(|counts| counts[state])));
            let pairs = (1..self.states).flat_map(|gone| (0..gone).map(move |kept| (kept, gone)));
            let loss = |(kept, gone): (usize, usize)| {
                let together = entropy(used.iter().map(|counts| counts[kept] + counts[gone]));
                (together - alone[kept] - alone[gone], kept, gone)
            };
            let least = pairs.map(loss).min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, kept, gone)) = least.filter(|least| least.0 <= state_bits) else {
                break;
            };
            self.states -= 1;
            let last = self.states;
            for (nexts, counts) in self.next.iter_mut().zip(&mut *counts) {
                if counts[gone] > counts[kept] {
                    nexts[kept] = nexts[gone];
                }
                counts[kept] += core::mem::take(&mut counts[gone]);
                // The last state takes the number that has come free.
                counts.swap(gone, last);
                nexts.swap(gone, last);
                *nexts = nexts.map(|next| match usize::from(next) {
                    next if next == gone => kept as u8,
                    next if next == last => gone as u8,
                    _ => next,
                });
            }
        }
        self.states < before
    }
}

/// A walk through a machine's states. All that follow a token are in one word, from which a shift
/// picks the next. That takes a third of the time of a lookup which has to wait for the state.
pub struct Walk {
    /// Each state is given as the shift that picks its byte.
    next: [u64; ANY_TOKEN],
    shift: u32,
}

impl Walk {
    /// From state 0, with these states to follow each token.
    pub fn new(next: &[PerState<u8>]) -> Self {
        let shifts = |token| next.get(token).map_or(0, |&next| 8 * u64::from_le_bytes(next));
        Self { next: core::array::from_fn(shifts), shift: 0 }
    }

    #[inline(always)]
    pub fn state(&self) -> usize {
        self.shift as usize / 8 % MAX_CONTEXTS
    }

    /// Returns the state in which `token` is met, and moves on.
    #[inline(always)]
    pub fn pass(&mut self, token: Token) -> usize {
        let state = self.state();
        self.shift = self.next[usize::from(token)].wrapping_shr(self.shift) as u32;
        state
    }
}

/// So many `pieces` of `tokens`, and their share of the `bits` that all of them have to pay.
fn probe(tokens: &[Token], pieces: usize, bits: f32) -> (Vec<Token>, f32) {
    let probe: Vec<Token> =
        spread(tokens.len(), pieces, PIECE).flat_map(|at| &tokens[at]).copied().collect();
    let share = bits * probe.len() as f32 / tokens.len().max(1) as f32;
    (probe, share)
}

/// What the tokens take with an ideal code for each state.
fn bits_of(counts: &[PerState<u32>]) -> f32 {
    (0..MAX_CONTEXTS).map(|state| entropy(counts.iter().map(|counts| counts[state]))).sum()
}

/// What a machine made of some tokens.
struct Trial {
    /// The state in which each token was met.
    states: Vec<u8>,
    counts: Vec<PerState<u32>>,
}

impl Trial {
    fn bits(&self) -> f32 {
        bits_of(&self.counts)
    }

    /// What each token would cost in each state.
    fn costs(&self) -> Vec<PerState<i32>> {
        let total = |state: usize| self.counts.iter().map(|counts| counts[state]).sum::<u32>();
        let log_totals: PerState<f32> =
            core::array::from_fn(|state| log2(total(state) as f32 + 16.0));
        let costs = |counts: &PerState<u32>| match counts.iter().all(|&count| count == 0) {
            true => [0; MAX_CONTEXTS],
            false => core::array::from_fn(|state| {
                (BIT as f32 * (log_totals[state] - log2(counts[state] as f32 + 0.25))) as i32
            }),
        };
        self.counts.iter().map(costs).collect()
    }
}
