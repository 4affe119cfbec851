//! Parsing a chunk of rows: a fast path for clean text, and a forgiving one for any other line.

use anyhow::Result;
use hufflet_archive::cell::{Exact, LastDate};
use hufflet_common::text::fields::{trim, unquote, without_trailing_separators};
use hufflet_common::text::number::{self, Cells, Flaw, could_be_grouped};

use super::batch::Batch;
use super::clean;
use super::oddities::Oddities;
use super::parser::{Pick, RowParser};
use crate::input::text::lines::Chunk;
use crate::terminal::show;

impl RowParser {
    /// Fills `batch` with the values of its chunk, row by row.
    pub fn parse(&self, batch: &mut Batch) -> Result<()> {
        let chunk = std::mem::take(&mut batch.chunk);
        let parsed = self.parse_chunk(&chunk, batch);
        batch.chunk = chunk;
        parsed
    }

    fn parse_chunk(&self, chunk: &Chunk, batch: &mut Batch) -> Result<()> {
        let takes_clean_rows = self.takes_clean_rows();
        let mut start = chunk.start;
        loop {
            start = match self.dialect.columns {
                _ if !takes_clean_rows => start,
                1 => clean::parse_lines(&chunk.padded, start..chunk.end, &mut batch.values),
                columns => clean::parse_rows(
                    &chunk.padded,
                    start..chunk.end,
                    self.dialect.separator,
                    columns,
                    &mut batch.values,
                ),
            };
            let rest = &chunk.padded[start..chunk.end];
            let Some(len) = memchr::memchr(b'\n', rest) else { return Ok(()) };
            let text = &rest[..len];
            let line = || chunk.line_at(start);
            let before = batch.values.len();
            if let Err(cause) = self.parse_line(text, line, batch) {
                batch.truncate(before);
                let may_be_torn =
                    self.cells == Cells::Readings && chunk.is_last && trim(&rest[len..]).is_empty();
                if self.dialect.is_header(text) {
                    batch.oddities.headers.push(line());
                } else if may_be_torn && self.salvages {
                    batch.oddities.torn_row = Some((line(), show::quoted(text)));
                } else {
                    let offer = if may_be_torn && line() > self.first_line {
                        "; --salvage drops a torn last row"
                    } else {
                        ""
                    };
                    return Err(chunk.error(line(), cause + offer));
                }
            }
            start += len + 1;
        }
    }

    /// Says what is wrong with one row, if anything.
    pub fn check_row(&self, text: &[u8]) -> Result<(), String> {
        self.parse_line(text, || 0, &mut Batch::default())
    }

    fn parse_line(
        &self,
        text: &[u8],
        line: impl Fn() -> u64,
        batch: &mut Batch,
    ) -> Result<(), String> {
        let row = without_trailing_separators(text);
        if trim(text).is_empty() {
            batch.oddities.first_blank_line.get_or_insert_with(line);
            batch.oddities.blank_lines += 1;
            return Ok(());
        } else if row.is_empty() {
            batch.oddities.empty_row.get_or_insert_with(line);
            return Ok(());
        }
        if self.skips_gaps && self.has_a_gap(text) {
            batch.oddities.gaps.push(line());
            return Ok(());
        }
        let cells =
            self.dialect.split(text).ok_or_else(|| self.explain(Flaw::Empty, text, text))?;
        let has_all = self.dialect.has_all(text, cells.len());
        for pick in &self.picks {
            let cell = match cells.get(pick.column) {
                Some(&cell) => cell,
                None if has_all || row != trim(text) => &[],
                None => break,
            };
            let (value, is_respelled) =
                self.read(cell, pick).map_err(|flaw| self.explain(flaw, cell, text))?;
            match value.at(0) {
                Some(whole) if is_respelled => {
                    let first = || (line(), show::quoted(cell), whole);
                    batch.oddities.respelled.entry(pick.column).or_insert_with(first);
                }
                Some(_) => {}
                None => drop(batch.oddities.decimal_columns.insert(pick.column)),
            }
            if pick.time.is_none() && value.places > 0 {
                self.note_mark(cell, pick.column, &line, &mut batch.oddities);
            }
            batch.push(value);
        }
        if has_all {
            return Ok(());
        }
        let way_out = match (cells.len() > 1 && could_be_grouped(cells.iter().copied()), self.cells)
        {
            (true, _) => "if that is one number, save it without thousands separators",
            (_, Cells::Readings)
                if self.dialect.columns == 1 && number::exact(row, true).is_ok() =>
            {
                "if that is one number, add --decimal-comma"
            }
            _ => "give every row the same columns",
        };
        let text = show::quoted(text);
        let found = show::counted(cells.len() as u64, "column");
        let others = if line() == self.first_line { "most rows have" } else { "the first row has" };
        Err(format!("{text} has {found}, but {others} {}; {way_out}", self.dialect.columns))
    }

    /// Whether the row has all its columns, but no reading in one that is picked.
    fn has_a_gap(&self, text: &[u8]) -> bool {
        let Some(cells) = self.dialect.split(text) else { return true };
        let cell = |pick: &Pick| cells.get(pick.column).copied().unwrap_or_default();
        self.dialect.has_all(text, cells.len())
            && self.picks.iter().any(|pick| number::parse(cell(pick)).is_err_and(Flaw::is_gap))
    }

    /// Notes a decimal mark that will not come back, or that may be none.
    fn note_mark(&self, cell: &[u8], column: usize, line: impl Fn() -> u64, found: &mut Oddities) {
        let first = || (line(), show::quoted(cell));
        if cell.contains(&b',') {
            found.decimal_comma.get_or_insert_with(first);
        } else if self.dialect.separator == b';' && number::could_be_grouped_by_points(cell) {
            found.grouped.entry(column).or_insert_with(first);
        } else if self.dialect.separator == b';' {
            found.pointed_columns.insert(column);
        }
    }

    /// The value of `cell`, and whether it would be written back otherwise if it is whole.
    fn read(&self, cell: &[u8], pick: &Pick) -> Result<(Exact, bool), Flaw> {
        match (&pick.time, self.cells) {
            (Some(pattern), _) if !unquote(cell).is_empty() => {
                let moment = pattern.read(unquote(cell), &LastDate::default());
                let moment = moment.filter(|moment| moment.len == unquote(cell).len());
                moment.and_then(Exact::of_moment).map(|time| (time, false)).ok_or(Flaw::OtherTime)
            }
            _ if self.dialect.points_may_group[pick.column]
                && number::could_be_grouped_by_points(cell) =>
            {
                Err(Flaw::GroupedByPoints)
            }
            (_, Cells::Readings) => match self.decimals {
                Some(places) => number::rounded(cell, self.dialect.has_decimal_commas, places),
                None => number::exact(cell, self.dialect.has_decimal_commas),
            },
            (_, Cells::Integers) => {
                number::parse(cell).map(|(value, is_respelled)| (Exact::whole(value), is_respelled))
            }
        }
    }

    fn explain(&self, flaw: Flaw, cell: &[u8], line: &[u8]) -> String {
        if flaw == Flaw::Word && trim(line).starts_with(b"#") {
            return format!(
                "{} is a comment; move it above the data, or remove it",
                show::quoted(line)
            );
        }
        let offer = match self.cells {
            Cells::Integers if flaw == Flaw::Empty => "",
            Cells::Integers => ", or use --text to take each line as it is",
            Cells::Readings if self.dialect.columns == 1 => {
                ", or keep the whole file with `hufflet compress`"
            }
            Cells::Readings => {
                ", or pick other columns with --columns, or keep the whole file with `hufflet compress`"
            }
        };
        let shown = show::quoted(if flaw == Flaw::Empty { line } else { cell });
        format!("{shown} {}{offer}", flaw.explain(self.cells))
    }
}
