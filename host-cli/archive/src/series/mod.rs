//! A column's 64-bit integers, brought down by reversible steps to what the value coder takes.
//!
//! A series is up to four `step`s, one `relation` to what came before, its `numbering`, and then
//! 32-bit streams. `choice` picks among them all, and is no part of the format.
//!
//! Each step pays on real files, as taking it out of the writer shows:
//!
//! | Step | Makes smaller |
//! | --- | --- |
//! | Groups by key | CAN by 34 % |
//! | A mix of other columns | twelve-lead ECG by 31 %, EEG by 29 %, UBX and NMEA by 20 % |
//! | Patterns | CAN by 14 %, an oscilloscope's export by 9 % |
//! | Linear prediction | speech and a pulse by 9 %, seismic data by 5 % |
//! | Wrapping | CAN by 5 %, FIT by 2 % |
//! | Listing short series | NMEA by 2 %, and it spares their training |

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
mod tracker;
mod wrap;

use std::fmt;

pub use choice::encode;
pub use earlier::{Columns, Earlier};
use numbering::Numbering;
use relation::Relation;
pub use rough::{hash, likely_bits, make_signed_if_smoother, rough_bits, size_bits, stretches};
use step::Step;

use crate::error::Fault;
use crate::wire;

const MAX_STEPS: usize = 4;

/// A series that has been found, and not yet decoded.
pub struct Coding<'a> {
    steps: Vec<Step>,
    relation: Relation,
    numbering: Numbering,
    streams: &'a [u8],
    count: usize,
}

impl<'a> Coding<'a> {
    /// Takes a series of `count` values from the front of `bytes`.
    pub fn take(bytes: &mut &'a [u8], count: usize) -> Result<Self, Fault> {
        let mut steps = Vec::new();
        while let Some(step) = Step::take(bytes, count)? {
            if steps.len() == MAX_STEPS {
                return Err(Fault::Limit);
            }
            steps.push(step);
        }
        let (relation, numbering): (Relation, Numbering) = wire::take(bytes)?;
        let streams = *bytes;
        numbering.skip(bytes, count)?;
        Ok(Self { steps, relation, numbering, streams, count })
    }

    /// Whether it is plainly all zeros, as most spellings are.
    pub fn is_zeros(&self) -> bool {
        matches!(
            (&self.steps[..], self.relation, self.numbering),
            ([], Relation::None, Numbering::Constant(0))
        )
    }

    /// The columns that it is predicted from, if it is of column `own` and its table's are from `first` on.
    pub fn needs(&self, first: usize, own: usize) -> impl Iterator<Item = usize> {
        let mut needs = Vec::new();
        if let Relation::Column(column) | Relation::SameKey(column) = self.relation {
            needs.push(first.saturating_add(column));
        }
        for step in &self.steps {
            match step {
                Step::Grouped(groups) => needs.push(first.saturating_add(groups.column)),
                Step::Mix(mix) => {
                    needs.extend(mix.distances().filter_map(|it| own.checked_sub(it)))
                }
                Step::Wrapped(_) | Step::Linear(_) | Step::Slope(_) | Step::Tracker(_) => {}
            }
        }
        needs.into_iter().filter(move |&column| column < own)
    }

    pub fn decode(&self, earlier: &Earlier<'_>) -> Result<Vec<i64>, Fault> {
        let mut values = self.numbering.decode(&mut { self.streams }, self.count)?;
        self.relation.restore(&mut values, earlier).ok_or(Fault::Reference)?;
        for step in self.steps.iter().rev() {
            step.restore(&mut values, earlier).ok_or(Fault::Reference)?;
        }
        Ok(values)
    }
}

impl fmt::Display for Coding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.steps.iter().try_for_each(|step| write!(f, "{step}"))?;
        write!(f, "{}{}", self.relation, self.numbering)
    }
}
