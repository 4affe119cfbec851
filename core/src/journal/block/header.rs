//! The header with which each block starts.

use core::cmp::Ordering;

use super::commit::{MAX_WORD, STEP};
use super::state::Tally;
use crate::journal::sure::Sure;
use crate::packed::checksum;

pub const MAGIC: [u8; 3] = *b"\x89HJ";
/// The part that all versions have. It has a checksum of its own, so that a release can tell a later
/// version from damage.
pub const SHORT_LEN: usize = 48;
pub const MAX_LEN: usize = 64;
/// The size of a block, unless the flash's sectors do not add up to it.
pub const BLOCK_LEN: u32 = 4096;
/// The bytes of a record number.
const NUMBER_LEN: usize = 6;

const IS_ROUND: u8 = 1;
const IS_UTC: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    /// It has no [`Links`]. Files need none, and still have this version.
    One = 1,
    Two = 2,
}

impl Version {
    /// The bytes before a block's first commit, for words of this size.
    pub const fn header_len(self, word: u8) -> u32 {
        let is_short = matches!(self, Self::One) && (word as usize) < MAX_WORD;
        (if is_short { SHORT_LEN } else { MAX_LEN }) as u32
    }
}

/// Why a block was started. No flipped bit turns one into another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It follows the one before in flash.
    Next = 0,
    /// It starts with the commits of the one before, in which a write failed.
    Copy = 3,
    /// All records before it were cleared.
    Cleared = 5,
    /// It is in a file.
    File = 6,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub version: Version,
    /// The same in all blocks of a journal, and most likely another in the next journal.
    pub id: u16,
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
    pub links: Links,
}

/// Where a block belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Links {
    /// The blocks in the region, and in each group that is erased together. Version 1 has 0.
    pub region_blocks: u32,
    pub group_blocks: u8,
    /// How many numbers back the block lies that this one goes on from, or 0 if there is none.
    pub back: u16,
    /// The check of that block's last commit.
    pub previous_check: u32,
    /// How many of this block's records are copies of that block's.
    pub copied: u16,
}

impl Links {
    /// What can be assumed in version 1.
    pub const UNSAID: Self =
        Self { region_blocks: 0, group_blocks: 0, back: 1, previous_check: 0, copied: 0 };
}

/// How a block stands to an earlier one. That one was abandoned if the blocks behind it go around it,
/// and none goes on from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Descent {
    /// It goes on from an even earlier one, or from none.
    Around,
    From,
    /// It goes on from one in between.
    After,
}

/// Why there is no header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoHeader {
    Spoilt,
    UnknownVersion(u8),
}

impl Header {
    /// The first header of a file.
    pub const NEW: Self = Self {
        version: Version::One,
        id: 0,
        block_len: BLOCK_LEN as u16,
        word: STEP as u8,
        origin: Origin::File,
        is_round: false,
        number: 0,
        oldest: 0,
        tally: Tally::NEW,
        links: Links::UNSAID,
    };

    /// Becomes the header that `bytes` start with. One flipped bit in each of its parts is mended there.
    ///
    /// A device keeps one header for this, since each that it returned would be copied on the stack.
    #[inline(never)]
    pub fn read(&mut self, mut bytes: &mut [u8]) -> Result<(), NoHeader> {
        if !Self::may_start(bytes) {
            return Err(NoHeader::Spoilt);
        }
        let short = bytes.split_off_mut(..SHORT_LEN).ok_or(NoHeader::Spoilt)?;
        let checksum = checksum::mend(0, short).ok_or(NoHeader::Spoilt)?;
        let mut fields = short.strip_prefix(&MAGIC).ok_or(NoHeader::Spoilt)?;
        let mut next = |len: usize| read_number(&mut fields, len);
        self.version = match next(1) as u8 {
            1 => Version::One,
            2 => Version::Two,
            later => return Err(NoHeader::UnknownVersion(later)),
        };
        self.id = next(1) as u16;
        self.block_len = next(2) as u16;
        self.word = next(1) as u8;
        self.origin = match next(1) as u8 {
            0 => Origin::Next,
            3 => Origin::Copy,
            5 => Origin::Cleared,
            6 => Origin::File,
            _ => return Err(NoHeader::Spoilt),
        };
        let flags = next(1) as u8;
        self.is_round = flags & IS_ROUND != 0;
        self.tally.is_utc = flags & IS_UTC != 0;
        self.number = next(4) as u32;
        self.oldest = next(4) as u32;
        self.tally.next = next(NUMBER_LEN);
        self.tally.released = next(NUMBER_LEN);
        self.tally.clock_start = next(NUMBER_LEN);
        self.tally.time = next(8).cast_signed();
        self.links = Links::UNSAID;
        if self.version == Version::Two {
            let links = bytes.get_mut(..MAX_LEN - SHORT_LEN).ok_or(NoHeader::Spoilt)?;
            checksum::mend(checksum, links).ok_or(NoHeader::Spoilt)?;
            let mut fields = &*links;
            let mut next = |len: usize| read_number(&mut fields, len) as u32;
            self.id |= (next(1) as u16) << 8;
            self.links.region_blocks = next(3);
            self.links.group_blocks = next(1) as u8;
            self.links.back = next(2) as u16;
            self.links.previous_check = next(3);
            self.links.copied = next(2) as u16;
        }
        if self.is_valid() { Ok(()) } else { Err(NoHeader::Spoilt) }
    }

    /// The header that `bytes` start with, which stay as they are.
    pub fn parse(bytes: &[u8]) -> Result<Self, NoHeader> {
        let (mut header, mut copy, len) = (Self::NEW, [0; MAX_LEN], bytes.len().min(MAX_LEN));
        copy[..len].copy_from_slice(&bytes[..len]);
        header.read(&mut copy[..len]).map(|()| header)
    }

    /// Whether `bytes` start with the magic, but for one bit.
    #[inline(always)]
    pub fn may_start(bytes: &[u8]) -> bool {
        let as_number = |[low, middle, high]: [u8; 3]| u32::from_le_bytes([low, middle, high, 0]);
        let flipped = bytes.first_chunk().map(|&start| as_number(start) ^ as_number(MAGIC));
        flipped.is_some_and(|bits| bits == 0 || bits.is_power_of_two())
    }

    /// Fills `out`, of which version 1 needs only [`SHORT_LEN`] bytes.
    #[inline(never)]
    pub fn write(&self, out: &mut [u8; MAX_LEN]) {
        let Self { tally, links, .. } = self;
        let flags = u8::from(self.is_round) * IS_ROUND + u8::from(tally.is_utc) * IS_UTC;
        let [first, second, third] = MAGIC;
        let mut rest = &mut out[..];
        let mut put = |number: u64, len: usize| write_number(&mut rest, number, len);
        put(u32::from_le_bytes([first, second, third, self.version as u8]).into(), 4);
        put(self.id.into(), 1);
        put(self.block_len.into(), 2);
        put(self.word.into(), 1);
        put(self.origin as u64, 1);
        put(flags.into(), 1);
        put(self.number.into(), 4);
        put(self.oldest.into(), 4);
        put(tally.next, NUMBER_LEN);
        put(tally.released, NUMBER_LEN);
        put(tally.clock_start, NUMBER_LEN);
        put(tally.time.cast_unsigned(), 8);
        put(0, checksum::LEN);
        put((self.id >> 8).into(), 1);
        put(links.region_blocks.into(), 3);
        put(links.group_blocks.into(), 1);
        put(links.back.into(), 2);
        put(links.previous_check.into(), 3);
        put(links.copied.into(), 2);
        let (short, links) = out.split_at_mut(SHORT_LEN);
        checksum::seal(checksum::seal(0, short), links);
    }

    /// Whether `bytes` start with this header, to the bit.
    #[cfg(feature = "alloc")]
    pub fn is_intact_in(&self, bytes: &[u8]) -> bool {
        let mut written = [0; _];
        self.write(&mut written);
        bytes.starts_with(if self.version == Version::One {
            &written[..SHORT_LEN]
        } else {
            &written
        })
    }

    /// The bytes before the block's first commit.
    pub const fn len(&self) -> u32 {
        self.version.header_len(self.word)
    }

    /// The number of the block that this one goes on from.
    pub fn previous(&self) -> Option<u32> {
        self.number.checked_sub(self.links.back.into()).filter(|_| self.links.back > 0)
    }

    /// How this block stands to an earlier one with this `number`.
    pub fn descent(&self, number: u32) -> Descent {
        match self.previous().cmp(&Some(number)) {
            Ordering::Less => Descent::Around,
            Ordering::Equal => Descent::From,
            Ordering::Greater => Descent::After,
        }
    }

    /// The number of its first record that is no copy. The records of the block before end there.
    pub fn own_start(&self) -> u64 {
        self.tally.next + u64::from(self.links.copied)
    }

    /// Whether the block holds anything that must be kept, if its sound commits lead to `end`.
    /// Otherwise it was begun and abandoned, and its place can be used again.
    pub fn holds_anything(&self, end: &Tally, has_commits: bool) -> bool {
        match (self.version, self.origin) {
            (Version::One, Origin::Cleared) => true,
            (Version::One, _) | (_, Origin::Cleared) => has_commits,
            (_, Origin::Copy) => end.next > self.own_start(),
            _ => end.next > self.tally.next || end.released > self.tally.released,
        }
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
fn read_number(bytes: &mut &[u8], len: usize) -> u64 {
    let taken = bytes.split_off(..len).sure();
    taken.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Fills the first `len` bytes of `out`, and takes them off.
#[inline(never)]
fn write_number(out: &mut &mut [u8], mut number: u64, len: usize) {
    for byte in out.split_off_mut(..len).sure() {
        *byte = number as u8;
        number >>= 8;
    }
}
