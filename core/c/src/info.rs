//! What files, codebooks and pages say of themselves.

use hufflet::packed::{self, FileKind, Header, Page, SampleType};

use crate::boundary::{Room, array, init, result, run, value};
use crate::status::Status;

/// What a packed file, a codebook or a page holds.
#[derive(Default)]
#[repr(C)]
pub struct Info {
    /// The rows of a file or a page.
    pub rows: u64,
    /// The room that a stream needs for a file's codebook, in bytes.
    pub codebook_size: u32,
    /// How many pages of its log came before a page.
    pub page_number: u32,
    /// The samples in a row.
    pub channels: u8,
    /// 8, 16 or 32.
    pub sample_bits: u8,
    /// Whether samples can be negative.
    pub is_signed: bool,
}

impl Info {
    fn new(sample_type: SampleType, channels: usize) -> Self {
        Self {
            channels: channels as u8,
            sample_bits: 8 * sample_type.bytes() as u8,
            is_signed: *sample_type.range().start() < 0,
            ..Self::default()
        }
    }
}

/// Tells what a packed file holds. Its first 27 bytes are enough, and no checksum is checked.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_file_info(
    file: *const u8,
    size: usize,
    info: *mut Info,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (info, file) = unsafe { (result(info)?, array(file, size)?) };
        let header = Header::parse(FileKind::Packed, file)?;
        *info = Info::new(header.sample_type(), header.channels());
        info.rows = header.rows();
        info.codebook_size = header.codebook_len() as u32;
        Ok(())
    })
}

/// Checks the page of a log that `page` starts with, and tells what it holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_page_info(
    page: *const u8,
    size: usize,
    info: *mut Info,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (info, page) = unsafe { (result(info)?, array(page, size)?) };
        let page = Page::new(page)?;
        *info = Info::new(page.sample_type(), page.channels());
        info.rows = page.rows().into();
        info.page_number = page.number();
        Ok(())
    })
}

/// A trained codebook, for packets.
#[repr(C)]
pub struct Codebook {
    private_pointers: [usize; 3],
    private_words: [u32; 1],
}

impl Room for Codebook {
    type Value = packed::Codebook<'static>;
}

/// Checks a `.hfb` file, which is used in place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_codebook_init(
    codebook: *mut Codebook,
    file: *const u8,
    size: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { init(codebook, || Ok(packed::Codebook::new(array(file, size)?)?)) }
}

/// Tells what rows a codebook is for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_codebook_info(
    codebook: *const Codebook,
    info: *mut Info,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (info, codebook) = unsafe { (result(info)?, value(codebook)?) };
        *info = Info::new(codebook.sample_type(), codebook.channels());
        Ok(())
    })
}
