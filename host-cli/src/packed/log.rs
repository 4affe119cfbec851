//! Reading a log file or a flash dump.

use std::borrow::Cow;

use anyhow::{Result, bail, ensure};
use hufflet::journal;
use hufflet::packed::{Dump, Error, Page};
use hufflet_archive::media;
use hufflet_common::dump::{Holdings, Nothing, Pick, Remark};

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
    Journal(Cow<'a, journal::Dump<'a>>),
}

/// Whether that holds all the rows that it should, from best to worst.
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

    /// Takes the log with this `number` from its `holdings`, or else the usual one, and says what there is
    /// to say of it. `otherwise` says what else the input could have been, if it holds no trace of one.
    ///
    /// Journals are numbered after the page logs.
    pub fn open<'a>(
        &self,
        holdings: &'a Holdings<'a>,
        number: Option<usize>,
        otherwise: &str,
    ) -> Result<(Held<'a>, Verdict)> {
        let (name, page_logs) = (&self.name, holdings.page_logs());
        match holdings.check() {
            Ok(()) => {}
            Err(Nothing::NoTrace) => bail!("{name}: this is {otherwise}"),
            Err(nothing) => bail!("{name}: {nothing}"),
        }
        let (wanted, last) = (number.unwrap_or(1), page_logs + holdings.journals());
        ensure!(
            wanted <= last,
            "{name}: {}, and `hufflet inspect` lists them",
            Error::NoSuchLog(last as u32)
        );
        let (held, remarks) = if wanted <= page_logs {
            holdings.pages(number).map(|(dump, remarks)| (Held::Pages(dump), remarks))?
        } else {
            holdings
                .journal(wanted - page_logs)
                .map(|(dump, remarks)| (Held::Journal(dump), remarks))?
        };

        let mut verdict = Verdict::Intact;
        for Remark { sentence, is_loss, gets } in remarks {
            let offer = gets.map(|pick| match pick {
                Pick::PageLog(number) => format!("; --log {number} gets that log"),
                Pick::Journal(number) => {
                    format!("; --log {} gets that journal", page_logs + number)
                }
            });
            let message = format_args!("{name}: {sentence}{}", offer.unwrap_or_default());
            if is_loss {
                report::error(message);
                verdict =
                    verdict.max(if gets.is_some() { Verdict::Mixed } else { Verdict::Damaged });
            } else {
                report::note(message);
            }
        }
        Ok((held, verdict))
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
