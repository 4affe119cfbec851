//! A plan turned around, to find each residual's bin quickly: the narrowest that holds it.

use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

use super::Purpose;
use super::plan::{Plan, Weighed, numbered};
use crate::packed::model::{MAX_RAW_BITS, MAX_RUN_BITS};
use crate::packed::symbols::Bin;

/// How a bin is written: its code, then raw bits.
#[derive(Clone, Copy, Debug)]
pub struct Coding {
    pub code: u16,
    pub len: u8,
    pub raw_bits: u8,
    pub next_context: u8,
}

#[derive(Debug)]
pub struct Encoding {
    pub order: usize,
    step: i32,
    min_run: usize,
    contexts: Vec<Context>,
}

#[derive(Debug)]
struct Context {
    cells: Cells,
    /// Where each stretch of residuals with one bin, or with none, starts. The first is `i32::MIN`.
    stretches: Vec<(i64, Option<Coding>)>,
    /// By their number of raw bits.
    runs: [Option<Coding>; MAX_RUN_BITS as usize + 1],
    escape: Option<Coding>,
}

impl Encoding {
    pub(super) fn new(plan: &Plan, purpose: Purpose) -> Self {
        let context = |symbols: &Vec<Weighed>| {
            let uses = match purpose {
                Purpose::TheseRows => symbols.iter().map(|bin| bin.weight).sum(),
                Purpose::SimilarRows { rows } => rows,
                Purpose::Packets => 0,
            };
            let cells = Cells::new(symbols, (uses / 8).clamp(64, 1 << 13) as usize);
            let (mut runs, mut escape) = ([None; MAX_RUN_BITS as usize + 1], None);
            for (code, bin) in numbered(symbols) {
                let coding =
                    Some(coding(code, bin, bin.symbol.bin.raw_bits(plan.sample_type) as u8));
                match bin.symbol.bin {
                    Bin::Run { raw_bits } => runs[usize::from(raw_bits)] = coding,
                    Bin::Escape => escape = coding,
                    Bin::Values { .. } => {}
                }
            }
            Context { cells, stretches: stretches(symbols), runs, escape }
        };
        Self {
            order: plan.order,
            step: plan.step,
            min_run: plan.min_run,
            contexts: plan.codes.iter().map(context).collect(),
        }
    }

    /// Codes the first of `residuals`, or a run of them. Returns the coding, a word whose low bits
    /// are the raw bits, and the number of residuals covered.
    #[inline(always)]
    pub fn code(&self, context: u8, residuals: &[i32]) -> Option<(Coding, u32, usize)> {
        let (context, &residual) = (self.contexts.get(usize::from(context))?, residuals.first()?);
        if self.min_run != usize::MAX
            && residual == 0
            && let Some(run) = context.run(residuals, self.min_run)
        {
            return Some(run);
        }
        let steps = if self.step == 1 { residual } else { residual / self.step };
        let coding = context.cells.get(steps).or_else(|| context.search(steps));
        match coding.filter(|_| steps * self.step == residual) {
            Some(coding) => Some((coding, steps.cast_unsigned(), 1)),
            None => Some((context.escape?, residual.cast_unsigned(), 1)),
        }
    }
}

impl Context {
    #[cold]
    fn search(&self, steps: i32) -> Option<Coding> {
        self.stretches[self.stretches.partition_point(|stretch| stretch.0 <= steps.into()) - 1].1
    }

    fn run(&self, residuals: &[i32], min_run: usize) -> Option<(Coding, u32, usize)> {
        let longest = (2 << self.runs.iter().rposition(Option::is_some)?) - 1;
        let zeros = residuals.iter().take(longest).take_while(|&&residual| residual == 0).count();
        if zeros < min_run {
            return None;
        }
        let coding =
            self.runs[..=zeros.ilog2() as usize].iter().rev().find_map(|&coding| coding)?;
        let covered = zeros.min((2 << coding.raw_bits) - 1);
        Some((coding, covered as u32, covered))
    }
}

/// The codings of the likeliest residuals, in cells of `1 << shift` residuals from cell `origin`.
#[derive(Debug)]
pub struct Cells {
    pub shift: u8,
    pub origin: i32,
    /// `None` where a cell has several bins, or none.
    pub codings: Vec<Option<Coding>>,
}

impl Cells {
    pub(super) fn new(symbols: &[Weighed], count: usize) -> Self {
        let mut bins = value_bins(symbols);
        let mut lighter_half = bins.iter().map(|bin| bin.weight).sum::<u64>() / 2;
        let median = bins.iter().find(|bin| {
            lighter_half.checked_sub(bin.weight).map(|left| lighter_half = left).is_none()
        });
        let centre = median.map_or(0, |bin| bin.start);

        // The cells that a bin covers, within a window that is centred on the median.
        let origin_at = |shift: u8| {
            ((centre >> shift) - count as i64 / 2)
                .clamp(i32::MIN.into(), i64::from(i32::MAX) - count as i64)
        };
        let cells_of = |bin: &ValueBin, shift: u8| {
            let cell = |at: i64| (at - origin_at(shift)).clamp(0, count as i64) as usize;
            cell(bin.start >> shift)..cell(((bin.end() - 1) >> shift) + 1)
        };
        let served = |&shift: &u8| -> u64 {
            let whole_cells = bins.iter().filter(|bin| bin.coding.raw_bits >= shift);
            whole_cells
                .map(|bin| {
                    (bin.weight * cells_of(bin, shift).len() as u64)
                        >> (bin.coding.raw_bits - shift)
                })
                .sum()
        };
        let shift = (0..=MAX_RAW_BITS).max_by_key(served).unwrap_or(0);

        let mut codings = vec![None; count];
        bins.sort_by_key(|bin| Reverse(bin.coding.raw_bits));
        for bin in &bins {
            codings[cells_of(bin, shift)]
                .fill(Some(bin.coding).filter(|coding| coding.raw_bits >= shift));
        }
        Self { shift, origin: origin_at(shift) as i32, codings }
    }

    #[inline(always)]
    fn get(&self, steps: i32) -> Option<Coding> {
        *self
            .codings
            .get((steps >> self.shift).wrapping_sub(self.origin).cast_unsigned() as usize)?
    }
}

struct ValueBin {
    start: i64,
    coding: Coding,
    weight: u64,
}

impl ValueBin {
    fn end(&self) -> i64 {
        self.start + (1 << self.coding.raw_bits)
    }
}

fn coding(code: u16, bin: Weighed, raw_bits: u8) -> Coding {
    Coding { code, len: bin.symbol.len, raw_bits, next_context: bin.symbol.next_context }
}

/// In ascending order, each before those that lie inside it.
fn value_bins(symbols: &[Weighed]) -> Vec<ValueBin> {
    let value_bin = |(code, bin): (u16, Weighed)| match bin.symbol.bin {
        Bin::Values { raw_bits, prefix } => Some(ValueBin {
            start: i64::from(prefix) << raw_bits,
            coding: coding(code, bin, raw_bits),
            weight: bin.weight,
        }),
        Bin::Run { .. } | Bin::Escape => None,
    };
    let mut bins: Vec<ValueBin> = numbered(symbols).filter_map(value_bin).collect();
    bins.sort_unstable_by_key(|bin| (bin.start, Reverse(bin.coding.raw_bits)));
    bins
}

/// Flattens nested bins. Of stretches that start at the same residual, the last one counts.
fn stretches(symbols: &[Weighed]) -> Vec<(i64, Option<Coding>)> {
    let bins = value_bins(symbols);
    let (mut stretches, mut open) = (vec![(i32::MIN.into(), None)], Vec::<&ValueBin>::new());
    for bin in bins.iter().map(Some).chain([None]) {
        while let Some(ended) = open.pop_if(|open| bin.is_none_or(|bin| open.end() <= bin.start)) {
            stretches.push((ended.end(), open.last().map(|outer| outer.coding)));
        }
        stretches.extend(bin.map(|bin| (bin.start, Some(bin.coding))));
        open.extend(bin);
    }
    stretches
}
