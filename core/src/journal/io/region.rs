//! Reading, writing and searching a region of flash that may be torn or worn.

use super::driver::Flash;
use super::walk::Medium;
use crate::journal::block::commit::{self, STEP};
use crate::journal::block::header::{Header, NoHeader};
use crate::journal::error::Error;
use crate::journal::ring::Ring;
use crate::packed::checksum;

/// What a word that cannot be read is taken for: neither erased nor sound.
const SPOILT: u8 = 0x02;
/// How often a word is read before it counts as spoilt.
const READ_TRIES: usize = 3;

pub type Scratch = [u8; 64];

pub struct Region<'a, F> {
    pub flash: F,
    pub ring: &'a Ring,
}

#[super::flavour(AFIT)]
impl<F: Flash> Medium for Region<'_, F> {
    type Error = Error<F::Error>;

    /// With ECC a torn word gives an error for good. That is told from a fault of the whole flash by
    /// other words being readable, and from a passing fault by more tries.
    async fn read(&mut self, mut address: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        if bytes.is_empty() || self.flash.read(address, bytes).await.is_ok() {
            return Ok(());
        }
        let mut rest = bytes;
        while let Some(word) = rest.split_off_mut(..self.ring.word.into()) {
            let mut tries = 0;
            while let Err(error) = self.flash.read(address, word).await {
                if !self.is_alive(word).await {
                    return Err(Error::Storage(error));
                }
                tries += 1;
                if tries == READ_TRIES {
                    word.fill(SPOILT);
                    break;
                }
            }
            address += word.len() as u32;
        }
        Ok(())
    }
}

#[super::flavour(AFIT)]
impl<F: Flash> Region<'_, F> {
    /// Whether the last word of any block can be read. A cut erase spoils only one group's.
    async fn is_alive(&mut self, word: &mut [u8]) -> bool {
        for number in 0..self.ring.blocks() {
            let address = self.ring.block(number).end - word.len() as u32;
            if self.flash.read(address, word).await.is_ok() {
                return true;
            }
        }
        false
    }

    /// The header that lies where this block would. It may be of another round.
    pub async fn header_at(
        &mut self,
        number: u32,
        scratch: &mut Scratch,
    ) -> Result<Option<Header>, Error<F::Error>> {
        let block = self.ring.block(number);
        self.read(block.start, scratch).await?;
        match Header::parse(scratch) {
            Err(NoHeader::Spoilt) => Ok(None),
            Ok(header)
                if self.ring.block(header.number) == block
                    && header.word == self.ring.word
                    && u32::from(header.block_len) == self.ring.block_len =>
            {
                Ok(Some(header))
            }
            _ => Err(Error::OtherJournal),
        }
    }

    /// The first block from `from` up to `newest` that is there.
    pub async fn first_block(
        &mut self,
        from: u32,
        newest: u32,
        scratch: &mut Scratch,
    ) -> Result<Option<Header>, Error<F::Error>> {
        for number in from..newest + 1 {
            if let Some(header) = self.header_at(number, scratch).await?
                && header.number == number
            {
                return Ok(Some(header));
            }
        }
        Ok(None)
    }

    /// The number of the newest block, by bisection.
    pub async fn newest_block(
        &mut self,
        scratch: &mut Scratch,
    ) -> Result<Option<u32>, Error<F::Error>> {
        let mut newest = None;
        // A worn or damaged block can mislead the bisection, so the places behind its end are tried too.
        let mut place = Some(0);
        while let Some(tried) = place {
            let found = self.header_at(tried, scratch).await?.map(|header| header.number);
            let Some(mut found) = found.filter(|&found| Some(found) > newest) else {
                place = self.ring.next_place(newest.unwrap_or(0), tried);
                continue;
            };
            let mut end = found + self.ring.blocks();
            while found + 1 < end {
                let middle = found + (end - found) / 2;
                match self.header_at(middle, scratch).await? {
                    Some(header) if header.number == middle => found = middle,
                    Some(header) if header.number > middle => {
                        found = header.number;
                        end = found + self.ring.blocks();
                    }
                    _ => end = middle,
                }
            }
            newest = Some(found);
            place = self.ring.next_place(found, found);
        }
        Ok(newest)
    }

    /// The number of the last block up to `newest` that `is_before` holds for, or else the oldest.
    pub async fn last_block_where(
        &mut self,
        newest: &Header,
        is_before: &(dyn Fn(&Header) -> bool + Sync),
        scratch: &mut Scratch,
    ) -> Result<u32, Error<F::Error>> {
        let (mut found, mut end) = (newest.oldest, newest.number + 1);
        while found + 1 < end {
            let middle = found + (end - found) / 2;
            match self.first_block(middle, end - 1, scratch).await? {
                Some(header) if is_before(&header) => found = header.number,
                _ => end = middle,
            }
        }
        Ok(found)
    }

    /// Fails unless all of the block reads as erased.
    pub async fn check_erased(
        &mut self,
        number: u32,
        scratch: &mut Scratch,
    ) -> Result<(), Error<F::Error>> {
        let block = self.ring.block(number);
        let mut first = None;
        for address in block.clone().step_by(scratch.len()) {
            let piece = piece_of(scratch, block.end - address);
            self.read(address, piece).await?;
            if !commit::is_erased(piece) || *first.get_or_insert(scratch[0]) != scratch[0] {
                return Err(Error::WornOut);
            }
        }
        Ok(())
    }

    /// Writes a commit, and reads it back.
    ///
    /// The first word goes first, so that a cut leaves nothing beyond the length that it claims. The
    /// last goes last, so that a commit which reads right can be in doubt only there.
    pub async fn write_commit(
        &mut self,
        address: u32,
        commit: &[u8],
        scratch: &mut Scratch,
    ) -> Result<(), Error<F::Error>> {
        let mut done = 0;
        while let Some(part @ [_, ..]) =
            commit.get(done..next_stop(done, commit.len(), self.ring.word))
        {
            let address = address + done as u32;
            done += part.len();
            self.flash.write(address, part).await.map_err(Error::Storage)?;
        }
        done = 0;
        while done < commit.len() {
            let piece = piece_of(scratch, (commit.len() - done) as u32);
            self.read(address + done as u32, piece).await?;
            let written = commit.get(done..).unwrap_or_default().as_chunks::<STEP>().0;
            if piece.as_chunks().0.iter().zip(written).any(|(read, written)| read != written) {
                return Err(Error::WornOut);
            }
            done += piece.len();
        }
        Ok(())
    }

    /// Writes `bytes`, and reads them back into the same place.
    pub async fn write_checked(
        &mut self,
        address: u32,
        bytes: &mut [u8],
    ) -> Result<(), Error<F::Error>> {
        let written = checksum::extend(0, bytes);
        self.flash.write(address, bytes).await.map_err(Error::Storage)?;
        self.read(address, bytes).await?;
        if checksum::extend(0, bytes) == written { Ok(()) } else { Err(Error::WornOut) }
    }
}

/// Where the write ends that follows `done` bytes of a commit.
fn next_stop(done: usize, len: usize, word: u8) -> usize {
    let word = usize::from(word);
    if done == 0 || done + word >= len { len.min(done + word) } else { len - word }
}

/// At most `len` bytes of `scratch`.
pub fn piece_of(scratch: &mut Scratch, len: u32) -> &mut [u8] {
    let len = scratch.len().min(len as usize);
    &mut scratch[..len]
}
