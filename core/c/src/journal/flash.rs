//! C's callbacks as flash.

use core::ffi::c_void;

use hufflet::journal::{FlashSizes, blocking};

use crate::status::Status;

/// Your NOR flash. Each function tells whether it worked, and must not use the journal that calls it.
/// Offsets and sizes are whole words, and buffers are aligned to 4 bytes. No word is written twice.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Flash {
    pub read: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            offset: u32,
            bytes: *mut u8,
            size: usize,
        ) -> bool,
    >,
    pub write: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            offset: u32,
            bytes: *const u8,
            size: usize,
        ) -> bool,
    >,
    /// Erases whole sectors, to all ones or all zeros.
    pub erase: Option<unsafe extern "C" fn(context: *mut c_void, offset: u32, size: usize) -> bool>,
    pub context: *mut c_void,
    /// The least that can be both read and written: 1, 2, 4, 8, 16 or 32 bytes.
    pub word_size: usize,
    /// The least that can be erased.
    pub sector_size: usize,
}

impl Flash {
    pub fn is_complete(&self) -> bool {
        self.read.is_some() && self.write.is_some() && self.erase.is_some()
    }
}

impl blocking::Flash for Flash {
    type Error = Status;

    fn sizes(&self) -> FlashSizes {
        FlashSizes { word: self.word_size, sector: self.sector_size, capacity: u32::MAX as usize }
    }

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Status> {
        // SAFETY: the caller has given this function together with this context.
        outcome(
            self.read
                .map(|read| unsafe { read(self.context, offset, bytes.as_mut_ptr(), bytes.len()) }),
        )
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Status> {
        // SAFETY: as for `read`.
        outcome(
            self.write
                .map(|write| unsafe { write(self.context, offset, bytes.as_ptr(), bytes.len()) }),
        )
    }

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Status> {
        // SAFETY: as for `read`.
        outcome(self.erase.map(|erase| unsafe { erase(self.context, from, (to - from) as usize) }))
    }
}

fn outcome(has_worked: Option<bool>) -> Result<(), Status> {
    if has_worked == Some(true) { Ok(()) } else { Err(Status::FlashFailed) }
}
