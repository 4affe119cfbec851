//! Finding blocks that have lost their headers.
//!
//! Between two sound blocks, the records' numbers show any loss. At a journal's ends they cannot. There,
//! bytes that are not blank must be what a cut leaves.

use alloc::vec::Vec;
use core::ops::Range;

use super::decode::end_of;
use super::journals::Found;
use super::scan::Block;
use crate::journal::block::commit::{self, CHECK_LEN, Chain, STEP};
use crate::journal::block::header::{BLOCK_LEN, Descent, Header, MAX_LEN, Version};
use crate::journal::block::state::Tally;
use crate::journal::blocking_io::walk::Ending;

/// How many places are looked at beyond each end. A writer passes over fewer.
const PLACES: u32 = 64;

/// Where such a block starts beside a `journal` in flash, whose records lead to `end`. `all` are the
/// sound blocks of the dump, as they lie.
pub fn in_flash(bytes: &[u8], all: &[Block<'_>], journal: &Found<'_>, end: Tally) -> Vec<usize> {
    let (Some(first), Some(newest)) = (journal.blocks.first(), journal.blocks.last()) else {
        return Vec::new();
    };
    let dump = Places { bytes, all };
    let mut found = Vec::new();

    // The group that is erased next may be so already, wholly or in part.
    let kept =
        journal.abandoned.as_ref().map_or(0, |last| last.header.oldest).max(kept(&newest.header));
    if let Some(previous) = first.header.previous().filter(|&previous| previous >= kept)
        && first.header.tally.next > 0
    {
        let place = dump.place(first, i64::from(previous) - i64::from(first.header.number));
        found.extend(
            place
                .filter(|place| !commit::is_erased(&bytes[place.clone()]))
                .map(|place| place.start),
        );
    }

    // Once the ring has gone round, the places before the oldest block are those behind the newest.
    // Only version 1 does not tell where that is.
    let count = newest.header.links.region_blocks;
    let ahead = (1..=PLACES).map_while(|step| {
        // What a worn place keeps may be of any age.
        let last_round = (newest.header.number + step).checked_sub(count).filter(|_| count > 0);
        let is_worn =
            last_round.is_some_and(|number| first.header.descent(number) == Descent::Around);
        Some((dump.free_place(newest, step.into(), journal)?, is_worn))
    });
    let steps_back = if count == 0 && newest.header.is_round { PLACES } else { 0 };
    let before =
        (1..=steps_back).map_while(|step| Some((dump.place(first, -i64::from(step))?, true)));
    let mut newer = ahead.chain(before).filter(|(place, may_be_old)| {
        let may_be_old = *may_be_old || steps_back > 0;
        dump.is_newer(&bytes[place.clone()], newest, end, may_be_old)
    });
    found.extend(newer.next().map(|(place, _)| place.start));
    found
}

/// The oldest block that the next erase leaves.
fn kept(newest: &Header) -> u32 {
    let group = u32::from(newest.links.group_blocks);
    match group {
        _ if !newest.is_round => newest.oldest,
        0 => u32::MAX,
        _ => {
            let next_group_end = (newest.number / group + 2) * group;
            newest.oldest.max(next_group_end.saturating_sub(newest.links.region_blocks))
        }
    }
}

struct Places<'a> {
    bytes: &'a [u8],
    all: &'a [Block<'a>],
}

impl Places<'_> {
    /// What the dump has of the place so many `steps` from `block`, if no sound block lies there.
    fn place(&self, block: &Block<'_>, mut steps: i64) -> Option<Range<usize>> {
        let (len, count) =
            (i64::from(block.header.block_len), block.header.links.region_blocks.into());
        if count > 0 {
            let number = i64::from(block.header.number);
            steps = (number + steps).rem_euclid(count) - number % count;
        }
        let start = block.start as i64 + steps * len;
        let inside = |at: i64| at.clamp(0, self.bytes.len() as i64) as usize;
        let place = inside(start)..inside(start + len - i64::from(block.header.word));
        let later = self.all.partition_point(|other| other.sound().end <= place.start);
        let is_free = self.all.get(later).is_none_or(|other| other.start >= place.end);
        (is_free && !place.is_empty()).then_some(place)
    }

    /// Likewise, but the places of the journal's abandoned blocks count as blank.
    fn free_place(
        &self,
        block: &Block<'_>,
        steps: i64,
        journal: &Found<'_>,
    ) -> Option<Range<usize>> {
        let last = journal.abandoned.as_ref().map_or(0, |last| last.header.number);
        let is_passed = i64::from(block.header.number) + steps <= last.into();
        self.place(block, steps).or(is_passed.then_some(0..0))
    }

    /// Whether a `place` with no header holds records that came after those of the `newest` block.
    fn is_newer(&self, place: &[u8], newest: &Block<'_>, end: Tally, may_be_old: bool) -> bool {
        if commit::is_erased(place) {
            return false;
        }
        // It would go on from that block, or be its copy.
        let guesses = [end, newest.header.tally].into_iter().flat_map(|tally| {
            [Version::Two, Version::One].map(|version| Header { version, tally, ..newest.header })
        });
        let blocks = guesses.map(|header| Block::with(header, place, 0));
        let mut blocks = blocks.filter(|block| !block.commits().is_empty()).peekable();
        if blocks.peek().is_some() {
            return blocks
                .any(|block| end_of(&block).is_some_and(|reached| reached.next > end.next));
        }
        // Its first commit is gone too. A cut erase leaves such remains of older blocks and of copies.
        let Some(commits) = commits_in(place, newest.header.word.into()) else { return false };
        let is_older = |block: &Block<'_>| {
            block.goes_on_from(place)
                || block.commits().windows(commits.len()).any(|held| held == commits)
        };
        !may_be_old && !self.all.iter().any(is_older)
    }
}

/// Where such blocks start between the `blocks` of a file, whose records lead to these `ends`.
pub fn in_a_file(bytes: &[u8], blocks: &[Block<'_>], ends: &[Tally]) -> Vec<usize> {
    // A gap may be long, and a block lies at one of its ends.
    const NEAR: usize = BLOCK_LEN as usize + MAX_LEN;
    let behind =
        blocks.iter().zip(ends).map(|(block, end)| (block.sound().end, block.ending, end.next));
    let starts = [(0, Ending::Erased, 0)].into_iter().chain(behind);
    let gaps = starts.zip(blocks.iter().map(|block| block.start).chain([bytes.len()]));
    let headless = gaps.filter(|&((start, ending, next), end)| {
        let gap = bytes.get(start..end).unwrap_or(&[]);
        let (head, tail) = (&gap[..gap.len().min(NEAR)], &gap[gap.len().saturating_sub(NEAR)..]);
        let holds_commits = |near: &[u8]| {
            (0..near.len()).any(|at| starts_a_block(&near[at..], [0, next]))
                || (0..STEP)
                    .any(|skipped| commits_in(near.get(skipped..).unwrap_or(&[]), STEP).is_some())
        };
        ending != Ending::Damaged
            && (holds_commits(head) || gap.len() > NEAR && holds_commits(tail))
    });
    headless.map(|((start, ..), _)| start).collect()
}

/// Whether `bytes` start with the first commit of a block whose first record is one of `firsts`. One
/// check might be chance, so another commit must follow, or nothing.
fn starts_a_block(bytes: &[u8], firsts: [u64; 2]) -> bool {
    let Some((first, rest)) = split_commit(bytes, STEP) else { return false };
    firsts.into_iter().filter_map(|number| Chain::start(number).verify(first)).any(|chain| {
        rest.first().is_none_or(|&byte| commit::is_blank(byte))
            || split_commit(rest, STEP).is_some_and(|(second, _)| chain.verify(second).is_some())
    })
}

/// The first two commits in a row that are sound behind a third, whatever came before.
fn commits_in(bytes: &[u8], word: usize) -> Option<&[u8]> {
    (word..bytes.len()).step_by(word).find_map(|start| {
        let (first, rest) = split_commit(&bytes[start..], word)?;
        let (second, _) = split_commit(rest, word)?;
        Chain::guess(bytes[..start].last_chunk::<CHECK_LEN>()?, first)?.verify(second)?;
        Some(&bytes[start..][..first.len() + second.len()])
    })
}

fn split_commit(bytes: &[u8], word: usize) -> Option<(&[u8], &[u8])> {
    bytes.split_at_checked(commit::claimed_len(bytes, word)?)
}
