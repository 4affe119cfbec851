//! The logs in a file or a flash dump.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::ops::Range;

use super::boot::{Boot, Found, scan};
use super::finding::{Finding, Kind, Reason};
use super::gaps::Gaps;
use super::page::Page;
use crate::packed::error::Error;

/// A log file or a raw flash dump: its sound pages, oldest first, and what else is there.
///
/// Pages may lie anywhere among erased and other bytes. Each sound page is among the
/// [`pages`](Self::pages), or belongs to a log that a [finding](Finding::log) names.
///
/// ```
/// use hufflet::packed::{Dump, Logger};
///
/// let mut flash = [0xFF; 1024];
/// let mut page = [0; 64];
/// let mut logger = Logger::<u8>::new(&mut page)?;
/// logger.push(&[7], &mut &mut flash[512..])?;
/// logger.flush(&mut &mut flash[512..])?;
///
/// let dump = Dump::new(&flash)?;
/// assert_eq!((dump.pages().len(), dump.rows(), dump.findings().len()), (1, 1, 0));
/// assert_eq!(dump.logs()[0].bytes, 512..576);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dump<'a> {
    pages: Vec<Page<'a>>,
    findings: Vec<Finding>,
    logs: Vec<LogSummary<'a>>,
}

/// One of the logs in a [`Dump`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LogSummary<'a> {
    /// The page that lies first. The others have its size, samples and codebook.
    pub first_page: Page<'a>,
    /// How many pages it has.
    pub pages: usize,
    /// The rows in those.
    pub rows: u64,
    /// From the start of the page that lies first to the end of the one that lies last.
    pub bytes: Range<usize>,
}

impl<'a> Dump<'a> {
    /// Takes the first log, and with it those that differ only in the size of their pages.
    ///
    /// If there is no sound page, the error says why `bytes` do not start with one.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::read(bytes, None)
    }

    /// Takes one of the [`logs`](Self::logs) alone. Their numbers count from 1.
    pub fn of_log(bytes: &'a [u8], number: usize) -> Result<Self, Error> {
        Self::read(bytes, Some(number))
    }

    /// At least one. All have the same sample type, channels and codebook.
    pub fn pages(&self) -> &[Page<'a>] {
        &self.pages
    }

    /// The rows in all its pages.
    pub fn rows(&self) -> u64 {
        self.pages.iter().map(|page| u64::from(page.rows())).sum()
    }

    /// Pages that are damaged or missing, and logs and bytes that were left out.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// All the logs in the bytes, taken or not, in the order in which they lie.
    ///
    /// A log is the boots that have one page size, samples and codebook. What is left of an earlier
    /// log is one of its own, and so are pages that have lost their number to another.
    pub fn logs(&self) -> &[LogSummary<'a>] {
        &self.logs
    }

    fn read(bytes: &'a [u8], wanted: Option<usize>) -> Result<Self, Error> {
        let found = scan(bytes);
        let Some(first) = found.first() else {
            return Err(Page::new(bytes).err().unwrap_or(Error::WrongMagic));
        };
        let mut gaps = Gaps::new(bytes);
        let logs = logs_of(Boot::all(&found), &mut gaps);
        if wanted.is_some_and(|number| !(1..=logs.len()).contains(&number)) {
            return Err(Error::NoSuchLog(logs.len() as u32));
        }

        let summaries: Vec<_> = logs.iter().map(Log::summary).collect();
        let mut taken = Vec::new();
        let mut left_out = Vec::new();
        for ((log, summary), number) in logs.into_iter().zip(&summaries).zip(1..) {
            match log.reason_to_leave_out(number, wanted, &first.page) {
                None => taken.extend(log.parts),
                Some(reason) => left_out.push(Kind::LeftOut {
                    log: number,
                    pages: summary.pages,
                    bytes: summary.bytes.clone(),
                    reason,
                }),
            }
        }
        taken.sort_by_key(|part| part.first.start);

        let mut pages = Vec::new();
        let mut findings = Vec::new();
        for part in taken {
            findings.extend((!pages.is_empty()).then_some(Kind::Restart(part.first.start)));
            findings.extend(part.findings);
            pages.extend(part.pages.iter().map(|found| found.page));
        }
        let findings = findings.into_iter().chain(gaps.foreign(&found)).chain(left_out);
        Ok(Self { pages, findings: findings.map(Finding).collect(), logs: summaries })
    }
}

/// A boot's pages in order, or its doubles.
struct Part<'a> {
    first: Found<'a>,
    pages: Vec<Found<'a>>,
    findings: Vec<Kind>,
}

struct Log<'a> {
    /// At least one.
    parts: Vec<Part<'a>>,
    /// Why no device reads it, if none does.
    disuse: Option<Reason>,
}

impl<'a> Log<'a> {
    fn summary(&self) -> LogSummary<'a> {
        let first = self.parts[0].first;
        let pages = || self.parts.iter().flat_map(|part| &part.pages);
        LogSummary {
            first_page: first.page,
            pages: pages().count(),
            rows: pages().map(|found| u64::from(found.page.rows())).sum(),
            bytes: first.start..pages().map(Found::end).fold(0, usize::max),
        }
    }

    fn reason_to_leave_out(
        &self,
        number: usize,
        wanted: Option<usize>,
        first_page: &Page<'_>,
    ) -> Option<Reason> {
        let own = self.parts[0].first;
        match wanted {
            Some(wanted) => (wanted != number).then_some(self.disuse.unwrap_or(Reason::NotWanted)),
            None if own.page.has_samples_of(first_page) => self.disuse,
            None if own.gap_before().len() > first_page.bytes.len() => {
                Some(Reason::OtherSamples { is_appended: false })
            }
            None if own.page.number() == 0 => Some(Reason::OtherSamples { is_appended: true }),
            None => Some(Reason::Earlier),
        }
    }
}

fn logs_of<'a>(boots: Vec<Boot<'a>>, gaps: &mut Gaps<'_>) -> Vec<Log<'a>> {
    let mut logs = Vec::new();
    let mut by_layout = BTreeMap::new();
    let mut placed = Vec::new();
    for boot in boots {
        let current = *by_layout.entry(boot.first.page.head.layout).or_insert(logs.len());
        let is_new_layout = current == logs.len();
        let goes_on = !is_new_layout && boot.is_appended();
        placed.push((if goes_on { current } else { logs.len() }, goes_on, boot));
        if !goes_on {
            let disuse = (!is_new_layout).then_some(Reason::Earlier);
            logs.push(Log { parts: Vec::new(), disuse });
        }
    }

    // A gap between two boots is the later one's if that lacks its first pages, so those go first.
    placed.sort_by_key(|(_, goes_on, boot)| !(*goes_on && boot.oldest().page.number() > 0));
    for (index, goes_on, boot) in placed {
        let findings = gaps.explain(&boot, !goes_on);
        let pages = boot.by_number.into_values().collect();
        logs[index].parts.push(Part { first: boot.first, pages, findings });
        if let Some(&first) = boot.doubles.iter().min_by_key(|found| found.start) {
            let part = Part { first, pages: boot.doubles, findings: Vec::new() };
            logs.push(Log { parts: alloc::vec![part], disuse: Some(Reason::Double) });
        }
    }
    logs.iter_mut().for_each(|log| log.parts.sort_by_key(|part| part.first.start));
    logs.sort_by_key(|log| log.parts[0].first.start);
    logs
}
