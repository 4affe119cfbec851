//! Taking lines apart. A cell becomes a value only if writing that back gives the same bytes.

use foldhash::fast::RandomState;
use hufflet_common::cell::{Places, Plain, Style, Written};
use indexmap::IndexSet;

use super::fields::{Splitter, line_end};
use super::learn::Skeletons;
use super::table::{
    Column, Description, Kind, MAX_COLUMNS, Scribe, Spelling, Table, in_every_row, rows_with_values,
};
use crate::body::Columns;
use crate::effort::Effort;
use crate::series::{self, Earlier};
use crate::wire;

/// A cell that would need a further style becomes a word.
const MOST_STYLES: usize = 24;

/// `text` as tables, unless none is found in it.
pub fn encode(text: &[u8], effort: Effort) -> Option<Columns> {
    let line_end = line_end(text);
    let Skeletons { splitter, tables } = Skeletons::learn(text, line_end, effort);
    let (known_marks, mut tables): (IndexSet<Vec<u8>>, Vec<_>) =
        tables.into_iter().map(|(marks, table)| (marks, TableParser::new(table, splitter))).unzip();
    tables.first()?;

    let mut order = Vec::new();
    let mut other_lines = Vec::new();
    let mut marks = Vec::new();
    let mut last = 0;
    let mut rest = text;
    while !rest.is_empty() {
        let mut after_row = tables[last].take(rest);
        if after_row.is_none() {
            let len = memchr::memchr(line_end, rest).map_or(rest.len(), |at| at + 1);
            if tables.len() > 1 {
                splitter.marks(&rest[..len], MAX_COLUMNS + 1, &mut marks);
                if let Some(table) = known_marks.get_index_of(&marks).filter(|&table| table != last)
                {
                    last = table;
                    after_row = tables[last].take(rest);
                }
            }
            if after_row.is_none() {
                other_lines.extend(rest.split_off(..len)?);
            }
        }
        order.push(if after_row.is_some() { last as i64 + 1 } else { 0 });
        rest = after_row.unwrap_or(rest);
    }

    let mut out = Columns::default();
    series::encode(&order, &Earlier::NONE, effort, &mut out.series);
    let tables = tables.into_iter().map(|table| table.finish(effort, &mut out.series)).collect();
    let description =
        Description { line_end, lines: order.len(), tables, other_lines: &other_lines };
    wire::put(&description, &mut out.description);
    Some(out)
}

struct TableParser<'a> {
    start: Vec<u8>,
    columns: Vec<ColumnParser<'a>>,
    rows: usize,
}

impl<'a> TableParser<'a> {
    fn new(table: Table<'a>, splitter: Splitter) -> Self {
        let columns = table
            .columns
            .into_iter()
            .map(|column| ColumnParser::new(column, splitter, table.likely_rows));
        Self { start: table.start, columns: columns.collect(), rows: 0 }
    }

    /// Adds the first line of `text` as a row if it has this skeleton, and returns the rest.
    fn take(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        let rest = strip(text, &self.start).and_then(|rest| {
            self.columns.iter_mut().try_fold(rest, |rest, column| column.take(rest))
        });
        // A header would put a word in every column.
        let is_header =
            self.rows == 0 && self.columns.iter().all(|column| column.values.is_empty());
        if rest.is_none() || is_header {
            self.columns.iter_mut().for_each(|column| column.take_back(self.rows));
            return None;
        }
        self.rows += 1;
        rest
    }

    /// Appends the series of each column to `out`.
    fn finish(self, effort: Effort, out: &mut Vec<u8>) -> Table<'a> {
        let mut table = Table { start: self.start, ..Table::default() };
        let mut earlier = Vec::new();
        for ColumnParser { column, words, mut spellings, values, .. } in self.columns {
            // With none, the series is the constant 0.
            spellings.resize(if spellings.is_empty() { 0 } else { self.rows }, 0);
            if matches!(column.kind, Kind::Words) {
                series::encode(&spellings, &Earlier::all_rows(&earlier), effort, out);
                earlier.push(spellings);
            } else {
                series::encode(&spellings, &Earlier::NONE, effort, out);
                let rows = rows_with_values(&spellings);
                series::encode(
                    &values,
                    &Earlier { columns: &earlier, rows: rows.as_deref() },
                    effort,
                    out,
                );
                earlier.push(in_every_row(values, rows.as_deref(), self.rows));
            }
            table.columns.push(Column { words: words.into_iter().collect(), ..column });
        }
        table
    }
}

struct ColumnParser<'a> {
    column: Column<'a>,
    plain: Option<Plain>,
    splitter: Splitter,
    scribe: Scribe,
    words: IndexSet<&'a [u8], RandomState>,
    /// Whether the last cell brought a new word.
    has_new_word: bool,
    word_cells: usize,
    /// Up to the last cell that is not in the first style.
    spellings: Vec<i64>,
    values: Vec<i64>,
}

impl<'a> ColumnParser<'a> {
    fn new(column: Column<'a>, splitter: Splitter, likely_rows: usize) -> Self {
        let (scribe, words, spellings) = Default::default();
        let values = Vec::with_capacity(likely_rows + likely_rows / 8);
        let plain = column.plain();
        Self {
            column,
            plain,
            splitter,
            scribe,
            words,
            has_new_word: false,
            word_cells: 0,
            spellings,
            values,
        }
    }

    /// Takes a cell and what follows it from the start of `text`, and returns the rest.
    #[inline(always)]
    fn take(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        if let Some(plain) = self.plain
            && let Some((value, len)) = text.first_chunk().and_then(|text| plain.read(text))
            && let Some(rest) = strip(&text[len..], &self.column.after)
        {
            self.values.push(value);
            return Some(rest);
        }
        self.take_any(text)
    }

    #[inline(never)]
    fn take_any(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        if let Some((value, len)) = self.read(text)
            && let Some(rest) = strip(&text[len..], &self.column.after)
            && let Some(style) = self.style_of(value, &text[..len])
        {
            if style > 0 {
                self.note(Spelling::Style(style));
            }
            self.values.push(value);
            return Some(rest);
        }
        self.take_word(text)
    }

    /// The value that `text` starts with, and its length.
    fn read(&self, text: &[u8]) -> Option<(i64, usize)> {
        match &self.column.kind {
            Kind::Words => None,
            Kind::Number(grid) => {
                let text = match self.column.leaves_digits {
                    0 => text,
                    left => {
                        &text[..text
                            .iter()
                            .position(|byte| !byte.is_ascii_digit())?
                            .checked_sub(left)?]
                    }
                };
                let written = Written::read(text, self.splitter.point)?;
                Some((grid.locate(written.value)?, written.len))
            }
            Kind::Time(format) => {
                format.read(text, &self.scribe.last_date).map(|time| (time.ticks, time.len))
            }
        }
    }

    /// The number of the first style in which `value` is written as `cell`.
    fn style_of(&mut self, value: i64, cell: &[u8]) -> Option<usize> {
        let known = self.column.styles.len();
        if let Some(style) = (0..known).find(|&style| self.gives(style, value, cell)) {
            return Some(style);
        }
        let guesses = match &self.column.kind {
            _ if known >= MOST_STYLES => return None,
            Kind::Time(format) => {
                vec![Style::plain(
                    Places::Fixed(format.read(cell, &self.scribe.last_date)?.places),
                    b'.',
                )]
            }
            _ => Style::guesses(&Written::read(cell, self.splitter.point)?, self.splitter.point),
        };
        for guess in guesses {
            self.column.styles.push(guess);
            if self.gives(known, value, cell) {
                return Some(known);
            }
            self.column.styles.pop();
        }
        None
    }

    fn gives(&mut self, style: usize, value: i64, cell: &[u8]) -> bool {
        self.scribe.write(&self.column, style, value).is_some_and(|text| text.get() == Some(cell))
    }

    fn take_word(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        // Most words are the one before.
        if let Some(&spelling) = self.spellings.last()
            && let Spelling::Word(word) = Spelling::numbered(spelling)
            && let Some(rest) =
                strip(text, self.words[word]).and_then(|rest| strip(rest, &self.column.after))
        {
            self.has_new_word = false;
            self.note(Spelling::Word(word));
            return Some(rest);
        }
        let (word, rest) = text.split_at(self.splitter.field_len(text));
        let rest = strip(rest, &self.column.after)?;
        let (number, is_new) = self.words.insert_full(word);
        self.has_new_word = is_new;
        self.note(Spelling::Word(number));
        Some(rest)
    }

    fn cells(&self) -> usize {
        self.values.len() + self.word_cells
    }

    /// Notes the spelling of the cell that is being taken.
    fn note(&mut self, spelling: Spelling) {
        self.spellings.resize(self.cells(), 0);
        self.spellings.push(spelling.number());
        self.word_cells += usize::from(matches!(spelling, Spelling::Word(_)));
    }

    /// Forgets the cell that follows the first `rows`, if there is one.
    fn take_back(&mut self, rows: usize) {
        if self.cells() == rows {
            return;
        }
        if let Some(Spelling::Word(_)) = self.spellings.get(rows).copied().map(Spelling::numbered) {
            self.word_cells -= 1;
            self.words.truncate(self.words.len() - usize::from(self.has_new_word));
        } else {
            self.values.pop();
        }
        self.spellings.truncate(rows);
    }
}

/// `strip_prefix` for a prefix of a byte or two, for which a call of `memcmp` costs too much.
#[inline(always)]
fn strip<'a>(text: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    if let [mark] = prefix {
        return text.split_first().filter(|(first, _)| *first == mark).map(|(_, rest)| rest);
    }
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.iter().zip(prefix).all(|(a, b)| a == b).then_some(rest)
}
