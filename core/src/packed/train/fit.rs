//! Fitting the channels' models into one codebook of a limited size.

use alloc::vec::Vec;
use core::iter::successors;

use super::economy::Economy;
use super::plan::Plan;
use super::prediction::best_order;
use super::purpose::Purpose;
use super::sharing::Shared;
use super::tokens::Tokens;
use crate::packed::error::PackError;
use crate::packed::model::layout;
use crate::packed::sample::Sample;
use crate::packed::shape::Shape;

pub struct Fit {
    pub codebook: Vec<u8>,
    /// Whether the limit kept it from being the best that was found.
    pub is_cramped: bool,
    plans: Vec<Plan>,
    /// For each channel, the number of its plan.
    plan_of: Vec<usize>,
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
        let Shared { tokens, plans, model_of } =
            Shared::new((0..channels).map(tokens_of).collect(), purpose);
        let best = Self::of(plans, model_of);
        let limit = limit.min(layout::MAX_LEN);
        if best.codebook.len() <= limit { Ok(best) } else { best.cut_to(limit, &tokens, purpose) }
    }

    /// Each channel's plan.
    pub fn plans(&self) -> impl Iterator<Item = &Plan> {
        self.plan_of.iter().map(|&number| &self.plans[number])
    }

    /// The most bytes that the codebook and the payloads of the `blocks` training blocks take.
    pub fn packed_len(&self, blocks: usize, shape: Shape) -> u64 {
        self.len() + (blocks * (shape.row_bytes() + 1)) as u64
    }

    fn of(plans: Vec<Plan>, plan_of: Vec<usize>) -> Self {
        let codebook = layout::codebook(plans.iter().map(|plan| (&plan.spec, plan.aids)), &plan_of);
        Self { codebook, is_cramped: false, plans, plan_of }
    }

    fn cut_to(self, limit: usize, models: &[Tokens], purpose: Purpose) -> Result<Self, PackError> {
        let plan_of = self.plan_of.clone();
        let with = |economy| {
            let plans = models.iter().map(|tokens| Plan::new(tokens, purpose, economy));
            Self::of(plans.collect(), plan_of.clone())
        };
        let fits = |fit: &Self| fit.codebook.len() <= limit;

        // The dearer a codebook's bits are reckoned, the fewer its contexts and the wider its bins.
        let prices =
            successors(Some(1.5), |price| Some(price * if *price < 8.0 { 1.5 } else { 3.0 }))
                .take(16);
        let coarser = prices.map(|price| with(Economy { price, ..Economy::LAVISH })).find(fits);

        // But equally common values lose their bins all at one price. So also try keeping some.
        let mut thinner = Some(self);
        let mut most = usize::MAX;
        while let Some(fit) = thinner.take_if(|fit| !fits(fit)) {
            let bins = most.min(fit.most_bins()) as u64;
            most = (bins * limit as u64 / fit.codebook.len() as u64 * 199 / 200) as usize;
            thinner =
                (most > 1).then(|| with(Economy { most_bins: Some(most), ..Economy::LAVISH }));
        }

        let least = || Self::of(models.iter().map(Plan::escape_only).collect(), plan_of.clone());
        let fit = coarser.into_iter().chain(thinner).min_by_key(Self::len).unwrap_or_else(least);
        match fits(&fit) {
            true => Ok(Self { is_cramped: true, ..fit }),
            false => Err(PackError::CodebookLimit(fit.codebook.len() as u32)),
        }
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
