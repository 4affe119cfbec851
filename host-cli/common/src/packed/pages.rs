//! Reading the rows of a page log.

use std::ops::Range;

use hufflet::packed::{Codebook, Dump, Error, MAX_CHANNELS, Page, PageReader, Sample};

use super::rows::keep_wanted;

const VALUES_AT_ONCE: usize = 4096;

/// Gives `take` the `wanted` rows of each page, or tells `damaged` why it cannot.
pub fn read_pages<T: Sample, E: From<Error>>(
    dump: &Dump<'_>,
    codebook: Option<&Codebook<'_>>,
    wanted: Range<u64>,
    mut take: impl FnMut(&[T]) -> Result<(), E>,
    mut damaged: impl FnMut(String) -> Result<(), E>,
) -> Result<(), E> {
    let mut samples = Vec::new();
    let mut held = 0..0;
    for page in dump.pages() {
        held = held.end..held.end + u64::from(page.rows());
        if held.start.max(wanted.start) >= held.end.min(wanted.end) {
            continue;
        }
        match read_page(page, codebook, &mut samples) {
            Ok(()) => {
                keep_wanted(&mut samples, page.channels(), &held, &wanted);
                take(&samples)?;
            }
            Err(Error::DamagedPage) => damaged(format!("page {} is damaged", page.number()))?,
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}

fn read_page<T: Sample>(
    page: &Page<'_>,
    codebook: Option<&Codebook<'_>>,
    samples: &mut Vec<T>,
) -> Result<(), Error> {
    let mut reader = PageReader::<T, MAX_CHANNELS>::new(page, codebook)?;
    samples.clear();
    // The count of rows is only a claim, so room is made as the values come.
    let mut chunk = [T::default(); VALUES_AT_ONCE];
    while let count @ 1.. = reader.read(&mut chunk)? {
        samples.extend(&chunk[..count]);
    }
    Ok(())
}
