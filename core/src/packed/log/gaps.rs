//! Telling what the bytes between sound pages are: a loss, a tear that did no harm, or foreign.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use core::ops::Range;

use super::boot::{Boot, Found};
use super::finding::Kind;
use super::page::{MARK, Page};

/// The most bytes that a value takes: the longest code, and 32 raw bits.
const MAX_VALUE_LEN: usize = 6;

/// The gaps of a dump. Each is explained once, by the first boot that has a claim to it.
pub struct Gaps<'a> {
    bytes: &'a [u8],
    /// The starts of those that have been.
    explained: BTreeSet<usize>,
}

impl<'a> Gaps<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, explained: BTreeSet::new() }
    }

    /// What `boot` lacks, and what lies around its pages.
    pub fn explain(&mut self, boot: &Boot<'_>, is_first_of_its_log: bool) -> Vec<Kind> {
        let pages = boot.by_number.values();
        let pairs = pages.clone().zip(pages.skip(1));
        let mut findings: Vec<Kind> =
            pairs.filter_map(|(before, after)| self.between(before, after)).collect();
        findings.extend(self.behind(boot.newest()));
        findings.splice(..0, self.before(boot.oldest(), is_first_of_its_log));
        findings
    }

    /// The bytes that no boot has explained.
    pub fn foreign(&self, found: &[Found<'_>]) -> impl Iterator<Item = Kind> {
        let first = found.first().map(Found::gap_before);
        let gaps = first.into_iter().chain(found.iter().map(Found::gap_after));
        gaps.filter_map(|gap| self.unexplained(gap)).map(Kind::Foreign)
    }

    fn between(&mut self, before: &Found<'_>, after: &Found<'_>) -> Option<Kind> {
        let pages = before.page.number() + 1..=after.page.number() - 1;
        match self.take_after(before) {
            bytes if !pages.is_empty() => Some(Kind::Lost { pages, bytes }),
            _ if before.page.next_place() != after.page.head.place => {
                Some(Kind::Unlinked { page: after.page.number(), start: after.start })
            }
            bytes => bytes.map(Kind::Torn),
        }
    }

    fn behind(&mut self, newest: &Found<'_>) -> Option<Kind> {
        let spoilt = self.take_after(newest)?;
        let gap = newest.gap_after();
        let next = Page::new(&self.bytes[gap.end..]).ok();
        let has_logged_on = next.is_some_and(|next| {
            next.number() == 0 && (next.has_samples_of(&newest.page) || gap.len() <= newest.size())
        });
        // This log may end inside a page of an earlier one.
        let is_left_over = self.bytes[spoilt.start] != MARK
            && next.is_some_and(|next| next.number() > 0 && gap.len() < next.bytes.len());
        // A cut write stops short. A full page lacks less than a row.
        let is_whole = gap.len() == newest.size()
            && self.bytes[spoilt.end..gap.end].iter().all(|&byte| byte == 0)
            && gap.end - spoilt.end < MAX_VALUE_LEN * newest.page.channels();

        let number = newest.page.number().saturating_add(1);
        Some(if is_left_over || is_text(&self.bytes[spoilt.clone()]) {
            Kind::Foreign(spoilt)
        } else if has_logged_on && !is_whole {
            Kind::Torn(spoilt)
        } else {
            Kind::Lost { pages: number..=number, bytes: Some(spoilt) }
        })
    }

    fn before(&mut self, oldest: &Found<'_>, is_first_of_its_log: bool) -> Option<Kind> {
        let number = oldest.page.number();
        let last = number.checked_sub(1)?;
        let spoilt = self.unexplained(oldest.gap_before()).filter(|spoilt| {
            oldest.start < spoilt.end + oldest.size() && !is_text(&self.bytes[spoilt.clone()])
        });
        if spoilt.is_some() {
            self.explained.insert(oldest.gap_before().start);
        }
        Some(match spoilt {
            bytes if !is_first_of_its_log => Kind::Lost { pages: 0..=last, bytes },
            Some(spoilt) => {
                let count = (oldest.start - spoilt.start).div_ceil(oldest.size());
                let first = number.saturating_sub(count as u32);
                Kind::Lost { pages: first..=last, bytes: Some(spoilt) }
            }
            None => Kind::Overwritten(number),
        })
    }

    /// What stands where the page after `found` would.
    fn take_after(&mut self, found: &Found<'_>) -> Option<Range<usize>> {
        let spoilt = self.unexplained(found.gap_after())?;
        (spoilt.start < found.end() + found.size() && self.explained.insert(found.end()))
            .then_some(spoilt)
    }

    /// `gap` without its blank ends: erased flash reads as ones, and the unused end of a file as zeros.
    fn unexplained(&self, gap: Range<usize>) -> Option<Range<usize>> {
        let is_used = |at: &usize| !matches!(self.bytes[*at], 0xFF | 0);
        let gap = Some(gap).filter(|gap| !self.explained.contains(&gap.start))?;
        Some(gap.clone().find(is_used)?..gap.rev().find(is_used)? + 1)
    }
}

/// Whether `bytes` are what a terminal shows, such as a prompt. No page, however torn, starts so.
fn is_text(bytes: &[u8]) -> bool {
    let is_shown = |char: char| !char.is_control() || "\t\n\r\x07\x08\x1A\x1B".contains(char);
    str::from_utf8(bytes).is_ok_and(|text| text.chars().all(is_shown))
}
