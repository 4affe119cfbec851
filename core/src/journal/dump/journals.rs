//! Sorting blocks into the journals that they belong to.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::decode::end_of;
use super::scan::Block;
use crate::journal::block::header::{Descent, Origin};
use crate::journal::blocking_io::walk::Ending;

/// Where the blocks of a journal come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    File,
    Flash,
    /// Flash, where the device has cleared them or passed over them.
    LeftBehind,
    Pieces,
}

/// The blocks of one journal, in order. There is at least one.
pub struct Found<'a> {
    pub source: Source,
    pub blocks: Vec<Block<'a>>,
    /// The last block behind those, which holds nothing.
    pub abandoned: Option<Block<'a>>,
    /// Whether even its only block holds nothing, as after a cut in a journal's very first commit.
    is_hollow: bool,
}

impl<'a> Found<'a> {
    fn new(source: Source, blocks: Vec<Block<'a>>) -> Self {
        Self { source, blocks, abandoned: None, is_hollow: false }
    }

    pub fn start(&self) -> usize {
        self.blocks.iter().map(|block| block.start).min().unwrap_or(0)
    }
}

type ByNumber<'a> = BTreeMap<u32, Block<'a>>;

/// The journals among `blocks` in the order in which they lie, and then what their devices have left behind.
pub fn in_a_dump(blocks: Vec<Block<'_>>) -> Vec<Found<'_>> {
    let (in_file, in_flash): (Vec<_>, Vec<_>) =
        blocks.into_iter().partition(|block| block.header.origin == Origin::File);
    let mut found = alloc::vec![Found::new(Source::File, in_file)];
    for journal in join_repeats(by_region(in_flash, can_share_a_region)) {
        let mut journal = without_abandoned(journal, Source::Flash);
        let earlier = journal.blocks.drain(..count_left_behind(&journal.blocks)).collect();
        found.extend([journal, Found::new(Source::LeftBehind, earlier)]);
    }
    found.retain(|journal| !journal.blocks.is_empty());
    found.sort_by_cached_key(|journal| {
        (journal.is_hollow, journal.source == Source::LeftBehind, journal.start())
    });
    found
}

/// Likewise for blocks that were sent, and so had not been left behind at that time.
pub fn in_pieces(blocks: Vec<Block<'_>>) -> Vec<Found<'_>> {
    let journals = by_region(blocks, |_, _| true).into_iter();
    let mut found =
        Vec::from_iter(journals.map(|blocks| without_abandoned(blocks, Source::Pieces)));
    found.sort_by_cached_key(Found::start);
    found
}

fn by_region<'a>(
    blocks: Vec<Block<'a>>,
    can_share: fn(&Block<'_>, &Block<'_>) -> bool,
) -> Vec<ByNumber<'a>> {
    let mut regions: Vec<ByNumber<'_>> = Vec::new();
    let mut latest_by_id: BTreeMap<u16, (usize, u32)> = BTreeMap::new();
    for block in blocks {
        let (id, number) = (block.header.id, block.header.number);
        let latest = latest_by_id.get(&id).filter(|(region, last)| {
            !regions[*region].contains_key(&number) && can_share(&regions[*region][last], &block)
        });
        let region = latest.map_or(regions.len(), |&(region, _)| region);
        regions.resize_with(regions.len().max(region + 1), BTreeMap::new);
        regions[region].insert(number, block);
        latest_by_id.insert(id, (region, number));
    }
    regions
}

/// Block `n` lies at place `n` modulo the count. Version 1 does not say the count, so any will do.
fn can_share_a_region(before: &Block<'_>, after: &Block<'_>) -> bool {
    let (apart, len) = (after.start - before.start, usize::from(before.header.block_len));
    if apart % len != 0 {
        // Bytes were lost or added, so the places tell nothing.
        return true;
    }
    let (apart, first) = ((apart / len) as u64, u64::from(before.header.number));
    let rounds = (first + apart).abs_diff(after.header.number.into());
    // A region may have grown, and then its older headers still lie at their places.
    match before.header.links.region_blocks.max(after.header.links.region_blocks).into() {
        0 => rounds == 0 || first % rounds + apart < rounds,
        count => rounds % count == 0 && first % count + apart < count,
    }
}

/// Joins dumps of one region that were made at different times. Of a block that stands twice, the
/// longer counts.
fn join_repeats(regions: Vec<ByNumber<'_>>) -> Vec<ByNumber<'_>> {
    let mut journals: Vec<ByNumber<'_>> = Vec::new();
    let mut latest_by_id: BTreeMap<Option<u16>, usize> = BTreeMap::new();
    for region in regions {
        let id = region.values().next().map(|block| block.header.id);
        match latest_by_id.get(&id).map(|&latest| &mut journals[latest]) {
            Some(journal) if is_more_of(journal, &region) => {
                for (number, block) in region {
                    if journal.get(&number).is_none_or(|held| held.bytes.len() < block.bytes.len())
                    {
                        journal.insert(number, block);
                    }
                }
            }
            _ => {
                latest_by_id.insert(id, journals.len());
                journals.push(region);
            }
        }
    }
    journals
}

/// Whether the two agree wherever they meet, and do meet.
fn is_more_of(journal: &ByNumber<'_>, region: &ByNumber<'_>) -> bool {
    let twins = || region.iter().filter_map(|(number, block)| Some((journal.get(number)?, block)));
    let agree = |(one, other): (&Block<'_>, &Block<'_>)| {
        one.commits().iter().zip(other.commits()).all(|(one, other)| one == other)
    };
    let is_linked = |block: &Block<'_>| {
        let before = block.header.previous().and_then(|number| journal.get(&number));
        let after = journal.range(block.header.number + 1..).next();
        before.is_some_and(|before| block.goes_on_from(before.commits()))
            || after.is_some_and(|(_, after)| after.goes_on_from(block.commits()))
    };
    twins().all(agree) && (twins().next().is_some() || region.values().any(is_linked))
}

/// Leaves out the blocks that a device does.
fn without_abandoned(journal: ByNumber<'_>, source: Source) -> Found<'_> {
    let mut blocks = Vec::from_iter(journal.into_values());
    let newest = blocks.iter().rposition(|block| {
        let has_commits = !block.commits().is_empty();
        block.ending == Ending::Damaged
            || end_of(block).is_none_or(|end| block.header.holds_anything(&end, has_commits))
    });
    let abandoned = blocks.drain(newest.unwrap_or(0) + 1..).next_back();

    let headers = Vec::from_iter(blocks.iter().map(|block| block.header));
    let mut later = &headers[..];
    blocks.retain(|block| {
        later = &later[1..];
        let mut descents = later.iter().map(|later| later.descent(block.header.number)).peekable();
        let is_passed = descents.peek() == Some(&Descent::Around);
        !is_passed || descents.find(|&descent| descent != Descent::Around) == Some(Descent::From)
    });
    Found { source, blocks, abandoned, is_hollow: newest.is_none() }
}

/// How many of the first `blocks` were cleared, or are left in a sector that could not be erased.
fn count_left_behind(blocks: &[Block<'_>]) -> usize {
    let oldest = blocks.last().map_or(0, |newest| newest.header.oldest);
    let is_break = |[before, after]: &[Block<'_>; 2]| {
        let number = before.header.number;
        after.header.origin == Origin::Cleared
            || (number < oldest && after.header.descent(number) != Descent::From)
    };
    blocks.array_windows().rposition(is_break).map_or(0, |before| before + 1)
}
