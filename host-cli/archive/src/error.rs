//! What can be wrong with an archive.

use std::ops::Range;
use std::{fmt, io};

/// Something wrong with an archive. Chunks count from 0, and offsets are bytes of the archive.
///
/// A [`Decoder`](crate::Decoder) returns it inside an [`io::Error`], from which
/// [`downcast`](io::Error::downcast) takes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Error {
    /// The input does not start as an archive does.
    NotAnArchive,
    /// The archive stops where this chunk should start, as when its writer was killed. All the
    /// chunks before are whole.
    Unfinished { chunk: u64, offset: u64 },
    /// The input ends inside this chunk, which starts at this offset.
    CutShort { chunk: u64, offset: u64 },
    /// This chunk, which should start at this offset, fails its check.
    Damaged { chunk: u64, offset: u64 },
    /// This chunk claims more bytes than a chunk can have.
    Oversized { chunk: u64, offset: u64, len: u64 },
    /// This chunk is from a later release.
    UnknownVersion { chunk: u64, offset: u64, version: u8 },
    /// These chunks, which hold these bytes of the original, were not found.
    Missing { chunks: Range<u64>, bytes: Range<u64> },
    /// This chunk is intact, but does not follow from the one before.
    Foreign { chunk: u64 },
    /// This chunk passes its check, so it was written wrongly.
    Undecodable { chunk: u64, fault: Fault },
    /// From this offset on, bytes that are no archive follow a whole one.
    Trailing { offset: u64 },
}

/// Which rule of the format a chunk breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A field of the format is cut short, or has no meaning.
    Syntax,
    /// Zstandard refuses its part.
    Zstandard,
    /// There are more tables, columns or cells than a chunk of its length can have.
    Limit,
    /// The value coder refuses a series.
    Series,
    /// It names a table, a column, a word or a value that it does not have.
    Reference,
    /// A value cannot be written as its column says.
    Cell,
    /// It gives other bytes than those whose length and checksum it has.
    Mismatch,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAnArchive => write!(f, "this is not a .hfz archive, or chunk 0 is damaged"),
            Self::Unfinished { chunk, offset } => {
                write!(
                    f,
                    "its end is missing: it is cut short before chunk {chunk}, at byte {offset}"
                )
            }
            Self::CutShort { chunk, offset } => {
                write!(f, "chunk {chunk}, at byte {offset}, is cut short")
            }
            Self::Damaged { chunk, offset } => {
                write!(f, "chunk {chunk}, at byte {offset}, is damaged")
            }
            Self::Oversized { chunk, offset, len } => {
                write!(f, "chunk {chunk}, at byte {offset}, is damaged: ")?;
                write!(f, "it claims {len} bytes, and the limit is 4 MiB")
            }
            Self::UnknownVersion { chunk, offset, version } => {
                write!(f, "chunk {chunk}, at byte {offset}, has the format version {version}, ")?;
                write!(f, "which only a later release reads")
            }
            Self::Missing { chunks, bytes } => {
                match chunks.end - chunks.start {
                    1 => write!(f, "without chunk {}", chunks.start)?,
                    _ => write!(f, "without chunks {} to {}", chunks.start, chunks.end - 1)?,
                }
                write!(f, ", bytes {bytes:?} of the original are missing")
            }
            Self::Foreign { chunk } => {
                write!(f, "chunk {chunk} is out of place, or belongs to another archive")
            }
            Self::Undecodable { chunk, fault } => {
                write!(
                    f,
                    "chunk {chunk} does not decode to the bytes that were compressed: {fault}"
                )
            }
            Self::Trailing { offset } => {
                write!(f, "the bytes from {offset} on are no part of the archive")
            }
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Syntax => "a field is cut short or has no meaning",
            Self::Zstandard => "its Zstandard data is invalid",
            Self::Limit => "it has more tables, columns or cells than it can",
            Self::Series => "a series is invalid",
            Self::Reference => "it names a table, a column, a word or a value that it lacks",
            Self::Cell => "a value cannot be written as its column says",
            Self::Mismatch => "their length or their checksum differs",
        })
    }
}

impl std::error::Error for Error {}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Unfinished { .. } | Error::CutShort { .. } => io::ErrorKind::UnexpectedEof,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
