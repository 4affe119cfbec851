//! Reading a journal on the device, while logging goes on.

use core::ops::Range;

use super::driver::Flash;
use super::journal::Journal;
use super::replay::{Replay, Step};
use super::walk::Ending;
use crate::journal::block::commit::MAX_LEN;
use crate::journal::block::decoder::{Decoded, Undecodable};
use crate::journal::block::header::Header;
use crate::journal::block::item::Blob;
use crate::journal::block::state::{State, Tally, beyond_block, is_far_back};
use crate::journal::entry::{Entry, Start, Stored};
use crate::journal::error::Error;
use crate::journal::memory::Workspace;
use crate::journal::record::{Kind, Record, Values};
use crate::journal::sure::Sure;

/// A place in a journal, from which [`Journal::read`] gives the committed records.
#[derive(Debug)]
pub struct Reader<'a> {
    buffer: &'a mut [u8; MAX_LEN],
    pub(super) state: &'a mut State,
    position: u64,
    /// The time that is waited for.
    time: Option<i64>,
    event_time: Option<i64>,
    block: Option<OpenBlock>,
    next_block: u32,
    /// Where the numbers may go on after the last block with nothing lost.
    excused_jump: Option<u64>,
    /// The number of the entry that was last read back.
    back: Option<u64>,
}

#[derive(Debug)]
struct OpenBlock {
    number: u32,
    first_record: u64,
    /// Where the block behind it takes over, once there is one. That has the last word.
    end: Option<u64>,
    replay: Replay,
    /// What the last item has said of the next.
    event_time: Option<i64>,
}

/// An entry that borrows nothing.
#[derive(Clone)]
pub(super) enum Found {
    Item(Decoded),
    Lost(Range<u64>),
}

impl Reader<'_> {
    /// The number of the next record. [`Journal::release`] takes it once the earlier ones are sent.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The time of the last entry, if that was an event with one.
    pub fn event_time(&self) -> Option<i64> {
        self.event_time
    }

    pub(super) fn entry(&self, found: Found) -> Entry<'_> {
        let number = self.position - 1;
        match found {
            Found::Lost(numbers) => Entry::Lost(numbers),
            Found::Item(Decoded::Blob(blob, place)) => {
                let commit = self.block.as_ref().map(|block| block.replay.commit(self.buffer));
                let bytes = commit.and_then(|commit| commit.get(place)).sure();
                Entry::of_event(number, bytes, blob == Blob::Text)
            }
            Found::Item(_) => Entry::Record(Stored {
                number,
                fingerprint: self.state.fingerprint(self.state.current),
                values: Values::new(self.state.channels(self.state.current)),
            }),
        }
    }

    /// Moves behind the record that has just been decoded, and tells whether it is wanted.
    fn pass_record(&mut self) -> bool {
        let is_new = self.state.tally.next > self.position;
        self.position = self.position.max(self.state.tally.next);
        self.time.take_if(|time| is_new && self.state.tally.time >= *time);
        is_new && self.time.is_none()
    }
}

#[super::flavour(AFIT)]
impl<F: Flash> Journal<'_, F> {
    /// A reader that works in `memory`. There can be several, and logging can go on between reads.
    pub async fn reader<'r>(
        &mut self,
        start: Start,
        memory: &'r mut Workspace,
    ) -> Result<Reader<'r>, Error<F::Error>> {
        let (next_block, position) = self.find(start).await?;
        Ok(Reader {
            buffer: &mut memory.buffer.0,
            state: &mut memory.state,
            position,
            time: if let Start::Time(time) = start { Some(time) } else { None },
            block: None,
            next_block,
            excused_jump: None,
            event_time: None,
            back: None,
        })
    }

    /// The next entry, or `None` until more is committed.
    ///
    /// After [`Error::MemoryTooSmall`], the rest of that block is given as [`Entry::Lost`].
    pub async fn read<'r>(
        &mut self,
        reader: &'r mut Reader<'_>,
    ) -> Result<Option<Entry<'r>>, Error<F::Error>> {
        let found = self.advance(reader, self.books.committed).await?;
        reader.back = None;
        Ok(found.map(|found| reader.entry(found)))
    }

    /// The entry before the last that was read back, or at first before the reader's position. With a
    /// `kind`, only records of that kind count.
    ///
    /// Blocks are decoded from their start, so each call takes as long as reading up to two blocks.
    pub async fn read_back<'r>(
        &mut self,
        reader: &'r mut Reader<'_>,
        kind: Option<&Kind<'_>>,
    ) -> Result<Option<Entry<'r>>, Error<F::Error>> {
        let mut end = *reader.back.get_or_insert(reader.position.min(self.books.committed));
        while let Some(last) = end.checked_sub(1) {
            let (block, _) = self.find(Start::Number(last)).await?;
            let first = self.block_from(block).await?.map_or(end, |header| header.tally.next);
            if first >= end {
                break;
            }
            (reader.next_block, reader.position) = (block, first);
            (reader.block, reader.time, reader.excused_jump) = (None, None, None);
            let mut wanted_end = first;
            while let Some(found) = self.advance(reader, end).await? {
                let number = if let Found::Lost(numbers) = &found {
                    numbers.start
                } else {
                    reader.position - 1
                };
                let is_wanted = kind.is_none_or(|kind| {
                    matches!(reader.entry(found.clone()), Entry::Record(stored) if stored.values(kind).is_some())
                });
                if is_wanted && reader.position >= end {
                    reader.back = Some(number);
                    return Ok(Some(reader.entry(found)));
                } else if is_wanted {
                    wanted_end = reader.position;
                }
            }
            // Either the block is read again up to its last wanted entry, or the one before has its turn.
            end = wanted_end;
        }
        Ok(None)
    }

    /// The newest committed record that is an `R`. `memory` is as for a [`reader`](Self::reader).
    pub async fn newest<R: Record>(
        &mut self,
        memory: &mut Workspace,
    ) -> Result<Option<R>, Error<F::Error>> {
        let mut reader = self.reader(Start::End, memory).await?;
        Ok(match self.read_back(&mut reader, Some(const { &R::KIND })).await? {
            Some(Entry::Record(stored)) => stored.get(),
            _ => None,
        })
    }

    /// Moves behind the next entry, if that starts before number `end`.
    pub(super) async fn advance(
        &mut self,
        reader: &mut Reader<'_>,
        end: u64,
    ) -> Result<Option<Found>, Error<F::Error>> {
        while reader.position < end {
            let found = match reader.block {
                Some(_) => self.read_in_block(reader).await?,
                None => self.enter_block(reader).await?,
            };
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// The block in which to look for `start`, and the number of the first record that may be it.
    pub(super) async fn find(&mut self, start: Start) -> Result<(u32, u64), Error<F::Error>> {
        let Tally { is_utc, clock_start, .. } = *self.tally();
        let (first, time) = match start {
            Start::Oldest => (0, None),
            Start::Unreleased => (self.books.released, None),
            Start::Number(number) => (number, None),
            Start::End => (self.books.committed, None),
            Start::Time(time) => (if is_utc { 0 } else { clock_start }, Some(time)),
        };
        // A date that lies far back may be a stray, which tells nothing of the records before it.
        let is_earlier = |seen, time| seen < time && !(is_utc && is_far_back(seen, time));
        let is_before = |header: &Header| {
            header.own_start() <= first
                || time.is_some_and(|time| is_earlier(header.tally.time, time))
        };
        let blocks = self.books.blocks.clone();
        let block = self.region.last_block_where(blocks.clone(), &is_before, self.scratch).await?;

        // Records that were not asked for by number are missed only if they should still be there.
        let ring = self.region.ring;
        let kept = block.max(ring.oldest_beside(ring.group_end(blocks.end.saturating_sub(1))));
        if matches!(start, Start::Oldest | Start::Time(_))
            && let Some(header) = self.block_from(block).await?
            && header.previous() < Some(kept)
        {
            return Ok((block, first.max(header.tally.next)));
        }
        Ok((block, first))
    }

    /// The header of the first block from this one on that is there.
    pub(super) async fn block_from(
        &mut self,
        number: u32,
    ) -> Result<Option<Header>, Error<F::Error>> {
        let Range { start, end } = self.books.blocks;
        Ok(self.region.first_block(number.max(start)..end, self.scratch).await?.copied())
    }

    async fn enter_block(
        &mut self,
        reader: &mut Reader<'_>,
    ) -> Result<Option<Found>, Error<F::Error>> {
        let mut first_record = self.books.committed;
        if let Some(header) = self.block_from(reader.next_block).await? {
            first_record = header.tally.next;
            let replay = Replay::new(&header, self.region.ring.block(header.number), reader.state);
            reader.block = Some(OpenBlock {
                number: header.number,
                first_record,
                end: None,
                replay,
                event_time: None,
            });
            reader.next_block = header.number + 1;
        }
        reader.event_time = None;
        let lost = reader.position..first_record;
        reader.position = reader.position.max(first_record);
        let is_excused = reader.excused_jump.take() == Some(first_record);
        Ok((!lost.is_empty() && !is_excused).then_some(Found::Lost(lost)))
    }

    async fn read_in_block(
        &mut self,
        reader: &mut Reader<'_>,
    ) -> Result<Option<Found>, Error<F::Error>> {
        let Some(block) = &mut reader.block else { return Ok(None) };
        let is_newest = self.books.newest() == Some(block.number);
        let is_gone = block.number < self.books.blocks.start;
        if block.end.is_none() && !is_newest {
            let next = self.block_from(block.number + 1).await?;
            block.end = Some(next.map_or(self.books.committed, |next| next.own_start()));
        }
        if is_gone || block.end.is_some_and(|end| reader.state.tally.next >= end) {
            reader.block = None;
            return Ok(None);
        }
        match block.replay.next(&mut self.region, reader.buffer, reader.state).await? {
            Step::Item(item @ (Decoded::Record | Decoded::Blob(Blob::Text | Blob::Bytes, _))) => {
                reader.event_time = block.event_time.take();
                return Ok(reader.pass_record().then_some(Found::Item(item)));
            }
            Step::Item(Decoded::Time(time)) => {
                block.event_time = Some(time);
                return Ok(None);
            }
            Step::Commit | Step::Item(_) => return Ok(None),
            Step::Undecodable(Undecodable::MemoryTooSmall(needed)) => {
                reader.block = None;
                return Err(Error::MemoryTooSmall(needed));
            }
            Step::Undecodable(Undecodable::Invalid) => {}
            Step::End => {
                // A journal with too little memory to count a block's records skips all their numbers.
                let limit = self.region.ring.spare_word(block.number);
                let ending =
                    block.replay.walk.ending(limit, &mut self.region, reader.buffer).await?;
                let jump = beyond_block(block.first_record);
                reader.excused_jump = (ending != Ending::Damaged).then_some(jump);
            }
        }
        reader.block = None;
        if is_newest {
            self.close_block();
        }
        Ok(None)
    }
}
