//! Going on after sleep from words that RAM has kept, with no search and no replay.

use core::ops::Range;

use super::driver::Flash;
use super::journal::Journal;
use super::region::piece_of;
use super::walk::Medium;
use crate::journal::block::commit;
use crate::journal::block::state::Tally;
use crate::journal::books::{Books, Tail};
use crate::journal::error::Error;
use crate::journal::kept::Exchange;
use crate::journal::memory::Workspace;
use crate::packed::WhenFull;

#[super::flavour(AFIT)]
impl<'a, F: Flash> Journal<'a, F> {
    /// Saves the journal's state in `kept`, for [`wake`](Self::wake). Call it last before sleep.
    ///
    /// It tells whether it could. That takes [`KEPT_WORDS`](crate::journal::Memory::KEPT_WORDS) words, and a
    /// commit since the journal was opened, with nothing pushed behind it.
    pub fn keep(&mut self, kept: &mut [u32]) -> bool {
        let Some((check, words)) = kept.split_first_mut() else { return false };
        let is_at_rest = self.books.tail == Tail::Open && self.encoder.is_blank();
        *check = if is_at_rest { self.exchange(words, true).unwrap_or(0) } else { 0 };
        *check != 0
    }

    /// Like [`open`](Self::open), but in a fraction of the time if `kept` is what [`keep`](Self::keep) left.
    ///
    /// `kept` may hold anything, as RAM does after a power cut. It is checked against the flash, and used up.
    pub async fn wake(
        flash: F,
        region: Range<u32>,
        when_full: WhenFull,
        memory: &'a mut Workspace,
        kept: &mut [u32],
    ) -> Result<Self, Error<F::Error>> {
        let mut journal = Self::blank(flash, region, when_full, memory)?;
        let is_whole = kept.split_first_mut().is_some_and(|(check, words)| {
            *check != 0 && Some(core::mem::take(check)) == journal.exchange(words, false)
        });
        if is_whole && journal.is_up_to_date().await? {
            journal.books.tail = Tail::Open;
            journal.books.last_tried = journal.books.newest();
            journal.note_all_as_stored();
        } else {
            *journal.books = Books::NEW;
            journal.encoder.state.start_block(Tally::NEW);
            journal.recover().await?;
        }
        Ok(journal)
    }

    fn exchange(&mut self, words: &mut [u32], is_saving: bool) -> Option<u32> {
        let ring = self.region.ring;
        let channels = self.encoder.state.all_channels().len() as u32;
        let setting = [ring.start, ring.blocks(), ring.sector + u32::from(ring.word), channels];
        let mut words = Exchange::new(words, is_saving, setting);
        self.books.exchange(&mut words);
        self.encoder.state.exchange(&mut words);
        words.finish()
    }

    /// Whether the flash ends in the commit that the books do, with no block behind it.
    async fn is_up_to_date(&mut self) -> Result<bool, Error<F::Error>> {
        let (ring, word) = (self.region.ring, u32::from(self.region.ring.word));
        let words = piece_of(self.scratch, 2 * word);
        self.region.read(self.books.commits.end - word, words).await?;
        let Some((last, next)) = words.split_at_checked(word as usize) else { return Ok(false) };
        if !self.books.chain.is_check_of(last) || !commit::is_erased(next) {
            return Ok(false);
        }
        let next = self.books.blocks.end;
        let next_group = ring.group_end(next - 1);
        let has_next = self.region.load(next, self.scratch).await?;
        Ok(!has_next && (next_group == next || !self.region.load(next_group, self.scratch).await?))
    }
}
