//! The header with which each block starts.

use super::commit::{MAX_WORD, STEP};
use super::state::Tally;
use crate::packed::checksum;

pub const MAGIC: [u8; 3] = *b"\x89HJ";
pub const VERSION: u8 = 1;
/// Without the zeros that fill its last word.
pub const LEN: usize = 48;
const CHECKED_LEN: usize = LEN - checksum::LEN;
/// The size of a block, unless the flash's sectors do not add up to it.
pub const BLOCK_LEN: u32 = 4096;
/// The bytes of a record number.
const NUMBER_LEN: usize = 6;

/// Why a block was started. No flipped bit turns one into another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It follows the one before in flash.
    Next = 0,
    /// It takes the place of the one before, in which a write failed.
    Copy = 3,
    /// All records before it were cleared.
    Cleared = 5,
    /// It is in a file, where each boot counts from 0 again.
    File = 6,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// What tells the journals in one chip apart.
    pub tag: u8,
    pub block_len: u16,
    /// Commits are whole words of this many bytes.
    pub word: u8,
    pub origin: Origin,
    /// Whether the region has no unused group left, so that the next erase takes the oldest blocks.
    pub is_round: bool,
    pub number: u32,
    /// The number of the oldest block that is still part of the journal.
    pub oldest: u32,
    /// As it stands before the block's first item.
    pub tally: Tally,
}

/// Why there is no header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoHeader {
    Spoilt,
    UnknownVersion(u8),
}

impl Header {
    #[inline(never)]
    pub fn parse(bytes: &[u8]) -> Result<Self, NoHeader> {
        let bytes = bytes.first_chunk::<LEN>().filter(|bytes| bytes.starts_with(&MAGIC));
        let (checked, stored) = bytes.ok_or(NoHeader::Spoilt)?.split_at(CHECKED_LEN);
        let mut rest = &checked[MAGIC.len()..];
        if read_number(&mut { stored }, checksum::LEN) != checksum::extend(0, checked).into() {
            return Err(NoHeader::Spoilt);
        }
        let mut next = |len: usize| read_number(&mut rest, len);
        let version = next(1) as u8;
        if version != VERSION {
            return Err(NoHeader::UnknownVersion(version));
        }
        let header = Self {
            tag: next(1) as u8,
            block_len: next(2) as u16,
            word: next(1) as u8,
            origin: match next(1) {
                0 => Origin::Next,
                3 => Origin::Copy,
                5 => Origin::Cleared,
                6 => Origin::File,
                _ => return Err(NoHeader::Spoilt),
            },
            is_round: next(1) != 0,
            number: next(4) as u32,
            oldest: next(4) as u32,
            tally: Tally {
                next: next(NUMBER_LEN),
                released: next(NUMBER_LEN),
                clock_start: next(NUMBER_LEN),
                time: next(8).cast_signed(),
            },
        };
        header.is_valid().then_some(header).ok_or(NoHeader::Spoilt)
    }

    /// Fills `out`, which is the header's [words](Self::len).
    #[inline(never)]
    pub fn write(&self, out: &mut [u8]) {
        let Self { tag, block_len, word, origin, is_round, number, oldest, tally } = self;
        let Some((checked, behind)) = out.split_first_chunk_mut::<CHECKED_LEN>() else { return };
        let mut rest = &mut checked[..];
        let mut put = |number: u64, len: usize| write_number(&mut rest, number, len);
        let [first, second, third] = MAGIC;
        put(u32::from_le_bytes([first, second, third, VERSION]).into(), 4);
        put((*tag).into(), 1);
        put((*block_len).into(), 2);
        put((*word).into(), 1);
        put(*origin as u64, 1);
        put((*is_round).into(), 1);
        put((*number).into(), 4);
        put((*oldest).into(), 4);
        put(tally.next, NUMBER_LEN);
        put(tally.released, NUMBER_LEN);
        put(tally.clock_start, NUMBER_LEN);
        put(tally.time.cast_unsigned(), 8);
        let len = behind.len();
        write_number(&mut { behind }, checksum::extend(0, checked).into(), len);
    }

    /// If `bytes` start with a header of the same journal as `sound`, but for a byte or two, and with a
    /// commit behind it: the number that it claims. A header that was torn has none, but for a copy's.
    #[cfg(feature = "alloc")]
    pub fn number_of_damaged(bytes: &[u8], sound: &[u8; LEN]) -> Option<u32> {
        // All headers of a journal are alike up to the origin.
        let (alike, [origin, _is_round, number @ ..]) = bytes.split_first_chunk::<8>()? else {
            return None;
        };
        let differences = alike.iter().zip(sound).filter(|(one, other)| one != other).count();
        let number = read_number(&mut { number }, 4) as u32;
        let is_copy = *origin == Origin::Copy as u8;
        let commit = *bytes.get(Self::len(sound[7].into()))?;
        (differences <= 2 && !is_copy && !super::commit::is_blank(commit)).then_some(number)
    }

    /// The bytes before a block's first commit, for words of this size.
    pub const fn len(word: usize) -> usize {
        if word == MAX_WORD { 2 * MAX_WORD } else { LEN }
    }

    fn is_valid(&self) -> bool {
        self.word.is_power_of_two()
            && (STEP..=MAX_WORD).contains(&self.word.into())
            && (BLOCK_LEN..2 * BLOCK_LEN).contains(&self.block_len.into())
            && self.oldest <= self.number
            // That leaves room to count on.
            && self.number < 1 << 31
            && self.tally.released <= self.tally.next
    }
}

/// Takes a little-endian number of `len` bytes off `bytes`.
#[inline(never)]
pub fn read_number(bytes: &mut &[u8], len: usize) -> u64 {
    let taken = bytes.split_off(..len).unwrap_or_default();
    taken.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Fills the first `len` bytes of `out`, and takes them off.
#[inline(never)]
pub fn write_number(out: &mut &mut [u8], mut number: u64, len: usize) {
    for byte in out.split_off_mut(..len).unwrap_or_default() {
        *byte = number as u8;
        number >>= 8;
    }
}
