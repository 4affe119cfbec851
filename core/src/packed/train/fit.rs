//! Fitting a plan for each channel into one codebook of a limited size.

use alloc::vec::Vec;

use super::plan::Plan;
use super::prediction::best_order;
use super::purpose::Purpose;
use super::tokens::Tokens;
use crate::packed::error::PackError;
use crate::packed::model::layout;
use crate::packed::sample::{Sample, Shape};

pub struct Fit {
    pub codebook: Vec<u8>,
    /// One for each channel.
    pub plans: Vec<Plan>,
}

impl Fit {
    /// Finds a codebook of at most `limit` bytes for `blocks`, each of which starts cold.
    pub fn new<T: Sample>(
        blocks: &[&[T]],
        shape: Shape,
        purpose: Purpose,
        limit: usize,
    ) -> Result<Self, PackError> {
        let channels = usize::from(shape.channels);
        if blocks.iter().any(|block| !block.len().is_multiple_of(channels)) {
            return Err(PackError::PartialRow);
        }
        let tokens_of = |channel: usize| {
            let blocks: Vec<&[T]> = blocks.iter().filter_map(|rows| rows.get(channel..)).collect();
            let order = best_order(&blocks, channels);
            Tokens::new(&blocks, channels, order, purpose != Purpose::Packets)
        };
        let tokens: Vec<Tokens> = (0..channels).map(tokens_of).collect();
        Self::within(&tokens, purpose, limit.min(u16::MAX.into()))
    }

    fn within(channels: &[Tokens], purpose: Purpose, limit: usize) -> Result<Self, PackError> {
        // The dearer a codebook's bits are reckoned, the smaller it gets.
        let prices = core::iter::successors(Some(1.0), |price| Some(price * 1.5)).take(32);
        for price in prices {
            let fit = Self::of(channels.iter().map(|tokens| Plan::new(tokens, purpose, price)));
            if fit.codebook.len() <= limit {
                return Ok(fit);
            }
        }
        let least = Self::of(channels.iter().map(Plan::escape_only));
        match least.codebook.len() {
            len if len <= limit => Ok(least),
            len => Err(PackError::CodebookLimit(len as u32)),
        }
    }

    fn of(plans: impl Iterator<Item = Plan>) -> Self {
        let plans: Vec<Plan> = plans.collect();
        let codebook = layout::codebook(plans.iter().map(|plan| (&plan.spec, plan.aids)));
        Self { codebook, plans }
    }

    /// The most bytes that the codebook and the payloads of the `blocks` training blocks take.
    pub fn packed_len(&self, blocks: usize, shape: Shape) -> u64 {
        let coded_bits: u64 = self.plans.iter().map(|plan| plan.coded_bits).sum();
        coded_bits / 8 + (self.codebook.len() + blocks * (shape.row_bytes() + 1)) as u64
    }
}
