//! A chunk's columns, each decoded when it is wanted or another is predicted from it.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::description::{Column, count_words, in_every_row, rows_with_values};
use super::gain::{self, Scale};
use super::kind::Kind;
use super::names;
use super::outline::Outline;
use super::print::{self, TablePrinter};
use crate::error::Fault;
use crate::part::Part;
use crate::series::{Coding, Earlier};

pub struct Store<'a> {
    outline: &'a Outline<'a>,
    /// For each table, the index of its first column in the lists below.
    firsts: Vec<usize>,
    columns: Vec<Stored<'a>>,
    /// What later columns are predicted from: a value in each row, or the spellings of words.
    values: Vec<Vec<i64>>,
}

struct Stored<'a> {
    table: usize,
    column: &'a Column<'a>,
    /// The series that are still to be decoded.
    coded_spellings: Option<Coding<'a>>,
    coded_values: Option<Coding<'a>>,
    coded_errors: Option<Coding<'a>>,
    /// Of a column with values.
    spellings: Vec<i64>,
    /// Its values, if what later columns see are its counts.
    gained: Vec<i64>,
    part: Part,
}

/// A column's spelling and value in each row. Either may be empty, for all zeros.
pub struct Cells<'a> {
    pub spellings: Cow<'a, [i64]>,
    pub values: Cow<'a, [i64]>,
}

impl<'a> Store<'a> {
    /// Finds the columns of `outline` in `series`, which they must fill.
    pub fn find(outline: &'a Outline<'a>, mut series: &'a [u8]) -> Result<Self, Fault> {
        let (firsts, columns, values) = Default::default();
        let mut store = Self { outline, firsts, columns, values };
        for (number, table) in outline.description.tables.iter().enumerate() {
            store.firsts.push(store.columns.len());
            for (at, column) in table.columns.iter().enumerate() {
                let is_checksum = table.check.is_some_and(|check| check.column == at);
                store.take_column(number, column, is_checksum, &mut series)?;
            }
        }
        if series.is_empty() { Ok(store) } else { Err(Fault::Syntax) }
    }

    fn take_column(
        &mut self,
        table: usize,
        column: &'a Column<'a>,
        is_checksum: bool,
        series: &mut &'a [u8],
    ) -> Result<(), Fault> {
        let (index, rows, unread) = (self.columns.len(), self.outline.rows[table], series.len());
        let mut kind = format!("{}{}", column.kind, if is_checksum { ", checksum" } else { "" });
        let spellings = column.kind.has_spellings().then(|| Coding::take(series, rows));
        let coded_spellings = spellings.transpose()?.filter(|coding| !coding.is_zeros());
        if let Some(coding) = coded_spellings.as_ref().filter(|_| !column.kind.has_values()) {
            kind += &coding.to_string();
        }
        let (coded_values, coded_errors, spellings, gained, part) = Default::default();
        self.columns.push(Stored {
            table,
            column,
            coded_spellings,
            coded_values,
            coded_errors,
            spellings,
            gained,
            part,
        });
        self.values.push(Vec::new());

        if column.kind.has_values() {
            // Only the spellings tell how many cells are words, and so where the values end.
            if !column.words.is_empty() {
                self.decode(vec![index])?;
            }
            let count = rows - count_words(&self.columns[index].spellings);
            let coding = Coding::take(series, count)?;
            kind += &coding.to_string();
            self.columns[index].coded_values = Some(coding);
            if !column.gains.is_empty() {
                kind += ", counts times a gain";
                self.columns[index].coded_errors =
                    Some(Coding::take(series, count)?).filter(|it| !it.is_zeros());
            }
        }
        self.columns[index].part = Part::new("", kind, unread - series.len());
        Ok(())
    }

    /// Decodes the columns with these indexes, and those that they need.
    fn decode(&mut self, mut wanted: Vec<usize>) -> Result<(), Fault> {
        let mut needed = BTreeSet::new();
        while let Some(index) = wanted.pop() {
            let Stored { table, coded_spellings, coded_values, .. } = &self.columns[index];
            if needed.insert(index) {
                let codings = coded_spellings.iter().chain(coded_values);
                wanted.extend(codings.flat_map(|coding| coding.needs(self.firsts[*table], index)));
            }
        }
        needed.into_iter().try_for_each(|index| self.decode_one(index))
    }

    fn decode_one(&mut self, index: usize) -> Result<(), Fault> {
        let stored = &mut self.columns[index];
        let (before, own) = self.values.split_at_mut(index);
        let first = self.firsts[stored.table];
        if let Some(coding) = stored.coded_spellings.take() {
            let has_values = stored.column.kind.has_values();
            let place = if has_values { &mut stored.spellings } else { &mut own[0] };
            *place = coding.decode(&Earlier::among(before, first, None))?;
        }
        if let Some(coding) = stored.coded_values.take() {
            let is_related = coding.needs(first, index).next().is_some();
            let rows = is_related.then(|| stored.rows_with_values()).flatten();
            let values = coding.decode(&Earlier::among(before, first, rows.as_deref()))?;
            let Column { kind, gains, span, .. } = stored.column;
            let gained = if gains.is_empty() {
                None
            } else {
                let errors = stored.coded_errors.take().map(|it| it.decode(&Earlier::default()));
                let (scale, errors) = (Scale::of(kind).ok_or(Fault::Syntax)?, errors.transpose()?);
                Some(gain::values(gains, scale, &values, &errors.unwrap_or_default()))
            };
            if span.is_some_and(|span| !span.holds(gained.as_ref().unwrap_or(&values))) {
                return Err(Fault::Reference);
            }
            stored.gained =
                gained.map_or(Vec::new(), |gained| in_every_row(gained, &stored.spellings));
            own[0] = in_every_row(values, &stored.spellings);
        }
        Ok(())
    }

    /// The [`cells`](Self::cells) of a column that will not be asked for again.
    pub fn take_cells(&mut self, table: usize, column: usize) -> Cells<'_> {
        let index = self.firsts[table] + column;
        let is_needed = |later: usize| {
            let Stored { table, coded_spellings, coded_values, .. } = &self.columns[later];
            let mut codings = coded_spellings.iter().chain(coded_values);
            codings.any(|coding| coding.needs(self.firsts[*table], later).any(|it| it == index))
        };
        // In a wide table the search would take longer than the copy that it saves.
        let is_free = self.columns.len() <= 256 && !(index + 1..self.columns.len()).any(is_needed);
        let Column { kind, gains, .. } = self.columns[index].column;
        if !(is_free && kind.has_values() && gains.is_empty()) {
            return self.cells(table, column);
        }
        let values = std::mem::take(&mut self.values[index]).into();
        Cells { spellings: self.columns[index].spellings[..].into(), values }
    }

    /// Makes the [`cells`](Self::cells) of this column ready.
    pub fn prepare(&mut self, table: usize, column: usize) -> Result<(), Fault> {
        let (table, column) = self.outline.holder(table, column);
        self.decode(vec![self.firsts[table] + column])
    }

    /// The cells of a column that has been [prepared](Self::prepare).
    pub fn cells(&self, table: usize, column: usize) -> Cells<'_> {
        let (holder, place) = self.outline.holder(table, column);
        let (spellings, values) = self.series_of(self.firsts[holder] + place);
        if holder == table {
            return Cells { spellings: spellings.into(), values: values.into() };
        }
        let rows = self.outline.shared_rows(table, column);
        let own = |all: &[i64]| rows.iter().filter_map(|&row| all.get(row).copied()).collect();
        Cells { spellings: own(spellings), values: own(values) }
    }

    fn series_of(&self, index: usize) -> (&[i64], &[i64]) {
        let stored = &self.columns[index];
        let values =
            if stored.column.gains.is_empty() { &self.values[index] } else { &stored.gained };
        (if stored.column.kind == Kind::Words { values } else { &stored.spellings }, values)
    }

    /// Leaves the chunk in `out`, if it has no more than about `len` bytes.
    pub(crate) fn print(&mut self, len: usize, out: &mut Vec<u8>) -> Result<(), Fault> {
        (0..self.columns.len()).try_for_each(|index| self.decode_one(index))?;
        let mut series = (0..self.columns.len()).map(|index| self.series_of(index));
        let tables = self.outline.description.tables.iter().zip(&self.outline.rows);
        let printers = tables.map(|(table, &rows)| TablePrinter::new(table, rows, &mut series));
        print::chunk(self.outline, &printers.collect::<Result<Vec<_>, _>>()?, len, out)
    }

    /// What each column is, and what it takes.
    pub(crate) fn into_parts(self) -> Vec<Part> {
        let mut parts: Vec<Part> = self.columns.into_iter().map(|stored| stored.part).collect();
        for (table, &first) in self.firsts.iter().enumerate() {
            let count = self.outline.description.tables[table].columns.len();
            names::label(&mut parts[first..][..count], &self.outline.description, table);
        }
        parts
    }
}

impl Stored<'_> {
    fn rows_with_values(&self) -> Option<Vec<u32>> {
        if self.column.words.is_empty() { None } else { rows_with_values(&self.spellings) }
    }
}
