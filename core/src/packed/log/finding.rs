//! What a dump holds besides the pages of its log.

use core::fmt;
use core::ops::{Range, RangeInclusive};

/// Something that the reader of a [`Dump`](crate::packed::Dump) should be told. It names its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding(pub(super) Kind);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Pages that are gone, with the bytes that stand in their place, if any do.
    Lost {
        pages: RangeInclusive<u32>,
        bytes: Option<Range<usize>>,
    },
    /// A log that was appended at this byte, and whose rows do not go with the others.
    OtherShape(usize),
    /// A log that was appended at this byte.
    Restart(usize),
    /// The oldest page that is left.
    Overwritten(u32),
    EarlierLog {
        pages: usize,
        bytes: Range<usize>,
    },
    Torn(Range<usize>),
    Foreign(Range<usize>),
}

impl Finding {
    /// Whether rows that were logged are not among the dump's pages, though they should be.
    pub fn is_loss(&self) -> bool {
        matches!(self.0, Kind::Lost { .. } | Kind::OtherShape(_))
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Lost { pages, bytes } => {
                match (pages.start(), pages.end()) {
                    (first, last) if first == last => write!(f, "page {first} is")?,
                    (first, last) => write!(f, "pages {first} to {last} are")?,
                }
                match bytes {
                    Some(bytes) => write!(f, " damaged, in bytes {bytes:?}"),
                    None => write!(f, " missing"),
                }
            }
            Kind::OtherShape(at) => write!(
                f,
                "a log with other samples or another codebook starts at byte {at}; \
                 cut the file there to read it"
            ),
            Kind::Restart(at) => write!(f, "a further log starts at byte {at}; its rows follow"),
            Kind::Overwritten(oldest) => {
                write!(
                    f,
                    "the log starts at page {oldest}; older pages were overwritten or cut off"
                )
            }
            Kind::EarlierLog { pages, bytes } => {
                let plural = if *pages == 1 { "" } else { "s" };
                write!(f, "left out {pages} page{plural} of an earlier log, in bytes {bytes:?}")
            }
            Kind::Torn(bytes) => {
                write!(f, "bytes {bytes:?} hold a write that was cut; no finished page is missing")
            }
            Kind::Foreign(bytes) => write!(f, "bytes {bytes:?} are no part of the log"),
        }
    }
}
