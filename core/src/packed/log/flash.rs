//! A log in raw NOR flash: finding its end after a reset, writing on, and reading it back.

use core::ops::Range;

use embedded_storage::nor_flash::NorFlash;

use super::code::{BuiltIn, LogCode};
use super::logger::Logger;
use super::page::{LogId, Page, PageHead, Place};
use super::ring::Ring;
use crate::packed::error::{Error, LogError};
use crate::packed::sample::Sample;

/// What a [`FlashLog`] or a [journal](crate::journal) does at the end of its region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum WhenFull {
    /// It keeps the oldest rows, and refuses new ones: with [`LogError::Full`], or the journal's like.
    Stop,
    /// It erases the oldest rows, a sector at a time.
    Overwrite,
}

/// A [`Logger`] that writes to a region of NOR flash, and goes on where it was after a reset.
///
/// A power cut loses at most the rows of the page that was being filled or written. No word is
/// written twice between erases, and all sectors wear alike. To start a new log, erase the region.
///
/// **The region is erased, so it must not hold the program.** On most chips that starts at offset 0.
///
/// ```
/// use core::ops::Range;
///
/// use embedded_storage::nor_flash::NorFlash;
/// use hufflet::packed::{FlashLog, LogError, Logger, WhenFull};
///
/// fn record<F: NorFlash>(
///     flash: F,
///     region: Range<u32>, // which the linker script keeps free
///     readings: &[[i16; 3]],
/// ) -> Result<(), LogError<F::Error>> {
///     let mut page = [0; 256];
///     let logger = Logger::<i16, 3>::new(&mut page)?;
///     let mut log = FlashLog::open(flash, region, WhenFull::Overwrite, logger)?;
///     for row in readings {
///         log.push(row)?;
///     }
///     log.flush()
/// }
/// ```
#[derive(Debug)]
pub struct FlashLog<'a, F, T: Sample, const CHANNELS: usize = 1, C: LogCode = BuiltIn> {
    logger: Logger<'a, T, CHANNELS, C>,
    ring: Ring<F>,
    next_slot: u32,
    /// Where a log that stops is full.
    end_slot: Option<u32>,
}

impl<'a, F: NorFlash, T: Sample, const CHANNELS: usize, C: LogCode>
    FlashLog<'a, F, T, CHANNELS, C>
{
    /// Finds the end of the log in `region`, or starts one if there is none. It reads the first 20
    /// bytes of each page, and a few pages whole.
    ///
    /// The region is whole sectors, with room for a page. To overwrite, it needs room for another
    /// in further sectors. What it holds besides pages of this size is erased as the log gets there.
    /// A log with other samples or another codebook is left as it is, with [`Error::OtherLog`].
    ///
    /// A page that cannot be read counts as torn. If none can, that is the flash's error.
    pub fn open(
        flash: F,
        region: Range<u32>,
        when_full: WhenFull,
        mut logger: Logger<'a, T, CHANNELS, C>,
    ) -> Result<Self, LogError<F::Error>> {
        let layout = logger.layout();
        let buffer = logger.spare_buffer().ok_or(LogError::PendingRows)?;
        let mut ring = Ring::new(flash, region, layout.size)?;
        if when_full == WhenFull::Overwrite && !ring.has_several_blocks() {
            return Err(LogError::BadRegion);
        }

        let mut place = Place::FIRST;
        let mut next_slot = 0;
        let mut end_slot = ring.slots;
        if let Some(newest) = ring.find_newest(buffer).map_err(LogError::Io)? {
            if newest.log.layout != layout {
                return Err(Error::OtherLog.into());
            }
            place = newest.next_place;
            next_slot = ring.first_unused_after(newest.slot, buffer).map_err(LogError::Io)?;
            if newest.has_wrapped {
                end_slot = ring.block_start_from(next_slot);
            }
        }
        logger.place = place;
        let end_slot = (when_full == WhenFull::Stop).then_some(end_slot);
        Ok(Self { logger, ring, next_slot, end_slot })
    }

    /// Appends a row, which for one channel is `&[value]`. If the page is full, that is written
    /// first, perhaps after an erase.
    ///
    /// After an error the row has not been taken and nothing is lost: push it again.
    #[inline]
    pub fn push(&mut self, row: &[T]) -> Result<(), LogError<F::Error>> {
        if !self.logger.append(row)? {
            self.flush()?;
            self.check_room()?;
            self.logger.start_page(row);
        }
        Ok(())
    }

    /// Closes the page early if it has rows, and writes it. The rest of that page stays unused.
    #[inline(never)]
    pub fn flush(&mut self) -> Result<(), LogError<F::Error>> {
        let room = self.check_room();
        let Some(page) = self.logger.seal() else { return Ok(()) };
        room?;
        let slot = self.next_slot % self.ring.slots;
        let written = self.ring.write_page(slot, page);
        // A write that failed has used its slot up, unless the next try erases it anyway.
        if written.is_ok() || self.ring.block_start_from(slot) != slot {
            self.next_slot = slot + 1;
        }
        written.map_err(LogError::Io)?;
        self.logger.turn_page();
        Ok(())
    }

    /// The rows that are not in flash yet, and so would not outlast a power cut.
    pub const fn pending_rows(&self) -> u32 {
        self.logger.pending_rows()
    }

    /// The flash, to read the log with [`FlashPages`] or to work outside its region.
    pub fn flash(&mut self) -> &mut F {
        &mut self.ring.flash
    }

    fn check_room(&self) -> Result<(), LogError<F::Error>> {
        if self.end_slot == Some(self.next_slot) { Err(LogError::Full) } else { Ok(()) }
    }
}

/// Walks the pages that a [`FlashLog`] has written, oldest first.
///
/// It passes over damaged pages, which show as gaps in the [numbers](Page::number).
///
/// ```
/// use core::ops::Range;
///
/// use embedded_storage::nor_flash::NorFlash;
/// use hufflet::packed::{FlashPages, LogError, PageReader};
///
/// fn hottest<F: NorFlash>(flash: F, region: Range<u32>) -> Result<i16, LogError<F::Error>> {
///     let (mut buffer, mut hottest) = ([0; 256], i16::MIN);
///     let mut pages = FlashPages::open(flash, region, &mut buffer)?;
///     while let Some(page) = pages.next_page()? {
///         for sample in PageReader::<i16>::new(&page, None)? {
///             hottest = hottest.max(sample?);
///         }
///     }
///     Ok(hottest)
/// }
/// ```
#[derive(Debug)]
pub struct FlashPages<'a, F> {
    ring: Ring<F>,
    buffer: &'a mut [u8],
    log: Option<LogId>,
    /// The slots to come, which count on past the ring's end.
    slots: Range<u32>,
    least_number: u32,
}

impl<'a, F: NorFlash> FlashPages<'a, F> {
    /// Finds the log in `region` whose pages have the size of `buffer`.
    pub fn open(
        flash: F,
        region: Range<u32>,
        buffer: &'a mut [u8],
    ) -> Result<Self, LogError<F::Error>> {
        let mut ring = Ring::new(flash, region, buffer.len())?;
        let newest = ring.find_newest(buffer).map_err(LogError::Io)?;
        let slots = newest.map_or(0..0, |newest| newest.slot + 1..newest.slot + 1 + ring.slots);
        Ok(Self { ring, buffer, log: newest.map(|newest| newest.log), slots, least_number: 0 })
    }

    /// The next sound page, or `None` after the newest. After an error it tries the same one again.
    pub fn next_page(&mut self) -> Result<Option<Page<'_>>, LogError<F::Error>> {
        while !self.slots.is_empty() {
            let head = self.read_if_due(self.slots.start).map_err(LogError::Io)?;
            self.slots.start += 1;
            if let Some(head) = head {
                self.least_number = head.place.number.saturating_add(1);
                return Ok(Some(Page { head, bytes: self.buffer }));
            }
        }
        Ok(None)
    }

    /// Leaves the page of `slot` in the buffer, if it is the next of the log.
    fn read_if_due(&mut self, slot: u32) -> Result<Option<PageHead>, F::Error> {
        let slot = slot % self.ring.slots;
        if self.ring.is_superseded(slot, self.buffer)? {
            return Ok(None);
        }
        let page = self.ring.read_page(slot, self.least_number, self.buffer)?;
        Ok(page.filter(|page| Some(page.log()) == self.log).map(|page| page.head))
    }
}
