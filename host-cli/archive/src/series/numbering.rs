//! Giving a series' values small numbers, and coding those.

use foldhash::HashMap;
use hufflet::packed::{pack_column, unpack_column};
use serde::{Deserialize, Serialize};

use super::rough::{common_factor, middle};
use crate::wire;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Numbering {
    /// Every value is this. No stream follows.
    Constant(i64),
    /// A value is `offset + factor * number`. A stream of the numbers follows.
    Narrow { offset: i64, factor: i64 },
    /// Likewise, with a second stream of what to add to each number in units of 2^32.
    Wide { offset: i64, factor: i64 },
    /// A value is the one with its rank among this many, which follow first, and then the ranks.
    Rank { distinct: usize },
}

impl Numbering {
    pub fn is_rank(self) -> bool {
        matches!(self, Self::Rank { .. })
    }

    pub fn decode(self, bytes: &mut &[u8], count: usize) -> Option<Vec<i64>> {
        let scaled = |offset: i64, factor: i64, number: i64| {
            number.wrapping_mul(factor).wrapping_add(offset)
        };
        match self {
            Self::Constant(value) => Some(vec![value; count]),
            Self::Narrow { offset, factor } => Some(
                stream(bytes, count)?
                    .into_iter()
                    .map(|low| scaled(offset, factor, low.into()))
                    .collect(),
            ),
            Self::Wide { offset, factor } => {
                let halves = stream(bytes, count)?.into_iter().zip(stream(bytes, count)?);
                let numbers =
                    halves.map(|(low, high)| (i64::from(high) << 32).wrapping_add(low.into()));
                Some(numbers.map(|number| scaled(offset, factor, number)).collect())
            }
            Self::Rank { distinct } => {
                let inner = wire::take::<Self>(bytes)
                    .filter(|inner| !inner.is_rank() && distinct <= count)?;
                let sorted = inner.decode(bytes, distinct)?;
                let ranks = wire::take::<Self>(bytes)
                    .filter(|inner| !inner.is_rank())?
                    .decode(bytes, count)?;
                ranks
                    .into_iter()
                    .map(|rank| sorted.get(usize::try_from(rank).ok()?).copied())
                    .collect()
            }
        }
    }
}

/// Appends `values` as multiples of a common factor from their middle. A resting level thus
/// becomes zero, which the value coder takes in runs.
pub fn encode_linear(values: &[i64], out: &mut Vec<u8>) {
    let offset = middle(values);
    let Some(factor) = common_factor(values, offset) else {
        return wire::put(&Numbering::Constant(offset), out);
    };
    let number = |value: &i64| match factor {
        1 => value.wrapping_sub(offset),
        _ => value.wrapping_sub(offset) / factor,
    };
    let mut is_wide = false;
    let split = |number: i64| {
        is_wide |= i32::try_from(number).is_err();
        number as i32
    };
    let low: Vec<i32> = values.iter().map(number).map(split).collect();
    wire::put(
        &if is_wide {
            Numbering::Wide { offset, factor }
        } else {
            Numbering::Narrow { offset, factor }
        },
        out,
    );
    pack_column(&low, out);
    if is_wide {
        let high =
            |(value, &low): (&i64, &i32)| (number(value).wrapping_sub(low.into()) >> 32) as i32;
        pack_column(&values.iter().zip(&low).map(high).collect::<Vec<_>>(), out);
    }
}

/// Appends `values` as ranks, which closes the gaps that a converter's scale leaves between them.
pub fn encode_ranks(values: &[i64], out: &mut Vec<u8>) {
    let mut ranks: HashMap<i64, i64> = values.iter().map(|&value| (value, 0)).collect();
    let mut sorted: Vec<i64> = ranks.keys().copied().collect();
    sorted.sort_unstable();
    ranks.extend(sorted.iter().copied().zip(0..));
    wire::put(&Numbering::Rank { distinct: sorted.len() }, out);
    encode_linear(&sorted, out);
    encode_linear(&values.iter().map(|value| ranks[value]).collect::<Vec<_>>(), out);
}

fn stream(bytes: &mut &[u8], count: usize) -> Option<Vec<i32>> {
    let mut numbers = vec![0; count];
    *bytes = &bytes[unpack_column(bytes, &mut numbers).ok()?..];
    Some(numbers)
}
