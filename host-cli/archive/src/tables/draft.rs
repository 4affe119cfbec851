//! Tables as a writer fills them, and their coding.

use super::check::Check;
use super::description::{
    Column, Description, MAX_ALL_COLUMNS, MAX_COLUMNS, MAX_TABLES, Span, Table, in_every_row,
    rows_with_values,
};
use super::gain::{Gain, Scale, surprises};
use super::kind::Kind;
use super::lattice::counts;
use crate::cell::Grid;
use crate::effort::Effort;
use crate::series::{self, Columns, Earlier, rough_bits, stretches};

/// A chunk taken apart: what is needed to put it together again, and its coded series.
#[derive(Default)]
pub struct Coded {
    pub description: Vec<u8>,
    pub series: Vec<u8>,
    /// How many bytes of the series are the order's, if a reader may want no more than those.
    pub order_len: Option<usize>,
}

#[derive(Default)]
pub struct Draft<'a> {
    pub tables: Vec<DraftTable<'a>>,
    /// Runs of rows: the table of each, from 1, or 0 for pieces of the rest; and their lengths.
    pub(super) sources: Vec<i64>,
    pub(super) lengths: Vec<i64>,
    rest_end: Vec<u8>,
    rest: Vec<u8>,
    /// Whether a reader of tables may pass over the chunk, and so needs the spans of its clocks.
    pub is_skippable: bool,
}

#[derive(Default)]
pub struct DraftTable<'a> {
    pub start: Vec<u8>,
    pub columns: Vec<DraftColumn<'a>>,
    pub check: Option<Check>,
    pub name: String,
    pub rows: usize,
}

pub struct DraftColumn<'a> {
    pub column: Column<'a>,
    /// One for each row, or none if all have the first style.
    pub spellings: Vec<i64>,
    pub values: Vec<i64>,
    /// Columns with one tag may be the same quantity, such as the clock, in different tables.
    pub tag: Option<u64>,
}

impl<'a> Draft<'a> {
    /// A draft whose rest comes in pieces that end so.
    pub fn with_rest_end(rest_end: Vec<u8>) -> Self {
        Self { rest_end, ..Self::default() }
    }

    /// Adds to the order so many rows of the `table` with this index.
    #[inline]
    pub fn push_rows(&mut self, table: usize, count: usize) {
        self.push_run(table as i64 + 1, count);
    }

    /// Adds one piece of the rest, or any bytes if there is no end to look for.
    pub fn push_rest(&mut self, bytes: &[u8]) {
        self.rest.extend_from_slice(bytes);
        self.push_run(0, if self.rest_end.is_empty() { bytes.len() } else { 1 });
    }

    #[inline]
    fn push_run(&mut self, source: i64, length: usize) {
        match self.lengths.last_mut() {
            Some(last) if self.sources.last() == Some(&source) => *last += length as i64,
            _ if length == 0 => {}
            _ => {
                self.sources.push(source);
                self.lengths.push(length as i64);
            }
        }
    }

    /// Adds a table, and returns its index.
    pub fn add(&mut self, table: DraftTable<'a>) -> usize {
        self.tables.push(table);
        self.tables.len() - 1
    }

    /// The coding of a chunk of `len` bytes, unless it has no rows or more than the format allows.
    pub fn encode(mut self, len: usize, effort: Effort) -> Option<Coded> {
        self.share_columns();
        let widths = || self.tables.iter().map(|table| table.columns.len());
        let cells =
            widths().zip(&self.tables).map(|(width, table)| width.max(1) * table.rows).sum();
        let is_allowed = (1..=2 * len).contains(&cells)
            && self.tables.len() <= MAX_TABLES
            && widths().all(|width| width <= MAX_COLUMNS)
            && widths().sum::<usize>() <= MAX_ALL_COLUMNS;
        if !is_allowed {
            return None;
        }
        let columns: usize = widths().sum();
        let mut out = Coded::default();
        let runs = self.sources.len();
        let mut order = Columns::default();
        for values in [self.sources, self.lengths] {
            series::encode(&values, &order.earlier(None), effort, &mut out.series);
            order.push(values);
        }
        drop(order);
        if self.is_skippable {
            out.order_len = Some(out.series.len());
            let columns = self.tables.iter_mut().flat_map(|table| &mut table.columns);
            for DraftColumn { column, values, .. } in columns.filter(|column| column.is_clock()) {
                column.span = Span::of(values.iter().copied());
            }
        }

        let effort = effort.min(affordable(columns, len));
        let mut earlier = Columns::default();
        let encode = |table: DraftTable<'a>| table.encode(&mut earlier, effort, &mut out.series);
        let tables = self.tables.into_iter().map(encode).collect();
        let description =
            Description { runs, rest_end: self.rest_end, rest: self.rest.into(), tables };
        out.description = description.to_bytes();
        Some(out)
    }
}

/// The search takes a while for each column however short it is, so very many short ones get less.
fn affordable(columns: usize, len: usize) -> Effort {
    match (len + 50_000) / columns.max(1) {
        ..500 => Effort::Fast,
        500..1500 => Effort::Quick,
        _ => Effort::Best,
    }
}

impl<'a> DraftTable<'a> {
    /// Adds bytes that every row has.
    pub fn push_fixed(&mut self, bytes: &[u8]) {
        let last = self.columns.last_mut();
        last.map_or(&mut self.start, |last| &mut last.column.after).extend(bytes);
    }

    /// Appends the series of each column to `out`.
    fn encode(self, earlier: &mut Columns, effort: Effort, out: &mut Vec<u8>) -> Table<'a> {
        if self.rows == 0 {
            return Table::default();
        }
        earlier.begin_table();
        let mut columns = Vec::new();
        for DraftColumn { mut column, spellings, mut values, .. } in self.columns {
            if column.kind.has_spellings() {
                // With none, the series is the constant 0.
                series::encode(&spellings, &earlier.earlier(None), effort, out);
            }
            if column.kind.has_values() {
                let rows = rows_with_values(&spellings);
                let counted = Counted::of(&column.kind, &values, effort);
                let errors = counted.map(|Counted { gains, counts, errors }| {
                    (column.gains, values) = (gains, counts);
                    errors
                });
                series::encode(&values, &earlier.earlier(rows.as_deref()), effort, out);
                out.extend(errors.unwrap_or_default());
                earlier.push(in_every_row(values, &spellings));
            } else {
                earlier.push(spellings);
            }
            columns.push(column);
        }
        Table { start: self.start, columns, check: self.check, name: self.name }
    }
}

/// A column as counts, with its errors coded.
struct Counted {
    gains: Vec<Gain>,
    counts: Vec<i64>,
    errors: Vec<u8>,
}

impl Counted {
    /// `values` so, if that saves anything.
    fn of(kind: &Kind, values: &[i64], effort: Effort) -> Option<Self> {
        /// Numbering the distinct values saves about as much, but for the list of those.
        const CLEAR_GAIN_BITS: f32 = 16.0;
        let scale = Scale::of(kind)?;
        let (gains, counts) = counts(scale, values)?;
        let coded = |values: &[i64], effort: Effort| {
            let mut out = Vec::new();
            series::encode(values, &Earlier::default(), effort, &mut out);
            out
        };
        let [before, after] =
            [values, &counts].map(|all| rough_bits(&all[stretches(all.len(), 1, 1024).remove(0)]));
        if before < after + 1.0 {
            return None;
        }
        let errors = coded(&surprises(&gains, scale, &counts, values), Effort::Fast);
        let further = errors.len() + size_of_val(&gains[..]);
        let saved_bits = before - after - 8.0 * further as f32 / values.len() as f32;
        let haste = effort.min(Effort::Quick);
        let is_clear = saved_bits > CLEAR_GAIN_BITS && 64 * further < values.len();
        let pays = is_clear
            || (saved_bits > 0.0
                && coded(&counts, haste).len() + further < coded(values, haste).len());
        pays.then_some(Self { gains, counts, errors })
    }
}

impl<'a> DraftColumn<'a> {
    pub fn new(column: Column<'a>, values: Vec<i64>) -> Self {
        Self { column, spellings: Vec::new(), values, tag: None }
    }

    fn is_clock(&self) -> bool {
        match self.column.kind {
            Kind::Time(_) => true,
            Kind::Number(Grid::Fixed { .. }) => self.tag.is_some(),
            _ => false,
        }
    }
}
