//! Inspecting a log file or a flash dump.

use anyhow::{Result, ensure};
use hufflet::packed::LogSummary;
use hufflet_common::dump::Holdings;

use super::packed::TO_PAGES;
use super::report::{ListedLog, Log, Part, Report};
use crate::input::Source;
use crate::packed::{Held, LogFile, Verdict};

pub fn log(mut source: Source) -> Result<Report> {
    let log = LogFile::read(&mut source)?;
    let otherwise = "binary data, not text, a journal or a log; for raw samples use \
                     `hufflet pack --type`, and for any file `hufflet compress`";
    let holdings = Holdings::of(&log.bytes);
    let (held, verdict) = log.open(&holdings, None, otherwise)?;
    let has_rest = !matches!(&held, Held::Journal(dump) if dump.records() == 0);
    let advice = if has_rest { "; `hufflet unpack --salvage` reads the rest" } else { "" };
    ensure!(verdict != Verdict::Damaged, "{} is damaged{advice}", log.name);
    let dump = match held {
        Held::Pages(dump) => dump,
        Held::Journal(dump) => return Ok(super::journal::journal(&log, &dump)),
    };

    let pages = dump.pages();
    let (oldest, newest) = (pages[0], pages[pages.len() - 1]);
    let rows = dump.rows();
    let values = rows * oldest.channels() as u64;
    let used: u64 = pages.iter().map(|page| page.bytes().len() as u64).sum();
    let total = log.bytes.len() as u64;
    let page_size = oldest.bytes().len();
    let is_built_in = oldest.codebook_tag().is_none();
    Ok(Report {
        kind: "log",
        sample_type: Some(oldest.sample_type().name()),
        count: Some(values),
        bits_per_value: Some(8.0 * used as f64 / values as f64),
        tag: oldest.codebook_tag(),
        log: Some(Log {
            page_size,
            pages: pages.len() as u64,
            oldest_page: oldest.number(),
            newest_page: newest.number(),
            rows,
            row_len: oldest.channels(),
        }),
        logs: dump.logs().iter().zip(1..).map(listed).collect(),
        bytes: vec![
            Part { part: "pages", bytes: used },
            Part { part: "erased, or not this log", bytes: total - used },
            Part { part: "total", bytes: total },
        ],
        device: Vec::from_iter(is_built_in.then(|| TO_PAGES.need(oldest.channels(), page_size, 0))),
        ..Report::default()
    })
}

fn listed((log, number): (&LogSummary<'_>, usize)) -> ListedLog {
    ListedLog {
        number,
        rows: log.rows,
        row_len: log.first_page.channels(),
        sample_type: log.first_page.sample_type().name(),
        pages: log.pages as u64,
        page_size: log.first_page.bytes().len(),
        tag: log.first_page.codebook_tag(),
        start: log.bytes.start,
        end: log.bytes.end,
    }
}
