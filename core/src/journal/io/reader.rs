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
use crate::journal::record::Values;
use crate::journal::sure::Sure;

/// A place in a journal, from which [`Journal::read`] gives the committed records.
#[derive(Debug)]
pub struct Reader<'a> {
    buffer: &'a mut [u8; MAX_LEN],
    state: &'a mut State,
    position: u64,
    /// The time that is waited for.
    time: Option<i64>,
    block: Option<OpenBlock>,
    next_block: u32,
    /// Where the numbers may go on after the last block with nothing lost.
    excused_jump: Option<u64>,
}

#[derive(Debug)]
struct OpenBlock {
    number: u32,
    first_record: u64,
    /// Where the block behind it takes over, once there is one. That has the last word.
    end: Option<u64>,
    replay: Replay,
}

/// An entry that borrows nothing.
enum Found {
    Item(Decoded),
    Lost(Range<u64>),
}

impl Reader<'_> {
    /// The number of the next record. [`Journal::release`] takes it once the earlier ones are sent.
    pub fn position(&self) -> u64 {
        self.position
    }

    fn entry(&self, found: Found) -> Entry<'_> {
        let number = self.position - 1;
        match found {
            Found::Lost(numbers) => Entry::Lost(numbers),
            Found::Item(Decoded::Blob(blob, place)) => {
                let commit = self.block.as_ref().map(|block| block.replay.commit(self.buffer));
                let bytes = commit.and_then(|commit| commit.get(place)).sure();
                match str::from_utf8(bytes) {
                    Ok(text) if blob == Blob::Text => Entry::Text(number, text),
                    _ => Entry::Bytes(number, bytes),
                }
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
        })
    }

    /// The next entry, or `None` until more is committed.
    ///
    /// After [`Error::MemoryTooSmall`], the rest of that block is given as [`Entry::Lost`].
    pub async fn read<'r>(
        &mut self,
        reader: &'r mut Reader<'_>,
    ) -> Result<Option<Entry<'r>>, Error<F::Error>> {
        while reader.position < self.books.committed {
            let found = match reader.block {
                Some(_) => self.read_in_block(reader).await?,
                None => self.enter_block(reader).await?,
            };
            if let Some(found) = found {
                return Ok(Some(reader.entry(found)));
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
            reader.block =
                Some(OpenBlock { number: header.number, first_record, end: None, replay });
            reader.next_block = header.number + 1;
        }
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
                return Ok(reader.pass_record().then_some(Found::Item(item)));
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
