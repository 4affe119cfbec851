//! Choosing a codebook: the prediction, then the contexts, then each context's bins and code.
//!
//! None of this is part of the format, so a later release may choose better. Only basic
//! floating-point operations are used, so every platform makes the same choices.

mod bins;
mod contexts;
pub(super) mod plan;
mod prediction;
pub(super) mod tokens;

use alloc::vec::Vec;

pub(super) use super::coder::table_encoder::{Bits, Encoding};
use super::model::layout;
use plan::Plan;
use tokens::Tokens;

use super::file::header::{Shape, write_head};
use super::{FileKind, Header, Options, PackError, Sample, checksum};

/// Trains a `.hfb` codebook for packets on `recordings`, each a stretch of whole rows.
///
/// The codebook can code every value of type `T`, seen in training or not. For long recordings
/// their [`excerpts`](super::excerpts) are enough. See [`PacketWriter`](super::PacketWriter) for
/// an example.
pub fn train<T: Sample>(recordings: &[&[T]], options: &Options<'_>) -> Result<Vec<u8>, PackError> {
    // Packets start cold, so training has to see many starts too.
    const PACKET_ROWS: usize = 128;

    let (shape, form) = (options.shape::<T>()?, options.form_bytes()?);
    let packets =
        recordings.iter().flat_map(|recording| recording.chunks(PACKET_ROWS * options.channels));
    let overhead = Header::MAX_LEN + form.len() + checksum::LEN;
    let limit = options.max_codebook.saturating_sub(overhead);
    match fit(&packets.collect::<Vec<_>>(), shape, Purpose::Packets, limit) {
        Ok(fit) => Ok(write_head(FileKind::Codebook, shape, (0, 0), &fit.codebook, &form)),
        Err(PackError::CodebookLimit(least)) => {
            Err(PackError::CodebookLimit(least + overhead as u32))
        }
        Err(error) => Err(error),
    }
}

/// What a codebook will have to code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Exactly the training data, in the same blocks.
    TheseRows,
    /// This many rows, from which the training data was drawn.
    SimilarRows { rows: u64 },
    /// Any rows, pushed one at a time, so with no runs.
    Packets,
}

pub(super) struct Fit {
    pub codebook: Vec<u8>,
    pub encodings: Vec<Encoding>,
    coded_bits: u64,
}

impl Fit {
    /// The most bytes that the codebook and the payloads of the training blocks take.
    pub fn packed_len<T>(&self, blocks: &[&[T]], shape: Shape) -> u64 {
        self.coded_bits / 8 + (self.codebook.len() + blocks.len() * (shape.row_bytes() + 1)) as u64
    }
}

/// Finds a codebook of at most `limit` bytes for `blocks`, each of which starts cold.
pub(super) fn fit<T: Sample>(
    blocks: &[&[T]],
    shape: Shape,
    purpose: Purpose,
    limit: usize,
) -> Result<Fit, PackError> {
    let channels = usize::from(shape.channels);
    if blocks.iter().any(|block| !block.len().is_multiple_of(channels)) {
        return Err(PackError::PartialRow);
    }
    let tokens_of = |channel: usize| {
        let blocks: Vec<&[T]> = blocks.iter().filter_map(|block| block.get(channel..)).collect();
        let order = prediction::best_order(&blocks, channels);
        Tokens::new(&blocks, channels, order, purpose != Purpose::Packets)
    };
    let tokens: Vec<Tokens> = (0..channels).map(tokens_of).collect();

    // The dearer a codebook's bits are reckoned, the smaller it gets.
    let prices = core::iter::successors(Some(1.0), |price| Some(price * 1.5)).take(32);
    let attempts = prices.map(Some).chain([None]).map(|price| {
        let plan = |tokens| match price {
            Some(price) => Plan::new(tokens, T::TYPE, purpose, price),
            None => Plan::escape_only(tokens, T::TYPE),
        };
        let plans: Vec<Plan> = tokens.iter().map(plan).collect();
        (layout::codebook(&plans), plans)
    });
    let mut least = 0;
    for (codebook, plans) in attempts {
        least = codebook.len();
        if least <= limit.min(u16::MAX.into()) {
            let coded_bits = plans.iter().map(Plan::coded_bits).sum();
            let encodings = plans.iter().map(|plan| Encoding::new(plan, purpose)).collect();
            return Ok(Fit { codebook, encodings, coded_bits });
        }
    }
    Err(PackError::CodebookLimit(least as u32))
}

/// `log2(x)` for a positive `x`, to within 0.00001.
#[inline]
fn log2(x: f32) -> f32 {
    let exponent = (x.to_bits() >> 23) as i32 - 127;
    let mantissa = f32::from_bits(x.to_bits() & 0x7F_FFFF | 0x3F80_0000);
    // The series of 2 atanh(z) / ln 2.
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let square = z * z;
    let tail = 1.0 / 3.0 + square * (1.0 / 5.0 + square * (1.0 / 7.0 + square / 8.0));
    exponent as f32 + 2.0 * core::f32::consts::LOG2_E * z * (1.0 + square * tail)
}

/// Up to `pieces` stretches of `len` items, spread evenly over `0..total`; or all of it.
fn spread(
    total: usize,
    pieces: usize,
    len: usize,
) -> impl Iterator<Item = core::ops::Range<usize>> {
    let (pieces, len) = if total <= pieces * len { (1, total) } else { (pieces, len) };
    (0..pieces).map(move |piece| total / pieces * piece).map(move |start| start..start + len)
}
