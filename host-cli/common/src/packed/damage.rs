//! What can be wrong with the blocks of a packed file.

use std::fmt;
use std::ops::Range;

use hufflet::packed::{Error, Header};

use super::rows::rows_of;

/// Something wrong with a packed file after its head.
pub enum Damage {
    /// These blocks, which hold these rows, are damaged or gone.
    Lost {
        blocks: Range<u64>,
        rows: Range<u64>,
        cut_short: bool,
    },
    /// These bytes belong to no block.
    Stray(Range<u64>),
    EndMark(Error),
}

impl Damage {
    pub fn lost(header: &Header, blocks: Range<u64>, cut_short: bool) -> Self {
        Self::Lost { rows: rows_of(header, blocks.clone()), blocks, cut_short }
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lost { blocks, rows, cut_short } => {
                let cause =
                    if *cut_short { "lost, because the file is cut short" } else { "damaged" };
                match blocks.end - blocks.start {
                    1 => write!(f, "block {} is {cause}: rows {rows:?} are missing", blocks.start),
                    _ => write!(
                        f,
                        "blocks {} to {} are {cause}: rows {rows:?} are missing",
                        blocks.start,
                        blocks.end - 1
                    ),
                }
            }
            Self::Stray(bytes) => write!(f, "bytes {bytes:?} are no part of the packed file"),
            Self::EndMark(error) => write!(f, "every row is intact, but {error}"),
        }
    }
}
