//! Finding blocks by their headers.

use core::ops::Range;

use super::driver::Flash;
use super::region::{Region, Scratch};
use super::walk::Medium;
use crate::journal::block::commit::{self, MAX_LEN, MAX_WORD};
use crate::journal::block::header::{self, Descent, Header, NoHeader};
use crate::journal::error::Error;

/// What the search for the last header has found.
#[derive(Default)]
pub struct Last {
    /// The number behind the highest that a sound header has, or 0.
    pub end: u32,
    /// Whether something is written behind a place that has no sound header.
    pub has_strays: bool,
}

#[super::flavour(AFIT)]
impl<F: Flash> Region<'_, F> {
    /// Fills `bytes` from `address`, and tells whether they start with a header. It may be of any round.
    async fn load_at(&mut self, address: u32, bytes: &mut [u8]) -> Result<bool, Error<F::Error>> {
        self.read(address, bytes).await?;
        match self.header.read(bytes) {
            Err(NoHeader::Spoilt) => Ok(false),
            Ok(()) if self.ring.has_place_for(self.header, address) => Ok(true),
            _ => Err(Error::OtherJournal),
        }
    }

    /// Loads the header of this block, and tells whether it is there.
    pub async fn load(
        &mut self,
        number: u32,
        scratch: &mut Scratch,
    ) -> Result<bool, Error<F::Error>> {
        Ok(self.load_at(self.ring.block(number).start, scratch).await?
            && self.header.number == number)
    }

    /// The first of these blocks that is there and has not been abandoned.
    pub async fn first_block(
        &mut self,
        blocks: Range<u32>,
        scratch: &mut Scratch,
    ) -> Result<Option<&Header>, Error<F::Error>> {
        for number in blocks.clone() {
            if !self.is_abandoned(number, blocks.end, scratch).await?
                && self.load(number, scratch).await?
            {
                return Ok(Some(self.header));
            }
        }
        Ok(None)
    }

    /// See [`Descent`]. The blocks from `end` on have no say.
    async fn is_abandoned(
        &mut self,
        number: u32,
        end: u32,
        scratch: &mut Scratch,
    ) -> Result<bool, Error<F::Error>> {
        let mut is_passed = false;
        for later in number + 1..end {
            if self.load(later, scratch).await? {
                match self.header.descent(number) {
                    Descent::Around => is_passed = true,
                    Descent::From => return Ok(false),
                    Descent::After => break,
                }
            }
        }
        Ok(is_passed)
    }

    /// The number of the last of these blocks that `is_before` holds for, or else the first.
    pub async fn last_block_where(
        &mut self,
        blocks: Range<u32>,
        is_before: &(dyn Fn(&Header) -> bool + Sync),
        scratch: &mut Scratch,
    ) -> Result<u32, Error<F::Error>> {
        let Range { start: mut found, mut end } = blocks;
        while found + 1 < end {
            let middle = found + (end - found) / 2;
            match self.first_block(middle..blocks.end, scratch).await? {
                Some(header) if header.number < end && is_before(header) => found = header.number,
                _ => end = middle,
            }
        }
        Ok(found)
    }

    /// Finds any header, and from there the last by bisection.
    pub async fn last_header(
        &mut self,
        buffer: &mut [u8; MAX_LEN],
    ) -> Result<Last, Error<F::Error>> {
        let mut last = Last::default();
        let (ring, mut number) = (self.ring, 0);
        // A journal whose region has moved may start at any sector. So all are looked at.
        while last.end == 0 && number < ring.blocks() {
            let mut block = ring.block(number);
            while last.end == 0 && !block.is_empty() {
                self.look_at(block.start, &mut last, buffer).await?;
                block.start = block.start.saturating_add(ring.sector);
            }
            number += 1;
        }

        let mut searched = 0;
        while last.end != searched {
            let mut step = ring.blocks();
            while step > 1 {
                step = step.div_ceil(2);
                self.look_at(ring.block(last.end - 1 + step).start, &mut last, buffer).await?;
            }
            // A worn or damaged block can mislead the bisection, so the places behind are tried too.
            searched = last.end;
            let mut tried = searched - 1;
            while last.end == searched
                && let Some(place) = ring.next_place(searched - 1, tried)
            {
                self.look_at(ring.block(place).start, &mut last, buffer).await?;
                tried = place;
            }
        }
        Ok(last)
    }

    async fn look_at(
        &mut self,
        address: u32,
        last: &mut Last,
        buffer: &mut [u8; MAX_LEN],
    ) -> Result<(), Error<F::Error>> {
        let bytes = &mut buffer[..header::MAX_LEN + MAX_WORD];
        if self.load_at(address, bytes).await? {
            last.end = last.end.max(self.header.number + 1);
        } else {
            last.has_strays |= !commit::is_erased(&bytes[header::SHORT_LEN..]);
        }
        Ok(())
    }
}
