//! A region of flash as numbered slots, each of which can hold a page.
//!
//! Slots lie in *blocks*: the fewest erase sectors that hold one.

use core::ops::Range;

use embedded_storage::nor_flash::NorFlash;

use super::page::{LogId, Page, PageHead, Place, stored_checksum};
use crate::packed::error::{Error, LogError};

const ERASED: u8 = 0xFF;

#[derive(Debug)]
pub struct Ring<F> {
    pub flash: F,
    start: u32,
    page_size: u32,
    block_size: u32,
    block_slots: u32,
    pub slots: u32,
}

/// The newest page of the log that a ring holds.
#[derive(Clone, Copy, Debug)]
pub struct Newest {
    pub log: LogId,
    pub slot: u32,
    pub next_place: Place,
    /// Whether older pages lie behind it.
    pub has_wrapped: bool,
}

impl<F: NorFlash> Ring<F> {
    pub fn new(flash: F, region: Range<u32>, page_size: usize) -> Result<Self, LogError<F::Error>> {
        if !Page::SIZES.contains(&page_size) {
            return Err(LogError::Data(Error::BadPageSize));
        }
        let is_aligned = |address: u32| (address as usize).is_multiple_of(F::ERASE_SIZE);
        let block_size = page_size.next_multiple_of(F::ERASE_SIZE) as u32;
        let blocks = region.end.saturating_sub(region.start) / block_size;
        if !page_size.is_multiple_of(F::WRITE_SIZE) || !page_size.is_multiple_of(F::READ_SIZE) {
            return Err(LogError::UnalignedPage);
        } else if !is_aligned(region.start)
            || !is_aligned(region.end)
            || region.end as usize > flash.capacity()
            || blocks == 0
        {
            return Err(LogError::BadRegion);
        }
        let page_size = page_size as u32;
        let block_slots = block_size / page_size;
        let slots = blocks * block_slots;
        Ok(Self { flash, start: region.start, page_size, block_size, block_slots, slots })
    }

    pub fn has_several_blocks(&self) -> bool {
        self.slots > self.block_slots
    }

    /// The first slot from `slot` on that starts a block, or else the number of slots.
    pub fn block_start_from(&self, slot: u32) -> u32 {
        slot.next_multiple_of(self.block_slots)
    }

    /// The log is that of the first sound page. Any other's pages are left from an earlier one.
    pub fn find_newest(&mut self, buffer: &mut [u8]) -> Result<Option<Newest>, F::Error> {
        let mut log = None;
        for slot in 0..self.slots {
            log = self.read_page(slot, 0, buffer)?.map(|page| page.log());
            if log.is_some() {
                break;
            }
        }
        let Some(log) = log else { return Ok(None) };

        // Backwards, few pages are newer than all before them, and only those are read whole.
        let mut newest: Option<Newest> = None;
        for slot in (0..self.slots).rev() {
            // Of two pages with one number the later counts, and slot 0 comes after the last slot.
            let next_number = newest.map_or(0, |newest| newest.next_place.number);
            let least_number = next_number.saturating_sub((slot == 0).into());
            if let Some(page) = self.read_page(slot, least_number, buffer)?
                && page.log() == log
            {
                let has_wrapped = newest.is_some();
                newest = Some(Newest { log, slot, next_place: page.next_place(), has_wrapped });
            }
        }
        Ok(newest)
    }

    /// The page in `slot`, if it is sound and has at least this number.
    pub fn read_page<'b>(
        &mut self,
        slot: u32,
        least_number: u32,
        buffer: &'b mut [u8],
    ) -> Result<Option<Page<'b>>, F::Error> {
        let head = self.read_head(slot, buffer)?;
        let is_wanted = head.is_some_and(|head| head.place.number >= least_number);
        Ok(if is_wanted && self.read(slot, buffer)? { Page::new(buffer).ok() } else { None })
    }

    /// Whether the device took the page in `slot` for torn, and gave its place to a later one.
    pub fn is_superseded(&mut self, slot: u32, buffer: &mut [u8]) -> Result<bool, F::Error> {
        if self.block_start_from(slot) == slot {
            // It would have been erased for the later one.
            return Ok(false);
        }
        let Some(PageHead { place, .. }) = self.read_head(slot, buffer)? else { return Ok(false) };
        let next_place = place.following(stored_checksum(buffer));
        for later in slot + 1..=self.block_start_from(slot + 1) {
            let later = later % self.slots;
            match self.read_head(later, buffer)?.map(|head| head.place) {
                Some(found) if found == next_place => break,
                Some(found) if found == place && self.read_page(later, 0, buffer)?.is_some() => {
                    return Ok(true);
                }
                _ => {}
            }
        }
        Ok(false)
    }

    /// What the page in `slot` claims, if it claims to have the size of `buffer`.
    fn read_head(&mut self, slot: u32, buffer: &mut [u8]) -> Result<Option<PageHead>, F::Error> {
        let size = buffer.len();
        let head = buffer.get_mut(..PageHead::WITH_TAG_LEN.next_multiple_of(F::READ_SIZE));
        let head = head.unwrap_or_default();
        let head = if self.read(slot, head)? { PageHead::parse(head).ok() } else { None };
        Ok(head.filter(|head| head.layout.size == size))
    }

    /// The slot behind the last one in the block of `slot` that a write has touched.
    pub fn first_unused_after(&mut self, slot: u32, buffer: &mut [u8]) -> Result<u32, F::Error> {
        for later in (slot + 1..self.block_start_from(slot + 1)).rev() {
            if !self.read(later, buffer)? || buffer.iter().any(|&byte| byte != ERASED) {
                return Ok(later + 1);
            }
        }
        Ok(slot + 1)
    }

    /// Fills `bytes` from the start of `slot`, and tells whether that could be read.
    ///
    /// With ECC a torn word gives an error for good. That is told from a fault of the whole flash
    /// by other slots being readable, and from a passing fault by a second try.
    fn read(&mut self, slot: u32, bytes: &mut [u8]) -> Result<bool, F::Error> {
        let Err(error) = self.flash.read(self.address(slot), bytes) else { return Ok(true) };
        // A cut erase spoils a whole block, so the search starts in the next.
        let (first, slots) = (slot + self.block_slots, self.slots);
        let word = bytes.get_mut(..F::READ_SIZE).unwrap_or_default();
        let is_readable = |other: u32| self.flash.read(self.address(other % slots), word).is_ok();
        if !(first..first + slots).any(is_readable) {
            return Err(error);
        }
        Ok(self.flash.read(self.address(slot), bytes).is_ok())
    }

    /// A block's first slot is always erased first: a cut erase can leave cells that only look so.
    pub fn write_page(&mut self, slot: u32, page: &[u8]) -> Result<(), F::Error> {
        let address = self.address(slot);
        if self.block_start_from(slot) == slot {
            self.flash.erase(address, address + self.block_size)?;
        }
        self.flash.write(address, page)
    }

    fn address(&self, slot: u32) -> u32 {
        let block = slot / self.block_slots;
        self.start + block * self.block_size + slot % self.block_slots * self.page_size
    }
}
