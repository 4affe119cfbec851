//! What a header says about the samples behind it.

use super::encoding::Encoding;

/// Where a file's samples are, and how they are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The bytes before the first sample.
    pub start: usize,
    /// The bytes of samples that the header claims. The file may end sooner.
    pub len: Option<u64>,
    pub encoding: Encoding,
    pub channels: usize,
    /// Whether the one channel is in truth several, one after the other.
    pub is_by_column: bool,
}

impl Layout {
    /// Samples from the first byte to the last.
    pub fn raw(encoding: Encoding, channels: usize) -> Self {
        Self { start: 0, len: None, encoding, channels, is_by_column: false }
    }

    pub fn row_len(&self) -> usize {
        usize::from(self.encoding.width) * self.channels
    }
}

/// What follows the samples that a header claims.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequel {
    Nothing,
    /// The header's length is stale.
    MoreSamples,
    /// A further sound, array or image, so many bytes on.
    Another(usize),
    /// Such as a sound's title.
    Other,
}
