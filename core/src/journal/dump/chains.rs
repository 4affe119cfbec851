//! Sorting blocks into the journals that they belong to.

use alloc::collections::BTreeMap;
use alloc::collections::btree_map::Entry;
use alloc::vec::Vec;

use super::scan::Block;
use crate::journal::block::header::Origin;

/// The blocks of one journal, in order. There is at least one.
pub struct Chain<'a> {
    pub blocks: Vec<Block<'a>>,
    /// Whether the device has left them behind.
    pub is_earlier: bool,
}

impl Chain<'_> {
    pub fn start(&self) -> usize {
        self.blocks.iter().map(|block| block.start).min().unwrap_or(0)
    }
}

/// The journals in the order in which they lie, and then what their devices have left behind.
/// Whatever `was_sent` had not been, at that time.
pub fn sort(blocks: Vec<Block<'_>>, was_sent: bool) -> Vec<Chain<'_>> {
    let (in_file, in_flash): (Vec<_>, Vec<_>) =
        blocks.into_iter().partition(|block| block.header.origin == Origin::File);
    let mut chains = alloc::vec![Chain { blocks: in_file, is_earlier: false }];
    for journal in by_region(in_flash) {
        let mut earlier: Vec<_> = journal.into_values().collect();
        let blocks = earlier.split_off(if was_sent { 0 } else { count_left_behind(&earlier) });
        chains.extend([
            Chain { blocks, is_earlier: false },
            Chain { blocks: earlier, is_earlier: true },
        ]);
    }
    chains.retain(|chain| !chain.blocks.is_empty());
    chains.sort_by_cached_key(|chain| (chain.is_earlier, chain.start()));
    chains
}

/// Each journal's blocks by number. Of a block that stands twice, the longer counts.
fn by_region(blocks: Vec<Block<'_>>) -> Vec<BTreeMap<u32, Block<'_>>> {
    let mut journals: Vec<BTreeMap<u32, Block<'_>>> = Vec::new();
    let mut latest_by_tag = BTreeMap::new();
    for block in blocks {
        let latest = latest_by_tag.entry(block.header.tag).or_insert(journals.len());
        let held = journals.get(*latest).map(|journal| journal.get(&block.header.number));
        if held.is_none_or(|held| held.is_some_and(|held| !agree(held, &block))) {
            *latest = journals.len();
            journals.push(BTreeMap::new());
        }
        match journals[*latest].entry(block.header.number) {
            Entry::Vacant(place) => drop(place.insert(block)),
            Entry::Occupied(held) if held.get().bytes.len() >= block.bytes.len() => {}
            Entry::Occupied(mut held) => drop(held.insert(block)),
        }
    }
    journals
}

fn agree(one: &Block<'_>, other: &Block<'_>) -> bool {
    !one.has_commits()
        || !other.has_commits()
        || one.bytes.iter().zip(&*other.bytes).all(|(a, b)| a == b)
}

/// How many of the first `blocks` were cleared, or are left in a sector that could not be erased.
fn count_left_behind(blocks: &[Block<'_>]) -> usize {
    let oldest = blocks.last().map_or(0, |newest| newest.header.oldest);
    let is_break = |[before, after]: &[Block<'_>; 2]| {
        after.header.origin == Origin::Cleared
            || (before.header.number < oldest && before.header.number + 1 != after.header.number)
    };
    blocks.array_windows().rposition(is_break).map_or(0, |before| before + 1)
}
