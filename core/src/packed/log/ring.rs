//! A region of flash as numbered slots, each of which can hold a page.
//!
//! Slots lie in *blocks*: the fewest erase sectors that hold one.

use core::ops::Range;

use embedded_storage::nor_flash::NorFlash;

use super::page::{LogId, Page, PageHead, Place};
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
        let mut newest = None;
        let mut least_number = 0;
        for slot in (0..self.slots).rev() {
            if let Some(page) = self.read_page(slot, least_number, buffer)?
                && page.log() == log
            {
                least_number = page.number().saturating_add(1);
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
        let size = buffer.len();
        let head = buffer.get_mut(..PageHead::WITH_TAG_LEN.next_multiple_of(F::READ_SIZE));
        let head = head.unwrap_or_default();
        self.flash.read(self.address(slot), head)?;
        let is_wanted =
            |head: PageHead| head.layout.size == size && head.place.number >= least_number;
        if !PageHead::parse(head).is_ok_and(is_wanted) {
            return Ok(None);
        }
        self.flash.read(self.address(slot), buffer)?;
        Ok(Page::new(buffer).ok())
    }

    /// The slot behind the last one in the block of `slot` that a write has touched.
    pub fn first_unused_after(&mut self, slot: u32, buffer: &mut [u8]) -> Result<u32, F::Error> {
        for later in (slot + 1..self.block_start_from(slot + 1)).rev() {
            self.flash.read(self.address(later), buffer)?;
            if buffer.iter().any(|&byte| byte != ERASED) {
                return Ok(later + 1);
            }
        }
        Ok(slot + 1)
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
