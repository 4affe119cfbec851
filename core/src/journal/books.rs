//! What a journal knows of its flash.

use core::ops::Range;

use super::block::commit::Chain;
use super::block::header::{Header, Origin};
use super::block::state::Tally;
use super::kept::Exchange;

#[derive(Debug)]
pub struct Books {
    pub id: u16,
    /// The numbers of the journal's blocks. Some may have been passed over.
    pub blocks: Range<u32>,
    /// The last block whose header may have been written. None may be left behind the newest block, so
    /// the next is this one, erased again, or a later one.
    pub last_tried: Option<u32>,

    /// The addresses of the newest block's commits, and what the next commit is chained to.
    pub commits: Range<u32>,
    pub chain: Chain,
    pub tail: Tail,
    /// The tally at the start of the block that the pending commit is coded for.
    pub block_start: Tally,
    /// Whether records may fill that block, since the room for marks is known to lie behind it.
    pub may_fill: bool,

    pub trust: Trust,
    /// How many spare words have been looked at for trial writes.
    pub trials: u32,

    pub committed: u64,
    /// The first record that is not released: as the user has said, and as the flash says.
    pub released: u64,
    pub stored_release: u64,
}

impl Books {
    pub const NEW: Self = Self {
        id: 0,
        blocks: 0..0,
        last_tried: None,
        commits: 0..0,
        chain: Chain::start(0),
        tail: Tail::Closed,
        block_start: Tally::NEW,
        may_fill: false,
        trust: Trust::Working,
        trials: 0,
        committed: 0,
        released: 0,
        stored_release: 0,
    };

    /// Makes the block with this header the one that is being filled.
    pub fn enter(&mut self, header: &Header) {
        self.id = header.id;
        self.block_start = header.tally;
    }

    /// Saves or loads all that differs from [`NEW`](Self::NEW) after a commit.
    pub fn exchange(&mut self, words: &mut Exchange<'_>) {
        let mut small = [self.id as u8, (self.id >> 8) as u8, self.may_fill.into(), 0];
        words.bytes(&mut small);
        (self.id, self.may_fill) = (u16::from_le_bytes([small[0], small[1]]), small[2] != 0);
        for range in [&mut self.blocks, &mut self.commits] {
            words.word(&mut range.start);
            words.word(&mut range.end);
        }
        words.word(&mut self.chain.0);
        self.block_start.exchange(words);
        words.long(&mut self.released);
    }

    pub fn newest(&self) -> Option<u32> {
        self.blocks.end.checked_sub(1)
    }
}

/// Where the pending commit goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tail {
    /// Behind the newest block's commits.
    Open,
    /// Nowhere: the next item begins a block.
    Closed,
    /// Into a block that has no place yet. It is a copy if a write to the newest block may have failed.
    Unplaced(Origin),
}

/// Whether the flash as a whole takes writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trust {
    Working,
    /// The last write or erase may have failed.
    Suspect,
    /// A trial write has failed too, and none has worked since.
    Failing,
}
