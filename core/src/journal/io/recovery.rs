//! Finding out how a journal ends, and going on from there.

use super::driver::Flash;
use super::journal::Journal;
use super::replay::{Replay, Step};
use super::walk::{Ending, Walk};
use crate::journal::block::commit;
use crate::journal::block::decoder::Undecodable;
use crate::journal::block::header::{Origin, Version};
use crate::journal::block::state::beyond_block;
use crate::journal::books::Tail;
use crate::journal::error::Error;
use crate::journal::sure::Sure;

/// What `open` can find at the end of a journal. The format's page says why each is safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum End {
    /// No block holds anything.
    Empty,
    /// The newest block ends in a sound commit, with erased flash behind it.
    Whole,
    /// It ends in a commit that a cut has torn.
    Torn,
    /// A block behind it was begun, and holds nothing.
    Abandoned,
    /// It has more commits than can be read.
    Damaged,
    /// Its records need more memory than the journal has now, so they cannot be counted.
    Uncounted,
    /// The block with this number is newer, and its header is damaged.
    Headless(u32),
}

#[super::flavour(AFIT)]
impl<F: Flash> Journal<'_, F> {
    /// Leaves the books and the coder as they were before the reset, as far as the flash tells.
    pub(super) async fn recover(&mut self) -> Result<(), Error<F::Error>> {
        let end = self.find_end().await?;
        let (books, tally) = (&mut *self.books, &mut self.encoder.state.tally);
        match end {
            // The next block takes the place of an abandoned one, or else the next place.
            End::Empty | End::Torn | End::Abandoned => {}
            // Records that cannot be read keep their numbers, so that readers see a gap.
            End::Damaged | End::Uncounted => tally.next = beyond_block(books.block_start.next),
            End::Headless(number) => {
                tally.next = beyond_block(beyond_block(books.block_start.next));
                books.blocks.end = number + 1;
                books.last_tried = books.last_tried.max(Some(number));
            }
            // Its last word may be weak, so the next commit repeats it.
            End::Whole => {
                books.tail = Tail::Open;
                let echo_len = usize::from(self.region.ring.word) - commit::CHECK_LEN;
                self.encoder.echo(self.scratch.get(..echo_len).sure());
            }
        }
        let tally = &mut self.encoder.state.tally;
        tally.released = tally.released.min(tally.next);
        self.note_all_as_stored();
        self.books.released = self.books.stored_release;
        Ok(())
    }

    async fn find_end(&mut self) -> Result<End, Error<F::Error>> {
        let last = self.region.last_header(self.encoder.parts().0).await?;
        self.books.last_tried = last.end.checked_sub(1);
        let end = match self.books.last_tried {
            Some(last) => self.newest_block(last).await?,
            None => End::Empty,
        };
        if last.has_strays && !matches!(end, End::Damaged | End::Uncounted) {
            return self.headless_block(end).await;
        }
        Ok(end)
    }

    /// Replays the newest block that holds anything, going back from the `last` header.
    #[inline(never)]
    async fn newest_block(&mut self, last: u32) -> Result<End, Error<F::Error>> {
        let ring = self.region.ring;
        let oldest = ring.oldest_beside(last);
        // An abandoned block says how far the numbers and the mark had got.
        let (mut end, mut reached, mut released) = (End::Empty, 0, 0);
        let mut number = last + 1;
        while end == End::Empty && number > oldest {
            number -= 1;
            if !self.region.load(number, self.scratch).await? {
                continue;
            }
            let header = &*self.region.header;
            if number == last && !ring.can_go_on_from(header) {
                return Err(Error::OtherJournal);
            }
            reached = reached.max(header.tally.next);
            released = released.max(header.tally.released);
            self.books.enter(header);
            end = self.replay().await?;
        }
        let (header, tally) = (&*self.region.header, &mut self.encoder.state.tally);
        tally.next = tally.next.max(reached);
        tally.released = tally.released.max(released);
        if end != End::Empty {
            self.books.blocks = header.oldest.max(oldest)..number + 1;
        }
        // In version 1 a copy's header was written last of all, and may be weak.
        let is_doubtful = (header.version, header.origin) == (Version::One, Origin::Copy);
        Ok(if end == End::Whole && (number < last || is_doubtful) { End::Abandoned } else { end })
    }

    /// Looks behind the newest block for commits that go on from it, or from its copy, with new records.
    #[inline(never)]
    async fn headless_block(&mut self, mut end: End) -> Result<End, Error<F::Error>> {
        let (ring, tally, newest) = (self.region.ring, *self.tally(), self.books.newest());
        let (next, copy) = (tally.next, self.books.block_start.next);
        let guesses = [
            (next, Version::Two),
            (next, Version::One),
            (copy, Version::Two),
            (copy, Version::One),
        ];
        let mut place = newest.map_or(Some(0), |newest| ring.next_place(newest, newest));
        while let Some(number) = place {
            for (start, version) in guesses {
                let header = &mut *self.region.header;
                (header.number, header.word) = (number, ring.word);
                (header.tally.next, header.tally.released, header.version) = (start, 0, version);
                let mut walk = Walk::new(header, ring.block(number));
                if walk.next(&mut self.region, self.encoder.parts().0).await?.is_none() {
                    continue;
                }
                // This spoils the coder's state, so the newest block cannot go on in any case.
                let chain = self.books.chain;
                let is_newer = self.replay().await? == End::Uncounted || self.next_number() > next;
                (self.encoder.state.tally, self.books.chain) = (tally, chain);
                if is_newer {
                    return Ok(End::Headless(number));
                }
                end = End::Abandoned;
            }
            place = ring.next_place(newest.unwrap_or(0), number);
        }
        Ok(end)
    }

    /// Decodes the block whose header is loaded, and notes where its commits lie. The last one's echo is left in the scratch.
    #[inline(never)]
    async fn replay(&mut self) -> Result<End, Error<F::Error>> {
        let (ring, number) = (self.region.ring, self.region.header.number);
        let (buffer, state) = self.encoder.parts();
        let mut replay = Replay::new(self.region.header, ring.block(number), state);
        let start = replay.walk.address;
        let mut is_counted = true;
        let ending = loop {
            match replay.next(&mut self.region, buffer, state).await? {
                Step::Item(_) => {}
                Step::Commit if is_counted => {
                    let commit = replay.commit(buffer);
                    let echo = commit.get(commit::echoed(commit.len(), ring.word.into())).sure();
                    self.scratch.iter_mut().zip(echo).for_each(|(kept, byte)| *kept = *byte);
                }
                // Marks can be had without the records.
                Step::Commit => {
                    state.tally.released += replay.mark(buffer);
                    replay.skip_commit();
                }
                Step::Undecodable(Undecodable::MemoryTooSmall(_)) => {
                    is_counted = false;
                    replay.skip_commit();
                }
                Step::Undecodable(Undecodable::Invalid) => break Ending::Damaged,
                Step::End => {
                    let limit = ring.spare_word(number);
                    break replay.walk.ending(limit, &mut self.region, buffer).await?;
                }
            }
        };
        self.books.commits = start..replay.walk.address;
        self.books.chain = replay.walk.chain;
        let has_commits = !self.books.commits.is_empty();
        Ok(match ending {
            Ending::Damaged => End::Damaged,
            _ if !is_counted => End::Uncounted,
            _ if !self.region.header.holds_anything(&state.tally, has_commits) => End::Empty,
            Ending::Erased if has_commits => End::Whole,
            Ending::Erased | Ending::Torn => End::Torn,
        })
    }
}
