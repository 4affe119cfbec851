//! Choosing a channel's order of differences.

use alloc::vec::Vec;

use super::bins::{self, Histogram};
use super::tokens::divide_by_step;
use crate::packed::Sample;
use crate::packed::model::predictor::{History, MAX_ORDER};

const PIECE_ROWS: usize = 32;

/// The order whose residuals code smallest, judged on short pieces from all over the `blocks`.
pub fn best_order<T: Sample>(blocks: &[&[T]], stride: usize) -> usize {
    let pieces: Vec<&[T]> =
        blocks.iter().flat_map(|block| block.chunks(PIECE_ROWS * stride)).collect();
    let wanted = (pieces.len() / 24).clamp(32, 512);
    let probe: Vec<&[T]> =
        super::spread(pieces.len(), wanted, 1).flat_map(|at| &pieces[at]).copied().collect();
    // A bin pays for itself over all the data, but must not be so cheap that noise looks regular.
    let price = (probe.len() as f32 / pieces.len() as f32).max(0.5);

    let cost = |order: usize| {
        let (mut residuals, mut piece_residuals) = (Vec::new(), Vec::new());
        for piece in &probe {
            History::residuals(order, piece, stride, &mut piece_residuals);
            // A piece starts cold far more often than a block does.
            residuals.extend(piece_residuals.drain(..).skip(MAX_ORDER - 1));
        }
        divide_by_step(&mut residuals);
        let histogram = Histogram::new(&residuals);
        let ideal = bins::choose(&histogram, residuals.len(), price, |_| 0).1;
        // No code is shorter than a bit. Only zeros get around that, as runs.
        let commonest =
            histogram.0.iter().filter(|entry| entry.0 != 0).map(|entry| entry.1).max().unwrap_or(1)
                as f32;
        let floor =
            commonest * (1.0 - super::log2(residuals.len().max(1) as f32 / commonest)).max(0.0);
        // Of equal costs the lower order wins, by a margin: it restarts cheaper and decodes faster.
        (ideal + floor) * (1.0 + 0.002 * order as f32)
    };
    let mut best = (0, cost(0));
    for order in 1..=MAX_ORDER {
        // Where second differences do not help, third ones only add noise.
        if order == MAX_ORDER && best.0 < order - 1 {
            break;
        }
        best = core::cmp::min_by(best, (order, cost(order)), |a, b| a.1.total_cmp(&b.1));
    }
    best.0
}
