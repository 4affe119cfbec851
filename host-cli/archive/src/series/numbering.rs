//! Giving a series' values small numbers, and coding those.

use std::fmt;

use foldhash::HashMap;
use hufflet::packed::{
    pack_column, pack_column_fast, pack_column_in_lanes, unpack_column, unpack_column_in_lanes,
};
use serde::{Deserialize, Serialize};

use super::rough::{common_factor, is_noise, middle};
use crate::effort::Effort;
use crate::error::Fault;
use crate::{avx2, general, wire};

/// Fewer values than this do not pay for a codebook, nor for the time that it takes to train.
pub const FEW: usize = 24;
/// Fewer values than this do not pay for the marks of lanes.
const MANY: usize = 4096;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Numbering {
    /// Every value is this. No stream follows.
    Constant(i64),
    /// A value is `offset + factor * number`. A stream of the numbers follows.
    Narrow {
        offset: i64,
        factor: i64,
    },
    /// Likewise, with a second stream of what to add to each number in units of 2^32.
    Wide {
        offset: i64,
        factor: i64,
    },
    /// A value is the one with its rank among this many, which follow first, and then the ranks.
    Rank {
        distinct: usize,
    },
    /// Likewise, with each rank a byte, and those in a Zstandard frame.
    Pattern {
        distinct: usize,
    },
    /// Each value's change follows as an integer.
    Listed,
    /// As the narrow and the wide one, with streams that are decoded in lanes.
    NarrowInLanes {
        offset: i64,
        factor: i64,
    },
    WideInLanes {
        offset: i64,
        factor: i64,
    },
}

/// The numberings that a writer chooses among.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Way {
    #[default]
    Linear,
    Rank,
    Pattern,
}

impl Numbering {
    /// Takes its streams for `count` values from the front of `bytes`, and decodes none.
    pub fn skip(self, bytes: &mut &[u8], count: usize) -> Result<(), Fault> {
        let (Self::Rank { distinct } | Self::Pattern { distinct }) = self else {
            return self.skip_linear(bytes, count);
        };
        wire::take::<Self>(bytes)?.skip_linear(bytes, distinct)?;
        match self {
            Self::Pattern { .. } => wire::take::<&[u8]>(bytes).map(drop),
            _ => wire::take::<Self>(bytes)?.skip_linear(bytes, count),
        }
    }

    fn skip_linear(self, bytes: &mut &[u8], count: usize) -> Result<(), Fault> {
        match self {
            Self::Constant(_) => Ok(()),
            Self::Narrow { .. } | Self::NarrowInLanes { .. } => self.skip_stream(bytes),
            Self::Wide { .. } | Self::WideInLanes { .. } => {
                (0..2).try_for_each(|_| self.skip_stream(bytes))
            }
            Self::Listed => (0..count).try_for_each(|_| wire::take::<i64>(bytes).map(drop)),
            _ => Err(Fault::Syntax),
        }
    }

    pub fn decode(self, bytes: &mut &[u8], count: usize) -> Result<Vec<i64>, Fault> {
        let (Self::Rank { distinct } | Self::Pattern { distinct }) = self else {
            return self.decode_linear(bytes, count);
        };
        if distinct > count {
            return Err(Fault::Limit);
        }
        let sorted = wire::take::<Self>(bytes)?.decode_linear(bytes, distinct)?;
        let ranks = match self {
            Self::Pattern { .. } => {
                let mut ranks = Vec::new();
                general::decompress(wire::take(bytes)?, count, &mut ranks)?;
                ranks.into_iter().map(i64::from).collect()
            }
            _ => wire::take::<Self>(bytes)?.decode_linear(bytes, count)?,
        };
        let value = |rank: i64| sorted.get(usize::try_from(rank).ok()?).copied();
        ranks.into_iter().map(|rank| value(rank).ok_or(Fault::Reference)).collect()
    }

    fn decode_linear(self, bytes: &mut &[u8], count: usize) -> Result<Vec<i64>, Fault> {
        match self {
            Self::Constant(value) => Ok(vec![value; count]),
            Self::Narrow { offset, factor } | Self::NarrowInLanes { offset, factor } => {
                let numbers = self.stream(bytes, count)?;
                Ok(scaled(numbers.iter().map(|&low| low.into()), offset, factor))
            }
            Self::Wide { offset, factor } | Self::WideInLanes { offset, factor } => {
                let (lows, highs) = (self.stream(bytes, count)?, self.stream(bytes, count)?);
                let whole = |(&low, &high)| (i64::from(high) << 32).wrapping_add(i64::from(low));
                Ok(scaled(lows.iter().zip(&highs).map(whole), offset, factor))
            }
            Self::Listed => {
                let mut value = 0i64;
                let mut next = || {
                    value = value.wrapping_add(wire::take(bytes)?);
                    Ok(value)
                };
                (0..count).map(|_| next()).collect()
            }
            _ => Err(Fault::Syntax),
        }
    }

    fn has_lanes(self) -> bool {
        matches!(self, Self::NarrowInLanes { .. } | Self::WideInLanes { .. })
    }

    /// A stream is a codebook, a payload, and perhaps the marks of its lanes.
    fn skip_stream(self, bytes: &mut &[u8]) -> Result<(), Fault> {
        let mut parts = 0..2 + usize::from(self.has_lanes());
        parts.try_for_each(|_| wire::take::<&[u8]>(bytes).map(drop)).or(Err(Fault::Series))
    }

    fn stream(self, bytes: &mut &[u8], count: usize) -> Result<Vec<i32>, Fault> {
        let unpack = if self.has_lanes() { unpack_column_in_lanes } else { unpack_column };
        let mut numbers = vec![0; count];
        *bytes = &bytes[unpack(bytes, &mut numbers).map_err(|_| Fault::Series)?..];
        Ok(numbers)
    }
}

fn scaled(numbers: impl ExactSizeIterator<Item = i64>, offset: i64, factor: i64) -> Vec<i64> {
    let mut values = Vec::with_capacity(numbers.len());
    match factor {
        // With no multiplication, the loop vectorises.
        1 => avx2::if_there(
            #[inline(always)]
            || values.extend(numbers.map(|number| number.wrapping_add(offset))),
        ),
        _ => values.extend(numbers.map(|number| number.wrapping_mul(factor).wrapping_add(offset))),
    }
    values
}

impl Way {
    /// Appends `values`, unless they have more distinct ones than this way can number.
    pub fn encode(self, values: &[i64], effort: Effort, out: &mut Vec<u8>) -> Option<()> {
        if self == Self::Linear {
            encode_linear(values, effort, out);
            return Some(());
        }
        let mut ranks: HashMap<i64, i64> = HashMap::default();
        for &value in values {
            ranks.insert(value, 0);
        }
        let mut sorted: Vec<i64> = ranks.keys().copied().collect();
        sorted.sort_unstable();
        ranks.extend(sorted.iter().copied().zip(0..));
        let distinct = sorted.len();
        let ranks = values.iter().map(|value| ranks[value]);
        if self == Self::Rank {
            wire::put(&Numbering::Rank { distinct }, out);
            encode_linear(&sorted, effort, out);
            encode_linear(&ranks.collect::<Vec<_>>(), effort, out);
        } else {
            let bytes: Vec<u8> = ranks.map(|rank| rank.try_into().ok()).collect::<Option<_>>()?;
            wire::put(&Numbering::Pattern { distinct }, out);
            encode_linear(&sorted, effort, out);
            wire::put(&general::compress(&bytes, effort), out);
        }
        Some(())
    }
}

/// Appends `values` as multiples of a common factor from their middle. A resting level thus
/// becomes zero, which the value coder takes in runs.
pub fn encode_linear(values: &[i64], effort: Effort, out: &mut Vec<u8>) {
    let offset = middle(values);
    let Some(factor) = common_factor(values, offset) else {
        return wire::put(&Numbering::Constant(offset), out);
    };
    if values.len() < FEW {
        return encode_listed(values, out);
    }
    let number = |value: &i64| match factor {
        1 => value.wrapping_sub(offset),
        _ => value.wrapping_sub(offset) / factor,
    };
    // Plain passes vectorise.
    let low: Vec<i32> = match factor {
        1 => values.iter().map(|value| value.wrapping_sub(offset) as i32).collect(),
        _ => values.iter().map(|value| number(value) as i32).collect(),
    };
    let high_bits =
        |value: &i64| value.wrapping_sub(offset).wrapping_add(1 << 31).cast_unsigned() >> 32;
    let is_wide = values.iter().map(high_bits).fold(0, |all, bits| all | bits) != 0
        && values.iter().any(|value| i32::try_from(number(value)).is_err());
    let numbering = match (is_wide, values.len() >= MANY) {
        (false, false) => Numbering::Narrow { offset, factor },
        (true, false) => Numbering::Wide { offset, factor },
        (false, true) => Numbering::NarrowInLanes { offset, factor },
        (true, true) => Numbering::WideInLanes { offset, factor },
    };
    wire::put(&numbering, out);
    let is_thorough = effort == Effort::Best || (effort.is_thorough() && !is_noise(values));
    let pack = |numbers: &[i32], out: &mut Vec<u8>| match is_thorough {
        _ if numbering.has_lanes() => pack_column_in_lanes(numbers, !is_thorough, out),
        true => pack_column(numbers, out),
        false => pack_column_fast(numbers, out),
    };
    pack(&low, out);
    if is_wide {
        let high =
            |(value, &low): (&i64, &i32)| (number(value).wrapping_sub(low.into()) >> 32) as i32;
        pack(&values.iter().zip(&low).map(high).collect::<Vec<_>>(), out);
    }
}

fn encode_listed(values: &[i64], out: &mut Vec<u8>) {
    wire::put(&Numbering::Listed, out);
    for (value, before) in values.iter().zip([&0].into_iter().chain(values)) {
        wire::put(&value.wrapping_sub(*before), out);
    }
}

impl fmt::Display for Numbering {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rank { .. } => ", ranked",
            Self::Pattern { .. } => ", in patterns",
            _ => "",
        })
    }
}
