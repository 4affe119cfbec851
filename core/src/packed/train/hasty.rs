//! A plan for one channel in a quarter of the time, for one or two percent in size.
//!
//! Most of training is the search for bins and for contexts. Where the residuals are spread
//! smoothly, as noise is, their tokens will do as bins, and their running size as contexts.

use alloc::vec::Vec;

use super::bins::ideal_bits;
use super::codes::{codes, codes_of_tokens};
use super::contexts::Machine;
use super::economy::Economy;
use super::math::{entropy, spread};
use super::plan::Plan;
use super::prediction::best_order;
use super::purpose::Purpose;
use super::tokens::{FIRST_RUN, TOKENS, Tokens, bin_of, token_of};
use crate::packed::model::predictor::Order;
use crate::packed::sample::Sample;

/// About what a further context, and a bin, add to the codebook.
const CONTEXT_BITS: f32 = 500.0;
const BIN_BITS: f32 = 18.0;
/// A context would have to save a whole bit on each value.
const TOO_FEW_FOR_CONTEXTS: usize = CONTEXT_BITS as usize;
/// Residuals that take more bits lie so thin that the search for bins visits each by itself. It then
/// takes ten times as long as all else, and finds no more than it does in a sample.
const THIN_BITS: f32 = 16.0;
const THIN_SAMPLE: usize = 16 << 10;
const PIECES: usize = 24;
const PIECE: usize = 48;
/// The residuals at the start of a piece that its cold start spoils.
const COLD_RESIDUALS: usize = 2;

/// Also gives the tokens, if they are its bins. Pure noise has no plan.
pub fn plan<T: Sample>(samples: &[T]) -> Option<(Plan, Option<Tokens>)> {
    let Probe { order, is_smooth, is_clear, is_thin } = probe(samples)?;
    let order = if is_smooth || is_clear { order } else { best_order(&[samples], 1) };
    let tokens = Tokens::new(&[samples], 1, order, true);
    let machine = match samples.len() {
        ..TOO_FEW_FOR_CONTEXTS => Machine::single(),
        _ => Machine::guess(&tokens.tokens, CONTEXT_BITS),
    };
    Some(match is_smooth.then(|| codes_of_tokens(&tokens, &machine)).flatten() {
        Some(codes) => (Plan::of(&tokens, &codes), Some(tokens)),
        None if is_thin && tokens.tokens.len() > 2 * THIN_SAMPLE => {
            let similar = Purpose::SimilarRows { rows: samples.len() as u64 };
            let codes = codes(&tokens.sample(THIN_SAMPLE), &machine, similar, Economy::LAVISH);
            (Plan::of(&tokens, &codes), None)
        }
        None => {
            let codes = codes(&tokens, &machine, Purpose::Column, Economy::LAVISH);
            (Plan::of(&tokens, &codes), None)
        }
    })
}

/// What the tokens of a few pieces show.
struct Probe {
    order: Order,
    /// Whether other bins would do hardly better.
    is_smooth: bool,
    /// Whether they would do too little better to put another order ahead.
    is_clear: bool,
    /// Whether hardly any residual comes twice.
    is_thin: bool,
}

fn probe<T: Sample>(samples: &[T]) -> Option<Probe> {
    // Where a signal rests, every order looks right. So one that mostly does needs more pieces.
    let moves = |piece: &[T]| piece.array_windows().any(|[last, next]| last.word() != next.word());
    let moving = spread(samples.len(), PIECES, PIECE).filter(|at| moves(&samples[at.clone()]));
    let most = (samples.len() / PIECE / 16).max(PIECES);
    let pieces = most.min(PIECES * PIECES / moving.count().max(PIECES / 8));
    // The bins pay for themselves over all the samples.
    let price = ((pieces * PIECE) as f32 / samples.len() as f32).clamp(0.5, 1.0);
    let probe = |order: Order| {
        let (mut residuals, mut of_piece) = (Vec::new(), Vec::new());
        for piece in spread(samples.len(), pieces, PIECE) {
            order.residuals(&samples[piece], 1, &mut of_piece);
            residuals.extend_from_slice(of_piece.get(COLD_RESIDUALS..).unwrap_or_default());
            of_piece.clear();
        }
        (bits_of_tokens(&residuals, price), order, residuals)
    };
    let mut probes = [Order::Zero, Order::One, Order::Two, Order::Three].map(probe);
    probes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [(bits, order, residuals), (next_bits, ..), ..] = probes;
    let ideal = ideal_bits(&residuals, price);
    let is_noise = ideal > 0.99 * (8 * size_of::<T>() * residuals.len()) as f32;
    (!is_noise).then_some(Probe {
        order,
        is_smooth: bits <= 1.03 * ideal,
        is_clear: bits <= 1.15 * ideal && 1.03 * bits < next_bits,
        is_thin: ideal > THIN_BITS * residuals.len() as f32,
    })
}

fn bits_of_tokens(residuals: &[i32], price: f32) -> f32 {
    let mut counts = [0; TOKENS];
    // In a loop of their own the tokens vectorise.
    let tokens: Vec<_> = residuals.iter().map(|&residual| token_of(residual)).collect();
    tokens.into_iter().for_each(|token| counts[usize::from(token)] += 1);
    let raw_bits =
        (0..FIRST_RUN).zip(counts).map(|(token, count)| count * u32::from(bin_of(token).1));
    let bins = counts.iter().filter(|&&count| count > 0).count() as f32;
    entropy(counts.into_iter()) + raw_bits.sum::<u32>() as f32 + price * BIN_BITS * bins
}
