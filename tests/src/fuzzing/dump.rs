//! The fuzz target for logs and flash dumps.

use hufflet::packed::{Dump, Logger, MAX_CHANNELS, Page, PageReader};

use crate::host::{self, Folder};
use crate::signals::{motion, showers, to_text};

const CHECKSUM: std::ops::Range<usize> = 14..18;

/// Any bytes, as they are and with their pages' checksums made right: what is read is what the
/// pages claim, and the commands agree. Logged as samples, they come back.
pub fn dump(data: &[u8]) {
    for bytes in [data, &resealed(data)] {
        let Ok(dump) = Dump::new(bytes) else { continue };
        let mut is_intact = !dump.findings().iter().any(|finding| finding.is_loss());
        for page in dump.pages() {
            let count = count::<i32>(page).or_else(|| count::<u32>(page));
            assert!(count.is_none_or(|count| count == page.rows() as usize * page.channels()));
            is_intact &= count.is_some();
        }
        if dump.pages()[0].codebook_tag().is_none() && Page::new(bytes).is_ok() {
            let folder = Folder::with(&[("in", bytes)]).unwrap();
            assert_eq!(folder.run("verify @in").is_ok(), is_intact);
            assert_eq!(folder.run("unpack @in --salvage -o /dev/null").is_ok(), is_intact);
        }
    }

    let channels = 1 + data.len() % 3;
    let square = |&byte: &u8| i16::from(byte.cast_signed()).wrapping_pow(1 + u32::from(byte % 3));
    let samples: Vec<i16> = data[data.len() % channels..].iter().map(square).collect();
    let (mut page, mut log) = (vec![0; 64 + data.len() % 50], Vec::new());
    let mut logger = Logger::<i16, 3>::with_channels(&mut page, channels).unwrap();
    samples.chunks(channels).for_each(|row| logger.push(row, &mut log).unwrap());
    logger.flush(&mut log).unwrap();
    let pages = Dump::new(&log).map_or(Vec::new(), |dump| dump.pages().to_vec());
    let read = pages.iter().flat_map(|page| PageReader::<i16, 3>::new(page, None).unwrap());
    assert!(read.eq(samples.into_iter().map(Ok)));
}

fn count<T: hufflet::packed::Sample>(page: &Page<'_>) -> Option<usize> {
    let mut reader = PageReader::<T, MAX_CHANNELS>::new(page, None).ok()?;
    reader.try_fold(0, |count, value| value.map(|_| count + 1)).ok()
}

/// Takes `data` for pages end to end, each of the size that it claims.
fn resealed(data: &[u8]) -> Vec<u8> {
    let mut bytes = data.to_vec();
    let mut rest = &mut bytes[..];
    while let [_, low, high, ..] = *rest
        && let size @ 64.. = usize::from(u16::from_le_bytes([low, high]) % 4096) + 1
        && let Some(page) = rest.split_off_mut(..size)
    {
        let checksum = crc32fast::hash(&[&page[..CHECKSUM.start], &page[CHECKSUM.end..]].concat());
        page[CHECKSUM].copy_from_slice(&checksum.to_le_bytes());
    }
    bytes
}

pub fn seeds() -> anyhow::Result<Vec<(&'static str, Vec<u8>)>> {
    let log = |options: &str, values: Vec<i64>| {
        host::convert(&format!("pack {options}"), to_text(&values).as_bytes(), &[])
    };
    let sparse = log("--page-size 64", showers().take(1500).collect())?;
    let ring = [&sparse[256..], &[0xFF; 64], &sparse[128..256]].concat();
    let wide = log("--page-size 100 --channels 6", motion().take(180).collect())?;
    Ok(vec![("dump", [&sparse[..], &sparse].concat()), ("dump", ring), ("dump", wide)])
}
