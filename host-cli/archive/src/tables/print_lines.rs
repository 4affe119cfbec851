//! Printing lines a batch at a time and column by column, so that short numbers can go side by side.

use super::description::Table;
use super::kind::Kind;
use super::print_cell::{Cell, ColumnPrinter, put};
use crate::cell::{BATCH, Batch, CellText, Minute, Short};

pub struct LinePrinter<'a> {
    start: &'a [u8],
    shorts: Vec<Option<Short>>,
    rows: usize,
    next: usize,
    lines: Lines,
}

/// The lines of a batch. Each starts `stride` bytes behind the last, and so has room to grow.
struct Lines {
    text: Vec<u8>,
    stride: usize,
    ends: Batch<usize>,
}

impl<'a> LinePrinter<'a> {
    /// One for a `table` of so many `rows`, if it has short numbers, and nothing that reaches beyond a cell.
    pub fn new(table: &'a Table<'a>, rows: usize) -> Option<Self> {
        let (mut stride, mut shorts) = (table.start.len(), Vec::new());
        for column in &table.columns {
            let longest = column.words.iter().map(|word| word.len()).max().unwrap_or(0);
            stride += longest.max(CellText::MOST) + column.after.len();
            shorts.push(column.short());
        }
        let has_rows = table.columns.iter().any(|column| matches!(column.kind, Kind::Rows { .. }));
        // The lines may take no more memory than the values do.
        let is_long = BATCH * stride <= rows * shorts.len() * size_of::<i64>();
        if has_rows || table.check.is_some() || !is_long || shorts.iter().all(Option::is_none) {
            return None;
        }
        let lines = Lines { text: vec![0; (BATCH + 1) * stride], stride, ends: [0; BATCH] };
        Some(Self { start: &table.start, shorts, rows, next: 0, lines })
    }

    /// Puts the next `count` rows at the start of `out`, and returns their length.
    pub fn print(
        &mut self,
        columns: &mut [ColumnPrinter<'_>],
        count: usize,
        out: &mut [u8],
    ) -> Option<usize> {
        let mut at = 0;
        for _ in 0..count {
            let line = self.next % BATCH;
            if line == 0 {
                self.make_batch(columns)?;
            }
            let Lines { text, stride, ends } = &self.lines;
            at += put(&text[line * stride..ends[line]], out.get_mut(at..)?)?;
            self.next += 1;
        }
        Some(at)
    }

    fn make_batch(&mut self, columns: &mut [ColumnPrinter<'_>]) -> Option<()> {
        let (rows, lines) = (self.next..self.rows.min(self.next + BATCH), &mut self.lines);
        lines.ends = std::array::from_fn(|line| line * lines.stride);
        lines.add_to_each(self.start)?;
        for (printer, short) in columns.iter_mut().zip(&self.shorts) {
            let [spellings, values] = [printer.spellings, printer.values]
                .map(|all| all.get(rows.clone()).unwrap_or_default());
            let after = &printer.column.after;
            if let (Some(short), Some(values)) = (short, values.first_chunk())
                && spellings.iter().fold(0, |all, spelling| all | spelling) == 0
                && lines.add_short(short, values, printer).is_some()
            {
                lines.add_to_each(&after[1..])?;
                continue;
            }
            for (line, end) in lines.ends.iter_mut().enumerate().take(rows.len()) {
                let [spelling, value] = [spellings, values].map(|all| *all.get(line).unwrap_or(&0));
                *end += printer.print(Cell { spelling, value }, &mut lines.text[*end..])?;
            }
            lines.add_to_each(after)?;
        }
        Some(())
    }
}

impl Lines {
    fn add_to_each(&mut self, bytes: &[u8]) -> Option<()> {
        for end in self.ends.iter_mut().filter(|_| !bytes.is_empty()) {
            *end += put(bytes, &mut self.text[*end..])?;
        }
        Some(())
    }

    /// Adds all the `values` if they are short numbers or times in the last one's minute, and else none.
    fn add_short(
        &mut self,
        short: &Short,
        values: &Batch<i64>,
        printer: &ColumnPrinter<'_>,
    ) -> Option<()> {
        if !matches!(printer.column.kind, Kind::Time(_)) {
            return Short::holds(values[0])
                .then(|| short.write(values, &mut self.text, &mut self.ends))?;
        }
        let is_for_all = |minute: &Minute| values.iter().all(|time| minute.ticks.contains(time));
        let Minute { text, ticks } = printer.minute().filter(is_for_all)?;
        self.add_to_each(&text)?;
        short.write(&values.map(|time| time - ticks.start), &mut self.text, &mut self.ends)
    }
}
