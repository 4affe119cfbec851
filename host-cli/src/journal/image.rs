//! Writing the flash that a device would have after logging a table.

use std::convert::Infallible;

use anyhow::{Context, Result};
use hufflet::journal::blocking::{Flash, Journal};
use hufflet::journal::{FlashSizes, Kind, Memory, SchemaWriter, ValuesOut, WhenFull};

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
    let mut fields: Vec<_> = rows.columns.iter().map(|column| column.field()).collect();
    fields.iter_mut().filter(|field| field.is_utc).take(1).for_each(|field| field.is_time = true);
    let mut buffer = vec![0; 1 << 20];
    let mut schema = SchemaWriter::new(&mut buffer, "row");
    fields.iter().for_each(|field| schema.push(field));
    let kind = schema.finish().and_then(Kind::new);
    let kind = kind.context("its columns make no record; pick some with --columns")?;

    let mut memory = Memory::<{ Kind::MAX_CHANNELS }>::new();
    let image = Image { bytes: Vec::new(), word };
    let mut journal = Journal::open(image, 0..REGION_LEN, WhenFull::Stop, &mut memory)?;
    for row in 0..rows.len {
        let store = |out: &mut ValuesOut<'_>| {
            fields
                .iter()
                .zip(&rows.columns)
                .for_each(|(field, column)| out.put_bits(field, column.bits[row]));
        };
        journal.push_values(&kind, &store)?;
        if (row + 1) % commit_every == 0 {
            journal.commit()?;
        }
    }
    journal.commit()?;
    Ok(std::mem::take(&mut journal.flash().bytes))
}
