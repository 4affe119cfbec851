//! A code turned around, to find a residual's symbol: that of the narrowest bin that holds it.

use alloc::{vec, vec::Vec};
use core::cmp::Reverse;
use core::ops::Range;

use super::bin::MAX_RAW_BITS;
use super::code::Symbol;
use super::spec::Code;

/// Residuals from `start` up to the next stretch, all with one symbol or with none.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub start: i32,
    pub symbol: Option<Symbol>,
}

/// All residuals in steps, in ascending stretches from `i32::MIN`.
pub fn stretches(code: &Code) -> Vec<Stretch> {
    let mut stretches = vec![Stretch { start: i32::MIN, symbol: None }];
    let mut begin = |start: i64, symbol: Option<Symbol>| {
        if let Ok(start) = start.try_into() {
            stretches.pop_if(|last| last.start == start);
            stretches.push(Stretch { start, symbol });
        }
    };
    // The bins that hold the place which has been reached, outermost first.
    let mut open: Vec<ValueBin> = Vec::new();
    for next in value_bins(code).into_iter().map(Some).chain([None]) {
        let reached = next.as_ref().map_or(i64::MAX, |next| next.steps.start);
        while let Some(ended) = open.pop_if(|bin| bin.steps.end <= reached) {
            begin(ended.steps.end, open.last().map(|outer| outer.symbol));
        }
        if let Some(next) = next {
            begin(next.steps.start, Some(next.symbol));
            open.push(next);
        }
    }
    stretches
}

/// The symbols of the likeliest residuals, in cells of `1 << shift` residuals from cell `origin`.
#[derive(Debug)]
pub struct Cells {
    pub shift: u8,
    pub origin: i32,
    /// `None` where a cell has several bins, or none.
    pub symbols: Vec<Option<Symbol>>,
}

impl Cells {
    /// The `count` cells around the median that serve the most residuals.
    pub fn new(code: &Code, count: usize) -> Self {
        let mut bins = value_bins(code);
        let centre = median(&bins);
        let window = |shift| Window::around(centre, shift, count);
        let served = |&shift: &u8| bins.iter().map(|bin| window(shift).served(bin)).sum::<u64>();
        let window = window((0..=MAX_RAW_BITS).max_by_key(served).unwrap_or(0));

        // Narrow bins come last, so that they win their cells.
        bins.sort_by_key(|bin| Reverse(bin.raw_bits()));
        let mut symbols = vec![None; count];
        for bin in &bins {
            let fills_its_cells = bin.raw_bits() >= window.shift;
            symbols[window.cells_of(bin)].fill(fills_its_cells.then_some(bin.symbol));
        }
        Self { shift: window.shift, origin: window.origin as i32, symbols }
    }
}

#[derive(Clone, Copy)]
struct Window {
    shift: u8,
    origin: i64,
    count: i64,
}

impl Window {
    fn around(centre: i64, shift: u8, count: usize) -> Self {
        let count = count as i64;
        let origin = (centre >> shift) - count / 2;
        Self { shift, origin: origin.clamp(i32::MIN.into(), i64::from(i32::MAX) - count), count }
    }

    /// The cells that `bin` touches.
    fn cells_of(self, bin: &ValueBin) -> Range<usize> {
        let index = |cell: i64| (cell - self.origin).clamp(0, self.count) as usize;
        let first = bin.steps.start >> self.shift;
        let last = (bin.steps.end - 1) >> self.shift;
        index(first)..index(last + 1)
    }

    /// The part of the weight of `bin` that lies in whole cells of the window.
    fn served(self, bin: &ValueBin) -> u64 {
        let Some(cell_bits) = bin.raw_bits().checked_sub(self.shift) else { return 0 };
        (bin.weight() * self.cells_of(bin).len() as u64) >> cell_bits
    }
}

struct ValueBin {
    steps: Range<i64>,
    symbol: Symbol,
}

impl ValueBin {
    fn raw_bits(&self) -> u8 {
        (self.steps.end - self.steps.start).ilog2() as u8
    }

    fn weight(&self) -> u64 {
        self.symbol.points().len() as u64
    }
}

/// In ascending order, each before those that lie inside it. Of equal bins the first code is kept.
fn value_bins(code: &Code) -> Vec<ValueBin> {
    let value_bin = |&symbol: &Symbol| {
        let steps = symbol.bin.steps().filter(|steps| i32::try_from(steps.start).is_ok())?;
        Some(ValueBin { steps, symbol })
    };
    let mut bins: Vec<ValueBin> = code.symbols().iter().filter_map(value_bin).collect();
    bins.sort_by_key(|bin| (bin.steps.start, Reverse(bin.steps.end)));
    bins.dedup_by_key(|bin| bin.symbol.bin);
    bins
}

/// The start of the bin that has half of the weight below it.
fn median(bins: &[ValueBin]) -> i64 {
    let half = bins.iter().map(ValueBin::weight).sum::<u64>() / 2;
    let mut so_far = 0;
    let middle = bins.iter().find(|bin| {
        so_far += bin.weight();
        so_far > half
    });
    middle.map_or(0, |bin| bin.steps.start)
}
