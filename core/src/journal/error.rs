//! What can go wrong with a journal, and with the schema of a record.

/// Why a journal could not do what was asked. `E` is the error of the flash or the writer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// The storage's own error. Nothing is lost: try the same again.
    #[error("the storage failed: {0:?}")]
    Storage(E),
    /// What was written did not read back. Nothing is lost: try the same again. If that never helps,
    /// the flash is worn or write-protected, or its driver reads from a stale cache.
    #[error("the flash does not hold what is written to it: it is worn, protected or cached")]
    WornOut,
    /// The journal is to [stop](super::WhenFull::Stop) now. Release records to make room.
    #[error("the journal is full")]
    Full,
    /// See [`Journal::open`](super::Journal::open) for what a region must be.
    #[error("the region is too small, outside the flash, or not whole sectors")]
    BadRegion,
    /// Reads and writes must go in steps of 1, 2, 4, 8, 16 or 32 bytes.
    #[error("the flash's words have more than 32 bytes, or do not fill its sectors")]
    UnsupportedFlash,
    /// The region is left as it is. To keep the records, open the region that they were written to,
    /// and read them. To start anew, erase the region.
    #[error("the region holds a journal of a later release, or for another region or flash")]
    OtherJournal,
    /// The [`Memory`](super::Memory) must have at least this many channels.
    #[error("the memory must have {0} channels")]
    MemoryTooSmall(u8),
    /// The event has more than [`MAX_EVENT_LEN`](super::MAX_EVENT_LEN) bytes.
    #[error("an event has at most 180 bytes")]
    EventTooLong,
    /// The value in this channel of the record, from 0, is too large to be rounded as asked.
    #[error("the value in channel {0} is too large for its decimals")]
    OutOfRange(u8),
    /// The buffer must have at least [`MIN_PIECE_LEN`](super::MIN_PIECE_LEN) bytes.
    #[error("a piece has at least 9 bytes")]
    PieceTooSmall,
    /// A record was given more values than its kind has, or fewer.
    #[error("the values do not match the kind of record")]
    WrongValues,
    /// The next record or event does not fit even an empty parcel of this size. Offer a larger buffer, or
    /// pass over it with `journal.release(journal.unreleased().start + 1)`.
    #[error("the next record does not fit a parcel of this size")]
    ParcelTooSmall,
    /// The parcel has no room for this record. Send it, and push the record to the next.
    #[error("the parcel is full")]
    ParcelFull,
}

/// Why a parcel cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ParcelError {
    /// It does not start with a parcel's mark.
    #[error("this is not a parcel, or a later release wrote it")]
    NotAParcel,
    /// It fails its check. That also covers the whole fingerprint of each kind.
    #[error("the parcel is damaged or cut short, or its schema only seems to be known")]
    Damaged,
    /// It has a record of a kind whose fingerprint ends in these 16 bits.
    #[error("the parcel has a kind of record whose schema is not known; its tag is {0:04x}")]
    UnknownKind(u16),
    /// The [`Memory`](super::Memory) must have at least this many channels.
    #[error("the memory must have {0} channels")]
    MemoryTooSmall(u8),
    /// An earlier parcel had another record with this number.
    #[error(
        "record {0} has come before with other values; the device may have counted from 0 again"
    )]
    Contradiction(u64),
}

/// Why fields make no kind of record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("{}", self.message())]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum SchemaError {
    BadChannels,
    BadTime,
    BadUtc,
    BadDecimals,
    BadScale,
    TooLong,
    BufferTooSmall,
    Malformed,
    BadPart,
    BadNesting,
}

impl SchemaError {
    /// Its text, which a derive shows at compile time.
    pub const fn message(self) -> &'static str {
        match self {
            Self::BadChannels => {
                "a record has 1 to 64 values, of which those of 64 bits count twice and optional ones once more, \
                 and no empty array"
            }
            Self::BadTime => "a record's time is one integer that is always there",
            Self::BadUtc => "a UTC time is an integer with the unit s, ms, us or ns, and no scale",
            Self::BadDecimals => "decimals are for floats: up to 9 for an f32, and 18 for an f64",
            Self::BadScale => "a scale is for numbers, and is a plain decimal of up to 19 digits",
            Self::BadPart => {
                "an enum is an integer with no time or scale, and a nested record takes only `name`"
            }
            Self::BadNesting => {
                "an array holds no arrays, and an `Option` holds a value that is not optional"
            }
            Self::TooLong => "a name or a unit has at most 255 bytes, and a whole schema 2,047",
            Self::BufferTooSmall => "the buffer is too small for the schema",
            Self::Malformed => "the schema is damaged, or a later release wrote it",
        }
    }
}
