//! Writing the flash that a device would have after logging a table.

use std::convert::Infallible;

use anyhow::Result;
use hufflet::journal::blocking::{Flash, Journal};
use hufflet::journal::{FlashSizes, Kind, Memory, WhenFull};

use super::Rows;

const SECTOR: usize = 4096;
const REGION_LEN: u32 = u32::MAX - (SECTOR as u32 - 1);

/// Flash that holds only the sectors that have been erased, which a new journal does in order.
struct Image {
    bytes: Vec<u8>,
    word: usize,
}

impl Flash for Image {
    type Error = Infallible;

    fn sizes(&self) -> FlashSizes {
        FlashSizes { word: self.word, sector: SECTOR, capacity: REGION_LEN as usize }
    }

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Infallible> {
        match self.bytes.get(offset as usize..offset as usize + bytes.len()) {
            Some(held) => bytes.copy_from_slice(held),
            None => bytes.fill(0xFF),
        }
        Ok(())
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Infallible> {
        self.bytes[offset as usize..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    fn erase(&mut self, _: u32, to: u32) -> Result<(), Infallible> {
        self.bytes.resize(to as usize, 0xFF);
        Ok(())
    }
}

/// The sectors that `rows` take, in flash with words of this size.
pub fn write_image(rows: &Rows, commit_every: usize, word: usize) -> Result<Vec<u8>> {
    let schema = rows.schema()?;
    let kind = Kind::new(&schema)?;
    let mut memory = Memory::<{ Kind::MAX_CHANNELS }>::new();
    let image = Image { bytes: Vec::new(), word };
    let mut journal = Journal::open(image, 0..REGION_LEN, WhenFull::Stop, &mut memory)?;
    for row in 0..rows.lines.len() {
        journal.push_values(&kind, &|out| rows.store(row, out))?;
        if (row + 1) % commit_every == 0 {
            journal.commit()?;
        }
    }
    journal.commit()?;
    Ok(std::mem::take(&mut journal.flash().bytes))
}
