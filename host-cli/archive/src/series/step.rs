//! The steps that may come before a series' relation.

use std::fmt;

use super::earlier::Earlier;
use super::groups::Groups;
use super::linear::Linear;
use super::mix::Mix;
use super::tracker::Tracker;
use super::wrap::Wrap;
use crate::error::Fault;
use crate::wire;

// The numbers below these are relations.
const GROUPED: u8 = 4;
const WRAPPED: u8 = 5;
const MIX: u8 = 6;
const LINEAR: u8 = 7;
const SLOPE: u8 = 8;
const TRACKER: u8 = 9;

pub enum Step {
    Grouped(Groups),
    Wrapped(Wrap),
    Mix(Mix),
    Linear(Linear),
    /// So much is taken off for each place. A steady clock then rests, and its jitter is all that is left.
    Slope(i64),
    Tracker(Tracker),
}

impl Step {
    /// Takes the next step of a series of `count` values, unless its relation comes next.
    pub fn take(bytes: &mut &[u8], count: usize) -> Result<Option<Self>, Fault> {
        let Some((&number @ GROUPED.., rest)) = bytes.split_first() else { return Ok(None) };
        *bytes = rest;
        Ok(Some(match number {
            GROUPED => Self::Grouped(wire::take(bytes)?),
            WRAPPED => Self::Wrapped(wire::take(bytes)?),
            MIX => Self::Mix(Mix::take(bytes)?),
            LINEAR => Self::Linear(Linear::take(bytes, count)?),
            SLOPE => Self::Slope(wire::take(bytes)?),
            TRACKER => Self::Tracker(wire::take(bytes)?),
            _ => return Err(Fault::Syntax),
        }))
    }

    pub fn put(&self, out: &mut Vec<u8>) {
        match self {
            Self::Grouped(groups) => wire::put(&(GROUPED, groups), out),
            Self::Wrapped(wrap) => wire::put(&(WRAPPED, wrap), out),
            Self::Mix(mix) => wire::put(&(MIX, mix), out),
            Self::Slope(slope) => wire::put(&(SLOPE, slope), out),
            Self::Tracker(tracker) => wire::put(&(TRACKER, tracker), out),
            Self::Linear(linear) => {
                out.push(LINEAR);
                linear.put(out);
            }
        }
    }

    /// What is left of `values`.
    pub fn apply(&self, values: &[i64], earlier: &Earlier<'_>) -> Vec<i64> {
        let left = match self {
            Self::Grouped(groups) => groups.apply(values, 0..values.len(), earlier),
            Self::Wrapped(wrap) => Some(wrap.apply(values)),
            Self::Mix(mix) => mix.apply(values, 0..values.len(), earlier),
            Self::Linear(linear) => Some(linear.apply(values)),
            Self::Tracker(tracker) => Some(tracker.apply(values)),
            Self::Slope(slope) => {
                let mut left = values.to_vec();
                tilt(&mut left, slope.wrapping_neg());
                Some(left)
            }
        };
        left.expect("its columns were chosen from these")
    }

    /// Undoes [`apply`](Self::apply).
    pub fn restore(&self, values: &mut Vec<i64>, earlier: &Earlier<'_>) -> Option<()> {
        match self {
            Self::Grouped(groups) => *values = groups.restore(values, earlier)?,
            Self::Wrapped(wrap) => wrap.restore(values)?,
            Self::Mix(mix) => mix.restore(values, earlier)?,
            Self::Linear(linear) => linear.restore(values),
            Self::Slope(slope) => tilt(values, *slope),
            Self::Tracker(tracker) => tracker.restore(values),
        }
        Some(())
    }
}

fn tilt(values: &mut [i64], slope: i64) {
    let mut rise = 0i64;
    for value in values {
        *value = value.wrapping_add(rise);
        rise = rise.wrapping_add(slope);
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Grouped(groups) => {
                write!(f, ", grouped by column {}", groups.column.saturating_add(1))
            }
            Self::Wrapped(wrap) => write!(f, ", wraps at {} bits", wrap.bits),
            Self::Mix(_) => write!(f, ", less other columns"),
            Self::Linear(_) => write!(f, ", linear prediction"),
            Self::Slope(slope) => write!(f, ", rises by {slope}"),
            Self::Tracker(_) => write!(f, ", tracked"),
        }
    }
}
