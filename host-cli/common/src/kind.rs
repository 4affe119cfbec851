//! Files that some command or other program wrote, told by their first bytes.

use std::fmt;

use hufflet::journal;
use hufflet::packed::{FileKind, Page};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Archive,
    Packed,
    Codebook,
    Log,
    /// With the name of the program that reads it.
    Compressed(&'static str),
    Zip,
}

impl Kind {
    pub fn of(start: &[u8]) -> Option<Self> {
        Some(match (FileKind::of(start), start) {
            (Some(FileKind::Packed), _) => Self::Packed,
            (Some(_), _) => Self::Codebook,
            _ if hufflet_archive::is_archive(start) => Self::Archive,
            _ if Page::new(start).is_ok() || journal::Dump::starts_with_a_block(start) => Self::Log,
            (_, [0x1F, 0x8B, ..]) => Self::Compressed("gzip"),
            (_, [0x28, 0xB5, 0x2F, 0xFD, ..]) => Self::Compressed("zstd"),
            (_, [0xFD, b'7', b'z', b'X', b'Z', ..]) => Self::Compressed("xz"),
            (_, [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..]) => Self::Compressed("bzip2"),
            (_, [b'P', b'K', 3, 4, ..]) => Self::Zip,
            _ => return None,
        })
    }

    /// What to do with such a file.
    pub fn advice(self) -> String {
        match self {
            Self::Archive => "`hufflet decompress` reads it, and `hufflet unpack` with --columns, --since or --tail a part".to_owned(),
            Self::Packed | Self::Log => "`hufflet unpack` reads it".to_owned(),
            Self::Codebook => "it goes after --codebook".to_owned(),
            Self::Compressed(program) => {
                format!("decompress it first, as in `{program} -dc FILE | ... -`")
            }
            Self::Zip => "unzip it, or save it as CSV".to_owned(),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Archive => write!(f, "a .hfz archive"),
            Self::Packed => write!(f, "a packed file"),
            Self::Codebook => write!(f, "a codebook"),
            Self::Log => write!(f, "a device's log or journal"),
            Self::Compressed(program) => write!(f, "{program} data"),
            Self::Zip => write!(f, "a zip archive or a spreadsheet"),
        }
    }
}
