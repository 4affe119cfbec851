//! C's arrays and functions as the core's readers and writers.

use core::ffi::c_void;

use embedded_io::{ErrorKind, ErrorType, Read, Write};

/// The bytes that have arrived. Reading past them fails, where a slice would claim to have ended.
pub struct Piece<'a>(pub &'a [u8]);

impl ErrorType for Piece<'_> {
    type Error = ErrorKind;
}

impl Read for Piece<'_> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        let Ok(count) = self.0.read(buffer);
        if count > 0 { Ok(count) } else { Err(ErrorKind::TimedOut) }
    }
}

/// Stores one whole page, and tells whether that worked. It must not use the logger that calls it.
pub type WritePage =
    Option<unsafe extern "C" fn(context: *mut c_void, page: *const u8, size: usize) -> bool>;

pub struct Sink {
    pub write: unsafe extern "C" fn(*mut c_void, *const u8, usize) -> bool,
    pub context: *mut c_void,
}

impl ErrorType for Sink {
    type Error = ErrorKind;
}

impl Write for Sink {
    fn write(&mut self, page: &[u8]) -> Result<usize, ErrorKind> {
        self.write_all(page).map(|()| page.len())
    }

    #[inline]
    fn write_all(&mut self, page: &[u8]) -> Result<(), ErrorKind> {
        // SAFETY: the caller has given this function together with this context.
        let is_stored = unsafe { (self.write)(self.context, page.as_ptr(), page.len()) };
        if is_stored { Ok(()) } else { Err(ErrorKind::Other) }
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        Ok(())
    }
}
