//! What is subtracted from each value of a series.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::earlier::Earlier;

/// Keys that are equal in this many low bits count as the same.
const KEYS: usize = 1 << 10;
const LONG_PERIOD: usize = 16;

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
            // A period at a time, the loop vectorises.
            Self::Period(period @ LONG_PERIOD..) if period < values.len() => {
                let first = values[0];
                let (mut before, rest) = values.split_at_mut(period);
                before[1..].iter_mut().for_each(|value| *value = value.wrapping_add(first));
                for next in rest.chunks_mut(period) {
                    for (value, before) in next.iter_mut().zip(&*before) {
                        *value = value.wrapping_add(*before);
                    }
                    before = next;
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

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => Ok(()),
            Self::Column(column) => write!(f, ", less column {}", column.saturating_add(1)),
            Self::Period(rows) => write!(f, ", period {rows}"),
            Self::SameKey(column) => write!(f, ", by column {}", column.saturating_add(1)),
        }
    }
}
