//! Finding the sound pages of a dump, and sorting them into boots.

use alloc::collections::BTreeMap;
use alloc::collections::btree_map::Entry;
use alloc::vec::Vec;
use core::ops::Range;

use super::page::{LogId, MARK, Page};

/// A sound page, and where it lies.
#[derive(Clone, Copy)]
pub struct Found<'a> {
    pub page: Page<'a>,
    pub start: usize,
    /// Where the sound page before it ends, and where the next starts. Or the ends of the dump.
    previous_end: usize,
    next_start: usize,
}

impl Found<'_> {
    pub fn size(&self) -> usize {
        self.page.bytes.len()
    }

    pub fn end(&self) -> usize {
        self.start + self.size()
    }

    pub fn gap_before(&self) -> Range<usize> {
        self.previous_end..self.start
    }

    pub fn gap_after(&self) -> Range<usize> {
        self.end()..self.next_start
    }

    /// Whether the pages with lower numbers could lie, spoilt, in the gap before it.
    fn could_start_a_boot(&self) -> bool {
        let gap = self.gap_before().len().div_ceil(self.size());
        gap as u64 >= self.page.number().into()
    }
}

/// Looks at every byte, since a failed write to a file can leave part of a page.
pub fn scan(bytes: &[u8]) -> Vec<Found<'_>> {
    let mut found: Vec<Found<'_>> = Vec::new();
    let mut start = 0;
    while let Some(skipped) = bytes[start..].iter().position(|&byte| byte == MARK) {
        start += skipped;
        let Ok(page) = Page::new(&bytes[start..]) else {
            start += 1;
            continue;
        };
        let previous_end = found.last_mut().map_or(0, |previous| {
            previous.next_start = start;
            previous.end()
        });
        found.push(Found { page, start, previous_end, next_start: bytes.len() });
        start += page.bytes.len();
    }
    found
}

/// The pages that count up from one page 0, whether or not that is still there.
pub struct Boot<'a> {
    /// The page that lies first.
    pub first: Found<'a>,
    pub by_number: BTreeMap<u32, Found<'a>>,
    /// Pages that have lost their number to another.
    pub doubles: Vec<Found<'a>>,
    last_added: u32,
}

impl<'a> Boot<'a> {
    /// The boots of `found`, in the order of their first pages.
    pub fn all(found: &[Found<'a>]) -> Vec<Self> {
        let mut boots: Vec<Self> = Vec::new();
        // Boots with the very same page 0 have one tag. A page goes on with the latest.
        let mut latest: BTreeMap<LogId, usize> = BTreeMap::new();
        for &found in found {
            match latest.get(&found.page.log()).map(|&index| &mut boots[index]) {
                Some(boot) if !boot.is_restarted_by(&found) => boot.add(found),
                _ => {
                    latest.insert(found.page.log(), boots.len());
                    boots.push(Self::new(found));
                }
            }
        }
        boots
    }

    fn new(first: Found<'a>) -> Self {
        let number = first.page.number();
        Self { first, by_number: [(number, first)].into(), doubles: Vec::new(), last_added: number }
    }

    pub fn oldest(&self) -> &Found<'a> {
        self.by_number.values().next().unwrap_or(&self.first)
    }

    pub fn newest(&self) -> &Found<'a> {
        self.by_number.values().next_back().unwrap_or(&self.first)
    }

    /// Whether it began behind the pages before it. Otherwise its start was written over.
    pub fn is_appended(&self) -> bool {
        self.first.could_start_a_boot() && self.oldest().start == self.first.start
    }

    fn is_restarted_by(&self, next: &Found<'_>) -> bool {
        let is_taken = self.by_number.contains_key(&next.page.number());
        match next.page.number() {
            0 => is_taken || self.first.could_start_a_boot(),
            // The newest number again is a write that was repeated.
            number => is_taken && number < self.newest().page.number() && next.could_start_a_boot(),
        }
    }

    fn add(&mut self, found: Found<'a>) {
        let number = found.page.number();
        match self.by_number.entry(number) {
            Entry::Vacant(place) => drop(place.insert(found)),
            Entry::Occupied(held) if held.get().page == found.page => {}
            // The device took the first for torn, and went on from the second.
            Entry::Occupied(mut held) if self.last_added == number => {
                self.doubles.push(held.insert(found));
            }
            // Where a ring wraps between the two, the one that lies first was written last.
            Entry::Occupied(_) => return self.doubles.push(found),
        }
        self.last_added = number;
    }
}
