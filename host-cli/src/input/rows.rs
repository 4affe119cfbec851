//! Parsing a chunk of rows: a fast path for clean text, and a forgiving one for any other line.

use anyhow::Result;

use super::Chunk;
use super::fields::{self, split, trim, without_trailing_separators};
use super::number::{self, Flaw, could_be_grouped, parse_clean};
use super::scan::Ends;
use crate::show;

/// How the rows of one file are written.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub separator: u8,
    pub columns: usize,
    /// Whether the command has `--text`, which takes what is not a number.
    pub offers_text: bool,
}

/// What was read otherwise than it was written. Each is the first of its kind in a chunk.
#[derive(Default)]
pub struct Oddities {
    /// The line, the text and the value.
    pub respelled: Option<(u64, String, i64)>,
    /// The line of a row that holds separators and nothing else.
    pub empty_row: Option<u64>,
}

impl Dialect {
    /// Appends the values of `chunk`, row by row.
    pub fn parse(
        self,
        chunk: &Chunk,
        values: &mut Vec<i64>,
        oddities: &mut Oddities,
    ) -> Result<()> {
        let mut start = chunk.start;
        loop {
            start = match self.columns {
                1 => parse_clean_rows(chunk, start, b'\n', 1, values),
                columns => parse_clean_rows(chunk, start, self.separator, columns, values),
            };
            let Some(len) = memchr::memchr(b'\n', &chunk.padded[start..chunk.end]) else {
                return Ok(());
            };
            let line = || chunk.line_at(start);
            let parsed = self.parse_line(&chunk.padded[start..][..len], line, values, oddities);
            parsed.map_err(|cause| chunk.error(line(), cause))?;
            start += len + 1;
        }
    }

    /// Says what is wrong with one row, if anything.
    pub fn check_row(self, text: &[u8]) -> Result<(), String> {
        self.parse_line(text, || 0, &mut Vec::new(), &mut Oddities::default())
    }

    fn parse_line(
        self,
        text: &[u8],
        line: impl Fn() -> u64,
        values: &mut Vec<i64>,
        oddities: &mut Oddities,
    ) -> Result<(), String> {
        let row = without_trailing_separators(text);
        if row.is_empty() {
            if !trim(text).is_empty() {
                oddities.empty_row.get_or_insert_with(&line);
            }
            return Ok(());
        }
        let separator = if self.columns == 1 { fields::separator_of(row) } else { self.separator };
        let first = values.len();
        for field in split(row, separator) {
            let (value, respelled) =
                number::parse(field).map_err(|flaw| self.explain(flaw, field, text))?;
            if respelled {
                oddities.respelled.get_or_insert_with(|| (line(), show::quoted(field), value));
            }
            values.push(value);
        }
        match values.len() - first {
            found if found == self.columns => Ok(()),
            found if found < self.columns && row != trim(text) => {
                Err(self.explain(Flaw::Empty, text, text))
            }
            found => {
                let grouped = found > 1 && could_be_grouped(split(row, separator));
                let way_out = if grouped {
                    "if that is one number, save it without thousands separators"
                } else {
                    "give every row the same columns"
                };
                let (text, found) = (show::quoted(text), show::counted(found as u64, "column"));
                Err(format!(
                    "{text} has {found}, but the first row has {}; {way_out}",
                    self.columns
                ))
            }
        }
    }

    fn explain(self, flaw: Flaw, field: &[u8], line: &[u8]) -> String {
        if flaw == Flaw::Word && trim(line).starts_with(b"#") {
            return format!(
                "{} is a comment; move it above the data, or remove it",
                show::quoted(line)
            );
        }
        let shown = show::quoted(if flaw == Flaw::Empty { line } else { field });
        let offer = self.offers_text && flaw != Flaw::Empty;
        format!(
            "{shown} {}{}",
            flaw.explain(),
            if offer { ", or use --text to take each line as it is" } else { "" }
        )
    }
}

/// Parses clean rows from `start` on, and returns the start of the first that is not clean.
#[inline(always)]
fn parse_clean_rows(
    chunk: &Chunk,
    mut start: usize,
    separator: u8,
    columns: usize,
    values: &mut Vec<i64>,
) -> usize {
    let text = &chunk.padded[..];
    let (mut field, mut column) = (start, 0);
    // A local vector keeps its length in a register.
    let mut parsed = std::mem::take(values);
    for end in Ends::new(text, start, chunk.end, separator) {
        let ends_row = columns == 1 || text[end] == b'\n';
        match parse_clean(&text[field..], end - field) {
            Some(value) if ends_row == (column + 1 == columns) => parsed.push(value),
            _ => break,
        }
        field = end + 1;
        (start, column) = if ends_row { (field, 0) } else { (start, column + 1) };
    }
    parsed.truncate(parsed.len() - column);
    *values = parsed;
    start
}
