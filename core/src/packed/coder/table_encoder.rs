//! The encoder's twin for machines with memory to spare. It sees whole payloads, so it writes runs.

use alloc::{vec, vec::Vec};

use super::encoder::in_steps;
use super::lanes::{LANES, Mark, Marks};
use super::pieces::{Piece, Writer};
use crate::packed::model::MAX_CONTEXTS;
use crate::packed::model::bin::{Bin, MAX_RUN_BITS};
use crate::packed::model::code::Symbol;
use crate::packed::model::coverage::{Cells, Stretch, stretches};
use crate::packed::model::predictor::Order;
use crate::packed::model::spec::{Code, ModelSpec};
use crate::packed::sample::{Sample, SampleType, write_plain};

#[derive(Debug, Default)]
pub struct TableEncoder {
    /// One for each channel.
    tables: Vec<Table>,
}

impl TableEncoder {
    /// Adds a channel, with tables as large as `rows` rows in all are worth. It codes `min_run` or
    /// more residuals of zero as a run.
    pub fn add_channel(&mut self, spec: &ModelSpec, min_run: Option<usize>, rows: u64) {
        self.tables.push(Table::new(spec, min_run, rows));
    }

    /// Codes whole rows into the start of `payload`, and returns the length. It gives `None` if a
    /// residual has no bin, or less than [`SLACK`](super::pieces::SLACK) would be left.
    pub fn encode<T: Sample>(&self, samples: &[T], payload: &mut [u8]) -> Option<usize> {
        self.encode_marked(samples, payload, &mut Marks::default())
    }

    /// Likewise, and sets the `marks` if there is one channel.
    pub fn encode_marked<T: Sample>(
        &self,
        samples: &[T],
        payload: &mut [u8],
        marks: &mut Marks,
    ) -> Option<usize> {
        let channels = self.tables.len();
        let first_row = samples.get(..channels).filter(|row| !row.is_empty())?;
        let (plain, coded) = payload.split_at_mut_checked(size_of_val(first_row))?;
        write_plain(first_row, plain);
        let mut writer = Writer::new(coded);
        let mut residuals = Vec::new();
        if let [table] = &self.tables[..] {
            table.order.residuals(samples, 1, &mut residuals);
            let mut place = Place::default();
            for lane in 0..LANES {
                let until = residuals.len() * (lane + 1) / LANES;
                (writer, place) = table.write(&residuals, place, until, T::TYPE, writer)?;
                if let Some(mark) = marks.get_mut(lane) {
                    *mark = Mark {
                        bits: writer.bits() as u32,
                        rows: place.at as u32,
                        context: place.context,
                    };
                }
            }
        } else {
            // Channels are coded one after the other, and their pieces then written row by row.
            let mut pieces = vec![Piece::NONE; samples.len() - channels];
            for (channel, table) in self.tables.iter().enumerate() {
                residuals.clear();
                table.order.residuals(&samples[channel..], channels, &mut residuals);
                table.encode(
                    &residuals,
                    Place::default(),
                    residuals.len(),
                    T::TYPE,
                    |row, piece| pieces.get_mut(row * channels + channel).map(|slot| *slot = piece),
                )?;
            }
            pieces.into_iter().try_for_each(|piece| writer.put(piece))?;
        }
        Some(plain.len() + writer.len())
    }
}

#[derive(Debug)]
struct Table {
    order: Order,
    step: i32,
    min_run: Option<usize>,
    /// Each context's window, and then its `cells_each` cells: all that the common case reads.
    windows: [Window; MAX_CONTEXTS],
    cells: Vec<Cell>,
    cells_each: usize,
    contexts: Vec<Context>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Window {
    shift: u32,
    origin: i32,
}

impl Window {
    #[inline(always)]
    fn index(self, steps: i32) -> usize {
        steps.wrapping_shr(self.shift).wrapping_sub(self.origin).cast_unsigned() as usize
    }
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    /// Add a residual of the cell, in steps, to get its code and raw bits.
    addend: u32,
    /// Their length.
    len: u8,
    next_context: u8,
}

impl Cell {
    /// For residuals that take a search. It is too long for a piece, so one check covers both.
    const SEARCH: Self = Self { addend: 0, len: Piece::MOST_BITS + 1, next_context: 0 };

    fn new(symbol: Symbol) -> Option<Self> {
        let direct = symbol.direct().filter(|direct| direct.bits <= 32)?;
        let addend = (-direct.base) as u32;
        Some(Self { addend, len: direct.bits, next_context: symbol.next_context })
    }

    #[inline(always)]
    fn piece(self, steps: i32) -> Piece {
        Piece::new(self.addend.wrapping_add_signed(steps).into(), self.len)
    }
}

/// The next residual, and its context.
#[derive(Clone, Copy, Default)]
struct Place {
    at: usize,
    context: u8,
}

/// How the next residuals are coded.
struct Found {
    symbol: Symbol,
    /// Its low bits are the raw bits.
    raw: u32,
    residuals: usize,
}

impl Table {
    fn new(spec: &ModelSpec, min_run: Option<usize>, rows: u64) -> Self {
        let cells_each = (rows / 8 / spec.codes.len() as u64).clamp(64, 1 << 13) as usize;
        let mut windows = [Window::default(); MAX_CONTEXTS];
        let mut cells = Vec::new();
        for (code, window) in spec.codes.iter().zip(&mut windows) {
            let Cells { shift, origin, symbols } = Cells::new(code, cells_each);
            *window = Window { shift: shift.into(), origin };
            cells.extend(symbols.into_iter().zip(origin..).map(|(symbol, cell)| {
                let may_start_run = cell == 0 && min_run.is_some();
                symbol.filter(|_| !may_start_run).and_then(Cell::new).unwrap_or(Cell::SEARCH)
            }));
        }
        let contexts = spec.codes.iter().map(Context::new).collect();
        let step = spec.step.cast_signed();
        Self { order: spec.order, step, min_run, windows, cells, cells_each, contexts }
    }

    /// Codes the only channel from `place` on, `until` a residual or through the run that has that.
    /// The writer goes in and out by value, to stay in registers.
    #[inline(never)]
    fn write<'a>(
        &self,
        residuals: &[i32],
        place: Place,
        until: usize,
        sample_type: SampleType,
        writer: Writer<'a>,
    ) -> Option<(Writer<'a>, Place)> {
        let mut writer = writer.moved();
        if self.contexts.len() > 1 || self.step != 1 {
            let place =
                self.encode(residuals, place, until, sample_type, |_, piece| writer.put(piece))?;
            return Some((writer, place));
        }
        // With one context no lookup waits for the one before, and two pieces go in one write.
        let window = self.windows[0];
        let cells = &self.cells[..];
        let cell = |residual: i32| *cells.get(window.index(residual)).unwrap_or(&Cell::SEARCH);
        let mut at = place.at;
        while let Some(mut rest @ [_, ..]) = residuals.get(at..until) {
            while let [first, second, later @ ..] = rest
                && let (first_cell, second_cell) = (cell(*first), cell(*second))
                && first_cell.len + second_cell.len <= Piece::MOST_BITS
            {
                writer.put(first_cell.piece(*first).then(second_cell.piece(*second)))?;
                rest = later;
            }
            at = until - rest.len();
            if !rest.is_empty() {
                let (piece, count, _) = self.next(0, &residuals[at..], sample_type)?;
                writer.put(piece)?;
                at += count;
            }
        }
        Some((writer, Place { at, context: 0 }))
    }

    /// Likewise gives `put` each piece with its residual's place, unless one has no bin.
    #[inline(always)]
    fn encode(
        &self,
        residuals: &[i32],
        Place { mut at, mut context }: Place,
        until: usize,
        sample_type: SampleType,
        mut put: impl FnMut(usize, Piece) -> Option<()>,
    ) -> Option<Place> {
        while at < until {
            let (piece, count, next_context) =
                self.next(context.into(), &residuals[at..], sample_type)?;
            put(at, piece)?;
            at += count;
            context = next_context;
        }
        Some(Place { at, context })
    }

    /// The piece for the first of `residuals`, how many of them it covers, and the next context.
    #[inline(always)]
    fn next(
        &self,
        context: usize,
        residuals: &[i32],
        sample_type: SampleType,
    ) -> Option<(Piece, usize, u8)> {
        if let Some(steps) = in_steps(*residuals.first()?, self.step)
            && let Some(cell) = self.cell(context, steps)
        {
            return Some((cell.piece(steps), 1, cell.next_context));
        }
        let found = self.search(context, residuals)?;
        Some((
            Piece::of(found.symbol, found.raw, sample_type),
            found.residuals,
            found.symbol.next_context,
        ))
    }

    #[inline(always)]
    fn cell(&self, context: usize, steps: i32) -> Option<&Cell> {
        let index = self.windows[context % MAX_CONTEXTS].index(steps);
        if index >= self.cells_each {
            return None;
        }
        self.cells
            .get(context * self.cells_each + index)
            .filter(|cell| cell.len != Cell::SEARCH.len)
    }

    /// Codes the first of `residuals`, or a run of them.
    #[inline(never)]
    fn search(&self, context: usize, residuals: &[i32]) -> Option<Found> {
        let context = self.contexts.get(context)?;
        let &residual = residuals.first()?;
        if residual == 0
            && let Some(run) = self.min_run.and_then(|min_run| context.run(residuals, min_run))
        {
            return Some(run);
        }
        let one = |symbol, raw: i32| Found { symbol, raw: raw.cast_unsigned(), residuals: 1 };
        let in_bin = match residual {
            0 => context.zero.map(|symbol| one(symbol, 0)),
            _ => in_steps(residual, self.step)
                .and_then(|steps| Some(one(context.symbol_of(steps)?, steps))),
        };
        in_bin.or_else(|| Some(one(context.escape?, residual)))
    }
}

/// A context's symbols, for the search.
#[derive(Debug)]
struct Context {
    stretches: Vec<Stretch>,
    /// By their number of raw bits.
    runs: [Option<Symbol>; MAX_RUN_BITS as usize + 1],
    longest_run: usize,
    /// Where runs are possible, each zero takes a search.
    zero: Option<Symbol>,
    escape: Option<Symbol>,
}

impl Context {
    fn new(code: &Code) -> Self {
        let mut runs = [None; MAX_RUN_BITS as usize + 1];
        for &symbol in code.symbols() {
            if let Bin::Run { raw_bits } = symbol.bin {
                runs[usize::from(raw_bits)] = Some(symbol);
            }
        }
        let longest_run = runs.iter().rposition(Option::is_some).map_or(0, longest_with);
        let context = Self {
            stretches: stretches(code),
            runs,
            longest_run,
            zero: None,
            escape: code.escape(),
        };
        Self { zero: context.symbol_of(0), ..context }
    }

    fn symbol_of(&self, steps: i32) -> Option<Symbol> {
        let after = self.stretches.partition_point(|stretch| stretch.start <= steps);
        self.stretches[after - 1].symbol
    }

    /// The longest run that `residuals` start with, if it has at least `min_run` zeros.
    fn run(&self, residuals: &[i32], min_run: usize) -> Option<Found> {
        let zeros =
            residuals.iter().take(self.longest_run).take_while(|&&residual| residual == 0).count();
        if zeros < min_run {
            return None;
        }
        let raw_bits = self.runs[..=zeros.ilog2() as usize].iter().rposition(Option::is_some)?;
        let covered = zeros.min(longest_with(raw_bits));
        Some(Found { symbol: self.runs[raw_bits]?, raw: covered as u32, residuals: covered })
    }
}

/// The most zeros in a run with so many `raw_bits`.
fn longest_with(raw_bits: usize) -> usize {
    (2 << raw_bits) - 1
}
