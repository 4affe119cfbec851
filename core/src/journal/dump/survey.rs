//! Decoding a journal's blocks once, to learn what they hold and what they lack.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::convert::Infallible;
use core::ops::Range;

use super::decode::{Content, decode, host_memory};
use super::finding::{Fact, MAX_KINDS};
use super::journals::Found;
use super::scan::Block;
use crate::journal::block::header::{Header, Origin};
use crate::journal::block::state::{Tally, beyond_block};
use crate::journal::blocking_io::walk::Ending;

#[derive(Clone, Debug, Default)]
pub struct Survey {
    /// Each kind's schema, with its place among the kinds.
    pub schemas: BTreeMap<Vec<u8>, usize>,
    /// The records of each kind.
    pub counts: Vec<u64>,
    pub events: u64,
    pub has_event_times: bool,
    /// For each block, the numbers that are taken from it, and the tally behind them.
    pub given: Vec<Range<u64>>,
    pub ends: Vec<Tally>,
}

impl Survey {
    pub fn of(journal: &Found<'_>) -> (Self, Vec<Fact>) {
        let mut survey = Self { counts: alloc::vec![0; MAX_KINDS], ..Self::default() };
        let (mut memory, mut facts, mut restarts) = (host_memory(), Vec::new(), Vec::new());
        let mut position = journal.blocks[0].header.tally.next;
        facts.extend((position > 0).then_some(Fact::StartsAt(position)));
        for (at, block) in journal.blocks.iter().enumerate() {
            let later = journal.blocks.get(at + 1);
            let next = later.map(|later| &later.header).filter(|next| goes_on(&block.header, next));
            let numbers = position..next.map_or(u64::MAX, Header::own_start);
            let Self { schemas, counts, events, has_event_times, .. } = &mut survey;
            let place_of = |schema: &[u8]| {
                let count = schemas.len();
                let known = schemas.get(schema).copied();
                known.or_else(|| {
                    (count < MAX_KINDS).then(|| *schemas.entry(schema.into()).or_insert(count))
                })
            };
            let count = |_, time: Option<i64>, content: Content<'_>| {
                *has_event_times |= time.is_some();
                match content {
                    Content::Record(kind, _) => counts[kind] += 1,
                    _ => *events += 1,
                }
                Ok::<_, Infallible>(())
            };
            let Ok(refusal) = decode(block, numbers.clone(), &mut memory, place_of, count);
            survey.given.push(numbers);
            survey.ends.push(memory.state.tally);
            position = position.max(memory.state.tally.next);

            // A block that holds nothing still says how far the numbers had got.
            let abandoned = journal.abandoned.as_ref().filter(|_| later.is_none());
            let reached =
                abandoned.map(|last| &last.header).filter(|last| last.tally.next > position);
            facts.extend(block.is_mended.then(|| Fact::Mended(block.place())));
            match refusal {
                Some(refusal) => facts.push(refusal),
                None => judge(block, position, next.or(reached), &mut facts),
            }
            facts.extend(abandoned.map(|last| Fact::Torn(last.place())));
            if let Some(boot) = later.filter(|_| next.is_none()) {
                restarts.push(boot.place());
                position = boot.header.tally.next;
                facts.extend(
                    (position > 0)
                        .then(|| Fact::Missing { records: 0..position, block: block.place() }),
                );
            }
        }
        facts.extend(restarts.first().map(|&first| Fact::Restarts(first, restarts.len())));
        survey.counts.truncate(survey.schemas.len());
        (survey, facts)
    }

    pub fn end(&self) -> Tally {
        self.ends.last().copied().unwrap_or(Tally::NEW)
    }
}

/// In a file, a further boot may count from 0 again.
fn goes_on(header: &Header, next: &Header) -> bool {
    header.origin != Origin::File
        || (next.number > header.number && next.tally.next >= header.tally.next)
}

/// Says what there is to say of a block whose records end before number `end`.
fn judge(block: &Block<'_>, end: u64, next: Option<&Header>, facts: &mut Vec<Fact>) {
    let (place, is_damaged) = (block.place(), block.ending == Ending::Damaged);
    let damaged = Fact::Damaged { record: end, block: place };
    let beyond = beyond_block(block.header.tally.next);
    match next.map(|next| next.tally.next) {
        Some(next) if next <= end => {}
        // The device had too little memory to count them.
        Some(next) if next == beyond && !is_damaged => {}
        Some(next) if next == beyond => facts.extend([damaged, Fact::Jump(next)]),
        // It found the block behind this one without its header. Version 1 jumped from `end`.
        Some(next) if next == beyond_block(beyond) || next == beyond_block(end) => {
            facts.extend([
                Fact::Headless(place.start + usize::from(block.header.block_len)),
                Fact::Jump(next),
            ]);
        }
        Some(next) => facts.push(Fact::Missing { records: end..next, block: place }),
        None if is_damaged => facts.push(damaged),
        None => facts.extend((block.ending == Ending::Torn).then_some(Fact::Torn(place))),
    }
}
