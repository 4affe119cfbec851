//! Reading a log file or a flash dump.

use anyhow::{Result, bail, ensure};
use hufflet::journal::{self, DumpError};
use hufflet::packed::{Dump, Error, Page};
use hufflet_common::media;

use super::CodebookFile;
use crate::input::{Kind, Source};
use crate::terminal::report;

/// The largest file that a FAT32 card holds.
const MAX_LEN: usize = u32::MAX as usize;
const BYTES_AT_ONCE: usize = 1 << 20;

/// All of an input that may hold a log. Its oldest page can be its last, so it is read whole.
pub struct LogFile {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// What has been taken from a [`LogFile`].
pub enum Held<'a> {
    Pages(Dump<'a>),
    /// With the count of the page logs, whose numbers come first.
    Journal(journal::Dump<'a>, usize),
}

/// Whether a dump's pages hold all the rows that they should, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Intact,
    /// The device went on with other samples, which make a table of their own.
    Mixed,
    Damaged,
}

impl LogFile {
    /// Whether `source` starts with a page, or else is binary and of no known kind.
    pub fn may_be(source: &Source) -> bool {
        let start = source.preview();
        match Kind::of(start) {
            Some(kind) => kind == Kind::Log,
            None if source.was_image() => true,
            None if media::has_magic(start) || media::ImageHeader::parse(start).is_some() => false,
            None => !source.is_text() || looks_erased(start),
        }
    }

    /// Whether `source` can be nothing else that is unpacked. A capture may start with much text.
    pub fn must_be(source: &Source) -> bool {
        let start = source.preview();
        !start.is_empty() && Kind::of(start).is_none_or(|kind| kind == Kind::Log)
    }

    pub fn read(source: &mut Source) -> Result<Self> {
        let name = source.name().to_owned();
        let mut bytes = Vec::new();
        source.show_progress("reading");
        while source.append(BYTES_AT_ONCE, &mut bytes)? {
            ensure!(bytes.len() <= MAX_LEN, "{name}: a log can have 4 GiB; split it between pages");
        }
        Ok(Self { name, bytes })
    }

    /// Takes the log with this `number`, or else the usual ones. `otherwise` says what else the input
    /// could have been, if it holds no trace of one.
    ///
    /// Journals are numbered after the page logs, and are named here if a page log is taken.
    pub fn open(&self, number: Option<usize>, otherwise: &str) -> Result<Held<'_>> {
        let name = &self.name;
        let pages = Dump::new(&self.bytes);
        let page_logs = pages.as_ref().map_or(0, |dump| dump.logs().len());
        let of_journal = number.map_or(1, |number| number.saturating_sub(page_logs).max(1));
        let journal = journal::Dump::of_journal(&self.bytes, of_journal);
        let journals = match &journal {
            Ok(dump) => dump.journals(),
            Err(DumpError::NoSuchJournal(count)) => *count,
            Err(_) => 0,
        };
        let last = page_logs + journals;
        match (number, pages, journal) {
            (Some(number), ..) if last > 0 && number > last => {
                bail!("{name}: {}, and `hufflet inspect` lists them", Error::NoSuchLog(last as u32))
            }
            (_, Ok(usual), _) if number.is_none_or(|number| number <= page_logs) => {
                for other in page_logs + 1..=last {
                    report::note(format_args!("{name}: left out a journal; --log {other} gets it"));
                }
                Ok(Held::Pages(
                    number.map_or(Ok(usual), |number| Dump::of_log(&self.bytes, number))?,
                ))
            }
            (_, _, Ok(dump)) => Ok(Held::Journal(dump, page_logs)),
            (_, _, Err(error @ DumpError::UnknownVersion(_))) => bail!("{name}: {error}"),
            _ if self.bytes.iter().all(|&byte| byte == 0xFF) => {
                bail!("{name}: this is erased flash, with no journal and no page of a log")
            }
            (_, Err(error), _) if error != Error::WrongMagic => {
                bail!("{name}: no page of a log is intact; at the start, {error}")
            }
            _ => bail!("{name}: this is {otherwise}"),
        }
    }

    /// Says what `dump` found, which comes after so many `page_logs`, and tells whether all is there.
    pub fn report_journal(&self, dump: &journal::Dump<'_>, page_logs: usize) -> bool {
        for finding in dump.findings() {
            let offer =
                finding.journal().map(|number| format!("; --log {} gets them", page_logs + number));
            let message = format_args!("{}: {finding}{}", self.name, offer.unwrap_or_default());
            if finding.is_loss() { report::error(message) } else { report::note(message) }
        }
        !dump.findings().iter().any(journal::Finding::is_loss)
    }

    /// Says what `dump` found, and what that comes to.
    pub fn report(&self, dump: &Dump<'_>) -> Verdict {
        let mut verdict = Verdict::Intact;
        for finding in dump.findings() {
            let offer = finding.log().map(|number| format!("; --log {number} gets that log"));
            let message = format_args!("{}: {finding}{}", self.name, offer.unwrap_or_default());
            if finding.is_loss() {
                report::error(message);
                let is_sound = finding.log().is_some();
                verdict = verdict.max(if is_sound { Verdict::Mixed } else { Verdict::Damaged });
            } else {
                report::note(message);
            }
        }
        verdict
    }

    /// The `given` codebook, if `page` needs one and that is it.
    pub fn codebook_for<'a>(
        &self,
        page: &Page<'_>,
        given: Option<&'a CodebookFile>,
    ) -> Result<Option<&'a CodebookFile>> {
        let name = &self.name;
        match (page.codebook_tag(), given) {
            (None, None) => Ok(None),
            (None, Some(file)) => {
                report::note(format_args!(
                    "{name} has the built-in code; {} is not used",
                    file.name
                ));
                Ok(None)
            }
            (Some(tag), None) => {
                bail!("{name}: {}; name it with --codebook", Error::CodebookNeeded(tag))
            }
            (Some(tag), Some(file)) => {
                let codebook = file.codebook()?;
                ensure!(
                    (codebook.tag(), codebook.sample_type(), codebook.channels())
                        == (tag, page.sample_type(), page.channels()),
                    "{name}: {}, and {} is another codebook",
                    Error::CodebookNeeded(tag),
                    file.name
                );
                Ok(Some(file))
            }
        }
    }
}

/// Flash that is erased, or half so, has no control codes by which to tell it from text.
fn looks_erased(start: &[u8]) -> bool {
    let ones: u32 = start.iter().map(|byte| byte.count_ones()).sum();
    start.len() >= *Page::SIZES.start() && ones as usize > 5 * start.len()
}
