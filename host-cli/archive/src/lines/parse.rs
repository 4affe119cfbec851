//! Taking lines apart.

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use memchr::memmem::Finder;

use super::cells::{ColumnParser, strip};
use super::learn::Skeletons;
use super::punctuation::Punctuation;
use super::skeleton::Skeleton;
use crate::cell::{BATCH, Written};
use crate::effort::Effort;
use crate::tables::{Check, Draft, DraftColumn, DraftTable, Summer};

/// A line's clock or number is among so many first columns.
const CLOCK_COLUMNS: usize = 3;

pub struct Parser<'a> {
    row_end: Finder<'static>,
    punctuation: Punctuation,
    signatures: IndexSet<Vec<u8>, RandomState>,
    tables: Vec<TableParser<'a>>,
    /// The index that the first of them will have in the draft.
    first_index: usize,
    last: usize,
}

impl<'a> Parser<'a> {
    /// For text like `sample`, unless no table is found in that.
    pub fn learn(sample: &[u8], first_index: usize, effort: Effort) -> Option<Self> {
        let Skeletons { row_end, punctuation, by_signature } = Skeletons::learn(sample, effort);
        by_signature.first()?;
        let parser = |(signature, (skeleton, rows))| {
            (signature, TableParser::new(skeleton, punctuation, rows))
        };
        let (signatures, tables) = by_signature.into_iter().map(parser).unzip();
        Some(Self { row_end, punctuation, signatures, tables, first_index, last: 0 })
    }

    pub fn row_end(&self) -> &[u8] {
        self.row_end.needle()
    }

    /// Adds the lines of `text` to the order of `draft`.
    pub fn take(&mut self, mut text: &'a [u8], draft: &mut Draft<'a>) {
        let mut signature = Vec::new();
        // A batch is tried only after as many lines that were alike, since one odd line spoils it.
        let mut alike = 0;
        while !text.is_empty() {
            if alike >= BATCH {
                while let Some(rest) = self.tables[self.last].take_batch(text, &self.row_end) {
                    draft.push_rows(self.first_index + self.last, BATCH);
                    text = rest;
                }
                alike = 0;
                continue;
            }
            let mut after_row = self.tables[self.last].take(text);
            alike = if after_row.is_some() { alike + 1 } else { 0 };
            if after_row.is_none() {
                let len =
                    self.row_end.find(text).map_or(text.len(), |at| at + self.row_end().len());
                if self.tables.len() > 1 {
                    self.punctuation.signature(&text[..len], &mut signature);
                    let table = self.signatures.get_index_of(&signature);
                    if let Some(table) = table.filter(|&table| table != self.last) {
                        self.last = table;
                        after_row = self.tables[table].take(text);
                    }
                }
                if after_row.is_none() {
                    draft.push_rest(&text[..len]);
                    text = &text[len..];
                }
            }
            if let Some(rest) = after_row {
                draft.push_rows(self.first_index + self.last, 1);
                text = rest;
            }
        }
    }

    /// Adds the tables to `draft`.
    pub fn finish(self, draft: &mut Draft<'a>) {
        for table in self.tables {
            draft.add(table.finish(self.punctuation.is_markup));
        }
    }
}

struct TableParser<'a> {
    start: Vec<u8>,
    columns: Vec<ColumnParser<'a>>,
    check: Option<(Check, Summer)>,
    rows: usize,
}

impl<'a> TableParser<'a> {
    fn new(skeleton: Skeleton, punctuation: Punctuation, likely_rows: usize) -> Self {
        let Skeleton { table, high_halves, .. } = skeleton;
        let parser = |(at, column)| {
            ColumnParser::new(column, high_halves.contains(&at), punctuation, likely_rows)
        };
        Self {
            start: table.start,
            columns: table.columns.into_iter().enumerate().map(parser).collect(),
            check: table.check.and_then(|check| Some((check, check.sum.prepare()?))),
            rows: 0,
        }
    }

    /// Adds the first line of `text` as a row if it has this skeleton, and returns the rest.
    fn take(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        let cells = strip(text, &self.start)?;
        // A chunk may not have many more cells than bytes.
        let width = self.columns.len();
        let rest = self.take_cells(cells).filter(|rest| 2 * (text.len() - rest.len()) > width);
        // A header would put a word in every column. So do numbers that no style writes.
        let is_header = self.columns.iter().all(|column| column.ends_in_a_word(self.rows))
            && (self.rows == 0 || (width > 1 && Written::read(cells, b'.').is_none()));
        if rest.is_none() || is_header {
            self.columns.iter_mut().for_each(|column| column.take_back(self.rows));
            return None;
        }
        self.rows += 1;
        rest
    }

    /// Likewise for a batch of lines, column by column, if it has short numbers and all are rows.
    fn take_batch(&mut self, text: &'a [u8], row_end: &Finder<'_>) -> Option<&'a [u8]> {
        if self.check.is_some() || !self.columns.iter().any(ColumnParser::may_be_short) {
            return None;
        }
        let (mut places, mut ends, mut start) = ([0; BATCH], [0; BATCH], 0);
        for (place, end) in places.iter_mut().zip(&mut ends) {
            let line = &text[start..];
            let len = row_end.find(line)? + row_end.needle().len();
            strip(line, &self.start).filter(|_| 2 * len > self.columns.len())?;
            (*place, *end) = (start + self.start.len(), start + len);
            start = *end;
        }
        let mut may_have_a_header = true;
        let are_rows = self.columns.iter_mut().all(|column| {
            let words = column.word_cells;
            let is_taken = column.take_batch(text, &mut places).is_some();
            may_have_a_header &= column.word_cells > words;
            is_taken
        });
        if !are_rows || may_have_a_header || places != ends {
            self.columns.iter_mut().for_each(|column| column.take_back(self.rows));
            return None;
        }
        self.rows += BATCH;
        Some(&text[start..])
    }

    fn take_cells(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        let take = |columns: &mut [ColumnParser<'a>], text| {
            columns.iter_mut().try_fold(text, |rest, column| column.take(rest))
        };
        let Some((Check { from, column, .. }, summer)) = &self.check else {
            return take(&mut self.columns, text);
        };
        let start = take(&mut self.columns[..*from], text)?;
        let end = take(&mut self.columns[*from..*column], start)?;
        let known = self.columns[*column].values.len();
        let rest = take(&mut self.columns[*column..], end)?;
        if let Some(value) = self.columns[*column].values.get_mut(known) {
            *value = summer.stored(*value, &start[..start.len() - end.len()], 1);
        }
        Some(rest)
    }

    fn finish(self, is_markup: bool) -> DraftTable<'a> {
        let mut columns: Vec<DraftColumn<'a>> = Vec::new();
        for (at, parser) in self.columns.into_iter().enumerate() {
            let mut column = parser.finish(self.rows);
            column.tag = if is_markup {
                let before = columns.last().map_or(&self.start, |last| &last.column.after);
                Some(crc32fast::hash(&before[before.len().saturating_sub(12)..]).into())
            } else {
                (at < CLOCK_COLUMNS && mostly_rises(&column.values)).then_some(at as u64)
            };
            columns.push(column);
        }
        let check = self.check.map(|(check, _)| check);
        DraftTable { start: self.start, columns, check, rows: self.rows, ..DraftTable::default() }
    }
}

fn mostly_rises(values: &[i64]) -> bool {
    let pairs = values.array_windows().take(256);
    10 * pairs.clone().filter(|[last, value]| value < last).count() <= pairs.len()
}
