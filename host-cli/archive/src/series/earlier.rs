//! The columns that a series may be held against.

use std::cell::OnceCell;
use std::ops::Range;

use super::rough::stretches;

/// How many of the columns just before a series are looked at.
const NEAR_COLUMNS: usize = 16;
const KEYS_AT_EACH_END: usize = 2;

/// A chunk's columns so far, table after table, each with a value in every row or in none.
#[derive(Default)]
pub struct Columns {
    values: Vec<Vec<i64>>,
    are_keys: Vec<OnceCell<bool>>,
    /// Where the current table's start.
    first: usize,
}

impl Columns {
    pub fn begin_table(&mut self) {
        self.first = self.values.len();
    }

    pub fn push(&mut self, values: Vec<i64>) {
        self.values.push(values);
        self.are_keys.push(OnceCell::new());
    }

    /// For a series with a value in these `rows`, or else in all.
    pub fn earlier<'a>(&'a self, rows: Option<&'a [u32]>) -> Earlier<'a> {
        Earlier { columns: &self.values, are_keys: &self.are_keys, first: self.first, rows }
    }
}

/// The columns before a series. The default is none.
#[derive(Clone, Copy, Default)]
pub struct Earlier<'a> {
    columns: &'a [Vec<i64>],
    are_keys: &'a [OnceCell<bool>],
    first: usize,
    /// The row of each value of the series, if some rows have none.
    rows: Option<&'a [u32]>,
}

impl<'a> Earlier<'a> {
    /// For a reader: these `columns`, of which those from `first` on are of the series' own table.
    pub fn among(columns: &'a [Vec<i64>], first: usize, rows: Option<&'a [u32]>) -> Self {
        Self { columns, are_keys: &[], first, rows }
    }

    /// For each place in the series, the value of this `column` of its table in that row.
    pub fn beside(self, column: usize) -> Option<impl Fn(usize) -> i64 + Copy> {
        self.at(self.first.checked_add(column)?)
    }

    /// Likewise for the column so far back, from 1, in whatever table.
    pub fn back(self, distance: usize) -> Option<impl Fn(usize) -> i64 + Copy> {
        self.at(self.columns.len().checked_sub(distance)?)
    }

    fn at(self, index: usize) -> Option<impl Fn(usize) -> i64 + Copy> {
        let column = &self.columns.get(index)?[..];
        let last = column.last().copied().unwrap_or(0);
        Some(move |at: usize| {
            column.get(self.rows.map_or(at, |rows| rows[at] as usize)).copied().unwrap_or(last)
        })
    }

    /// The last few columns of the table.
    pub fn near(self) -> Range<usize> {
        let count = self.columns.len() - self.first;
        count.saturating_sub(NEAR_COLUMNS)..count
    }

    /// How far back the last few columns are that have about as many rows as a series of `len`.
    pub fn alongside(self, len: usize) -> impl Iterator<Item = usize> {
        let own = self.columns.len() - self.first;
        let is_in_step = move |(column, distance): &(&Vec<i64>, usize)| {
            !column.is_empty() && (*distance <= own || column.len().abs_diff(len) <= 1)
        };
        let columns = self.columns.iter().rev().zip(1..=8 * NEAR_COLUMNS);
        columns.filter(is_in_step).map(|(_, distance)| distance).take(2 * NEAR_COLUMNS)
    }

    /// The table's first and last few columns that keep changing among some values, as an id does.
    pub fn keys(self) -> impl Iterator<Item = usize> {
        let near = self.near();
        let is_key = move |column: &usize| {
            let index = self.first + column;
            *self.are_keys[index].get_or_init(|| is_key(&self.columns[index]))
        };
        let mut keys: Vec<usize> =
            (0..near.start.min(NEAR_COLUMNS / 2)).chain(near).filter(is_key).collect();
        if keys.len() > 2 * KEYS_AT_EACH_END {
            keys.drain(KEYS_AT_EACH_END..keys.len() - KEYS_AT_EACH_END);
        }
        keys.into_iter()
    }
}

fn is_key(column: &[i64]) -> bool {
    let mut some = column[stretches(column.len(), 1, 768).remove(0)].to_vec();
    let changes = some.chunk_by(i64::eq).count();
    some.sort_unstable();
    some.dedup();
    changes > 4 * some.len()
}
