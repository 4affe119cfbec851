//! What can be wrong with packed data, and with what is to be packed.

use super::sample::SampleType;

/// Why a packed file, a codebook, a packet or a page cannot be read. Blocks count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The data does not start with the magic bytes of the kind of file that was expected.
    #[error("not the expected kind of Hufflet file")]
    WrongMagic,
    /// A later release wrote it, or it is damaged.
    #[error("unknown format version {0}; this release reads version 1")]
    UnknownVersion(u8),
    /// A later release wrote it, or it is damaged.
    #[error("unknown sample type {0}")]
    UnknownSampleType(u8),
    /// A later release wrote it, or it is damaged.
    #[error("reserved bits are set")]
    ReservedBits,
    /// A header field is out of range, or the checksum over header and codebook is wrong.
    #[error("the header or the codebook is damaged")]
    DamagedHeader,
    /// The codebook has the right checksum but breaks the format's rules.
    #[error("the codebook holds an invalid code")]
    InvalidCodebook,
    /// This block's checksum or contents are wrong.
    #[error("block {0} is damaged")]
    DamagedBlock(u32),
    /// The last four bytes are not this file's end mark.
    #[error("the end mark is damaged")]
    DamagedEnd,
    /// The data stops early.
    #[error("the data is cut short")]
    Truncated,
    /// The samples are of this type, which the caller's type does not suit.
    #[error("the samples are {0}")]
    WrongSampleType(SampleType),
    /// The data has this many channels, which the caller's `CHANNELS` or row does not suit.
    #[error("the data has {0} channels")]
    WrongChannels(u8),
    /// The caller's buffer must be at least this many bytes.
    #[error("the buffer must hold at least {0} bytes")]
    BufferTooSmall(u32),
    /// The packet's tag is not this codebook's.
    #[error("the packet was made with another codebook")]
    WrongCodebook,
    /// The packet's length does not fit its count.
    #[error("the packet is damaged or cut short")]
    DamagedPacket,
    /// A later release wrote it.
    #[error("unknown order of prediction {0}")]
    UnknownOrder(u8),
    /// A later release wrote it. The samples can be read all the same.
    #[error("unknown form {0}")]
    UnknownForm(u8),
    /// The column's contents do not fit its count.
    #[error("the column is damaged")]
    DamagedColumn,
    /// The page's checksum or contents are wrong.
    #[error("the page is damaged")]
    DamagedPage,
    /// The buffer for a page does not have one of the [sizes](super::Page::SIZES) that a page can.
    #[error("a page has 64 to 4,096 bytes")]
    BadPageSize,
    /// The page was written with the trained codebook that has this tag, which was not given.
    #[error("the log needs the codebook with the tag {0:03x}")]
    CodebookNeeded(u16),
    /// The log that is to be continued has another page size, other samples or another codebook.
    #[error("the log that is there has another page size, other samples or another codebook")]
    OtherLog,
    /// The dump has no log of that number, but this many.
    #[error("there is no such log; the last is number {0}")]
    NoSuchLog(u32),
}

/// Why a log could not be written or walked. `E` is the error of the file or the flash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LogError<E> {
    /// The file's or the flash's own error.
    #[error("the storage failed: {0:?}")]
    Io(E),
    /// A page or its buffer is wrong.
    #[error(transparent)]
    Data(#[from] Error),
    /// The row does not have one sample for each of the log's channels.
    #[error("the row's length is not the log's number of channels")]
    WrongRowLen,
    /// The region is full, and the log is to [stop](super::WhenFull::Stop) then.
    #[error("the log is full")]
    Full,
    /// See [`FlashLog::open`](super::FlashLog::open) for what a region must be.
    #[error("the region is too small, outside the flash, or not whole sectors")]
    BadRegion,
    /// The page size is no multiple of the flash's write size, or of its read size.
    #[error("the page is not whole words of the flash")]
    UnalignedPage,
    /// The logger already has rows in its page, which opening would overwrite.
    #[error("the logger has rows that are not written yet")]
    PendingRows,
}

/// Why samples could not be packed, or a codebook trained.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum PackError {
    /// There are no channels, or more than [`MAX_CHANNELS`](super::MAX_CHANNELS).
    #[error("there must be 1 to 16 channels")]
    BadChannels,
    /// The number of samples is no multiple of the channels.
    #[error("the samples end inside a row")]
    PartialRow,
    /// The block size is zero or above this number of rows, or there would be 2^32 blocks.
    #[error("a block holds 1 to {0} such rows, and a file fewer than 2^32 blocks")]
    BadBlockRows(u16),
    /// A block was given other than its number of rows.
    #[error("the samples are not one whole block")]
    WrongBlockLen,
    /// No codebook fits the limit, which must be at least this many bytes.
    #[error("the smallest codebook for this data takes {0} bytes")]
    CodebookLimit(u32),
    /// The form has an unknown separator, or names of 64 KiB or more.
    #[error("the column names are too long, or the separator is unknown")]
    BadForm,
}
