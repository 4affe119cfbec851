//! A column's 64-bit integers, brought down by reversible steps to what the value coder takes.
//!
//! A series is up to four `step`s, one `relation` to what came before, its `numbering`, and then
//! 32-bit streams. `choice` picks among them all, and is no part of the format.

mod choice;
mod earlier;
mod groups;
mod linear;
mod mix;
mod numbering;
mod period;
mod relation;
mod rough;
mod step;
mod wrap;

use std::fmt::Write;

pub use choice::encode;
pub use earlier::{Columns, Earlier};
use numbering::Numbering;
use relation::Relation;
pub use rough::{hash, likely_bits, make_signed_if_smoother, rough_bits, size_bits, stretches};
use step::Step;

use crate::error::Fault;
use crate::wire;

const MAX_STEPS: usize = 4;

/// Takes a series of `count` values from the front of `bytes`. How it was coded is added to `how`.
pub fn decode(
    bytes: &mut &[u8],
    count: usize,
    earlier: &Earlier<'_>,
    how: &mut String,
) -> Result<Vec<i64>, Fault> {
    let mut steps = Vec::new();
    while let Some(step) = Step::take(bytes, count)? {
        if steps.len() == MAX_STEPS {
            return Err(Fault::Limit);
        }
        let _ = write!(how, "{step}");
        steps.push(step);
    }
    let relation: Relation = wire::take(bytes)?;
    let numbering: Numbering = wire::take(bytes)?;
    let _ = write!(how, "{relation}{numbering}");

    let mut values = numbering.decode(bytes, count)?;
    relation.restore(&mut values, earlier).ok_or(Fault::Reference)?;
    for step in steps.iter().rev() {
        step.restore(&mut values, earlier).ok_or(Fault::Reference)?;
    }
    Ok(values)
}

/// Takes the next series if it is plainly all zeros, as most spellings are, and makes no room for it.
pub fn take_zeros(bytes: &mut &[u8]) -> bool {
    let mut rest = *bytes;
    let is_zeros = matches!(wire::take(&mut rest), Ok((Relation::None, Numbering::Constant(0))));
    if is_zeros {
        *bytes = rest;
    }
    is_zeros
}
