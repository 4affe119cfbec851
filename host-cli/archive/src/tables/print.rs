//! Putting a chunk together again.

use std::cell::RefCell;

use super::check::{Check, Summer};
use super::description::{Column, Table};
use super::kind::Kind;
use super::outline::Outline;
use super::print_cell::{Cell, ColumnPrinter, put};
use super::print_fields::FieldPrinter;
use super::print_lines::LinePrinter;
use crate::cell::CellText;
use crate::error::Fault;

const BATCH_ROWS: usize = 64;

/// A table's printer borrows those of the tables in its cells.
type Printers<'a> = [RefCell<TablePrinter<'a>>];

/// Leaves the chunk in `out`, if it has no more than about `len` bytes.
pub fn chunk(
    outline: &Outline<'_>,
    printers: &Printers<'_>,
    len: usize,
    out: &mut Vec<u8>,
) -> Result<(), Fault> {
    out.resize(len + CellText::MOST, 0);
    let mut at = 0;
    for run in outline.runs_with_rest() {
        let (run, rest) = run?;
        let room = out.get_mut(at..).ok_or(Fault::Mismatch)?;
        at += match run.table() {
            Some(table) => {
                print_rows(printers, table, run.length as usize, room).ok_or(Fault::Cell)?
            }
            None => put(rest, room).ok_or(Fault::Mismatch)?,
        };
    }
    out.truncate(at);
    Ok(())
}

/// Puts the next `count` rows of `table` at the start of `out`, and returns their length.
fn print_rows(
    printers: &Printers<'_>,
    table: usize,
    count: usize,
    out: &mut [u8],
) -> Option<usize> {
    let printer = &mut *printers[table].borrow_mut();
    if let Some(fields) = &mut printer.fields {
        return fields.print(count, out);
    }
    if let Some(lines) = &mut printer.lines {
        return lines.print(&mut printer.columns, count, out);
    }
    (0..count).try_fold(0, |at, _| Some(at + printer.print_row(printers, out.get_mut(at..)?)?))
}

pub struct TablePrinter<'a> {
    start: &'a [u8],
    columns: Vec<ColumnPrinter<'a>>,
    check: Option<(Check, Summer)>,
    row: usize,
    /// The cells of this row and of those around it, row by row. Fetching each from its column
    /// when it is printed waits for memory, and takes nearly twice as long.
    batch: Vec<Cell>,
    batch_rows: usize,
    /// One of these does all the work instead, if it can.
    fields: Option<FieldPrinter<'a>>,
    lines: Option<LinePrinter<'a>>,
}

impl<'a> TablePrinter<'a> {
    /// Takes the spellings and the values of each column from `series`.
    pub fn new(
        table: &'a Table<'a>,
        rows: usize,
        series: &mut impl Iterator<Item = (&'a [i64], &'a [i64])>,
    ) -> Result<RefCell<Self>, Fault> {
        let printer = |(column, (spellings, values)): (&'a Column<'a>, _)| {
            if matches!(column.kind, Kind::Field(field) if !field.encoding.is_valid()) {
                return Err(Fault::Syntax);
            }
            Ok(ColumnPrinter::new(column, spellings, values))
        };
        let columns: Vec<_> =
            table.columns.iter().zip(series).map(printer).collect::<Result<_, _>>()?;
        let prepared = |check: Check| {
            let is_in_order = check.from <= check.column && check.column < columns.len();
            Ok((check, check.sum.prepare().filter(|_| is_in_order).ok_or(Fault::Syntax)?))
        };
        let check = table.check.map(prepared).transpose()?;
        let fields = FieldPrinter::new(table, columns.iter().map(|column| column.values));
        let lines = LinePrinter::new(table, rows);
        let batch_rows =
            if fields.is_some() || lines.is_some() { 0 } else { rows.clamp(1, BATCH_ROWS) };
        let batch = vec![Cell::default(); batch_rows * columns.len()];
        Ok(RefCell::new(Self {
            start: &table.start,
            columns,
            check,
            row: 0,
            batch,
            batch_rows,
            fields,
            lines,
        }))
    }

    /// Puts the next row at the start of `out` and returns its length, if there is room.
    #[inline]
    fn print_row(&mut self, printers: &Printers<'_>, out: &mut [u8]) -> Option<usize> {
        let in_batch = self.row % BATCH_ROWS;
        if in_batch == 0 {
            self.fetch_batch();
        }
        self.row += 1;
        let cells = &mut self.batch[in_batch.min(self.batch_rows - 1) * self.columns.len()..];
        let at = put(self.start, out)?;
        let Some((Check { from, column, .. }, summer)) = &self.check else {
            return print_cells(&mut self.columns, cells, printers, out, at);
        };
        let start = print_cells(&mut self.columns[..*from], cells, printers, out, at)?;
        let summed = &mut self.columns[*from..*column];
        let end = print_cells(summed, &cells[*from..], printers, out, start)?;
        cells[*column].value = summer.cell(cells[*column].value, out.get(start..end)?);
        print_cells(&mut self.columns[*column..], &cells[*column..], printers, out, end)
    }

    #[inline(never)]
    fn fetch_batch(&mut self) {
        let width = self.columns.len();
        for (column, printer) in self.columns.iter().enumerate() {
            let [spellings, values] = [printer.spellings, printer.values]
                .map(|all| all.get(self.row..).unwrap_or_default());
            for (cells, &spelling) in self.batch.chunks_exact_mut(width).zip(spellings) {
                cells[column].spelling = spelling;
            }
            for (cells, &value) in self.batch.chunks_exact_mut(width).zip(values) {
                cells[column].value = value;
            }
        }
    }
}

/// Puts `cells`, and what follows each, into `out` from `at` on. Returns where they end.
#[inline(always)]
fn print_cells(
    columns: &mut [ColumnPrinter<'_>],
    cells: &[Cell],
    printers: &Printers<'_>,
    out: &mut [u8],
    mut at: usize,
) -> Option<usize> {
    for (printer, &cell) in columns.iter_mut().zip(cells) {
        at += match printer.column.kind {
            Kind::Rows { table, count } => print_rows(printers, table, count, out.get_mut(at..)?)?,
            _ => printer.print(cell, out.get_mut(at..)?)?,
        };
        at += put(&printer.column.after, out.get_mut(at..)?)?;
    }
    Some(at)
}
