//! What a dump holds. The commands and Python all ask here, so that they agree.

use std::borrow::Cow;
use std::fmt;

use hufflet::journal::{self, DumpError};
use hufflet::packed::{self, Error};

/// What hides a journal's bytes from the search for pages. It must not pass for erased flash.
const HIDDEN: u8 = 0x55;

/// The page logs and the journals in some bytes.
pub struct Holdings<'a> {
    bytes: &'a [u8],
    /// A record may hold any bytes, even a page.
    outside_journals: Cow<'a, [u8]>,
    page_logs: Result<usize, Error>,
    first_journal: Result<journal::Dump<'a>, DumpError>,
}

/// One of them. Each sort counts from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pick {
    PageLog(usize),
    Journal(usize),
}

/// Something that whoever reads a dump must be told.
pub struct Remark {
    pub sentence: String,
    /// Whether rows are missing that should be there.
    pub is_loss: bool,
    /// What gets the rows that it names, if those are sound.
    pub gets: Option<Pick>,
}

/// Why there is nothing to read.
#[derive(Debug, PartialEq, Eq)]
pub enum Nothing {
    Erased,
    NoTrace,
    NoSoundPage(Error),
    Journal(DumpError),
}

impl fmt::Display for Nothing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Erased => write!(f, "this is erased flash, with no journal and no page of a log"),
            Self::NoTrace => {
                write!(f, "this is not a packed file or a log, and there is no block of a journal")
            }
            Self::NoSoundPage(cause) => {
                write!(f, "no page of a log is intact; at the start, {cause}")
            }
            Self::Journal(cause) => cause.fmt(f),
        }
    }
}

impl<'a> Holdings<'a> {
    pub fn of(bytes: &'a [u8]) -> Self {
        let count = |bytes: &[u8]| packed::Dump::new(bytes).map(|dump| dump.logs().len());
        let (mut page_logs, first_journal) = (count(bytes), journal::Dump::new(bytes));
        let mut outside_journals = Cow::Borrowed(bytes);
        if let (Ok(_), Ok(journal)) = (&page_logs, &first_journal) {
            journal
                .covered()
                .iter()
                .for_each(|place| outside_journals.to_mut()[place.clone()].fill(HIDDEN));
            page_logs = count(&outside_journals);
        }
        Self { bytes, outside_journals, page_logs, first_journal }
    }

    pub fn page_logs(&self) -> usize {
        self.page_logs.unwrap_or(0)
    }

    pub fn journals(&self) -> usize {
        self.first_journal.as_ref().map_or(0, journal::Dump::journals)
    }

    /// Fails if there is neither.
    pub fn check(&self) -> Result<(), Nothing> {
        Err(match (self.page_logs, &self.first_journal) {
            (Ok(_), _) | (_, Ok(_)) => return Ok(()),
            (_, &Err(cause @ DumpError::UnknownVersion(_))) => Nothing::Journal(cause),
            _ if self.bytes.iter().all(|&byte| byte == 0xFF) => Nothing::Erased,
            (Err(Error::WrongMagic), _) => Nothing::NoTrace,
            (Err(cause), _) => Nothing::NoSoundPage(cause),
        })
    }

    /// The page log with this `number`, or else the first and those that go on from it.
    pub fn pages(&self, number: Option<usize>) -> Result<(packed::Dump<'_>, Vec<Remark>), Error> {
        let bytes = &self.outside_journals;
        let dump = number.map_or_else(
            || packed::Dump::new(bytes),
            |number| packed::Dump::of_log(bytes, number),
        )?;
        let journals =
            (1..=self.journals()).map(|number| left_out("a journal", Pick::Journal(number)));
        let findings = dump.findings().iter().map(|finding| Remark {
            sentence: finding.to_string(),
            is_loss: finding.is_loss(),
            gets: finding.log().map(Pick::PageLog),
        });
        let remarks = journals.chain(findings).collect();
        Ok((dump, remarks))
    }

    pub fn journal(
        &self,
        number: usize,
    ) -> Result<(Cow<'_, journal::Dump<'a>>, Vec<Remark>), DumpError> {
        let dump = match &self.first_journal {
            Ok(first) if number == 1 => Cow::Borrowed(first),
            _ => Cow::Owned(journal::Dump::of_journal(self.bytes, number)?),
        };
        let findings = dump.findings().iter().map(|finding| Remark {
            sentence: finding.to_string(),
            is_loss: finding.is_loss(),
            gets: finding.journal().map(Pick::Journal),
        });
        let page_logs =
            (1..=self.page_logs()).map(|number| left_out("a page log", Pick::PageLog(number)));
        let remarks = findings.chain(page_logs).collect();
        Ok((dump, remarks))
    }
}

fn left_out(what: &str, pick: Pick) -> Remark {
    Remark { sentence: format!("left out {what}"), is_loss: false, gets: Some(pick) }
}
