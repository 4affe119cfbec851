//! The bits of a parcel: a mark, its first record's number, items, and a check.

use core::ops::Range;

use crate::journal::block::state::SLOTS;
use crate::journal::error::ParcelError;
use crate::journal::record::Outline;
use crate::packed::checksum;
use crate::packed::coder::input::Input;
use crate::packed::coder::output::{Full, Output};
use crate::packed::coder::residual::{put_bits, take_bits};

/// The first byte is this, plus how many bytes the first record's number has.
pub const MARK: u8 = 0xB8;
/// The first byte of a parcel that holds a part of a schema.
pub const SCHEMA_MARK: u8 = MARK + 7;
/// That, the schema's fingerprint, and where in the schema the part lies.
pub const SCHEMA_HEAD_LEN: usize = 7;
/// Above that offset: the schema ends with this part.
pub const IS_LAST_PART: u16 = 0x8000;
pub const CHECK_LEN: usize = 2;
/// Records have numbers of six bytes.
pub const NUMBERS_END: u64 = 1 << 48;

const SLOT_BITS: u8 = 3;
const BYTE_COUNT_BITS: u8 = 4;

/// Why a parcel passes over some numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    /// No record ever had them.
    Unused,
    /// The device no longer has those records.
    Lost,
}

#[derive(Clone, Copy, Debug)]
pub enum Item {
    /// A record of the current kind, without its calm channels.
    Same,
    Record {
        slot: u8,
        skips_calm: bool,
    },
    /// The first record of a kind, which takes the next slot. The tag is the low half of its fingerprint.
    First {
        tag: u16,
    },
    /// So many bytes follow, from the next whole byte on.
    Event {
        is_text: bool,
        time: Option<i64>,
        len: u8,
    },
    Gap(Gap, u64),
    /// Only zeros follow.
    End,
}

impl Item {
    pub fn put(self, output: &mut Output<'_>) -> Result<(), Full> {
        match self {
            Self::Same => put_bits(output, 1, 1),
            Self::Record { slot, skips_calm } => {
                put_bits(output, 0b01, 2)?;
                put_bits(output, slot.into(), SLOT_BITS)?;
                put_bits(output, skips_calm.into(), 1)
            }
            Self::First { tag } => {
                put_bits(output, 0b001, 3)?;
                put_bits(output, tag.into(), 16)
            }
            Self::Event { is_text, time, len } => {
                put_bits(output, 0b0001, 4)?;
                put_bits(output, is_text.into(), 1)?;
                put_bits(output, time.is_some().into(), 1)?;
                time.map_or(Ok(()), |time| put_number(time.cast_unsigned(), output))?;
                put_bits(output, len.into(), 8)?;
                put_bits(output, 0, (output.position().wrapping_neg() % 8) as u8)
            }
            Self::Gap(gap, count) => {
                put_bits(output, 0b00001, 5)?;
                put_bits(output, (gap == Gap::Lost).into(), 1)?;
                put_number(count, output)
            }
            Self::End => Ok(()),
        }
    }

    /// Bits past the end read as zeros.
    pub fn take(input: &mut Input<'_>) -> Self {
        let zeros = input.peek_padded().leading_zeros();
        if zeros > 4 {
            return Self::End;
        }
        input.skip(zeros as u8 + 1);
        let mut take = |count: u8| take_bits(input, count);
        match zeros {
            0 => Self::Same,
            1 => Self::Record { slot: take(SLOT_BITS) as u8, skips_calm: take(1) == 1 },
            2 => Self::First { tag: take(16) as u16 },
            3 => {
                let (is_text, has_time) = (take(1) == 1, take(1) == 1);
                let time = has_time.then(|| take_number(input).cast_signed());
                let len = take_bits(input, 8) as u8;
                input.position = input.position.next_multiple_of(8);
                Self::Event { is_text, time, len }
            }
            _ => Self::Gap(if take(1) == 1 { Gap::Lost } else { Gap::Unused }, take_number(input)),
        }
    }
}

/// How many bytes `number` has without its leading zeros.
pub fn byte_count(number: u64) -> usize {
    size_of::<u64>() - number.leading_zeros() as usize / 8
}

fn put_number(number: u64, output: &mut Output<'_>) -> Result<(), Full> {
    let count = byte_count(number);
    put_bits(output, count as u32, BYTE_COUNT_BITS)?;
    number.to_le_bytes().iter().take(count).try_for_each(|&byte| put_bits(output, byte.into(), 8))
}

fn take_number(input: &mut Input<'_>) -> u64 {
    let (mut bytes, count) = ([0; 8], take_bits(input, BYTE_COUNT_BITS) as usize);
    bytes.iter_mut().take(count).for_each(|byte| *byte = take_bits(input, 8) as u8);
    u64::from_le_bytes(bytes)
}

/// A parcel's first number and the bytes of its items, or `None` if it is a part of a schema.
pub fn split(parcel: &[u8]) -> Result<Option<(u64, &[u8])>, ParcelError> {
    let (number_len, rest) = match parcel {
        [SCHEMA_MARK, ..] => return Ok(None),
        [mark @ MARK..SCHEMA_MARK, rest @ ..] => (usize::from(mark - MARK), rest),
        _ => return Err(ParcelError::NotAParcel),
    };
    let (body, _) = rest.split_last_chunk::<CHECK_LEN>().ok_or(ParcelError::Damaged)?;
    let (number, items) = body.split_at_checked(number_len).ok_or(ParcelError::Damaged)?;
    Ok(Some((number.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte)), items)))
}

/// The kinds that a parcel has named so far.
#[derive(Clone, Debug, Default)]
pub struct Slots {
    fingerprints: [u32; SLOTS],
    /// Where the channels of each end.
    ends: [u8; SLOTS],
    used: u8,
    /// The slot of the last record.
    pub current: u8,
}

impl Slots {
    pub fn find(&self, fingerprint: u32) -> Option<u8> {
        (0..self.used).find(|&slot| self.fingerprint(slot) == fingerprint)
    }

    /// Gives a kind the next slot, if there is one and its channels end within 255.
    pub fn add(&mut self, outline: &Outline) -> Option<u8> {
        let end = self.start(self.used).checked_add(outline.channels)?;
        *self.ends.get_mut(usize::from(self.used))? = end;
        *self.fingerprints.get_mut(usize::from(self.used))? = outline.fingerprint;
        self.used += 1;
        Some(self.used - 1)
    }

    pub fn fingerprint(&self, slot: u8) -> u32 {
        self.fingerprints[usize::from(slot) % SLOTS]
    }

    /// Where the channels of `slot` are, if it is in use.
    pub fn place(&self, slot: u8) -> Option<Range<usize>> {
        (slot < self.used).then(|| self.start(slot).into()..self.start(slot + 1).into())
    }

    fn start(&self, slot: u8) -> u8 {
        slot.checked_sub(1).map_or(0, |before| self.ends[usize::from(before) % SLOTS])
    }

    /// What follows the other `bytes` of a parcel. It covers the kinds' whole fingerprints, so that a
    /// record is not read by another schema that has the same tag.
    pub fn check(&self, bytes: &[u8]) -> [u8; CHECK_LEN] {
        let fingerprints = (0..self.used).map(|slot| self.fingerprint(slot).to_le_bytes());
        let checksum =
            fingerprints.fold(checksum::extend(0, bytes), |sum, more| checksum::extend(sum, &more));
        (checksum as u16).to_le_bytes()
    }
}
