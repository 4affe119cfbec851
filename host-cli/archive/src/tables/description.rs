//! The description of a chunk: all that is not a series of integers.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::check::Check;
use super::gain::Gain;
use super::kind::Kind;
use super::near_f32::MAX_STYLES;
use crate::cell::{Plain, Short, Style};
use crate::error::Fault;
use crate::wire;

pub const MAX_TABLES: usize = 1024;
/// In a table, and in all of a chunk's.
pub const MAX_COLUMNS: usize = 4096;
pub const MAX_ALL_COLUMNS: usize = 64 * MAX_COLUMNS;
const MAX_REST_END: usize = 64;

#[derive(Serialize)]
pub struct Description<'a> {
    /// How many runs the order has.
    pub runs: usize,
    /// What each piece of the rest ends with. If that is nothing, each byte is a piece.
    pub rest_end: Vec<u8>,
    pub rest: Cow<'a, [u8]>,
    pub tables: Vec<Table<'a>>,
}

#[derive(Clone, Default, Serialize)]
pub struct Table<'a> {
    /// What its rows start with.
    pub start: Vec<u8>,
    pub columns: Vec<Column<'a>>,
    pub check: Option<Check>,
    /// What the original's format calls its rows, if that is known.
    #[serde(skip)]
    pub name: String,
}

#[derive(Clone, Serialize)]
pub struct Column<'a> {
    pub kind: Kind,
    /// For a time, only the places count.
    pub styles: Vec<Style>,
    /// The cells that no style gives back.
    pub words: Vec<&'a [u8]>,
    /// What follows each cell.
    pub after: Vec<u8>,
    #[serde(skip)]
    pub span: Option<Span>,
    /// If there are any, its values are counts, and a further series has their errors.
    #[serde(skip)]
    pub gains: Vec<Gain>,
}

/// Where a column's values lie, so that a reader who wants others can pass over its chunk.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Span {
    pub least: i64,
    width: u64,
}

impl Span {
    pub fn of(values: impl Iterator<Item = i64>) -> Option<Self> {
        let ends = values.map(|value| (value, value));
        let (least, most) = ends.reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)))?;
        Some(Self { least, width: most.abs_diff(least) })
    }

    pub fn most(self) -> i64 {
        self.least.saturating_add_unsigned(self.width)
    }

    pub(super) fn holds(self, values: &[i64]) -> bool {
        values.iter().all(|value| value.wrapping_sub(self.least).cast_unsigned() <= self.width)
    }
}

/// What few tables and columns have. Notes follow the tables, each with the indexes of what it is about.
#[derive(Serialize, Deserialize)]
enum Note<'a> {
    Span { table: usize, column: usize, span: Span },
    Name { table: usize, name: &'a str },
    Gain { table: usize, column: usize, gain: Gain },
}

impl<'a> Description<'a> {
    /// That of a chunk of `len` bytes.
    pub fn parse(mut bytes: &'a [u8], len: usize) -> Result<Self, Fault> {
        let runs = wire::take(&mut bytes)?;
        let rest_end = wire::take_list(&mut bytes, &mut { MAX_REST_END })?;
        let rest = wire::take::<&[u8]>(&mut bytes)?.into();
        let mut room = Room::new(len);
        let tables = (0..wire::take_count(&mut bytes, &mut { MAX_TABLES })?).map(|_| {
            let table = Table::take_unchecked(&mut bytes, &mut room)?;
            Ok(Table { check: wire::take(&mut bytes)?, ..table })
        });
        let mut tables: Vec<Table<'_>> = tables.collect::<Result<_, _>>()?;
        while !bytes.is_empty() {
            match wire::take(&mut bytes)? {
                Note::Span { table, column, span } => {
                    column_of(&mut tables, table, column)?.span = Some(span)
                }
                Note::Gain { table, column, gain } => {
                    column_of(&mut tables, table, column)?.gains.push(gain)
                }
                Note::Name { table, name } => {
                    tables.get_mut(table).ok_or(Fault::Reference)?.name = name.to_owned();
                }
            }
        }
        Ok(Self { runs, rest_end, rest, tables })
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        wire::put(self, &mut bytes);
        for (table, Table { columns, name, .. }) in self.tables.iter().enumerate() {
            for (column, Column { span, gains, .. }) in columns.iter().enumerate() {
                span.iter()
                    .for_each(|&span| wire::put(&Note::Span { table, column, span }, &mut bytes));
                gains
                    .iter()
                    .for_each(|&gain| wire::put(&Note::Gain { table, column, gain }, &mut bytes));
            }
            if !name.is_empty() {
                wire::put(&Note::Name { table, name }, &mut bytes);
            }
        }
        bytes
    }
}

fn column_of<'a, 'b>(
    tables: &'b mut [Table<'a>],
    table: usize,
    column: usize,
) -> Result<&'b mut Column<'a>, Fault> {
    tables.get_mut(table).and_then(|table| table.columns.get_mut(column)).ok_or(Fault::Reference)
}

/// What a description may still have. Each takes far more memory than it does bytes.
pub struct Room {
    columns: usize,
    words: usize,
}

impl Room {
    pub fn new(chunk_len: usize) -> Self {
        Self { columns: MAX_ALL_COLUMNS, words: chunk_len }
    }
}

impl<'a> Table<'a> {
    /// Takes a table up to its check.
    pub fn take_unchecked(bytes: &mut &'a [u8], room: &mut Room) -> Result<Self, Fault> {
        let start = wire::take(bytes)?;
        let count = wire::take_count(bytes, &mut room.columns)?;
        if count > MAX_COLUMNS {
            return Err(Fault::Limit);
        }
        let column = |_| {
            Ok(Column {
                kind: wire::take(bytes)?,
                styles: wire::take_list(bytes, &mut { MAX_STYLES })?,
                words: wire::take_list(bytes, &mut room.words)?,
                after: wire::take(bytes)?,
                span: None,
                gains: Vec::new(),
            })
        };
        Ok(Self {
            start,
            columns: (0..count).map(column).collect::<Result<_, _>>()?,
            ..Self::default()
        })
    }

    /// Adds bytes that every row has.
    pub fn push_fixed(&mut self, bytes: &[u8]) {
        self.columns.last_mut().map_or(&mut self.start, |column| &mut column.after).extend(bytes);
    }

    /// The fixed bytes before each column, and those that end the row.
    pub fn fixed_parts(&self) -> impl Iterator<Item = &[u8]> {
        std::iter::once(&self.start[..]).chain(self.columns.iter().map(|column| &column.after[..]))
    }
}

impl Column<'_> {
    pub fn new(kind: Kind, styles: Vec<Style>) -> Self {
        Self { kind, styles, words: Vec::new(), after: Vec::new(), span: None, gains: Vec::new() }
    }

    /// Its first style, if that is plain.
    pub fn plain(&self) -> Option<Plain> {
        match self.kind {
            Kind::Number(grid) => Plain::new(grid, self.styles.first()?),
            _ => None,
        }
    }

    /// Likewise for a batch of its numbers, or of the seconds of its times.
    pub fn short(&self) -> Option<Short> {
        let mark = *self.after.first()?;
        match &self.kind {
            Kind::Time(format) => format.short(self.styles.first()?.places, mark),
            _ => self.plain()?.short(mark),
        }
    }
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

/// The rows whose spelling is a style, unless that is all of them.
pub fn rows_with_values(spellings: &[i64]) -> Option<Vec<u32>> {
    let has_value = |&spelling: &i64| matches!(Spelling::numbered(spelling), Spelling::Style(_));
    let rows = (0..).zip(spellings).filter(|(_, spelling)| has_value(spelling)).map(|(row, _)| row);
    (count_words(spellings) > 0).then(|| rows.collect())
}

/// How many of `spellings` are words.
pub fn count_words(spellings: &[i64]) -> usize {
    spellings.iter().map(|spelling| (spelling.cast_unsigned() >> 63) as usize).sum()
}

/// The row and the spelling of each cell that is not in the first style. Most are, so this looks at
/// several at once.
pub fn unusual(spellings: &[i64]) -> impl Iterator<Item = (usize, Spelling)> {
    const AT_ONCE: usize = 16;
    let (groups, rest) = spellings.as_chunks::<AT_ONCE>();
    let is_unusual =
        |(_, group): &(_, &[i64; AT_ONCE])| group.iter().fold(0, |all, one| all | one) != 0;
    let groups = groups.iter().enumerate().filter(is_unusual);
    let cells = groups.flat_map(|(at, group)| (at * AT_ONCE..).zip(group));
    let cells = cells.chain((spellings.len() - rest.len()..).zip(rest));
    cells
        .filter(|&(_, &number)| number != 0)
        .map(|(row, &number)| (row, Spelling::numbered(number)))
}

/// A value in each row: where `spellings` has a word, that of the row before, or 0.
pub fn in_every_row(values: Vec<i64>, spellings: &[i64]) -> Vec<i64> {
    if values.len() >= spellings.len() {
        return values;
    }
    let (mut all, mut left) = (Vec::with_capacity(spellings.len()), &values[..]);
    for (row, _) in unusual(spellings).filter(|(_, it)| matches!(it, Spelling::Word(_))) {
        all.extend_from_slice(left.split_off(..row - all.len()).unwrap_or_default());
        all.push(all.last().copied().unwrap_or(0));
    }
    all.extend_from_slice(left);
    all
}
