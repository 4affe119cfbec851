//! A plan turned around, to find each residual's bin quickly: the narrowest that holds it.

use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

use crate::packed::model::spec::Bin;
use crate::packed::model::{MAX_CONTEXTS, MAX_RAW_BITS, MAX_RUN_BITS};
use crate::packed::train::Purpose;
use crate::packed::train::plan::{Plan, Weighed, numbered};

/// How a bin is written: its code, then raw bits.
#[derive(Clone, Copy, Debug)]
pub struct Coding {
    pub code: u16,
    pub len: u8,
    pub raw_bits: u8,
    pub next_context: u8,
}

impl Coding {
    /// The code, then the low bits of `raw`.
    fn with(self, raw: u32) -> Bits {
        let raw = u64::from(raw) & ((1 << self.raw_bits) - 1);
        Bits(
            (u64::from(self.code) << self.raw_bits | raw) << 8
                | u64::from(self.len + self.raw_bits),
        )
    }
}

/// Up to 47 bits, above their number.
#[derive(Clone, Copy)]
pub struct Bits(u64);

impl Bits {
    pub const NONE: Self = Self(0);

    #[inline(always)]
    pub fn value(self) -> u64 {
        self.0 >> 8
    }

    #[inline(always)]
    pub fn len(self) -> u32 {
        self.0 as u32 & 63
    }
}

#[derive(Debug)]
pub struct Encoding {
    pub order: usize,
    step: i32,
    min_run: usize,
    contexts: Vec<Context>,
    /// Each context's `shift` and `origin`, and then its cells: all that the common case reads.
    windows: [(u32, i32); MAX_CONTEXTS],
    cells: Vec<Cell>,
    cells_each: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct Cell {
    /// Add a residual of the cell, in steps, to get its code and raw bits.
    addend: u32,
    /// Their length, or zero to take the slow way.
    len: u8,
    next_context: u8,
}

#[derive(Debug)]
struct Context {
    /// Where each stretch of residuals with one bin, or with none, starts. The first is `i32::MIN`.
    stretches: Vec<(i64, Option<Coding>)>,
    /// By their number of raw bits.
    runs: [Option<Coding>; MAX_RUN_BITS as usize + 1],
    escape: Option<Coding>,
}

impl Encoding {
    pub fn new(plan: &Plan, purpose: Purpose) -> Self {
        let context = |symbols: &Vec<Weighed>| {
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
            Context { stretches: stretches(symbols), runs, escape }
        };
        let rows = match purpose {
            Purpose::TheseRows => plan.codes.iter().flatten().map(|bin| bin.weight).sum(),
            Purpose::SimilarRows { rows } => rows,
            Purpose::Packets => 0,
        };
        let cells_each = (rows / 8 / plan.codes.len() as u64).clamp(64, 1 << 13) as usize;
        let (mut windows, mut cells) = ([(0, 0); MAX_CONTEXTS], Vec::new());
        for (symbols, window) in plan.codes.iter().zip(&mut windows) {
            let Cells { shift, origin, codings } = Cells::new(symbols, cells_each);
            *window = (shift.into(), origin);
            cells.extend(codings.into_iter().zip(origin..).map(|(coding, cell)| {
                let may_start_run = cell == 0 && plan.min_run != usize::MAX;
                coding.filter(|coding| !may_start_run && coding.len + coding.raw_bits <= 32).map_or(
                    Cell::default(),
                    |coding| {
                        let first = (cell << shift).cast_unsigned();
                        let bits = coding.with(first);
                        Cell {
                            addend: (bits.value() as u32).wrapping_sub(first),
                            len: bits.len() as u8,
                            next_context: coding.next_context,
                        }
                    },
                )
            }));
        }
        let (order, step, min_run) = (plan.order, plan.step, plan.min_run);
        Self {
            order,
            step,
            min_run,
            contexts: plan.codes.iter().map(context).collect(),
            windows,
            cells,
            cells_each,
        }
    }

    /// Codes a block's `residuals` into every `stride`th of `out`, unless one has no bin.
    pub fn code(&self, residuals: &[i32], out: &mut [Bits], stride: usize) -> Option<()> {
        let (mut at, mut context) = (0, 0);
        while let Some(&residual) = residuals.get(at) {
            let steps =
                if self.step == 1 { residual } else { self.in_steps(residual).unwrap_or(i32::MIN) };
            let (shift, origin) = self.windows[context % MAX_CONTEXTS];
            let index = steps.wrapping_shr(shift).wrapping_sub(origin).cast_unsigned() as usize;
            let slot = out.get_mut(at * stride)?;
            match self.cells.get(context * self.cells_each + index) {
                Some(cell) if index < self.cells_each && cell.len != 0 => {
                    *slot = Bits(
                        u64::from(cell.addend.wrapping_add_signed(steps)) << 8
                            | u64::from(cell.len),
                    );
                    (at, context) = (at + 1, cell.next_context.into());
                }
                _ => {
                    let (coding, raw, covered) = self.search(context, &residuals[at..])?;
                    (*slot, at, context) =
                        (coding.with(raw), at + covered, coding.next_context.into());
                }
            }
        }
        Some(())
    }

    /// Codes the first of `residuals`, or a run of them. Returns the coding, a word whose low bits
    /// are the raw bits, and the number of residuals covered.
    #[inline(never)]
    fn search(&self, context: usize, residuals: &[i32]) -> Option<(Coding, u32, usize)> {
        let (context, &residual) = (self.contexts.get(context)?, residuals.first()?);
        if residual == 0
            && let Some(run) = context.run(residuals, self.min_run)
        {
            return Some(run);
        }
        let in_bin =
            self.in_steps(residual).and_then(|steps| Some((context.bin_of(steps)?, steps)));
        let (coding, raw) = in_bin.or(context.escape.map(|escape| (escape, residual)))?;
        Some((coding, raw.cast_unsigned(), 1))
    }

    /// With a step of two or more this is never near `i32::MIN`, so no bin is either.
    #[inline(always)]
    fn in_steps(&self, residual: i32) -> Option<i32> {
        Some(residual / self.step).filter(|steps| steps * self.step == residual)
    }
}

impl Context {
    fn bin_of(&self, steps: i32) -> Option<Coding> {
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
    pub fn new(symbols: &[Weighed], count: usize) -> Self {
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
