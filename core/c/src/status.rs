//! The core's errors as one enum.

use core::convert::Infallible;
use core::ffi::c_char;

use embedded_io::ErrorKind;
use hufflet::code::TreeError;
use hufflet::contract::{DecodeError, TableError};
use hufflet::journal::{self, ParcelError, SchemaError};
use hufflet::packed::{Error, LogError, PushError};

/// What every function returns. Later releases may add to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum Status {
    /// Success.
    Ok = 0,
    /// A pointer is null.
    NullPointer = 1,
    /// The struct's `init` has not succeeded, or it is finished with.
    NotReady = 2,
    /// A buffer is too short.
    BufferTooSmall = 3,
    /// The samples end inside a row. The whole rows before it were taken.
    PartialRow = 4,
    /// The next row does not fit: finish the packet, send it, and push the rest.
    PacketFull = 5,
    /// Your `write` failed. What it was given is kept: push the rest, flush or commit again.
    WriteFailed = 6,
    /// The data is not of the kind that the function reads.
    WrongMagic = 7,
    /// A later release wrote the data, or it is damaged.
    Unsupported = 8,
    /// A checksum is wrong, or the data breaks the rules of its format.
    Damaged = 9,
    /// The data stops early.
    Truncated = 10,
    /// The data's sample type does not suit the function's.
    WrongSampleType = 11,
    /// There are no channels, or more than the function takes. See the `_multi` functions.
    WrongChannels = 12,
    /// The packet or the page was made with another codebook.
    WrongCodebook = 13,
    /// A page has 64 to 4,096 bytes.
    BadPageSize = 14,
    /// The page has another size, other samples or a trained codebook.
    OtherLog = 15,
    /// A line of the code table is wrong or too long, or its codes are no prefix code.
    BadTable = 16,
    /// One of the flash's functions failed. Nothing is lost: try the same again.
    FlashFailed = 17,
    /// The flash does not hold what is written to it.
    WornOut = 18,
    /// The journal is full. Release records to make room.
    JournalFull = 19,
    /// The region is too small or not whole sectors, or the flash's sizes will not do.
    BadRegion = 20,
    /// The region holds a journal of a later release, or for another region or flash.
    OtherJournal = 21,
    /// The fields make no kind of record. See `hufflet_field` and `hufflet_kind_init`.
    BadKind = 22,
    /// The last entry is no record of this kind, or a parcel has a kind that was not given.
    OtherKind = 23,
    /// An event has at most 180 bytes.
    EventTooLong = 24,
    /// A float is too large to be rounded to its decimals.
    OutOfRange = 25,
    /// A name or a text is not UTF-8.
    NotUtf8 = 26,
    /// The parcel has no room for this record: finish it, send it, and push the record again.
    ParcelFull = 27,
    /// The next record fits no parcel of this size. Offer more room, or release that one record.
    ParcelTooSmall = 28,
}

/// The name of a status, such as "HUFFLET_DAMAGED", or "HUFFLET_UNKNOWN". It is never null.
#[unsafe(no_mangle)]
pub extern "C" fn hufflet_status_name(status: i32) -> *const c_char {
    let names = [
        c"HUFFLET_OK",
        c"HUFFLET_NULL_POINTER",
        c"HUFFLET_NOT_READY",
        c"HUFFLET_BUFFER_TOO_SMALL",
        c"HUFFLET_PARTIAL_ROW",
        c"HUFFLET_PACKET_FULL",
        c"HUFFLET_WRITE_FAILED",
        c"HUFFLET_WRONG_MAGIC",
        c"HUFFLET_UNSUPPORTED",
        c"HUFFLET_DAMAGED",
        c"HUFFLET_TRUNCATED",
        c"HUFFLET_WRONG_SAMPLE_TYPE",
        c"HUFFLET_WRONG_CHANNELS",
        c"HUFFLET_WRONG_CODEBOOK",
        c"HUFFLET_BAD_PAGE_SIZE",
        c"HUFFLET_OTHER_LOG",
        c"HUFFLET_BAD_TABLE",
        c"HUFFLET_FLASH_FAILED",
        c"HUFFLET_WORN_OUT",
        c"HUFFLET_JOURNAL_FULL",
        c"HUFFLET_BAD_REGION",
        c"HUFFLET_OTHER_JOURNAL",
        c"HUFFLET_BAD_KIND",
        c"HUFFLET_OTHER_KIND",
        c"HUFFLET_EVENT_TOO_LONG",
        c"HUFFLET_OUT_OF_RANGE",
        c"HUFFLET_NOT_UTF8",
        c"HUFFLET_PARCEL_FULL",
        c"HUFFLET_PARCEL_TOO_SMALL",
    ];
    let name = usize::try_from(status).ok().and_then(|number| names.get(number));
    name.unwrap_or(&c"HUFFLET_UNKNOWN").as_ptr()
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        match error {
            Error::WrongMagic => Self::WrongMagic,
            Error::UnknownVersion(_)
            | Error::UnknownSampleType(_)
            | Error::UnknownOrder(_)
            | Error::ReservedBits => Self::Unsupported,
            Error::Truncated => Self::Truncated,
            Error::WrongSampleType(_) => Self::WrongSampleType,
            Error::WrongChannels(_) => Self::WrongChannels,
            Error::BufferTooSmall(_) => Self::BufferTooSmall,
            Error::WrongCodebook | Error::CodebookNeeded(_) => Self::WrongCodebook,
            Error::BadPageSize => Self::BadPageSize,
            Error::OtherLog => Self::OtherLog,
            _ => Self::Damaged,
        }
    }
}

impl<E: Into<Self>> From<journal::Error<E>> for Status {
    fn from(error: journal::Error<E>) -> Self {
        use journal::Error;
        match error {
            Error::Storage(error) => error.into(),
            Error::WornOut => Self::WornOut,
            Error::Full => Self::JournalFull,
            Error::BadRegion | Error::UnsupportedFlash => Self::BadRegion,
            Error::OtherJournal => Self::OtherJournal,
            Error::MemoryTooSmall(_) | Error::PieceTooSmall => Self::BufferTooSmall,
            Error::EventTooLong => Self::EventTooLong,
            Error::OutOfRange(_) => Self::OutOfRange,
            Error::ParcelFull => Self::ParcelFull,
            Error::ParcelTooSmall => Self::ParcelTooSmall,
            _ => Self::Unsupported,
        }
    }
}

impl From<ParcelError> for Status {
    fn from(error: ParcelError) -> Self {
        match error {
            ParcelError::NotAParcel => Self::WrongMagic,
            ParcelError::UnknownKind(_) => Self::OtherKind,
            ParcelError::MemoryTooSmall(_) => Self::BufferTooSmall,
            _ => Self::Damaged,
        }
    }
}

impl From<Infallible> for Status {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}

impl From<ErrorKind> for Status {
    fn from(_: ErrorKind) -> Self {
        Self::WriteFailed
    }
}

impl From<SchemaError> for Status {
    fn from(error: SchemaError) -> Self {
        if error == SchemaError::BufferTooSmall { Self::BufferTooSmall } else { Self::BadKind }
    }
}

impl From<PushError> for Status {
    fn from(error: PushError) -> Self {
        if error == PushError::Full { Self::PacketFull } else { Self::PartialRow }
    }
}

impl<E> From<LogError<E>> for Status {
    fn from(error: LogError<E>) -> Self {
        if matches!(error, LogError::Io(_)) { Self::WriteFailed } else { Self::PartialRow }
    }
}

impl From<TableError> for Status {
    fn from(error: TableError) -> Self {
        let is_full = matches!(error, TableError::Tree(_, TreeError::Full));
        if is_full { Self::BufferTooSmall } else { Self::BadTable }
    }
}

impl From<DecodeError> for Status {
    fn from(error: DecodeError) -> Self {
        if matches!(error, DecodeError::NoSuchCode { .. }) {
            Self::Damaged
        } else {
            Self::Truncated
        }
    }
}
