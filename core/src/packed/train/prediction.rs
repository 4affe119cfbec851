//! Choosing a channel's order of differences.

use alloc::vec::Vec;

use super::math::spread;
use super::step::{best_step, bits_in_steps};
use crate::packed::model::predictor::Order;
use crate::packed::sample::Sample;

const PIECE_ROWS: usize = 32;
/// The residuals that a cold start spoils at the highest order. A piece starts cold far more often
/// than a block does, so they are left out.
const COLD_RESIDUALS: usize = 2;

/// The order whose residuals code smallest, judged on short pieces from all over the `blocks`.
pub fn best_order<T: Sample>(blocks: &[&[T]], stride: usize) -> Order {
    let pieces: Vec<&[T]> =
        blocks.iter().flat_map(|block| block.chunks(PIECE_ROWS * stride)).collect();
    let wanted = (pieces.len() / 24).clamp(32, 512);
    let probe: Vec<&[T]> =
        spread(pieces.len(), wanted, 1).flat_map(|at| &pieces[at]).copied().collect();
    // A bin pays for itself over all the data, but must not be so cheap that noise looks regular.
    let price = (probe.len() as f32 / pieces.len() as f32).max(0.5);

    let cost = |order: Order| {
        let mut residuals = Vec::new();
        let mut piece_residuals = Vec::new();
        for piece in &probe {
            order.residuals(piece, stride, &mut piece_residuals);
            residuals.extend(piece_residuals.drain(..).skip(COLD_RESIDUALS));
        }
        let step = best_step(&residuals, T::TYPE, price);
        // Of equal costs the lower order wins, by a margin: it restarts cheaper and decodes faster.
        bits_in_steps(&residuals, step, T::TYPE, price) * (1.0 + 0.002 * f32::from(order as u8))
    };
    let mut best = Order::Zero;
    let mut least = cost(best);
    for order in [Order::One, Order::Two, Order::Three] {
        // Where second differences do not help, third ones only add noise.
        if order == Order::Three && best != Order::Two {
            break;
        }
        let cost = cost(order);
        if cost < least {
            best = order;
            least = cost;
        }
    }
    best
}
