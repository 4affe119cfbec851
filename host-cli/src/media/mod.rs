//! Files of fixed-width samples behind a header: WAV, NumPy and PGM, told apart by their content.
//!
//! Only the place and the shape of the samples are read here. The crates for these formats refuse
//! cut-off files and wrong lengths, which are just what loggers leave.

mod encoding;
mod npy;
mod pgm;
mod wav;

pub use encoding::{Encoding, Number};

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

/// Whether `start` is surely that of a WAV or a NumPy file, though it may not hold all the header.
pub fn has_magic(start: &[u8]) -> bool {
    wav::has_magic(start) || start.starts_with(npy::MAGIC)
}

impl Layout {
    /// The layout of the file that starts with `bytes`, if they hold the whole of a known header.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let layout =
            wav::layout(bytes).or_else(|| npy::layout(bytes)).or_else(|| pgm::layout(bytes));
        layout.filter(|layout| layout.channels > 0 && layout.start <= bytes.len())
    }

    /// Samples from the first byte to the last.
    pub fn raw(encoding: Encoding, channels: usize) -> Self {
        Self { start: 0, len: None, encoding, channels, is_by_column: false }
    }

    pub fn row_len(&self) -> usize {
        usize::from(self.encoding.width) * self.channels
    }
}
