//! What host and board say to each other.

use hufflet::code::TreeError;
use hufflet::contract::{DecodeError, TableError};
use hufflet::{ReadError, packed};
use serde::{Deserialize, Serialize};

/// The most bytes in one [`Request::Data`].
pub const MAX_DATA: usize = 128;
/// The largest packet that the board writes: the most that LoRaWAN carries.
pub const MAX_PACKET: usize = 242;

/// A message and its place in the job, so that the other end notices a lost one.
///
/// Each end counts from 0 and wraps. The host starts again with [`Request::Start`], and the board
/// after [`Reply::Finished`], whose number is thus the count of the replies before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Numbered<M> {
    /// How many frames this end has sent before it.
    pub number: u16,
    /// A [`Request`] or a [`Reply`].
    pub message: M,
}

/// From host to board.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Request<'a> {
    /// Begins a job, and cuts off any that is running.
    Start(Job),
    /// The next bytes of the current input.
    Data(&'a [u8]),
    /// The current input is complete.
    End,
}

/// What the board is asked to do. Samples travel as little-endian `i32`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, defmt::Format)]
pub enum Job {
    /// Takes a code table and a payload, and gives values.
    DecodePair {
        /// Whether each byte's least significant bit comes first.
        lsb_first: bool,
    },
    /// Takes samples twice, to count and to code, and gives a payload and a table.
    EncodePair,
    /// Gives the values of the packed file in the board's flash.
    DecodeAsset,
    /// Takes a packed file, and gives values.
    DecodePacked,
    /// Takes a codebook and samples, and gives packets.
    WritePackets {
        /// The most bytes in a packet.
        size: u8,
    },
    /// Takes samples, and gives the pages of a new log.
    SendLog {
        /// The samples in a row.
        channels: u8,
    },
    /// Works on the log in the board's flash, if it has a driver for that.
    Flash(FlashJob),
    /// Ends at once, and then restarts the board.
    Reset,
}

/// What the board is asked to do with its flash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, defmt::Format)]
pub enum FlashJob {
    /// Erases the log.
    Erase,
    /// Takes samples, and adds them to the log.
    Append {
        /// The samples in a row.
        channels: u8,
    },
    /// Gives the log's values.
    Read,
    /// Gives the bytes of the log's region.
    Dump,
}

/// From board to host.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reply<'a> {
    /// The board waits for a frame.
    Ready,
    /// The next decoded values.
    Values(heapless::Vec<i64, 16>),
    /// The next bytes of `encoded.bin`, of a log or of a dump.
    Payload(&'a [u8]),
    /// The next line of `code_table.txt`.
    TableLine(&'a str),
    /// The next packet.
    Packet(&'a [u8]),
    /// The job is over. Values that came before a fault are not to be trusted.
    Finished(Result<Report, Fault>),
}

/// How a job ended well.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, defmt::Format)]
pub enum Report {
    /// Values were decoded.
    Decoded {
        /// How many of the last ones could be padding.
        doubtful: u8,
    },
    /// A pair was written. These are the instructions that each heap took to build its code.
    #[allow(missing_docs, reason = "the fields are the heaps' names")]
    Encoded { binary: u32, four_way: u32, pairing: u32 },
    /// Packets or a log were written, or whatever else was asked for is done.
    Sent,
}

/// How a job ended badly. The board is ready for the next either way.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, defmt::Format, thiserror::Error,
)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Fault {
    #[error("a frame was damaged")]
    DamagedFrame,
    #[error("the stream was cut off")]
    CutOff,
    #[error("data came outside a job")]
    NoJob,
    #[error("table line {line}: the table is too large for the arena")]
    TableTooLarge { line: u32 },
    #[error("table line {line}: the table is not a prefix code")]
    NotPrefixCode { line: u32 },
    #[error("table line {line}: not a 32-bit value and a code")]
    BadTableLine { line: u32 },
    #[error("the payload holds bits that are no code of the table")]
    NoSuchCode,
    #[error("more distinct values than the arena holds")]
    TooManyValues,
    #[error("a sample is out of range, or was not counted in the first pass")]
    BadSample,
    #[error("the heaps built different codes")]
    HeapsDisagree,
    #[error("the packed data is damaged, or not of this version")]
    Damaged,
    #[error("the board has no room for this codebook, packet size, sample type or channel count")]
    Unsupported,
    #[error("a frame was lost or came twice")]
    LostFrame,
    #[error("the flash failed, or does not suit the log")]
    Storage,
}

impl embedded_io::Error for Fault {
    fn kind(&self) -> embedded_io::ErrorKind {
        embedded_io::ErrorKind::Other
    }
}

impl<D: Into<Self>> From<ReadError<Self, D>> for Fault {
    fn from(error: ReadError<Self, D>) -> Self {
        match error {
            ReadError::Io(fault) => fault,
            ReadError::Data(error) => error.into(),
        }
    }
}

impl<E> From<packed::LogError<E>> for Fault {
    fn from(error: packed::LogError<E>) -> Self {
        match error {
            packed::LogError::Data(error) => error.into(),
            _ => Self::Storage,
        }
    }
}

impl From<TableError> for Fault {
    fn from(error: TableError) -> Self {
        let line = error.line();
        match error {
            TableError::Tree(_, TreeError::Full) | TableError::LineTooLong(_) => {
                Self::TableTooLarge { line }
            }
            TableError::Tree(..) => Self::NotPrefixCode { line },
            _ => Self::BadTableLine { line },
        }
    }
}

impl From<DecodeError> for Fault {
    fn from(error: DecodeError) -> Self {
        if matches!(error, DecodeError::NoSuchCode { .. }) {
            Self::NoSuchCode
        } else {
            Self::CutOff
        }
    }
}

impl From<packed::Error> for Fault {
    fn from(error: packed::Error) -> Self {
        use packed::Error::{BufferTooSmall, OtherLog, Truncated, WrongChannels, WrongSampleType};
        match error {
            Truncated => Self::CutOff,
            BufferTooSmall(_) | WrongChannels(_) | WrongSampleType(_) | OtherLog => {
                Self::Unsupported
            }
            _ => Self::Damaged,
        }
    }
}
