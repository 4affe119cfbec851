//! Putting the pages of a log file or a flash dump in order.

use alloc::vec::Vec;
use core::ops::Range;

use super::finding::{Finding, Kind};
use super::page::{MARK, Page};
use crate::packed::error::Error;

/// The log in a file or a raw flash dump: its sound pages, oldest first, and what else is there.
///
/// Pages may lie anywhere among erased and other bytes. The log is that of the first sound page, as
/// on a device. Logs that were appended to it, each from its page 0, follow it.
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
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dump<'a> {
    pages: Vec<Page<'a>>,
    findings: Vec<Finding>,
}

/// A sound page, and where it lies.
#[derive(Clone, Copy)]
struct Found<'a> {
    page: Page<'a>,
    start: usize,
}

impl Found<'_> {
    fn end(&self) -> usize {
        self.start + self.page.bytes.len()
    }

    fn is_followed_by(&self, next: &Self) -> bool {
        self.page.next_place() == next.page.head.place
    }
}

impl<'a> Dump<'a> {
    /// If there is no sound page, the error says why `bytes` do not start with one.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        let found = scan(bytes);
        let Some(first) = found.first() else {
            return Err(Page::new(bytes).err().unwrap_or(Error::WrongMagic));
        };
        let mut dump = Self { pages: Vec::new(), findings: Vec::new() };
        let mut rest = &found[..];
        let mut start = 0;
        loop {
            let (own, later) = rest.split_at(count_until_restart(rest));
            let end = later.first().map_or(bytes.len(), |next| next.start);
            dump.add(own, &unsound(bytes, start..end, own), bytes);
            let Some(next) = later.first() else { return Ok(dump) };
            let kind = |page: Page<'_>| (page.head.layout.shape, page.codebook_tag());
            if kind(next.page) != kind(first.page) {
                dump.findings.push(Finding(Kind::OtherShape(end)));
                return Ok(dump);
            }
            dump.findings.push(Finding(Kind::Restart(end)));
            rest = later;
            start = end;
        }
    }

    /// At least one. All have the same sample type, channels and codebook.
    pub fn pages(&self) -> &[Page<'a>] {
        &self.pages
    }

    /// The rows in all its pages.
    pub fn rows(&self) -> u64 {
        self.pages.iter().map(|page| u64::from(page.rows())).sum()
    }

    /// Pages that are damaged or missing, and bytes that were left out.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Adds the log of the first of `found`, between which lie the stretches `unsound`.
    fn add(&mut self, found: &[Found<'a>], unsound: &[Range<usize>], bytes: &[u8]) {
        let (chain, earlier) = chain(found);
        let (oldest, newest) = (chain[0], chain[chain.len() - 1]);
        let size = oldest.page.bytes.len();
        // Each stretch is explained once, by the page that it follows or else by the one behind it.
        let mut unexplained: Vec<_> = unsound.iter().cloned().map(Some).collect();
        let mut take_after = |page: &Found<'_>| {
            let index = unsound.partition_point(|stretch| stretch.start < page.end());
            unexplained.get_mut(index)?.take_if(|stretch| stretch.start < page.end() + size)
        };

        let mut findings = Vec::new();
        for [before, after] in chain.array_windows() {
            let pages = before.page.number() + 1..=after.page.number() - 1;
            findings.extend(match take_after(before) {
                bytes if !pages.is_empty() => Some(Kind::Lost { pages, bytes }),
                bytes => bytes.map(Kind::Torn),
            });
        }
        if let Some(stretch) = take_after(&newest) {
            // Where this log ends inside a page of an earlier one, the rest of that is no damage.
            let index = earlier.partition_point(|page| page.start < stretch.end);
            let is_left_over = bytes[stretch.start] != MARK
                && earlier
                    .get(index)
                    .is_some_and(|next| next.start < newest.end() + next.page.bytes.len());
            let next = newest.page.number().saturating_add(1);
            findings.push(match is_left_over {
                true => Kind::Foreign(stretch),
                false => Kind::Lost { pages: next..=next, bytes: Some(stretch) },
            });
        }
        if let Some(before) = oldest.page.number().checked_sub(1) {
            let is_next_to_it = |stretch: &mut Range<usize>| {
                stretch.end <= oldest.start && oldest.start < stretch.end + size
            };
            let stretch = unexplained.iter_mut().find_map(|stretch| stretch.take_if(is_next_to_it));
            findings.insert(
                0,
                match stretch {
                    Some(_) => Kind::Lost { pages: before..=before, bytes: stretch },
                    None => Kind::Overwritten(oldest.page.number()),
                },
            );
        }
        findings.extend(unexplained.into_iter().flatten().map(Kind::Foreign));
        if let (Some(first), Some(last)) = (earlier.first(), earlier.last()) {
            findings
                .push(Kind::EarlierLog { pages: earlier.len(), bytes: first.start..last.end() });
        }
        self.pages.extend(chain.iter().map(|found| found.page));
        self.findings.extend(findings.into_iter().map(Finding));
    }
}

/// Looks at every byte, since a failed write to a file can leave part of a page.
fn scan(bytes: &[u8]) -> Vec<Found<'_>> {
    let mut found = Vec::new();
    let mut start = 0;
    while let Some(skipped) = bytes[start..].iter().position(|&byte| byte == MARK) {
        start += skipped;
        match Page::new(&bytes[start..]) {
            Ok(page) => {
                found.push(Found { page, start });
                start += page.bytes.len();
            }
            Err(_) => start += 1,
        }
    }
    found
}

/// How many of `found` come before a page 0 that was appended to the first log: it lies right behind
/// that log's newest page, or behind one that was cut.
fn count_until_restart(found: &[Found<'_>]) -> usize {
    let log = found[0].page.log();
    let mut newest = 0;
    let mut has_page_0 = false;
    for (index, [before, after]) in found.array_windows().enumerate() {
        if before.page.log() != log {
            continue;
        }
        has_page_0 |= before.page.number() == 0;
        newest = newest.max(before.page.number());
        let starts_a_log = after.page.number() == 0 && (has_page_0 || after.page.log() != log);
        let is_adjacent = after.start <= before.end() + before.page.bytes.len();
        if starts_a_log && is_adjacent && before.page.number() == newest {
            return index + 1;
        }
    }
    found.len()
}

/// The stretches of `within` that lie between the pages and are not blank, without blank ends.
fn unsound(bytes: &[u8], within: Range<usize>, found: &[Found<'_>]) -> Vec<Range<usize>> {
    // Erased flash reads as ones, and the unused end of a file as zeros.
    let is_used = |at: &usize| !matches!(bytes[*at], 0xFF | 0);
    let starts = [within.start].into_iter().chain(found.iter().map(Found::end));
    let ends = found.iter().map(|page| page.start).chain([within.end]);
    let trimmed = |(start, end): (usize, usize)| {
        Some((start..end).find(is_used)?..(start..end).rfind(is_used)? + 1)
    };
    starts.zip(ends).filter_map(trimmed).collect()
}

/// The pages that belong with the first, by number and each once; and the others as they lie.
///
/// Two logs that began with the same rows have the same tag, but their links part ways.
fn chain<'a>(found: &[Found<'a>]) -> (Vec<Found<'a>>, Vec<Found<'a>>) {
    let first = found[0];
    let (mut candidates, mut earlier): (Vec<_>, Vec<_>) =
        found.iter().partition(|found| found.page.log() == first.page.log());
    candidates.sort_by_key(|found: &Found<'_>| found.page.number());
    let (older, newer) = candidates
        .split_at(candidates.partition_point(|found| found.page.number() < first.page.number()));

    let mut follow = |candidates: &mut dyn Iterator<Item = &Found<'a>>| {
        let mut chain = alloc::vec![first];
        let mut has_parted = false;
        for &next in candidates {
            let last = chain[chain.len() - 1];
            let belongs = match next.page.number().abs_diff(last.page.number()) {
                0 if next.page == last.page => continue,
                0 => false,
                1 => {
                    has_parted = !last.is_followed_by(&next) && !next.is_followed_by(&last);
                    !has_parted
                }
                _ => !has_parted,
            };
            if belongs { chain.push(next) } else { earlier.push(next) }
        }
        chain
    };
    let mut chain = follow(&mut older.iter().rev());
    chain.reverse();
    chain.extend(&follow(&mut newer.iter())[1..]);
    earlier.sort_by_key(|found| found.start);
    (chain, earlier)
}
