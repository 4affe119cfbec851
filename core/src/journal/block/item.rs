//! The head of each item in a commit, and its bits.

use crate::journal::record::{Clock, Outline};
use crate::packed::coder::input::Input;
use crate::packed::coder::output::{Full, Output};
use crate::packed::coder::residual::{put_bits, take_bits};

/// The most bytes in an event.
pub const MAX_EVENT_LEN: usize = 180;
/// A record with more channels is two items, so that each fits a commit.
const PART_CHANNELS: usize = 32;
/// The bits that count the records of a [`Head::Run`].
pub const RUN_BITS: u8 = 12;

const SLOT_BITS: u8 = 3;
const CODE_BITS: u8 = 3;
const SCHEMA_LEN_BITS: u8 = 11;
const CHANNEL_BITS: u8 = 6;
const CLOCK_BITS: u8 = 2;
const BYTE_COUNT_BITS: u8 = 3;
const FURTHER_CODE_BITS: u8 = 2;

/// What some bytes in a commit are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blob {
    Text = 0,
    Bytes = 1,
    /// A part of the schema that the next definition is for.
    Schema = 2,
}

const RUN: u32 = 3;
const DEFINITION: u32 = 4;
const RELEASE: u32 = 5;
const FIRST_PART: u32 = 6;
/// One of the codes below follows.
const FURTHER: u32 = 7;
const MARK: u32 = 0;
const CLOCK: u32 = 1;
const TIME: u32 = 2;

#[derive(Clone, Copy, Debug)]
pub enum Head {
    /// A record of the current kind, without its calm channels.
    Same,
    Record {
        slot: u8,
        skips_calm: bool,
    },
    /// The first channels of a wide record. The record itself then has only the others.
    FirstPart {
        slot: u8,
        skips_calm: bool,
    },
    /// So many times [`Same`](Self::Same), each without a head.
    Run(u16),
    /// So many bytes follow, from the next whole byte on.
    Blob(Blob, u8),
    /// The kind whose schema the last `schema_len` bytes of such blobs are.
    Definition {
        outline: Outline,
        schema_len: u16,
        alone: bool,
    },
    /// All records but the last so many have been released. Only version 1 was written so.
    Release(u64),
    /// So many more records have been released. It comes first in its commit, where it can be found
    /// without decoding any record.
    Mark(u64),
    /// The time of the event that follows at once.
    Time(i64),
    /// Whether the records' clock tells the date, from here on.
    Clock {
        is_utc: bool,
    },
    /// Only padding follows.
    End,
}

impl Head {
    #[inline(always)]
    pub fn put(&self, output: &mut Output<'_>) -> Result<(), Full> {
        if let Self::Same = self { output.put(1, 1) } else { self.put_any(output) }
    }

    fn put_any(&self, output: &mut Output<'_>) -> Result<(), Full> {
        let mut put = |bits: u32, count: u8| put_bits(output, bits, count);
        let other = |code: u32| 1 << CODE_BITS | code;
        const OTHER_BITS: u8 = 3 + CODE_BITS;
        let further = |code: u32| other(FURTHER) << FURTHER_CODE_BITS | code;
        const FURTHER_BITS: u8 = OTHER_BITS + FURTHER_CODE_BITS;
        match *self {
            Self::Same => put(1, 1),
            Self::Record { slot, skips_calm } | Self::FirstPart { slot, skips_calm } => {
                match self {
                    Self::Record { .. } => put(0b01, 2)?,
                    _ => put(other(FIRST_PART), OTHER_BITS)?,
                }
                put(slot.into(), SLOT_BITS)?;
                put(skips_calm.into(), 1)
            }
            Self::Run(count) => {
                put(other(RUN), OTHER_BITS)?;
                put(count.into(), RUN_BITS)
            }
            Self::Blob(blob, len) => {
                put(other(blob as u32), OTHER_BITS)?;
                put(len.into(), 8)?;
                put_bits(output, 0, (output.position().wrapping_neg() % 8) as u8)
            }
            Self::Definition { outline, schema_len, alone } => {
                put(other(DEFINITION), OTHER_BITS)?;
                put(alone.into(), 1)?;
                put(schema_len.into(), SCHEMA_LEN_BITS)?;
                put(outline.fingerprint, 32)?;
                put(u32::from(outline.channels) - 1, CHANNEL_BITS)?;
                put(outline.clock as u32, CLOCK_BITS)?;
                put(outline.clock_channel.into(), CHANNEL_BITS)
            }
            Self::Clock { is_utc } => {
                put(further(CLOCK), FURTHER_BITS)?;
                put(is_utc.into(), 1)
            }
            Self::Time(time) => {
                put(further(TIME), FURTHER_BITS)?;
                put((time >> 32) as u32, 32)?;
                put(time as u32, 32)
            }
            Self::Mark(more) => {
                let bytes = more.to_le_bytes();
                let count = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
                put(further(MARK), FURTHER_BITS)?;
                put(count as u32, BYTE_COUNT_BITS)?;
                bytes.iter().take(count).try_for_each(|&byte| put(byte.into(), 8))
            }
            Self::Release(_) | Self::End => Ok(()),
        }
    }

    /// Bits past the end read as zeros, which are [`End`](Self::End).
    // Most commits have only the two heads that are taken here, and `open` reads a block of them.
    #[inline(always)]
    pub fn take(input: &mut Input<'_>) -> Option<Self> {
        let zeros = input.peek_padded().leading_zeros();
        if zeros > 2 {
            return Some(Self::End);
        }
        input.skip(zeros as u8 + 1);
        if zeros == 0 { Some(Self::Same) } else { Self::take_rare(zeros, input) }
    }

    #[inline(never)]
    fn take_rare(zeros: u32, input: &mut Input<'_>) -> Option<Self> {
        let mut take = |count: u8| take_bits(input, count);
        if zeros == 1 {
            return Some(Self::Record { slot: take(SLOT_BITS) as u8, skips_calm: take(1) == 1 });
        }
        Some(match take(CODE_BITS) {
            RUN => Self::Run(take(RUN_BITS) as u16),
            FIRST_PART => Self::FirstPart { slot: take(SLOT_BITS) as u8, skips_calm: take(1) == 1 },
            DEFINITION => Self::Definition {
                alone: take(1) == 1,
                schema_len: take(SCHEMA_LEN_BITS) as u16,
                outline: Outline {
                    fingerprint: take(32),
                    channels: take(CHANNEL_BITS) as u8 + 1,
                    clock: *Clock::ALL.get(take(CLOCK_BITS) as usize)?,
                    clock_channel: take(CHANNEL_BITS) as u8,
                },
            },
            RELEASE => Self::Release(take_number(input)),
            FURTHER => match take(FURTHER_CODE_BITS) {
                MARK => Self::Mark(take_number(input)),
                CLOCK => Self::Clock { is_utc: take(1) == 1 },
                TIME => Self::Time(i64::from(take(32)) << 32 | i64::from(take(32))),
                _ => return None,
            },
            code => {
                let blob = *[Blob::Text, Blob::Bytes, Blob::Schema].get(code as usize)?;
                let len = take(8) as u8;
                input.position = input.position.next_multiple_of(8);
                Self::Blob(blob, len)
            }
        })
    }
}

/// A count of bytes, and a number of so many, lowest first.
#[inline(never)]
fn take_number(input: &mut Input<'_>) -> u64 {
    let mut bytes = [0; 8];
    let count = take_bits(input, BYTE_COUNT_BITS) as usize;
    bytes.iter_mut().take(count).for_each(|byte| *byte = take_bits(input, 8) as u8);
    u64::from_le_bytes(bytes)
}

/// The channels of a record that its first part has, if it has one, and those that it has itself.
pub fn parts<T>(channels: &mut [T]) -> (&mut [T], &mut [T]) {
    channels.split_at_mut(if channels.len() > PART_CHANNELS { PART_CHANNELS } else { 0 })
}
