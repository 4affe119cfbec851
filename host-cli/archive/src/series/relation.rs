//! What is subtracted from each value of a series.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Keys that are equal in this many low bits count as the same.
const KEYS: usize = 1 << 10;

/// The columns before a series in its table, with a value in every row.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub columns: &'a [Vec<i64>],
    /// The row of each value of the series, if some rows have none.
    pub rows: Option<&'a [u32]>,
}

impl<'a> Earlier<'a> {
    pub const NONE: Self = Self::all_rows(&[]);

    pub const fn all_rows(columns: &'a [Vec<i64>]) -> Self {
        Self { columns, rows: None }
    }

    /// For each place in the series, the value of `column` in that row.
    pub fn beside(self, column: usize) -> Option<impl Fn(usize) -> i64> {
        let column = self.columns.get(column)?;
        Some(move |at: usize| column[self.rows.map_or(at, |rows| rows[at] as usize)])
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Relation {
    #[default]
    None,
    /// The value of this earlier column in the same row.
    Column(usize),
    /// The value this many places before, or the first for those that have none.
    Period(usize),
    /// The last value in whose row this earlier column had what it has now, or else the first.
    SameKey(usize),
}

impl Relation {
    /// What is left of `values[range]`. The first value of all stays as it is, but for a column.
    pub fn apply(self, values: &[i64], range: Range<usize>, earlier: &Earlier<'_>) -> Vec<i64> {
        let less = |at: usize, other: i64| values[at].wrapping_sub(other);
        match self {
            Self::None => values[range].to_vec(),
            Self::Column(column) => {
                let other = earlier.beside(column).expect("the column was chosen from these");
                range.map(|at| less(at, other(at))).collect()
            }
            Self::Period(period) => {
                range
                    .map(|at| {
                        if at == 0 {
                            values[0]
                        } else {
                            less(at, values[at.saturating_sub(period)])
                        }
                    })
                    .collect()
            }
            Self::SameKey(column) => {
                let key = earlier.beside(column).expect("the column was chosen from these");
                let mut last = [values.get(range.start).copied().unwrap_or(0); KEYS];
                let left = |at: usize| {
                    let before = std::mem::replace(&mut last[key(at) as usize % KEYS], values[at]);
                    if at == 0 { values[0] } else { less(at, before) }
                };
                range.map(left).collect()
            }
        }
    }

    /// Undoes [`apply`](Self::apply) on a whole series.
    pub fn restore(self, values: &mut [i64], earlier: &Earlier<'_>) -> Option<()> {
        match self {
            Self::None => {}
            Self::Column(column) => {
                let other = earlier.beside(column)?;
                for (at, value) in values.iter_mut().enumerate() {
                    *value = value.wrapping_add(other(at));
                }
            }
            Self::Period(period) => {
                for at in 1..values.len() {
                    values[at] = values[at].wrapping_add(values[at.saturating_sub(period)]);
                }
            }
            Self::SameKey(column) => {
                let key = earlier.beside(column)?;
                let mut last = [values.first().copied().unwrap_or(0); KEYS];
                for (at, value) in values.iter_mut().enumerate().skip(1) {
                    let last = &mut last[key(at) as usize % KEYS];
                    *value = value.wrapping_add(*last);
                    *last = *value;
                }
            }
        }
        Some(())
    }
}
