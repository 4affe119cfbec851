//! Logging: to raw flash, or to anything that can be written to.

use core::ops::Range;

use embedded_io::{Read, Write};
use embedded_storage::nor_flash::NorFlash;
use hufflet::packed::{FlashLog, FlashPages, Logger, PageReader, WhenFull};

use super::CHANNELS;
use crate::link::{Fault, FlashJob, Link, Report};

/// The size of the demo's pages. A power cut loses at most one; larger ones compress a little better.
pub const PAGE_SIZE: usize = 256;

/// Writes pages to the link, as it would to a file on a card.
#[inline(never)]
pub fn send<P: Read + Write>(link: &mut Link<P>, channels: usize) -> Result<Report, Fault> {
    let mut page = [0; PAGE_SIZE];
    let mut logger = Logger::<i32, CHANNELS>::with_channels(&mut page, channels)?;
    while let Some(row) = link.row::<CHANNELS>(channels)? {
        logger.push(&row, link)?;
    }
    logger.flush(link)?;
    Ok(Report::Sent)
}

/// Runs a job on the log in `region`, which the linker script must keep free of the program.
pub fn in_flash<P: Read + Write>(
    job: FlashJob,
    link: &mut Link<P>,
    mut flash: impl NorFlash,
    region: Range<u32>,
) -> Result<Report, Fault> {
    match job {
        FlashJob::Erase => flash.erase(region.start, region.end).map_err(|_| Fault::Storage)?,
        FlashJob::Append { channels } => append(link, flash, region, channels.into())?,
        FlashJob::Read => read(link, flash, region)?,
        FlashJob::Dump => dump(link, flash, region)?,
    }
    Ok(Report::Sent)
}

/// Goes on where the log ended, whatever has happened to the power since.
#[inline(never)]
fn append<P: Read + Write>(
    link: &mut Link<P>,
    flash: impl NorFlash,
    region: Range<u32>,
    channels: usize,
) -> Result<(), Fault> {
    let mut page = [0; PAGE_SIZE];
    let logger = Logger::<i32, CHANNELS>::with_channels(&mut page, channels)?;
    let mut log = FlashLog::open(flash, region, WhenFull::Overwrite, logger)?;
    while let Some(row) = link.row::<CHANNELS>(channels)? {
        log.push(&row)?;
    }
    Ok(log.flush()?)
}

#[inline(never)]
fn read<P: Read + Write>(
    link: &mut Link<P>,
    flash: impl NorFlash,
    region: Range<u32>,
) -> Result<(), Fault> {
    let mut buffer = [0; PAGE_SIZE];
    let mut pages = FlashPages::open(flash, region, &mut buffer)?;
    while let Some(page) = pages.next_page()? {
        for sample in PageReader::<i32, CHANNELS>::new(&page, None)? {
            link.send_value(sample?.into());
        }
    }
    Ok(())
}

/// Sends the flash as it is, which is what a debug probe would read.
#[inline(never)]
pub fn dump<P: Read + Write>(
    link: &mut Link<P>,
    mut flash: impl NorFlash,
    region: Range<u32>,
) -> Result<(), Fault> {
    let mut piece = [0; PAGE_SIZE];
    for offset in region.step_by(PAGE_SIZE) {
        flash.read(offset, &mut piece).map_err(|_| Fault::Storage)?;
        link.write_all(&piece)?;
    }
    Ok(())
}
