//! Fitting a plan for each channel into one codebook of a limited size.

use alloc::vec::Vec;
use core::iter::successors;

use super::economy::Economy;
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
    /// Whether the limit kept it from being the best that was found.
    pub is_cramped: bool,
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
        let with =
            |economy| Self::of(channels.iter().map(|tokens| Plan::new(tokens, purpose, economy)));
        let fits = |fit: &Self| fit.codebook.len() <= limit;
        let best = with(Economy { price: 1.0, most_bins: None });
        if fits(&best) {
            return Ok(best);
        }
        // The dearer a codebook's bits are reckoned, the fewer its contexts and the wider its bins.
        let prices = successors(Some(1.5), |price| Some(price * 1.5)).take(31);
        let coarser = prices.map(|price| with(Economy { price, most_bins: None })).find(fits);
        // But equally common values lose their bins all at one price. So also try keeping some.
        let mut thinner = Some(best);
        let mut most = usize::MAX;
        while let Some(fit) = thinner.take_if(|fit| !fits(fit)) {
            most = most.min(fit.most_bins()) * limit / fit.codebook.len() * 199 / 200;
            thinner = (most > 1).then(|| with(Economy { price: 1.0, most_bins: Some(most) }));
        }

        let found = coarser.into_iter().chain(thinner).min_by_key(Self::len);
        let fit = found.unwrap_or_else(|| Self::of(channels.iter().map(Plan::escape_only)));
        match fits(&fit) {
            true => Ok(Self { is_cramped: true, ..fit }),
            false => Err(PackError::CodebookLimit(fit.codebook.len() as u32)),
        }
    }

    fn of(plans: impl Iterator<Item = Plan>) -> Self {
        let plans: Vec<Plan> = plans.collect();
        let codebook = layout::codebook(plans.iter().map(|plan| (&plan.spec, plan.aids)));
        Self { codebook, plans, is_cramped: false }
    }

    /// The most bytes that the codebook and the payloads of the `blocks` training blocks take.
    pub fn packed_len(&self, blocks: usize, shape: Shape) -> u64 {
        self.len() + (blocks * (shape.row_bytes() + 1)) as u64
    }

    /// The bytes of the codebook and of the coded training data.
    fn len(&self) -> u64 {
        let coded_bits: u64 = self.plans.iter().map(|plan| plan.coded_bits).sum();
        coded_bits / 8 + self.codebook.len() as u64
    }

    fn most_bins(&self) -> usize {
        let codes = self.plans.iter().flat_map(|plan| &plan.spec.codes);
        codes.map(|code| code.symbols().len()).max().unwrap_or(0)
    }
}
