//! Reading the pages of a log.

use hufflet::packed::{self, Page};

use super::channel::Channel;
use super::{CHANNELS, Sample};
use crate::boundary::{Room, array, buffer, init, result, run, value, value_mut};
use crate::info::Codebook;
use crate::status::Status;

/// Decodes one page of a log.
#[repr(C)]
pub struct PageReader {
    private_pointers: [usize; 8],
    private_words: [u64; 3],
    private_channels: [Channel; CHANNELS],
}

impl Room for PageReader {
    type Value = packed::PageReader<'static, Sample, CHANNELS>;
}

/// Checks the page that `page` starts with. The `codebook` is null unless the log was trained.
#[unsafe(export_name = symbol!("page_reader_init"))]
pub unsafe extern "C" fn page_reader_init(
    reader: *mut PageReader,
    page: *const u8,
    size: usize,
    codebook: *const Codebook,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        init(reader, || {
            let codebook = if codebook.is_null() { None } else { Some(value(codebook)?) };
            Ok(packed::PageReader::new(&Page::new(array(page, size)?)?, codebook)?)
        })
    }
}

/// Decodes samples until `capacity` are in `out` or the page ends. A `count` of 0 is the end.
#[unsafe(export_name = symbol!("page_reader_read"))]
pub unsafe extern "C" fn page_reader_read(
    reader: *mut PageReader,
    out: *mut Sample,
    capacity: usize,
    count: *mut usize,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (count, reader, out) =
            unsafe { (result(count)?, value_mut(reader)?, buffer(out, capacity)?) };
        *count = reader.read(out)?;
        Ok(())
    })
}
