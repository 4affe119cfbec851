//! Putting lines together again.

use hufflet_common::cell::{CellText, Plain};
use hufflet_common::show;

use super::table::{
    Column, Description, Kind, MAX_COLUMNS, MAX_TABLES, Scribe, Spelling, Table, in_every_row,
    rows_with_values,
};
use crate::part::Part;
use crate::series::{self, Earlier};
use crate::wire;

/// Leaves a chunk of about `len` bytes in `out`, with its series taken from the front of `body`.
pub fn decode(
    mut description: &[u8],
    body: &mut &[u8],
    len: usize,
    out: &mut Vec<u8>,
) -> Option<Vec<Part>> {
    let Description { line_end, lines, tables, mut other_lines } = wire::take(&mut description)?;
    if lines > len
        || tables.len() > MAX_TABLES
        || tables.iter().any(|table| table.columns.len() > MAX_COLUMNS)
    {
        return None;
    }
    let unread = body.len();
    let (order, _) = series::decode(body, lines, &Earlier::NONE)?;
    let order_part = Part::new("order of the lines", "", unread - body.len());
    let mut rows = vec![0usize; 1 + tables.len()];
    for &table in &order {
        *rows.get_mut(usize::try_from(table).ok()?)? += 1;
    }
    // Of two cells at least one takes a byte, with what follows it.
    let cells: usize =
        tables.iter().zip(&rows[1..]).map(|(table, rows)| table.columns.len() * rows).sum();
    if cells > 2 * len {
        return None;
    }

    let mut parts = Vec::new();
    let mut printers = Vec::new();
    for (number, (table, &rows)) in tables.iter().zip(&rows[1..]).enumerate() {
        let first_part = parts.len();
        printers.push(TablePrinter::read(table, rows, body, &mut parts)?);
        name_columns(&mut parts[first_part..], table, number, other_lines, line_end);
    }
    parts.push(order_part);

    out.resize(len + CellText::MOST, 0);
    let mut at = 0;
    for table in order {
        let room = out.get_mut(at..)?;
        at += match (table as usize).checked_sub(1) {
            Some(table) => printers[table].print_row(room)?,
            None => {
                let end =
                    memchr::memchr(line_end, other_lines).map_or(other_lines.len(), |at| at + 1);
                put(other_lines.split_off(..end)?, room)?
            }
        };
    }
    out.truncate(at);
    Some(parts)
}

struct TablePrinter<'a> {
    start: &'a [u8],
    columns: Vec<ColumnPrinter<'a>>,
    /// For each column, a value in every row.
    values: Vec<Vec<i64>>,
    row: usize,
    /// The cells of this row and of those around it, row by row. Fetching each from its column
    /// when it is printed waits for memory, and takes nearly twice as long.
    batch: Vec<Cell>,
}

const BATCH_ROWS: usize = 64;

#[derive(Clone, Copy, Default)]
struct Cell {
    spelling: i64,
    value: i64,
}

struct ColumnPrinter<'a> {
    column: &'a Column<'a>,
    plain: Option<Plain>,
    scribe: Scribe,
    /// Empty if they are all the first style.
    spellings: Vec<i64>,
}

impl<'a> TablePrinter<'a> {
    /// Takes the table's series from the front of `body`, and adds a part for each column.
    fn read(
        table: &'a Table<'a>,
        rows: usize,
        body: &mut &[u8],
        parts: &mut Vec<Part>,
    ) -> Option<Self> {
        let mut printer = Self {
            start: &table.start,
            columns: Vec::new(),
            values: Vec::new(),
            row: 0,
            batch: Vec::new(),
        };
        for column in &table.columns {
            let unread = body.len();
            let is_words = matches!(column.kind, Kind::Words);
            let earlier = if is_words { Earlier::all_rows(&printer.values) } else { Earlier::NONE };
            let (mut spellings, mut steps) = series::decode(body, rows, &earlier)?;
            let values = if is_words {
                spellings.clone()
            } else {
                let with_values = rows_with_values(&spellings);
                let earlier = Earlier { columns: &printer.values, rows: with_values.as_deref() };
                let values;
                (values, steps) =
                    series::decode(body, earlier.rows.map_or(rows, <[u32]>::len), &earlier)?;
                in_every_row(values, with_values.as_deref(), rows)
            };
            if spellings.iter().all(|&spelling| spelling == 0) {
                spellings = Vec::new();
            }
            printer.values.push(values);
            printer.columns.push(ColumnPrinter {
                column,
                plain: column.plain(),
                scribe: Scribe::default(),
                spellings,
            });
            let kind = format!("{}{steps}", column.kind);
            parts.push(Part::new(
                format_args!("column {}", printer.columns.len()),
                kind,
                unread - body.len(),
            ));
        }
        Some(printer)
    }

    /// Puts the next row at the start of `out` and returns its length, if there is room.
    #[inline]
    fn print_row(&mut self, out: &mut [u8]) -> Option<usize> {
        if self.row.is_multiple_of(BATCH_ROWS) {
            self.fetch_batch();
        }
        let cells = &self.batch[self.row % BATCH_ROWS * self.columns.len()..];
        let mut at = put(self.start, out)?;
        for (printer, &cell) in self.columns.iter_mut().zip(cells) {
            at += printer.print(cell, out.get_mut(at..)?)?;
            at += put(&printer.column.after, out.get_mut(at..)?)?;
        }
        self.row += 1;
        Some(at)
    }

    #[inline(never)]
    fn fetch_batch(&mut self) {
        let width = self.columns.len();
        let rows = self.values.first().map_or(0, |values| values.len() - self.row);
        self.batch.resize(rows.min(BATCH_ROWS) * width, Cell::default());
        for (column, (printer, values)) in self.columns.iter().zip(&self.values).enumerate() {
            for (cells, row) in self.batch.chunks_exact_mut(width).zip(self.row..) {
                let spelling = printer.spellings.get(row).copied().unwrap_or(0);
                cells[column] = Cell { spelling, value: values[row] };
            }
        }
    }
}

impl ColumnPrinter<'_> {
    #[inline(always)]
    fn print(&mut self, Cell { spelling, value }: Cell, out: &mut [u8]) -> Option<usize> {
        let plain = self.plain.filter(|_| spelling == 0);
        let len = plain.zip(out.first_chunk_mut()).and_then(|(plain, out)| plain.write(value, out));
        len.or_else(|| self.print_any(Spelling::numbered(spelling), value, out))
    }

    #[inline(never)]
    fn print_any(&mut self, spelling: Spelling, value: i64, out: &mut [u8]) -> Option<usize> {
        match spelling {
            Spelling::Style(style) => self.scribe.write(self.column, style, value)?.copy_to(out),
            Spelling::Word(word) => put(self.column.words.get(word)?, out),
        }
    }
}

/// Puts `bytes` at the start of `out`, and returns their length. Most are too few for `memcpy`.
#[inline(always)]
fn put(bytes: &[u8], out: &mut [u8]) -> Option<usize> {
    match *bytes {
        [] => {}
        [mark] => *out.first_mut()? = mark,
        [first, second] => *out.first_chunk_mut()? = [first, second],
        _ => out.get_mut(..bytes.len())?.copy_from_slice(bytes),
    }
    Some(bytes.len())
}

/// Names the columns of table `number` by a header among the first `other_lines`, or by their keys.
fn name_columns(
    parts: &mut [Part],
    table: &Table<'_>,
    number: usize,
    other_lines: &[u8],
    line_end: u8,
) {
    let separator = table
        .columns
        .first()
        .and_then(|first| first.after.iter().find(|byte| b",;\t ".contains(byte)));
    let lines = other_lines.split(|&byte| byte == line_end).take(32);
    let headers = lines
        .map(|line| line.trim_ascii().split(|byte| Some(byte) == separator).collect::<Vec<_>>());
    let is_name = |name: &&[u8]| name.iter().any(u8::is_ascii_alphabetic);
    let header = headers
        .filter(|names| names.len() >= parts.len() && names[..parts.len()].iter().all(is_name))
        .last();

    let befores =
        std::iter::once(&table.start).chain(table.columns.iter().map(|column| &column.after));
    for (at, (part, before)) in parts.iter_mut().zip(befores).enumerate() {
        let key =
            before.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_').rfind(is_name);
        let name = header.as_ref().map(|names| names[at]).or(key).unwrap_or_default();
        part.name = show::shortened(name);
        if number > 0 {
            part.place = format!("table {}, {}", number + 1, part.place);
        }
    }
}
