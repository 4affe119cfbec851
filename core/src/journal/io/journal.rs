//! A journal in flash: opening it, and adding to it.

use core::fmt;
use core::ops::Range;

use super::driver::Flash;
use super::region::{Region, Scratch};
use crate::journal::block::commit::Chain;
use crate::journal::block::encoder::{Encoder, Item};
use crate::journal::block::header::{Header, Origin};
use crate::journal::block::state::Tally;
use crate::journal::books::{Books, Tail, Trust};
use crate::journal::entry::Event;
use crate::journal::error::Error;
use crate::journal::memory::Workspace;
use crate::journal::record::{Clock, Kind, Record, ValuesOut};
use crate::journal::ring::Ring;
use crate::packed::WhenFull;

/// Records in a region of NOR flash, which outlast a power cut once they are committed.
///
/// See [the module](crate::journal) for an example and for what it promises. Each record and event
/// gets a number, which counts up from 0 through resets and [`clear`](Self::clear).
///
/// After an error, or if a future is dropped, the records that were pushed before are still pending,
/// and the next call goes on with them.
pub struct Journal<'a, F> {
    pub(super) region: Region<'a, F>,
    pub(super) scratch: &'a mut Scratch,
    pub(super) encoder: Encoder<'a>,
    pub(super) when_full: WhenFull,
    pub(super) books: &'a mut Books,
}

#[super::flavour(AFIT)]
impl<'a, F: Flash> Journal<'a, F> {
    /// Finds the end of the journal in `region`, or starts one if there is none. It writes nothing.
    ///
    /// **The region gets erased, so it must not hold the program.** On most chips that starts at
    /// offset 0. The region is whole sectors: at least two, and at least 8 KiB.
    ///
    /// A region can change its size until the journal has gone round it once. After any other change
    /// this gives [`Error::OtherJournal`].
    pub async fn open(
        flash: F,
        region: Range<u32>,
        when_full: WhenFull,
        memory: &'a mut Workspace,
    ) -> Result<Self, Error<F::Error>> {
        let mut journal = Self::blank(flash, region, when_full, memory)?;
        journal.recover().await?;
        Ok(journal)
    }

    /// A journal that has not looked at its flash yet.
    pub(super) fn blank(
        flash: F,
        region: Range<u32>,
        when_full: WhenFull,
        memory: &'a mut Workspace,
    ) -> Result<Self, Error<F::Error>> {
        let ring = memory.ring.insert(Ring::new(flash.sizes(), region)?);
        memory.books = Books::NEW;
        memory.state.start_block(Tally::NEW);
        Ok(Self {
            region: Region { flash, ring, header: &mut memory.header },
            scratch: &mut memory.scratch.0,
            encoder: Encoder::new(&mut memory.buffer.0, &mut memory.state),
            when_full,
            books: &mut memory.books,
        })
    }

    /// Adds a record. It is durable after the next [`commit`](Self::commit), and perhaps before.
    ///
    /// After an error it has not been added.
    pub async fn push<R: Record>(&mut self, record: &R) -> Result<(), Error<F::Error>> {
        self.push_values(const { &R::KIND }, &|values| record.store(values)).await
    }

    /// Likewise for a kind that is only known at run time. `store` puts each value, in order.
    pub async fn push_values(
        &mut self,
        kind: &Kind<'_>,
        store: &(dyn Fn(&mut ValuesOut<'_>) + Sync),
    ) -> Result<(), Error<F::Error>> {
        if kind.outline.clock != Clock::None && kind.is_utc != self.tally().is_utc {
            self.append(&Item::Clock(kind.is_utc)).await?;
        }
        self.append(&Item::Record(kind, store)).await
    }

    /// Likewise for an event: a text of up to 180 bytes, which is stored as it is.
    pub async fn push_text(&mut self, text: &str) -> Result<(), Error<F::Error>> {
        self.push_event(Event::text(text)).await
    }

    /// Likewise for an event of any bytes.
    pub async fn push_bytes(&mut self, bytes: &[u8]) -> Result<(), Error<F::Error>> {
        self.push_event(Event::bytes(bytes)).await
    }

    /// Likewise for an event that may have a time.
    pub async fn push_event(&mut self, event: Event<'_>) -> Result<(), Error<F::Error>> {
        self.append(&Item::Event(&event)).await
    }

    /// Writes what has been pushed, and reads it back. Once this returns, it outlasts any power cut.
    ///
    /// If the write fails or does not hold, the block is copied to the next, and it is tried there.
    pub async fn commit(&mut self) -> Result<(), Error<F::Error>> {
        if self.encoder.has_items() && self.books.tail == Tail::Open {
            self.books.tail = Tail::Unplaced(Origin::Copy);
            self.books.trust = Trust::Suspect;
            if self.write_commit(self.books.commits.end, self.books.chain).await.is_ok() {
                return Ok(());
            }
        }
        // Only records depend on the commits before them. The rest is said again in a fresh block.
        if self.books.tail == Tail::Unplaced(Origin::Copy)
            && self.next_number() == self.books.committed
        {
            self.begin_block(Origin::Next)?;
        }
        match self.books.tail {
            Tail::Unplaced(origin) if self.encoder.has_items() => self.place_block(origin).await,
            _ => Ok(()),
        }
    }

    /// Marks the records before number `end` as sent, and commits. Their blocks may then be reused.
    ///
    /// Returns the mark that would outlast a reset. That is `end`, unless a journal of two sectors is full
    /// and has used up its room for marks. It catches up as soon as a whole sector is released.
    pub async fn release(&mut self, end: u64) -> Result<u64, Error<F::Error>> {
        self.books.released = end.min(self.next_number()).max(self.books.released);
        loop {
            let mut outcome = self.commit().await;
            if outcome.is_ok() && self.books.released > self.books.stored_release {
                outcome = self.append(&Item::Mark(self.books.released)).await;
            } else if outcome.is_ok() {
                return Ok(self.books.stored_release);
            }
            match outcome {
                Err(Error::Full) if self.give_up_old_marks().await? => {}
                Err(Error::Full) if !self.encoder.has_items() => {
                    return Ok(self.books.stored_release);
                }
                outcome => outcome?,
            }
        }
    }

    /// Drops all records at once, and makes their room free.
    ///
    /// Their bytes stay in flash until that is reused. To wipe them, erase the region.
    pub async fn clear(&mut self) -> Result<(), Error<F::Error>> {
        self.books.released = self.next_number();
        self.commit().await?;
        self.begin_block(Origin::Cleared)?;
        self.commit().await
    }

    /// The bytes that can be written before a record that is not released stands in the way.
    pub async fn space_left(&mut self) -> Result<u32, Error<F::Error>> {
        let (ring, blocks) = (self.region.ring, self.books.blocks.clone());
        let is_released = |header: &Header| header.tally.next <= self.books.released;
        let needed =
            self.region.last_block_where(blocks.clone(), &is_released, self.scratch).await?;
        let free = (ring.group_start(needed) + ring.blocks()).saturating_sub(blocks.end);
        let in_newest = if self.books.tail == Tail::Open { self.left_in_block() } else { 0 };
        let pending = if self.encoder.has_items() { self.encoder.len() as u32 } else { 0 };
        let kept = if self.when_full == WhenFull::Stop { ring.room_for_marks() } else { 0 };
        Ok((free * ring.room_in_block() + in_newest).saturating_sub(pending + kept))
    }

    /// The number that the next record will get.
    pub fn next_number(&self) -> u64 {
        self.encoder.state.tally.next
    }

    /// The numbers of the records that are committed and not released.
    pub fn unreleased(&self) -> Range<u64> {
        self.books.released.min(self.books.committed)..self.books.committed
    }

    /// The flash, for work outside the journal's region.
    pub fn flash(&mut self) -> &mut F {
        &mut self.region.flash
    }

    pub(super) fn tally(&self) -> &Tally {
        &self.encoder.state.tally
    }

    /// Keeps further commits from lying behind damage.
    pub(super) fn close_block(&mut self) {
        if self.books.tail == Tail::Open && !self.encoder.has_items() {
            self.books.tail = Tail::Closed;
        }
    }

    #[inline(never)]
    async fn append(&mut self, item: &Item<'_>) -> Result<(), Error<F::Error>> {
        self.encoder.start_item();
        loop {
            let is_mark = matches!(item, Item::Mark(_));
            let keeps_room = self.when_full == WhenFull::Stop && !self.books.may_fill && !is_mark;
            let kept = if keeps_room { self.region.ring.room_for_marks() } else { 0 };
            if self.encoder.append(item, self.left_in_block().saturating_sub(kept) as usize)? {
                return Ok(());
            } else if self.encoder.has_items() {
                self.commit().await?;
                continue;
            }

            // A block may be filled if the room for marks lies behind it, and begun if it is free.
            let asks_to_fill = keeps_room && self.books.tail != Tail::Closed;
            let number = match self.books.newest() {
                Some(newest) if asks_to_fill && self.books.tail == Tail::Open => newest,
                _ => self.first_place(),
            };
            let ahead = if asks_to_fill { self.region.ring.blocks_for(kept) } else { 0 };
            self.check_free(number + ahead).await?;
            if asks_to_fill {
                self.books.may_fill = true;
            } else {
                self.begin_block(Origin::Next)?;
            }
        }
    }

    /// The bytes that the pending commit may have.
    fn left_in_block(&self) -> u32 {
        let room = self.region.ring.room_in_block();
        match self.books.tail {
            Tail::Open | Tail::Unplaced(Origin::Copy) => {
                room.saturating_sub(self.books.commits.len() as u32)
            }
            Tail::Unplaced(_) => room,
            Tail::Closed => 0,
        }
    }

    /// Starts a block in RAM, with any mark that is not stored yet. Its first commit gives it a place,
    /// so nothing is erased for records that are never committed.
    #[inline(never)]
    pub(super) fn begin_block(&mut self, origin: Origin) -> Result<(), Error<F::Error>> {
        self.books.block_start = Tally { released: self.books.stored_release, ..*self.tally() };
        self.books.tail = Tail::Unplaced(origin);
        self.books.may_fill = false;
        self.encoder.start_block(self.books.block_start);
        if origin == Origin::Cleared || self.books.released > self.books.stored_release {
            self.encoder.append(&Item::Mark(self.books.released), usize::MAX)?;
        }
        Ok(())
    }

    /// Writes the pending commit to `address`, behind commits that end in `chain`, and goes on there.
    pub(super) async fn write_commit(
        &mut self,
        address: u32,
        chain: Chain,
    ) -> Result<(), Error<F::Error>> {
        let (commit, chain) = self.encoder.seal(chain, self.region.ring.word.into());
        let end = address + commit.len() as u32;
        self.region.write_commit(address, commit, self.scratch).await?;
        self.books.commits.end = end;
        self.books.chain = chain;
        self.books.tail = Tail::Open;
        self.books.trust = Trust::Working;
        self.encoder.start_commit();
        self.note_all_as_stored();
        Ok(())
    }

    pub(super) fn note_all_as_stored(&mut self) {
        self.books.committed = self.tally().next;
        self.books.stored_release = self.tally().released;
    }
}

impl<F> fmt::Debug for Journal<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Journal")
            .field("released", &self.books.released)
            .field("committed", &self.books.committed)
            .field("next_number", &self.encoder.state.tally.next)
            .finish_non_exhaustive()
    }
}
