//! The description of a chunk of lines: all that is not a series of integers.

use std::fmt;

use hufflet_common::cell::{CellText, Grid, LastDate, Plain, Style, TimeFormat};
use serde::{Deserialize, Serialize};

pub const MAX_TABLES: usize = 64;
pub const MAX_COLUMNS: usize = 4096;

/// A series follows it that gives each line's table, from 1, or 0 for one of the other lines.
#[derive(Serialize, Deserialize)]
pub struct Description<'a> {
    /// The byte that ends a line.
    pub line_end: u8,
    pub lines: usize,
    #[serde(borrow)]
    pub tables: Vec<Table<'a>>,
    /// The lines that are in no table, end to end.
    pub other_lines: &'a [u8],
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Table<'a> {
    /// What its lines start with.
    pub start: Vec<u8>,
    #[serde(borrow)]
    pub columns: Vec<Column<'a>>,
    /// While reading, about how many rows there will be.
    #[serde(skip)]
    pub likely_rows: usize,
}

/// Each has a series of its cells' spellings, and unless it is of words, one of the values of those
/// that are no word.
#[derive(Clone, Serialize, Deserialize)]
pub struct Column<'a> {
    pub kind: Kind,
    /// For a time, only the places count.
    pub styles: Vec<Style>,
    /// The cells that no style gives back.
    #[serde(borrow)]
    pub words: Vec<&'a [u8]>,
    /// What follows each cell.
    pub after: Vec<u8>,
    /// While reading, how many digits at a number's end to leave to the next column.
    #[serde(skip)]
    pub leaves_digits: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Kind {
    Words,
    Number(Grid),
    Time(TimeFormat),
}

/// How one cell is written.
#[derive(Clone, Copy)]
pub enum Spelling {
    Style(usize),
    Word(usize),
}

impl Spelling {
    /// Styles count up from 0, and words down from -1.
    #[inline]
    pub fn numbered(number: i64) -> Self {
        if number < 0 { Self::Word(!number as usize) } else { Self::Style(number as usize) }
    }

    #[inline]
    pub fn number(self) -> i64 {
        match self {
            Self::Style(style) => style as i64,
            Self::Word(word) => !(word as i64),
        }
    }
}

impl Column<'_> {
    pub fn new(kind: Kind, styles: Vec<Style>) -> Self {
        Self { kind, styles, words: Vec::new(), after: Vec::new(), leaves_digits: 0 }
    }

    /// Its first style, if that is plain.
    pub fn plain(&self) -> Option<Plain> {
        match self.kind {
            Kind::Number(grid) if self.leaves_digits == 0 => Plain::new(grid, self.styles.first()?),
            _ => None,
        }
    }
}

/// Writes the cells of one column.
#[derive(Default)]
pub struct Scribe {
    pub last_date: LastDate,
    text: CellText,
}

impl Scribe {
    /// The text of `value` in the style with the number `style`, if it has one.
    #[inline(always)]
    pub fn write(&mut self, column: &Column<'_>, style: usize, value: i64) -> Option<&CellText> {
        let style = column.styles.get(style)?;
        match &column.kind {
            Kind::Number(grid) => style.write(grid.value(value)?, &mut self.text)?,
            Kind::Time(format) => {
                format.write(value, style.places, &mut self.last_date, &mut self.text)?
            }
            Kind::Words => return None,
        }
        Some(&self.text)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Words => write!(f, "words"),
            Self::Number(grid) => write!(f, "{grid}"),
            Self::Time(format) if format.pattern.has_date() => write!(f, "date"),
            Self::Time(_) => write!(f, "time of day"),
        }
    }
}

/// The rows whose spelling is a style, unless that is all of them.
pub fn rows_with_values(spellings: &[i64]) -> Option<Vec<u32>> {
    let has_value = |&spelling: &i64| matches!(Spelling::numbered(spelling), Spelling::Style(_));
    let rows = (0..).zip(spellings).filter(|(_, spelling)| has_value(spelling)).map(|(row, _)| row);
    (!spellings.iter().all(has_value)).then(|| rows.collect())
}

/// A value for each of `count` rows: where `rows` has none, that of the row before, or 0.
pub fn in_every_row(values: Vec<i64>, rows: Option<&[u32]>, count: usize) -> Vec<i64> {
    let Some(rows) = rows else { return values };
    let mut all = Vec::with_capacity(count);
    for (&row, value) in rows.iter().zip(values) {
        all.resize(row as usize, all.last().copied().unwrap_or(0));
        all.push(value);
    }
    all.resize(count, all.last().copied().unwrap_or(0));
    all
}
