use std::ops::Range;

use embedded_storage::nor_flash::{NorFlash, NorFlashErrorKind};
use hufflet::packed::*;

use crate::chip::{Driver, Tear, TornWords};
use crate::logs::values_of;
use crate::packed::noise;

const TEARS: [Tear; 5] =
    [Tear::InOrder(0), Tear::InOrder(3), Tear::InOrder(7), Tear::SomeBits, Tear::Unseen];

type Failure = LogError<NorFlashErrorKind>;

/// A row says which it is, and has noise so that pages fill quickly.
fn row(number: u32) -> [u32; 2] {
    [number, noise(number.into())()]
}

/// A device, and what it has been promised.
#[derive(Clone)]
struct Device<const WORD: usize, const SECTOR: usize> {
    flash: Driver<WORD, SECTOR>,
    region: Range<u32>,
    page_size: usize,
    when_full: WhenFull,
    next_row: u32,
    /// The rows of each page whose write has returned.
    finished: Vec<Range<u32>>,
}

impl<const WORD: usize, const SECTOR: usize> Device<WORD, SECTOR> {
    /// The log has all sectors but the first and the last.
    fn new(sectors: usize, page_size: usize, when_full: WhenFull) -> Self {
        let (flash, region) =
            (Driver::new(sectors + 2), SECTOR as u32..((sectors + 1) * SECTOR) as u32);
        Self { flash, region, page_size, when_full, next_row: 0, finished: Vec::new() }
    }

    fn block_size(&self) -> usize {
        self.page_size.next_multiple_of(SECTOR)
    }

    fn slots(&self) -> usize {
        self.region.len() / self.block_size() * (self.block_size() / self.page_size)
    }

    /// Boots, and logs until `pages` more are finished or something fails.
    fn run(&mut self, pages: usize) -> Result<(), Failure> {
        let mut page = vec![0; self.page_size];
        let logger = Logger::<u32, 2>::new(&mut page)?;
        let mut log = FlashLog::open(&mut self.flash, self.region.clone(), self.when_full, logger)?;
        let goal = self.finished.len() + pages;
        while self.finished.len() < goal {
            let pending = self.next_row - log.pending_rows()..self.next_row;
            let pushed = log.push(&row(self.next_row));
            if !pending.is_empty() && log.pending_rows() <= u32::from(pushed.is_ok()) {
                self.finished.push(pending);
            }
            pushed?;
            self.next_row += 1;
        }
        Ok(())
    }

    fn cut(&mut self, after: usize, tear: Tear) {
        self.flash.cut = Some((self.flash.operations + after, tear));
        assert_eq!(self.run(after + 1), Err(LogError::Io(NorFlashErrorKind::Other)));
    }

    /// The rows of each page, on which the device and the host agree.
    fn read(&mut self) -> Vec<Range<u32>> {
        let rows_of = |page: Page| {
            let values = values_of::<u32>(&[page], None);
            let rows = values[0]..values[0] + page.rows();
            assert!(rows.clone().flat_map(row).eq(values), "a wrong row came back");
            rows
        };
        let (mut buffer, mut on_device) = (vec![0; self.page_size], Vec::new());
        let mut pages =
            FlashPages::open(&mut self.flash, self.region.clone(), &mut buffer).unwrap();
        while let Some(page) = pages.next_page().unwrap() {
            on_device.push(rows_of(page));
        }
        let on_host = Dump::new(&self.flash.bytes).map_or(vec![], |dump| dump.pages().to_vec());
        assert_eq!(Vec::from_iter(on_host.into_iter().map(rows_of)), on_device);
        on_device
    }

    /// Every sound page in the flash comes back in order, and the newest `at_least` are among them.
    fn check(&mut self, at_least: usize) {
        let read = self.read();
        let bytes = &self.flash.bytes;
        let held = (0..bytes.len()).filter(|&at| Page::new(&bytes[at..]).is_ok()).count();
        assert!(read.len() == held && read.is_sorted_by(|one, next| one.end <= next.start));
        for page in self.finished.iter().rev().take(at_least) {
            assert!(read.contains(page), "{page:?} is not among {read:?}");
        }
        let (outside, inside) = ([0, self.flash.erases.len() - 1], &self.flash.erases);
        assert_eq!(outside.map(|sector| inside[sector]), [0, 0]);
    }

    /// Cuts each operation of three wraps in each way, and then each of the next few again.
    fn survives_every_cut(self) {
        let block_slots = self.block_size() / self.page_size;
        // The block that is being erased is lost, and a cut write wastes its slot.
        let kept = |cuts: usize| (self.slots() - block_slots).saturating_sub(cuts).max(1);
        let operations = 3 * (self.slots() + self.slots() / block_slots);
        for (first, tear) in (0..operations).flat_map(|at| TEARS.map(|tear| (at, tear))) {
            let mut once = self.clone();
            once.cut(first, tear);
            once.check(kept(0));
            for (second, tear) in (0..3).flat_map(|at| TEARS.map(|tear| (at, tear))) {
                let mut twice = once.clone();
                twice.cut(second, tear);
                twice.check(kept(1).min(self.slots() - block_slots - 1));
                twice.run(2).unwrap();
                twice.check(kept(2));
                twice.run(self.slots()).unwrap();
                twice.check(kept(0) + 1);
            }
        }
    }
}

#[test]
fn a_cut_at_any_write_or_erase_loses_no_finished_page() {
    Device::<4, 256>::new(3, 64, WhenFull::Overwrite).survives_every_cut();
    Device::<1, 256>::new(2, 80, WhenFull::Overwrite).survives_every_cut();
    Device::<32, 128>::new(4, 128, WhenFull::Overwrite).survives_every_cut();
    Device::<8, 64>::new(7, 96, WhenFull::Overwrite).survives_every_cut();
}

#[test]
fn logging_goes_on_through_thousands_of_cuts() {
    let (mut device, mut next) = (Device::<4, 256>::new(5, 64, WhenFull::Overwrite), noise(5));
    for _ in 0..3000 {
        device.cut(next() as usize % 7, TEARS[next() as usize % TEARS.len()]);
        // A block's first slot is never wasted, so each of the other four blocks holds a page.
        let read = device.read();
        let newest = device.finished.last().filter(|page| page.end > read[0].start);
        assert!(newest.is_none_or(|page| read.contains(page)));
        assert!(device.finished.len() < 20 || read.len() >= 4);
        device.check(0);
    }
    assert!(device.finished.len() > 3000);
}

#[test]
fn a_log_that_stops_keeps_every_row_that_it_took() {
    for (at, tear) in (0..14).flat_map(|at| TEARS.map(|tear| (at, tear))) {
        let mut device = Device::<4, 256>::new(3, 64, WhenFull::Stop);
        device.cut(at, tear);
        assert_eq!(device.run(99), Err(LogError::Full));
        assert!(device.finished.len() >= 11);
        assert_eq!(device.finished.last().unwrap().end, device.next_row);
        let before = device.flash.bytes.clone();
        assert_eq!(device.run(1), Err(LogError::Full));
        assert!(device.flash.bytes == before);
        device.check(usize::MAX);
    }
}

#[test]
fn a_ring_that_is_told_to_stop_erases_nothing_more() {
    let mut device = Device::<4, 256>::new(3, 64, WhenFull::Overwrite);
    device.run(18).unwrap();
    assert_eq!(device.flash.erases, [0, 2, 2, 1, 0]);
    device.when_full = WhenFull::Stop;
    assert_eq!(device.run(99), Err(LogError::Full));
    assert_eq!(device.read(), device.finished[8..20]);
}

#[test]
fn a_failed_write_is_tried_again_with_no_reset_and_no_loss() {
    for (at, tear) in (0..12).flat_map(|at| TEARS.map(|tear| (at, tear))) {
        let (mut flash, mut page, mut buffer) = (Driver::<4, 256>::new(8), [0; 64], [0; 64]);
        flash.cut = Some((at, tear));
        let logger = Logger::<u32, 2>::new(&mut page).unwrap();
        let mut log = FlashLog::open(flash, 0..2048, WhenFull::Stop, logger).unwrap();
        (0..150).for_each(|at| log.push(&row(at)).or_else(|_| log.push(&row(at))).unwrap());
        log.flush().or_else(|_| log.flush()).unwrap();

        let mut pages = FlashPages::open(log.flash(), 0..2048, &mut buffer).unwrap();
        let mut on_device = Vec::new();
        while let Some(page) = pages.next_page().unwrap() {
            on_device.extend(values_of::<u32>(&[page], None));
        }
        assert!(log.flash().cut.is_none() && (0..150).flat_map(row).eq(on_device.clone()));
        assert_eq!(
            values_of::<u32>(Dump::new(&log.flash().bytes).unwrap().pages(), None),
            on_device
        );
    }
}

#[test]
fn pages_of_an_earlier_log_are_not_continued() {
    let mut device = Device::<4, 256>::new(4, 64, WhenFull::Overwrite);
    device.run(15).unwrap();
    let earlier = device.flash.clone();
    device.flash.erase(device.region.start, device.region.end).unwrap();
    device.finished.clear();
    device.run(3).unwrap();
    device.flash.bytes[512..].copy_from_slice(&earlier.bytes[512..]);
    device.run(3).unwrap();
    assert_eq!(device.read(), device.finished);
}

#[test]
fn a_wrong_region_or_logger_is_refused_before_anything_is_erased() {
    let mut device = Device::<8, 256>::new(4, 64, WhenFull::Overwrite);
    device.run(2).unwrap();
    let operations = device.flash.operations;
    let mut open = |region, size, when_full| {
        let mut page = vec![0; size];
        let logger = Logger::<i16>::new(&mut page).unwrap();
        FlashLog::open(&mut device.flash, region, when_full, logger).map(drop)
    };
    for region in [0..0, 0..256, 4..1024, 0..1000, 0..1792] {
        assert_eq!(open(region, 64, WhenFull::Overwrite), Err(LogError::BadRegion));
    }
    assert_eq!(open(0..256, 64, WhenFull::Stop), Ok(()));
    assert_eq!(open(0..1024, 68, WhenFull::Stop), Err(LogError::UnalignedPage));
    assert_eq!(open(0..1024, 64, WhenFull::Stop), Err(LogError::Data(Error::OtherLog)));

    let mut page = [0; 64];
    let mut logger = Logger::<u8>::new(&mut page).unwrap();
    logger.push(&[1], &mut &mut [0; 0][..]).unwrap();
    let opened = FlashLog::open(&mut device.flash, 0..256, WhenFull::Stop, logger).map(drop);
    assert_eq!((opened, device.flash.operations), (Err(LogError::PendingRows), operations));
}

#[test]
fn a_write_that_lands_and_fails_is_read_once_in_any_slot() {
    for at in 0..30 {
        let (mut flash, mut page) = (Driver::<4, 256>::new(5), [0; 64]);
        flash.cut = Some((at, Tear::Unseen));
        let logger = Logger::<u32, 2>::new(&mut page).unwrap();
        let mut log = FlashLog::open(&mut flash, 256..1024, WhenFull::Overwrite, logger).unwrap();
        let failed = (0..).find(|&number| log.push(&row(number)).is_err()).unwrap();
        log.flush().unwrap();

        let mut device =
            Device { flash, next_row: failed, ..Device::new(3, 64, WhenFull::Overwrite) };
        let read = device.read();
        assert!(
            read.len() >= (at * 4 / 5).min(8) && read.last().unwrap().end == failed,
            "{read:?}"
        );
        device.run(1).unwrap();
        assert!(device.read().array_windows().all(|[one, next]| one.end == next.start));
    }
}

#[test]
fn a_page_that_was_taken_for_torn_and_is_sound_later_costs_no_other() {
    for pages in 2..26 {
        let mut device = Device::<4, 256>::new(3, 64, WhenFull::Overwrite);
        device.run(pages).unwrap();
        let weak_byte = 256 + (pages - 1) % 12 * 64 + 30;
        device.flash.bytes[weak_byte] ^= 1;
        device.finished.pop();
        let erases = device.flash.erases[weak_byte / 256];
        device.run(1).unwrap();
        if device.flash.erases[weak_byte / 256] == erases {
            device.flash.bytes[weak_byte] ^= 1;
        }
        for _ in 0..3 {
            let read = device.read();
            assert!(device.finished.ends_with(&read) && read.len() >= pages.min(8), "{read:?}");
            device.run(1).unwrap();
        }
    }
}

#[test]
fn a_word_that_cannot_be_read_spoils_only_its_slot() {
    let mut device = Device::<8, 256>::new(3, 64, WhenFull::Overwrite);
    device.flash.torn_words = TornWords::Error;
    device.survives_every_cut();
}

#[test]
fn flash_that_cannot_be_read_is_an_error_and_is_not_erased() {
    let mut device = Device::<4, 256>::new(3, 64, WhenFull::Overwrite);
    device.run(9).unwrap();
    let (reads, operations) = (device.flash.reads, device.flash.operations);
    for first in reads..reads + 15 {
        let mut dead = device.clone();
        dead.flash.failing_reads = first..usize::MAX;
        assert_eq!(dead.run(1), Err(LogError::Io(NorFlashErrorKind::Other)));
        assert_eq!(dead.flash.operations, operations);

        let mut glitching = device.clone();
        glitching.flash.failing_reads = first..first + 3;
        glitching.run(1).unwrap();
        assert_eq!(glitching.read(), glitching.finished);
    }
}
