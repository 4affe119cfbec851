//! Parcels: whole records, coded afresh, that can be read with no other parcel.

mod format;
mod packer;
mod reader;
#[cfg(feature = "alloc")]
mod receiver;
mod writer;

use core::ops::Range;

pub use format::Gap;
pub use packer::Packer;
pub use reader::ParcelReader;
#[cfg(feature = "alloc")]
pub use receiver::{Received, Receiver};
pub use writer::ParcelWriter;

/// Records with numbers in a row, ready to be sent.
#[derive(Clone, Debug)]
pub struct Parcel<'a> {
    bytes: &'a [u8],
    numbers: Range<u64>,
}

impl<'a> Parcel<'a> {
    /// What to send.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The number of its first record.
    pub fn start(&self) -> u64 {
        self.numbers.start
    }

    /// The number behind its last record, which [`Journal::release`](super::Journal::release) takes.
    pub fn end(&self) -> u64 {
        self.numbers.end
    }

    /// Whether `bytes` start as a parcel does.
    pub fn has_mark(bytes: &[u8]) -> bool {
        format::split(bytes).is_ok()
    }

    /// The number of the first record in the parcel `bytes`, unless they are a schema or no parcel.
    /// It is not checked.
    pub fn start_of(bytes: &[u8]) -> Option<u64> {
        format::split(bytes).ok().flatten().map(|(start, _)| start)
    }
}
