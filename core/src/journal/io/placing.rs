//! Giving a new block a place in the ring, at the least cost in old records.
//!
//! A failure alone does not tell a worn place from flash that takes no writes for now, and each group
//! that is tried loses its records. So a group is passed over only if it fails both before and after a
//! trial write that works.

use super::driver::Flash;
use super::journal::Journal;
use super::region::piece_of;
use super::walk::Medium;
use crate::journal::block::commit::{self, Chain};
use crate::journal::block::header::{self, Header, Links, Origin, Version};
use crate::journal::books::Trust;
use crate::journal::error::Error;
use crate::packed::WhenFull;

/// How often a group must fail to count as worn.
const GROUP_TRIES: u8 = 2;
/// How many trial writes must fail to end a call. The first may be to the worn place itself.
const TRIAL_TRIES: u8 = 2;
/// What a trial writes: a one and a zero on each line.
const TRIAL_BYTES: [u8; 2] = [0x5A, 0xA5];

#[super::flavour(AFIT)]
impl<F: Flash> Journal<'_, F> {
    /// The first place at which a new block may lie.
    pub(super) fn first_place(&self) -> u32 {
        let ring = self.region.ring;
        let Some(tried) = self.books.last_tried else { return 0 };
        match self.books.newest() {
            Some(newest) if tried < ring.group_end(newest) => {
                ring.next_place(newest, tried).unwrap_or(ring.group_end(newest))
            }
            // That group holds nothing that must be kept.
            _ => ring.group_start(tried),
        }
    }

    /// Fails if starting this block would erase records that must be kept.
    pub(super) async fn check_free(&mut self, number: u32) -> Result<(), Error<F::Error>> {
        let kept = self.region.ring.oldest_beside(number)..self.books.blocks.end;
        if self.when_full == WhenFull::Stop && kept.start > self.books.blocks.start {
            let first = self.region.first_block(kept, self.scratch).await?;
            if first.map_or(self.books.committed, |first| first.tally.next) > self.books.released {
                return Err(Error::Full);
            }
        }
        Ok(())
    }

    /// If the newest group holds only marks, lets the next block take its place, and tells so.
    pub(super) async fn give_up_old_marks(&mut self) -> Result<bool, Error<F::Error>> {
        let Some(newest) = self.books.newest() else { return Ok(false) };
        // A later group that was tried would lie behind the new block.
        if self.books.last_tried >= Some(self.region.ring.group_end(newest)) {
            return Ok(false);
        }
        let group = self.region.ring.group_start(newest)..newest + 1;
        let end = self.next_number();
        let Some(first) = self.region.first_block(group.clone(), self.scratch).await? else {
            return Ok(false);
        };
        let is_needless = first.tally.next == end && first.origin == Origin::Next;
        let kept = self.books.blocks.start..group.start;
        let Some(previous) =
            first.previous().filter(|previous| is_needless && kept.contains(previous))
        else {
            return Ok(false);
        };
        self.books.blocks.end = previous + 1;
        self.books.chain = Chain(first.links.previous_check);
        self.begin_block(Origin::Next).map(|()| true)
    }

    /// Writes a block, with the pending commit in it, to the first place that holds it.
    #[inline(never)]
    pub(super) async fn place_block(&mut self, origin: Origin) -> Result<(), Error<F::Error>> {
        let (ring, first, newest) = (self.region.ring, self.first_place(), self.books.newest());
        let mut erased_group = newest.map(|newest| ring.group_start(newest));
        let newest = newest.unwrap_or(first);
        // Flash that takes no header anywhere must not cost the whole journal.
        let last = ring.group_end(newest) + ring.blocks() / 2;
        let (mut failure, mut is_proven) = (Error::WornOut, false);
        let (mut place, mut tries) = (Some(first), 0);
        while let Some(number) = place {
            let group = ring.group_start(number);
            let starts_group = number == group;
            tries += 1;
            let is_last_try = tries == GROUP_TRIES;
            if !starts_group || is_last_try {
                (place, tries) = (ring.next_place(newest, number).filter(|&next| next <= last), 0);
            }
            if starts_group {
                self.check_free(number).await?;
            } else if erased_group != Some(group)
                || !self.region.is_erased(number, self.scratch).await?
            {
                continue;
            }
            if self.books.trust != Trust::Working {
                self.write_a_trial().await?;
                is_proven |= self.books.trust == Trust::Working;
            }
            // With no spare word left, only one group is passed over.
            if !is_proven
                && number > first.max(ring.group_end(ring.group_end(newest)))
                && starts_group
            {
                break;
            }

            let is_failing = self.books.trust == Trust::Failing;
            self.books.trust = self.books.trust.max(Trust::Suspect);
            let mut outcome = Ok(());
            if starts_group {
                outcome = self.erase(number).await;
                erased_group = outcome.is_ok().then_some(group);
            }
            if outcome.is_ok() {
                outcome = self.write_block(number, origin).await;
            }
            match outcome {
                Err(error) if !is_failing => failure = error,
                _ => return outcome,
            }
            if is_last_try {
                // The fault is the group's.
                self.books.trust = Trust::Working;
            }
        }
        Err(failure)
    }

    /// Fails unless a write to a spare word works. If none is left, the trust stays as it is.
    async fn write_a_trial(&mut self) -> Result<(), Error<F::Error>> {
        let ring = self.region.ring;
        let start = ring.group_start(self.books.newest().unwrap_or(0)) + ring.blocks();
        let (mut outcome, mut tries) = (Ok(()), 0);
        for _ in 0..ring.blocks() {
            // Each trial takes another word, even if the last one has left no trace.
            let address = ring.spare_word(start - self.books.trials);
            self.books.trials = ring.place_of(self.books.trials + 1);
            let word = piece_of(self.scratch, ring.word.into());
            self.region.read(address, word).await?;
            if commit::is_erased(word) {
                word.as_chunks_mut().0.fill(TRIAL_BYTES);
                outcome = self.region.write_checked(address, word).await;
                self.books.trust = if outcome.is_ok() { Trust::Working } else { Trust::Failing };
                tries += 1;
                if outcome.is_ok() || tries == TRIAL_TRIES {
                    break;
                }
            }
        }
        outcome
    }

    /// Erases the group that starts with this block.
    async fn erase(&mut self, number: u32) -> Result<(), Error<F::Error>> {
        let group = self.region.ring.group(number);
        self.region.flash.erase(group.start, group.end).await.map_err(Error::Storage)?;
        if self.region.is_erased(number, self.scratch).await? {
            Ok(())
        } else {
            Err(Error::WornOut)
        }
    }

    /// Writes the commits that a copy takes over, then the header, and then the pending commit.
    ///
    /// So a sound header shows that the copy is whole, and a commit behind it that the header is not weak.
    #[inline(never)]
    async fn write_block(&mut self, number: u32, origin: Origin) -> Result<(), Error<F::Error>> {
        self.books.last_tried = Some(number);
        let ring = self.region.ring;
        let start = ring.block(number).start;
        let commits = start + header::MAX_LEN as u32;
        let (mut address, mut chain) = (commits, Chain::start(self.books.block_start.next));
        if origin == Origin::Copy {
            let mut old = self.books.commits.clone();
            while let piece @ [_, ..] = piece_of(self.scratch, old.end - old.start) {
                self.region.read(old.start, piece).await?;
                self.region.write_checked(address, piece).await?;
                old.start += piece.len() as u32;
                address += piece.len() as u32;
            }
            chain = self.books.chain;
        }

        let oldest = match origin {
            Origin::Cleared => number,
            _ => ring.oldest_beside(number).max(self.books.blocks.start),
        };
        if self.books.blocks.is_empty() {
            // No chip need have random numbers. A prime sets regions apart that lie a power of two apart.
            let first_check = self.encoder.seal(chain, ring.word.into()).1.last_check();
            self.books.id = (first_check + ring.start % 251) as u16;
        }
        self.write_header(number, origin, oldest);
        self.region.write_checked(start, self.scratch).await?;
        self.write_commit(address, chain).await?;

        self.books.commits.start = commits;
        self.books.blocks = oldest..number + 1;
        self.books.may_fill = false;
        Ok(())
    }

    /// Puts it in the scratch.
    #[inline(never)]
    fn write_header(&mut self, number: u32, origin: Origin, oldest: u32) {
        let (ring, books) = (self.region.ring, &*self.books);
        *self.region.header = Header {
            version: Version::Two,
            id: books.id,
            block_len: ring.block_len as u16,
            word: ring.word,
            origin,
            is_round: ring.is_round(number),
            number,
            oldest,
            tally: books.block_start,
            links: Links {
                region_blocks: ring.blocks(),
                group_blocks: ring.group_blocks().min(u8::MAX.into()) as u8,
                back: books.newest().map_or(0, |newest| (number - newest) as u16),
                previous_check: books.chain.last_check(),
                copied: (books.committed - books.block_start.next) as u16,
            },
        };
        self.region.header.write(self.scratch);
    }
}
