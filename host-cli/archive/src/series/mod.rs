//! A column's 64-bit integers, brought down by reversible steps to what the value coder takes.
//!
//! A series is its `relation` to what came before, then its `numbering`, then 32-bit streams.

mod choice;
mod numbering;
mod period;
mod relation;
mod rough;

use std::fmt;

use crate::effort::Effort;
use crate::wire;
use numbering::Numbering;
pub use relation::Earlier;
use relation::Relation;
pub use rough::rough_bits;

/// What is done to a series before it is coded.
#[derive(Clone, Copy, Debug, Default)]
pub struct Steps {
    relation: Relation,
    is_ranked: bool,
}

pub fn encode(values: &[i64], earlier: &Earlier<'_>, effort: Effort, out: &mut Vec<u8>) {
    out.extend(choice::smallest(values, earlier, effort));
}

/// Takes a series of `count` values from the front of `bytes`.
pub fn decode(bytes: &mut &[u8], count: usize, earlier: &Earlier<'_>) -> Option<(Vec<i64>, Steps)> {
    let relation: Relation = wire::take(bytes)?;
    let numbering: Numbering = wire::take(bytes)?;
    let mut values = numbering.decode(bytes, count)?;
    relation.restore(&mut values, earlier)?;
    Some((values, Steps { relation, is_ranked: numbering.is_rank() }))
}

impl fmt::Display for Steps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.relation {
            Relation::None => {}
            Relation::Column(column) => write!(f, ", less column {}", column + 1)?,
            Relation::Period(rows) => write!(f, ", period {rows}")?,
            Relation::SameKey(column) => write!(f, ", by column {}", column + 1)?,
        }
        if self.is_ranked { write!(f, ", ranked") } else { Ok(()) }
    }
}
