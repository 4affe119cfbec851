//! Sending a journal's bytes as they are stored, with no decoding.

use super::driver::Flash;
use super::journal::Journal;
use super::region::piece_of;
use super::walk::Medium;
use crate::journal::block::commit::{self, MAX_WORD};
use crate::journal::books::Tail;
use crate::journal::entry::Start;
use crate::journal::error::Error;
use crate::journal::piece::{self, Piece};
use crate::journal::sure::Sure;

/// A place in a journal's bytes, from which [`Journal::next_piece`] goes on.
///
/// To send pieces again, keep a copy from before. The host takes them in any order, and with repeats.
#[derive(Clone, Copy, Debug)]
pub struct Sender {
    block: u32,
    offset: u32,
    /// Where the block's bytes end, once it is closed and that has been looked up.
    end: Option<u32>,
    position: u64,
}

impl Sender {
    /// The records before this number are whole in the pieces so far. [`Journal::release`] takes it.
    pub fn position(&self) -> u64 {
        self.position
    }
}

#[super::flavour(AFIT)]
impl<F: Flash> Journal<'_, F> {
    /// A sender that starts with the block in which `start` lies, since the host needs it whole.
    pub async fn sender(&mut self, start: Start) -> Result<Sender, Error<F::Error>> {
        let (block, position) = self.find(start).await?;
        Ok(Sender { block, offset: 0, end: None, position })
    }

    /// Fills the start of `buffer` with the next piece, or gives `None` until more is committed.
    ///
    /// A piece is 8 bytes that say where it belongs, and up to 255 of the journal's.
    pub async fn next_piece<'b>(
        &mut self,
        sender: &mut Sender,
        buffer: &'b mut [u8],
    ) -> Result<Option<&'b [u8]>, Error<F::Error>> {
        let Some(room @ [_, ..]) = buffer.get_mut(piece::HEAD_LEN..) else {
            return Err(Error::PieceTooSmall);
        };
        // The sender moves only at the end, in case this future is dropped.
        let mut next = *sender;
        let mut piece = None;
        while piece.is_none() && next.position < self.books.committed {
            let is_gone = next.block < self.books.blocks.start;
            if (next.offset == 0 || is_gone) && !self.move_to(next.block, &mut next).await? {
                break;
            }
            let is_open = self.books.tail == Tail::Open && self.books.newest() == Some(next.block);
            let start = self.region.ring.block(next.block).start;
            let end = match next.end {
                _ if is_open => self.books.commits.end - start,
                Some(end) => end,
                None => *next.end.insert(self.used_len(next.block).await?),
            };
            let len =
                room.len().min(piece::MAX_BYTES).min(end.saturating_sub(next.offset) as usize);
            self.read_unaligned(start, next.offset, &mut room[..len]).await?;
            piece = (len > 0).then_some((next.block, next.offset, len));
            next.offset += len as u32;
            if next.offset >= end && is_open {
                next.position = self.books.committed;
            } else if next.offset >= end {
                self.move_to(next.block + 1, &mut next).await?;
            }
        }
        *sender = next;
        Ok(piece.and_then(|(block, offset, len)| Piece::seal(block, offset as u16, buffer, len)))
    }

    /// Moves to the first block from `number` on, and tells whether there is one yet.
    async fn move_to(&mut self, number: u32, sender: &mut Sender) -> Result<bool, Error<F::Error>> {
        let found =
            self.block_from(number).await?.map(|header| (header.number, header.own_start()));
        let (block, first_record) = found.unwrap_or((number, self.books.committed));
        *sender =
            Sender { block, offset: 0, end: None, position: sender.position.max(first_record) };
        Ok(found.is_some())
    }

    /// The length of a block without the erased flash at its end.
    async fn used_len(&mut self, number: u32) -> Result<u32, Error<F::Error>> {
        let block = self.region.ring.block(number);
        let word = u32::from(self.region.ring.word);
        let mut end = block.end;
        while end > block.start {
            let last = piece_of(self.scratch, word);
            self.region.read(end - word, last).await?;
            if !commit::is_erased(last) {
                break;
            }
            end -= word;
        }
        // A commit's last word may happen to look erased.
        Ok(block.end.min(end + word) - block.start)
    }

    /// Drivers want aligned words, so this goes through the scratch.
    async fn read_unaligned(
        &mut self,
        block_start: u32,
        mut offset: u32,
        mut out: &mut [u8],
    ) -> Result<(), Error<F::Error>> {
        while !out.is_empty() {
            let skipped = offset % MAX_WORD as u32;
            let words = piece_of(self.scratch, self.region.ring.block_len - (offset - skipped));
            self.region.read(block_start + offset - skipped, words).await?;
            let pairs = out.iter_mut().zip(words.iter().skip(skipped as usize));
            let count = pairs.map(|(out, byte)| *out = *byte).count();
            out = out.get_mut(count..).sure();
            offset += count as u32;
        }
        Ok(())
    }
}
