//! Files of fixed-width samples behind a header: WAV, NumPy and PGM, told apart by their content.
//!
//! Only the place and the shape of the samples are read here. The crates for these formats refuse
//! cut-off files and wrong lengths, which are just what loggers leave.

mod encoding;
mod layout;
mod npy;
mod pgm;
mod wav;

pub use encoding::{Encoding, Number};
pub use layout::{Layout, Sequel};
pub use npy::NpyHeader;
pub use pgm::ImageHeader;

/// Whether `start` is surely that of a WAV or a NumPy file, though it may not hold all the header.
pub fn has_magic(start: &[u8]) -> bool {
    wav::has_magic(start) || start.starts_with(npy::MAGIC)
}

/// A kind of file that has a [`Layout`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Wav,
    Npy,
    Image,
}

impl Container {
    /// That of a file which starts with `bytes`, and has a layout.
    pub fn of(bytes: &[u8]) -> Self {
        match bytes {
            _ if wav::has_magic(bytes) => Self::Wav,
            _ if bytes.starts_with(npy::MAGIC) => Self::Npy,
            _ => Self::Image,
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Wav => "sound",
            Self::Npy => "array",
            Self::Image => "image",
        }
    }

    /// What `rest` is, which follows the `claimed` bytes of samples.
    pub fn sequel(self, rest: &[u8], claimed: u64) -> Sequel {
        let another = match self {
            Self::Wav => return wav::sequel(rest, claimed),
            _ if rest.trim_ascii().is_empty() => return Sequel::Nothing,
            Self::Npy => memchr::memmem::find(rest, npy::MAGIC),
            Self::Image => memchr::memchr_iter(b'P', rest).find(|&at| pgm::has_header(&rest[at..])),
        };
        another.map_or(Sequel::Other, Sequel::Another)
    }

    /// Where the samples end among a file's `last` bytes, if its header does not say.
    pub fn end_of_samples(self, last: &[u8]) -> Option<usize> {
        (self == Self::Wav).then(|| wav::metadata_at_end(last))?
    }
}

impl Layout {
    /// The layout of the file that starts with `bytes`, if they hold the whole of a known header.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let layout =
            wav::layout(bytes).or_else(|| npy::layout(bytes)).or_else(|| pgm::layout(bytes));
        layout.filter(|layout| layout.channels > 0 && layout.start <= bytes.len())
    }
}
