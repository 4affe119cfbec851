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
    /// A boot starts at this byte.
    Restart(usize),
    /// The oldest page that is left.
    Overwritten(u32),
    /// A page whose link is not that of the page before.
    Unlinked {
        page: u32,
        start: usize,
    },
    LeftOut {
        log: usize,
        pages: usize,
        bytes: Range<usize>,
        reason: Reason,
    },
    Torn(Range<usize>),
    Foreign(Range<usize>),
}

/// Why a log was left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Its rows do not go with the others. One that was appended to them is the same device's.
    OtherSamples {
        is_appended: bool,
    },
    Earlier,
    Double,
    NotWanted,
}

impl Finding {
    /// Whether rows that were logged are not among the dump's pages, though they should be.
    pub fn is_loss(&self) -> bool {
        match self.0 {
            Kind::LeftOut { reason: Reason::OtherSamples { is_appended }, .. } => is_appended,
            ref kind => matches!(kind, Kind::Lost { .. }),
        }
    }

    /// If it names sound pages that were left out, the number that
    /// [`Dump::of_log`](crate::packed::Dump::of_log) needs to get them.
    pub fn log(&self) -> Option<usize> {
        if let Kind::LeftOut { log, .. } = self.0 { Some(log) } else { None }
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
            Kind::Restart(at) => write!(f, "a further boot starts at byte {at}; its rows follow"),
            Kind::Overwritten(oldest) => {
                write!(
                    f,
                    "the log starts at page {oldest}; older pages were overwritten or cut off"
                )
            }
            Kind::Unlinked { page, start } => write!(
                f,
                "page {page}, at byte {start}, does not follow from the page before; \
                 the rows from there on may be left from an earlier log"
            ),
            Kind::LeftOut { pages, bytes, reason, .. } => {
                let plural = if *pages == 1 { "" } else { "s" };
                let which = match reason {
                    Reason::OtherSamples { .. } => "with other samples or another codebook",
                    Reason::Earlier => "of an earlier log",
                    Reason::Double => "that the device has logged on without",
                    Reason::NotWanted => "of another log",
                };
                write!(f, "left out {pages} page{plural} {which}, in bytes {bytes:?}")
            }
            Kind::Torn(bytes) => {
                write!(f, "bytes {bytes:?} hold a write that was cut; no finished page is missing")
            }
            Kind::Foreign(bytes) => write!(f, "bytes {bytes:?} are no part of the log"),
        }
    }
}
