//! Where the blocks lie in a region of flash.
//!
//! Block numbers count on for ever, and go round the region. A *group* is the blocks that are erased
//! together: one, unless a sector is larger than that.

use core::num::NonZeroU32;
use core::ops::Range;

use crate::journal::block::commit::{MAX_WORD, STEP};
use crate::journal::block::header::{self, BLOCK_LEN, Header};
use crate::journal::error::Error;

/// How many blocks in a row can be passed over as worn, and then how many groups.
const REACH: u32 = 16;
/// Enough for some tens of marks.
const ROOM_FOR_MARKS: u32 = 512;

/// The sizes of a [`Flash`](super::Flash), in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlashSizes {
    /// The least that can be both read and written.
    pub word: usize,
    /// The least that can be erased.
    pub sector: usize,
    /// All of it.
    pub capacity: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Ring {
    pub start: u32,
    /// The least that can be erased.
    pub sector: u32,
    pub block_len: u32,
    group_len: u32,
    group_blocks: NonZeroU32,
    blocks: NonZeroU32,
    pub word: u8,
}

impl Ring {
    pub fn new<E>(sizes: FlashSizes, region: Range<u32>) -> Result<Self, Error<E>> {
        let word = sizes.word.max(STEP);
        let sector = NonZeroU32::new(sizes.sector as u32).ok_or(Error::UnsupportedFlash)?;
        if !sizes.word.is_power_of_two() || word > MAX_WORD || sizes.sector & (word - 1) != 0 {
            return Err(Error::UnsupportedFlash);
        }
        let group_len = ((BLOCK_LEN - 1) / sector + 1) * sector.get();
        let group_blocks = NonZeroU32::new(group_len / BLOCK_LEN).unwrap_or(NonZeroU32::MIN);
        let block_len = if sector.get() < BLOCK_LEN { group_len } else { BLOCK_LEN };

        let groups = region.end.saturating_sub(region.start).checked_div(group_len).unwrap_or(0);
        let is_whole = region.start % sector == 0 && region.end % sector == 0;
        let is_right = is_whole && region.end as usize <= sizes.capacity && groups >= 2;
        let blocks = NonZeroU32::new(groups * group_blocks.get()).filter(|_| is_right);
        let blocks = blocks.ok_or(Error::BadRegion)?;
        Ok(Self {
            start: region.start,
            sector: sector.get(),
            block_len,
            group_len,
            group_blocks,
            blocks,
            word: word as u8,
        })
    }

    pub fn blocks(&self) -> u32 {
        self.blocks.get()
    }

    pub fn group_blocks(&self) -> u32 {
        self.group_blocks.get()
    }

    /// The address of the word that a block keeps free for a trial write: its last.
    pub fn spare_word(&self, number: u32) -> u32 {
        self.block(number).end - u32::from(self.word)
    }

    /// The bytes that a block has for commits.
    pub fn room_in_block(&self) -> u32 {
        self.block_len - header::MAX_LEN as u32 - u32::from(self.word)
    }

    /// How many blocks so many `bytes` of commits fill.
    pub fn blocks_for(&self, bytes: u32) -> u32 {
        // The `max` keeps panic code out of the firmware.
        bytes.div_ceil(self.room_in_block().max(1))
    }

    /// The bytes that a journal which stops when full keeps for the marks of `release`. A whole group can be
    /// erased and used again, so that marks never run out. Of two groups, none can be spared.
    pub fn room_for_marks(&self) -> u32 {
        let has_a_group_to_spare = self.blocks() > 2 * self.group_blocks();
        if has_a_group_to_spare {
            self.group_blocks() * self.room_in_block()
        } else {
            ROOM_FOR_MARKS
        }
    }

    /// Whether no group is unused once this block has been begun.
    pub fn is_round(&self, number: u32) -> bool {
        self.group_end(number) >= self.blocks()
    }

    /// Whether a header that lies at `address` was written for a block of this ring.
    pub fn has_place_for(&self, header: &Header, address: u32) -> bool {
        self.block(header.number).start == address
            && header.word == self.word
            && u32::from(header.block_len) == self.block_len
    }

    /// Whether a journal whose last header is this can go on here with all its blocks. Before its first
    /// round ends, a journal does not depend on the size of its region.
    pub fn can_go_on_from(&self, last: &Header) -> bool {
        let blocks = last.links.region_blocks;
        let has_wrapped_elsewhere = blocks != self.blocks() && (1..=last.number).contains(&blocks);
        let may_go_on_beyond = self.is_round(last.number) && !last.is_round;
        !has_wrapped_elsewhere
            && !may_go_on_beyond
            && last.oldest >= self.oldest_beside(last.number)
    }

    /// Which of the region's blocks this one is.
    pub fn place_of(&self, number: u32) -> u32 {
        number % self.blocks
    }

    /// The addresses of a block.
    pub fn block(&self, number: u32) -> Range<u32> {
        let start = self.group(number).start + number % self.group_blocks * self.block_len;
        start..start + self.block_len
    }

    /// The addresses of the group that holds a block.
    pub fn group(&self, number: u32) -> Range<u32> {
        let start = self.start + self.place_of(number) / self.group_blocks * self.group_len;
        start..start + self.group_len
    }

    /// The first block of the group that holds a block.
    pub fn group_start(&self, number: u32) -> u32 {
        number - number % self.group_blocks
    }

    /// The first block of the group after that.
    pub fn group_end(&self, number: u32) -> u32 {
        self.group_start(number) + self.group_blocks.get()
    }

    /// The oldest block that is left once the group of this one has been erased.
    pub fn oldest_beside(&self, number: u32) -> u32 {
        self.group_end(number).saturating_sub(self.blocks())
    }

    /// The next place after `tried` at which the block behind `newest` may lie. The writer goes no
    /// further, so that the search for the newest block need not either.
    pub fn next_place(&self, newest: u32, tried: u32) -> Option<u32> {
        let next = if tried < newest + REACH { tried + 1 } else { self.group_end(tried) };
        let last_group = self.group_start(newest + REACH) + REACH * self.group_blocks.get();
        (next <= last_group && next < self.group_start(newest) + self.blocks()).then_some(next)
    }
}
