//! A channel's training data as it will be coded: residuals in steps, and runs of zeros.

use alloc::{vec, vec::Vec};
use core::hint::select_unpredictable;

use super::math::spread;
use super::step::best_step;
use crate::packed::model::bin::MAX_RUN_BITS;
use crate::packed::model::predictor::Order;
use crate::packed::sample::{Sample, SampleType};

/// A rough class of what is coded. Residuals have two tokens for each sign and octave, so all
/// that a token stands for fits one bin. Contexts are learnt on tokens.
pub type Token = u8;

/// `FIRST_RUN + k` is a run with `k` raw bits.
pub const FIRST_RUN: Token = 124;
/// A residual that is no multiple of the step.
pub const ODD: Token = FIRST_RUN + MAX_RUN_BITS + 1;
/// The start of a block, after which the context is 0.
pub const START: Token = ODD + 1;
const LONGEST_RUN: usize = (2 << MAX_RUN_BITS) - 1;
pub const TOKENS: usize = START as usize + 1;
/// An array of this length needs no check of its index.
pub const ANY_TOKEN: usize = 1 << Token::BITS;

#[inline]
pub fn token_of(residual: i32) -> Token {
    // A float's exponent and first digit are the level, and that conversion vectorises. A lower
    // bit is cleared so that it cannot round up to the next level.
    let size = residual ^ residual >> 31;
    let level = (((size & !(size >> 8)) as f32).to_bits() >> 22).cast_signed() - 254;
    (2 * level.max(size.min(1)) - (residual >> 31)) as Token
}

/// One of the residuals of a `token` below [`FIRST_RUN`], and the raw bits that tell them apart.
pub fn bin_of(token: Token) -> (i32, u8) {
    let level = token / 2;
    let raw_bits = (level / 2).saturating_sub(1);
    let size = if level < 4 { level.into() } else { i32::from(2 + level % 2) << raw_bits };
    (if token % 2 == 1 { !size } else { size }, raw_bits)
}

/// About how far from zero the residuals of `token` are.
pub fn magnitude(token: Token) -> f32 {
    let level = u32::from(token / 2);
    let negative = f32::from(token % 2);
    match token {
        FIRST_RUN.. => 0.0,
        ..8 => level as f32 + negative,
        _ => (2.5 + (level % 2) as f32) * (1u32 << (level / 2 - 1)) as f32,
    }
}

#[derive(Clone)]
pub struct Tokens {
    pub sample_type: SampleType,
    pub order: Order,
    pub step: i32,
    /// The fewest zeros that are coded as a run, if there are runs.
    pub min_run: Option<usize>,
    pub rows: usize,
    pub tokens: Vec<Token>,
    /// Behind each token: its residual in steps, the length of its run, or else zero.
    pub values: Vec<i32>,
}

impl Tokens {
    pub fn new<T: Sample>(blocks: &[&[T]], stride: usize, order: Order, allow_runs: bool) -> Self {
        // Each block's plain first sample leaves a slot, which becomes its `START`.
        let rows = blocks.iter().map(|block| block.len().div_ceil(stride)).sum();
        let mut values = Vec::with_capacity(rows);
        let mut starts = Vec::new();
        for block in blocks {
            starts.push(values.len());
            values.push(0);
            order.residuals(block, stride, &mut values);
        }
        let step = best_step(&values, T::TYPE, 1.0);
        let odd = if step > 1 { divide(&mut values, step) } else { Vec::new() };
        let mut tokens: Vec<Token> = values.iter().map(|&value| token_of(value)).collect();
        odd.iter().for_each(|&at| tokens[at] = ODD);
        starts.iter().for_each(|&start| tokens[start] = START);
        let min_run = if allow_runs { best_min_run(&tokens) } else { None };
        let mut all = Self { sample_type: T::TYPE, order, step, min_run, rows, tokens, values };
        if let Some(min_run) = min_run {
            all.fold_runs(min_run);
        }
        all
    }

    /// About `len` of them, in pieces from all over.
    pub fn sample(&self, len: usize) -> Self {
        const PIECE: usize = 128;
        let places = || spread(self.tokens.len(), len / PIECE, PIECE).flatten();
        Self {
            tokens: places().map(|at| self.tokens[at]).collect(),
            values: places().map(|at| self.values[at]).collect(),
            ..*self
        }
    }

    /// Whether one model could serve both.
    pub fn is_coded_like(&self, other: &Self) -> bool {
        (self.order, self.step, self.min_run) == (other.order, other.step, other.min_run)
    }

    /// The tokens of several channels that are coded alike, one after the other.
    pub fn join<'a>(mut channels: impl Iterator<Item = &'a Self>) -> Self {
        let mut all = channels.next().expect("there is a channel").clone();
        for channel in channels {
            all.rows += channel.rows;
            all.tokens.extend(&channel.tokens);
            all.values.extend(&channel.values);
        }
        all
    }

    /// Zeros come at random, so this takes no branch on them, which is four times as fast.
    fn fold_runs(&mut self, min_run: usize) {
        let len = self.tokens.len();
        let (mut tokens, mut values) = (vec![0; len + 1], vec![0; len + 1]);
        let (mut from, mut to) = (0, 0);
        let mut fold_up_to = |end: usize| {
            while end - from > LONGEST_RUN {
                (tokens[to], values[to]) = (FIRST_RUN + MAX_RUN_BITS, LONGEST_RUN as i32);
                (from, to) = (from + LONGEST_RUN, to + 1);
            }
            let zeros = end - from;
            let is_run = zeros >= min_run;
            tokens[to] = select_unpredictable(is_run, FIRST_RUN + (zeros | 1).ilog2() as Token, 0);
            values[to] = select_unpredictable(is_run, zeros as i32, 0);
            to += select_unpredictable(is_run, 1, zeros);
            if end < len {
                (tokens[to], values[to]) = (self.tokens[end], self.values[end]);
                (from, to) = (end + 1, to + 1);
            }
            to
        };
        for_each_non_zero(&self.tokens, |at| _ = fold_up_to(at));
        let folded = fold_up_to(len);
        tokens.truncate(folded);
        values.truncate(folded);
        (self.tokens, self.values) = (tokens, values);
    }
}

/// Calls `visit` with the place of each token that is not zero.
#[inline(always)]
fn for_each_non_zero(tokens: &[Token], mut visit: impl FnMut(usize)) {
    const BLOCK: usize = 256;
    let mut places = [0; BLOCK];
    for (start, block) in (0..).step_by(BLOCK).zip(tokens.chunks(BLOCK)) {
        // A column that rests has little else than zeros.
        if block.iter().fold(0, |any, token| any | token) != 0 {
            let mut count = 0;
            for (at, &token) in block.iter().enumerate() {
                places[count % BLOCK] = at as u8;
                count += usize::from(token != 0);
            }
            places[..count].iter().for_each(|&at| visit(start + usize::from(at)));
        }
    }
}

/// Runs pay where zeros prevail, because no code is shorter than a bit, and where they come in
/// long stretches.
fn best_min_run(tokens: &[Token]) -> Option<usize> {
    const LONG: usize = 8;
    let count =
        |few: &[Token]| usize::from(few.iter().map(|&token| u8::from(token == 0)).sum::<u8>());
    let zeros: usize = tokens.chunks(128).map(count).sum();
    let in_stretches =
        LONG * tokens.as_chunks().0.iter().filter(|&&chunk| chunk == [0; LONG]).count();
    if 5 * zeros > 3 * tokens.len() {
        Some(1)
    } else {
        (50 * in_stretches > tokens.len()).then_some(LONG)
    }
}

/// Turns `values` into steps. Those that are no multiple become zero, and their places are returned.
fn divide(values: &mut [i32], step: i32) -> Vec<usize> {
    let mut odd = Vec::new();
    for (at, value) in values.iter_mut().enumerate() {
        if *value % step == 0 {
            *value /= step;
        } else {
            *value = 0;
            odd.push(at);
        }
    }
    odd
}
