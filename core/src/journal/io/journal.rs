//! A journal in flash: opening it, and adding to it.

use core::fmt;
use core::ops::Range;

use super::driver::Flash;
use super::region::{Region, Scratch, piece_of};
use super::replay::{Replay, Step};
use super::walk::{Ending, Medium, Walk};
use crate::journal::block::commit::{self, Chain};
use crate::journal::block::encoder::{Encoder, Item};
use crate::journal::block::header::{Header, Origin};
use crate::journal::block::item::Blob;
use crate::journal::block::state::{MAX_RECORDS, Tally};
use crate::journal::error::Error;
use crate::journal::memory::{Books, Tail, Workspace};
use crate::journal::record::{Kind, Record, ValuesOut};
use crate::journal::ring::Ring;
use crate::packed::WhenFull;

/// What the last block of a full journal keeps free for the marks of `release`.
const ROOM_FOR_MARKS: u32 = 512;
/// In how many blocks one call tries to place a commit.
const COMMIT_TRIES: u8 = 4;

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
    encoder: Encoder<'a>,
    when_full: WhenFull,
    pub(super) books: &'a mut Books,
}

#[super::flavour(AFIT)]
impl<'a, F: Flash> Journal<'a, F> {
    /// Finds the end of the journal in `region`, or starts one if there is none. It writes nothing.
    ///
    /// **The region gets erased, so it must not hold the program.** On most chips that starts at
    /// offset 0. The region is whole sectors: at least two, and at least 8 KiB.
    pub async fn open(
        flash: F,
        region: Range<u32>,
        when_full: WhenFull,
        memory: &'a mut Workspace,
    ) -> Result<Self, Error<F::Error>> {
        let ring = memory.ring.insert(Ring::new(flash.sizes(), region)?);
        memory.books = Books::NEW;
        memory.state.start_block(Tally::NEW);
        let mut journal = Self {
            region: Region { flash, ring },
            scratch: &mut memory.scratch.0,
            encoder: Encoder::new(&mut memory.buffer.0, &mut memory.state),
            when_full,
            books: &mut memory.books,
        };
        journal.find_newest().await?;
        journal.resume().await?;
        Ok(journal)
    }

    /// Adds a record. It is durable after the next [`commit`](Self::commit), and perhaps before.
    ///
    /// After an error it has not been added.
    pub async fn push<R: Record>(&mut self, record: &R) -> Result<(), Error<F::Error>> {
        self.append(&Item::Record(const { &R::KIND }, &|values| record.store(values))).await
    }

    /// Likewise for a kind that is only known at run time. `store` puts each value, in order.
    pub async fn push_values(
        &mut self,
        kind: &Kind<'_>,
        store: &(dyn Fn(&mut ValuesOut<'_>) + Sync),
    ) -> Result<(), Error<F::Error>> {
        self.append(&Item::Record(kind, store)).await
    }

    /// Likewise for an event: a text of up to 180 bytes, which is stored as it is.
    pub async fn push_text(&mut self, text: &str) -> Result<(), Error<F::Error>> {
        self.append(&Item::Event(Blob::Text, text.as_bytes())).await
    }

    /// Likewise for an event of any bytes.
    pub async fn push_bytes(&mut self, bytes: &[u8]) -> Result<(), Error<F::Error>> {
        self.append(&Item::Event(Blob::Bytes, bytes)).await
    }

    /// Writes what has been pushed, and reads it back. Once this returns, it outlasts any power cut.
    ///
    /// If the write fails or does not hold, the block is copied to the next, and it is tried there.
    pub async fn commit(&mut self) -> Result<(), Error<F::Error>> {
        let mut tries = 0;
        while self.encoder.has_items() {
            if self.books.tail == Tail::Doubtful {
                self.start_block(Origin::Copy).await?;
            }
            self.books.tail = Tail::Doubtful;
            let (commit, chain) = self.encoder.seal(self.books.chain, self.region.ring.word.into());
            let end = self.books.address + commit.len() as u32;
            tries += 1;
            match self.region.write_commit(self.books.address, commit, self.scratch).await {
                Ok(()) => self.go_on_at(end, chain),
                Err(error) if tries == COMMIT_TRIES => return Err(error),
                Err(_) => {}
            }
        }
        Ok(())
    }

    /// Marks the records before number `end` as sent, and commits. Their blocks may then be reused.
    ///
    /// Returns the mark that would outlast a reset. That is `end`, unless the journal is full and has
    /// used up its room for some tens of marks. It catches up as soon as a whole block is released.
    pub async fn release(&mut self, end: u64) -> Result<u64, Error<F::Error>> {
        self.books.released = end.min(self.next_number()).max(self.books.released);
        let mut outcome = Ok(());
        if self.books.released > self.encoder.state.tally.released {
            outcome = self.append(&Item::Release(self.books.released)).await;
        }
        if outcome.is_ok() {
            outcome = self.commit().await;
        }
        match outcome {
            Ok(()) | Err(Error::Full) => Ok(self.books.stored_release),
            Err(error) => Err(error),
        }
    }

    /// Drops all records at once, and makes their room free.
    ///
    /// Their bytes stay in flash until that is reused. To wipe them, erase the region.
    pub async fn clear(&mut self) -> Result<(), Error<F::Error>> {
        self.books.released = self.next_number();
        self.commit().await?;
        self.start_block(Origin::Cleared).await
    }

    /// The bytes that can be written before a record that is not released stands in the way.
    pub async fn space_left(&mut self) -> Result<u32, Error<F::Error>> {
        let ring = self.region.ring;
        let Some(newest) = &self.books.header else { return Ok(ring.blocks() * ring.block_len) };
        let is_released = |header: &Header| header.tally.next <= self.books.released;
        let needed = self.region.last_block_where(newest, &is_released, self.scratch).await?;
        let free = (ring.group_start(needed) + ring.blocks()).saturating_sub(newest.number + 1);
        let pending = if self.encoder.has_items() { self.encoder.len() as u32 } else { 0 };
        let kept = if self.when_full == WhenFull::Stop { ROOM_FOR_MARKS } else { 0 };
        Ok((free * ring.block_len + self.left_in_block()).saturating_sub(pending + kept))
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
        if !self.encoder.has_items() {
            self.books.tail = Tail::Closed;
        }
    }

    // This and `resume` are not inlined, so that the stack holds the frame of only one at a time.
    #[inline(never)]
    async fn find_newest(&mut self) -> Result<(), Error<F::Error>> {
        if let Some(newest) = self.region.newest_block(self.scratch).await? {
            // It was sound a moment ago.
            let header = self.region.header_at(newest, self.scratch).await?;
            let header = self.books.header.insert(header.ok_or(Error::WornOut)?);
            // Readers look for each block from there on, so there must be no more than fit.
            header.oldest = header.oldest.max(self.region.ring.oldest_beside(newest));
        }
        Ok(())
    }

    /// Replays the newest block, which leaves the coder as it was before the reset.
    #[inline(never)]
    async fn resume(&mut self) -> Result<(), Error<F::Error>> {
        let Some(header) = &self.books.header else { return Ok(()) };
        let ring = self.region.ring;
        let (word, block, next_block) =
            (ring.word, ring.block(header.number), ring.block(header.number + 1));
        let (buffer, state) = self.encoder.parts();
        self.books.block_end = block.end;
        let mut replay = Replay::new(header, block, state);
        let mut echo_len = 0;
        let ending = loop {
            match replay.next(&mut self.region, buffer, state).await? {
                Step::Item(_) => {}
                Step::Commit => {
                    let commit = replay.commit(buffer);
                    let echo = commit.get(commit::echoed(commit.len(), word.into()));
                    let pairs = self.scratch.iter_mut().zip(echo.unwrap_or_default());
                    echo_len = pairs.map(|(kept, byte)| *kept = *byte).count();
                }
                Step::Undecodable(_) => break Ending::Damaged,
                Step::End => break replay.walk.ending(&mut self.region, buffer).await?,
            }
        };

        // Records that cannot be read keep their numbers, so that readers see a gap.
        let mut beyond = Walk::new(next_block, word, state.tally.next);
        if ending == Ending::Damaged {
            state.tally.next = header.tally.next + MAX_RECORDS;
        } else if beyond.next(&mut self.region, buffer).await?.is_some() {
            // The newest block is in truth the next, whose header is damaged.
            state.tally.next += MAX_RECORDS;
        } else if ending == Ending::Erased && echo_len > 0 && header.origin != Origin::Copy {
            // A header may be in doubt until a commit has been written after it.
            self.go_on_at(replay.walk.address, replay.walk.chain);
            self.encoder.echo(self.scratch.get(..echo_len).unwrap_or_default());
        }
        self.note_all_as_stored();
        self.books.released = self.books.stored_release;
        Ok(())
    }

    #[inline(never)]
    async fn append(&mut self, item: &Item<'_>) -> Result<(), Error<F::Error>> {
        self.encoder.start_item();
        loop {
            let is_mark = matches!(item, Item::Release(_));
            let keeps_room =
                self.when_full == WhenFull::Stop && !self.books.may_move_on && !is_mark;
            let room =
                self.left_in_block().saturating_sub(if keeps_room { ROOM_FOR_MARKS } else { 0 });
            if self.encoder.append(item, room as usize)? {
                return Ok(());
            } else if self.encoder.has_items() {
                self.commit().await?;
            } else if keeps_room && let Some(newest) = &self.books.header {
                self.check_free(newest.number + 1).await?;
                self.books.may_move_on = true;
            } else {
                self.start_block(Origin::Next).await?;
            }
        }
    }

    fn left_in_block(&self) -> u32 {
        if self.books.tail == Tail::Closed { 0 } else { self.books.block_end - self.books.address }
    }

    fn go_on_at(&mut self, address: u32, chain: Chain) {
        self.books.address = address;
        self.books.chain = chain;
        self.books.tail = Tail::Open;
        self.encoder.start_commit();
        self.note_all_as_stored();
    }

    fn note_all_as_stored(&mut self) {
        self.books.committed = self.tally().next;
        self.books.stored_release = self.tally().released;
    }

    /// Fails if starting this block would erase records that must be kept.
    async fn check_free(&mut self, number: u32) -> Result<(), Error<F::Error>> {
        let oldest = self.region.ring.oldest_beside(number);
        if let Some(newest) = &self.books.header
            && self.when_full == WhenFull::Stop
            && oldest > newest.oldest
            && let Some(kept) = self.region.first_block(oldest, newest.number, self.scratch).await?
            && kept.tally.next > self.books.released
        {
            return Err(Error::Full);
        }
        Ok(())
    }

    /// Starts the first block behind the newest that is not worn.
    async fn start_block(&mut self, origin: Origin) -> Result<(), Error<F::Error>> {
        let ring = self.region.ring;
        let newest = self.books.header.as_ref().map(|newest| newest.number);
        // Flash that takes no write at all must not cost the whole journal.
        let last = ring.group_end(newest.unwrap_or(0)) + ring.blocks() / 2;
        let after =
            |tried| ring.next_place(newest.unwrap_or(0), tried).filter(|&next| next <= last);
        // No header may be left behind the newest. So a block that was tried is erased, or passed.
        let mut place = match self.books.last_tried.or(newest) {
            Some(tried) if Some(tried) == newest || ring.group_start(tried) != tried => {
                after(tried)
            }
            tried => tried.or(Some(0)),
        };
        let mut erased_group = newest.map(|newest| ring.group_start(newest));
        let mut failure = Error::WornOut;
        while let Some(number) = place {
            place = after(number);
            if ring.group_start(number) == number {
                self.check_free(number).await?;
                let group = ring.group(number);
                match self.region.flash.erase(group.start, group.end).await {
                    Ok(()) => erased_group = Some(number),
                    Err(error) => failure = Error::Storage(error),
                }
            }
            if erased_group == Some(ring.group_start(number)) {
                match self.write_block(number, origin).await {
                    Ok(()) => return Ok(()),
                    Err(error) => failure = error,
                }
            }
        }
        Err(failure)
    }

    /// Writes a header. A copy gets it last, so that it takes the old block's place only when whole.
    #[inline(never)]
    async fn write_block(&mut self, number: u32, origin: Origin) -> Result<(), Error<F::Error>> {
        self.region.check_erased(number, self.scratch).await?;
        self.books.last_tried = Some(number);
        let ring = self.region.ring;
        let (start, header_len) = (ring.block(number).start, Header::len(ring.word.into()) as u32);
        let mut used = header_len;
        if let Some(old) = self.books.header.as_ref().filter(|_| origin == Origin::Copy) {
            let from = ring.block(old.number).start;
            while let piece @ [_, ..] = piece_of(self.scratch, self.books.address - from - used) {
                self.region.read(from + used, piece).await?;
                self.region.write_checked(start + used, piece).await?;
                used += piece.len() as u32;
            }
        } else {
            self.books.tail = Tail::Closed;
        }
        self.write_header(number, origin).await?;

        let header = self.header_of(number, origin);
        if origin == Origin::Copy {
            self.books.address = start + used;
            self.books.tail = Tail::Open;
        } else {
            self.encoder.start_block(header.tally);
            self.go_on_at(start + used, Chain::start(header.tally.next));
        }
        self.books.header = Some(header);
        self.books.block_end = self.region.ring.block(number).end;
        self.books.may_move_on = false;
        self.books.last_tried = None;
        Ok(())
    }

    async fn write_header(&mut self, number: u32, origin: Origin) -> Result<(), Error<F::Error>> {
        let len = Header::len(self.region.ring.word.into()) as u32;
        self.header_of(number, origin).write(piece_of(self.scratch, len));
        let start = self.region.ring.block(number).start;
        self.region.write_checked(start, piece_of(self.scratch, len)).await
    }

    fn header_of(&self, number: u32, origin: Origin) -> Header {
        let ring = self.region.ring;
        let old = self.books.header.as_ref();
        let oldest = ring.oldest_beside(number).max(old.map_or(0, |old| old.oldest));
        Header {
            tag: old.map_or(ring.tag(), |old| old.tag),
            block_len: ring.block_len as u16,
            word: ring.word,
            origin,
            is_round: ring.group_end(number) >= ring.blocks(),
            number,
            oldest: if origin == Origin::Cleared { number } else { oldest },
            tally: match old {
                Some(old) if origin == Origin::Copy => old.tally,
                _ => Tally { released: self.books.released, ..*self.tally() },
            },
        }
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
