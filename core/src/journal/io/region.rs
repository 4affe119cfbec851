//! Reading and writing a region of flash that may be torn or worn.

use super::driver::Flash;
use super::walk::Medium;
use crate::journal::block::commit::{self, STEP};
use crate::journal::block::header::{self, Header};
use crate::journal::error::Error;
use crate::journal::ring::Ring;
use crate::packed::checksum;

/// What a word that cannot be read is taken for: neither erased nor sound.
const SPOILT: u8 = 0x02;
/// How often a word is read before it counts as spoilt.
const READ_TRIES: usize = 3;

pub type Scratch = [u8; header::MAX_LEN];

pub struct Region<'a, F> {
    pub flash: F,
    pub ring: &'a Ring,
    /// The header that was last found, or that is being written.
    pub header: &'a mut Header,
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
    /// Whether the first word of any block can be read. In one that holds a commit, that is not torn.
    async fn is_alive(&mut self, word: &mut [u8]) -> bool {
        for number in 0..self.ring.blocks() {
            if self.flash.read(self.ring.block(number).start, word).await.is_ok() {
                return true;
            }
        }
        false
    }

    /// Whether all of a block but its spare word reads as erased.
    pub async fn is_erased(
        &mut self,
        number: u32,
        scratch: &mut Scratch,
    ) -> Result<bool, Error<F::Error>> {
        let (mut address, end) = (self.ring.block(number).start, self.ring.spare_word(number));
        let mut first = None;
        while let piece @ [_, ..] = piece_of(scratch, end - address) {
            self.read(address, piece).await?;
            address += piece.len() as u32;
            if !commit::is_erased(piece) || *first.get_or_insert(piece[0]) != piece[0] {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Writes a commit, and reads it back.
    ///
    /// The first word goes first, so that a fault leaves nothing beyond the length that it claims. The
    /// last goes last, so that a commit which reads right can be in doubt only there.
    pub async fn write_commit(
        &mut self,
        mut address: u32,
        commit: &[u8],
        scratch: &mut Scratch,
    ) -> Result<(), Error<F::Error>> {
        let word = usize::from(self.ring.word);
        let (mut rest, mut len) = (commit, word);
        while let Some(part) = rest.split_off(..len) {
            self.flash.write(address, part).await.map_err(Error::Storage)?;
            let read = piece_of(scratch, len as u32);
            self.read(address, read).await?;
            let mut pairs = read.as_chunks::<STEP>().0.iter().zip(part.as_chunks().0);
            if pairs.any(|(read, written)| read != written) {
                return Err(Error::WornOut);
            }
            address += len as u32;
            len = rest.len().saturating_sub(word).min(scratch.len()).max(word);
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

/// At most `len` bytes of `scratch`.
pub fn piece_of(scratch: &mut Scratch, len: u32) -> &mut [u8] {
    let len = scratch.len().min(len as usize);
    &mut scratch[..len]
}
