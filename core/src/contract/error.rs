//! What can be wrong with a payload.

/// Why a payload does not decode. The pair has no checksum, so most damage goes unseen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum DecodeError {
    /// Bits before the last byte lead off an incomplete code.
    #[error("the bits at byte {offset} are no code of the table")]
    NoSuchCode {
        /// The byte that holds the first stray bit, from 0.
        offset: u64,
    },
    /// The payload ends eight or more bits into a code.
    #[error("it ends in the middle of a code: it is cut short, or belongs to another table")]
    CutShort,
    /// The table's repeated lines announce padding that the payload does not end in.
    #[error(
        "it lacks the padding that the table announces: it is cut short, \
         or belongs to another table"
    )]
    WrongPadding,
}
