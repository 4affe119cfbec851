//! What a dump holds besides the records of its journal.

use core::fmt;
use core::ops::Range;

use crate::journal::error::SchemaError;

/// The most kinds of record that are read from one journal.
pub const MAX_KINDS: usize = 256;

/// Something that the reader of a [`Dump`](super::Dump) should be told. It names its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding(pub(super) Fact);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    /// Records that are gone, with the block that should have had the first of them.
    Missing {
        records: Range<u64>,
        block: Place,
    },
    /// The block cannot be read from this record on, and nothing tells how many it had.
    Damaged {
        record: u64,
        block: Place,
    },
    BadSchema {
        error: SchemaError,
        block: Place,
    },
    TooManyKinds(Place),
    /// A block with commits, whose header is damaged.
    Headless(usize),
    /// The pieces of this block lack its start.
    HeadlessPieces(u32),
    /// Pieces of this block say different things.
    Contradiction(u32),
    Torn(Place),
    /// The first record that is there.
    StartsAt(u64),
    /// The first of so many further boots in a file.
    Restarts(Place, usize),
    Mended(Place),
    /// The device has gone on with this number behind records that it could not count.
    Jump(u64),
    LeftOut {
        journal: usize,
        blocks: usize,
        start: usize,
        is_earlier: bool,
    },
    Foreign(Range<usize>),
}

/// A block's number, and the byte at which it or its first piece starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub number: u32,
    pub start: usize,
}

impl Finding {
    /// Whether records that were committed are not in the dump, though they should be.
    pub fn is_loss(&self) -> bool {
        use Fact::{Foreign, Jump, LeftOut, Mended, Restarts, StartsAt, Torn};
        !matches!(
            self.0,
            Torn(_)
                | StartsAt(_)
                | Restarts(..)
                | Mended(_)
                | Jump(_)
                | LeftOut { .. }
                | Foreign(_)
        )
    }

    /// If it names sound blocks that were left out, the number that
    /// [`Dump::of_journal`](super::Dump::of_journal) needs to get them.
    pub fn journal(&self) -> Option<usize> {
        if let Fact::LeftOut { journal, .. } = self.0 { Some(journal) } else { None }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "block {}, at byte {},", self.number, self.start)
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Fact::Missing { records, block } => {
                write!(f, "{block} or one behind it is damaged: records {records:?} are missing")
            }
            Fact::Damaged { record, block } => {
                write!(f, "{block} is damaged: its records from {record} on are missing")
            }
            Fact::BadSchema { error, block } => write!(f, "{block} has a bad schema: {error}"),
            Fact::TooManyKinds(block) => {
                write!(f, "{block} has a further kind of record, and the limit is {MAX_KINDS}")
            }
            Fact::Headless(start) => {
                write!(f, "the block at byte {start} has a damaged header: its records are missing")
            }
            Fact::HeadlessPieces(block) => {
                write!(f, "the first piece of block {block} is missing, and so are its records")
            }
            Fact::Contradiction(block) => write!(
                f,
                "pieces of block {block} contradict each other; they may be of different journals"
            ),
            Fact::Torn(block) => write!(f, "{block} ends in a commit that was not finished"),
            Fact::StartsAt(record) => write!(
                f,
                "the journal starts at record {record}; older ones were overwritten, cleared or sent before"
            ),
            Fact::Restarts(block, 1) => {
                write!(f, "{block} starts a further boot; its records follow")
            }
            Fact::Restarts(block, count) => {
                write!(f, "{block} starts the first of {count} further boots; their records follow")
            }
            Fact::Mended(block) => write!(f, "{block} had a flipped bit in its header, now mended"),
            Fact::Jump(number) => write!(
                f,
                "the numbers jump to {number}, so that the device uses none twice; most were never used"
            ),
            Fact::LeftOut { blocks, start, is_earlier, .. } => {
                let plural = if *blocks == 1 { "" } else { "s" };
                let which = match is_earlier {
                    true => "that the device has cleared or passed over",
                    false => "of another journal",
                };
                write!(f, "left out {blocks} block{plural} {which}, from byte {start} on")
            }
            Fact::Foreign(bytes) => write!(f, "bytes {bytes:?} are no part of the journal"),
        }
    }
}
