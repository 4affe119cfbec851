//! Writing the pages of a log.

use core::ffi::c_void;

use hufflet::packed::{self, Page};

use super::channel::Channel;
use super::{CHANNELS, Sample};
use crate::boundary::{Room, array, buffer, init, push_rows, result, run, value_mut};
use crate::io::{Sink, WritePage};
use crate::status::Status;

/// Codes rows into pages with the built-in code, and writes each page when it is full.
#[repr(C)]
pub struct Logger {
    private_pointers: [usize; 7],
    private_words: [u64; 3],
    private_channels: [Channel; CHANNELS],
}

pub struct Logging {
    logger: packed::Logger<'static, Sample, CHANNELS>,
    sink: Sink,
    channels: u8,
}

impl Room for Logger {
    type Value = Logging;
}

/// Starts a new log of rows of `channels` samples, in pages of the `size` of `page`: 64 to 4,096.
#[unsafe(export_name = symbol!("logger_init"))]
pub unsafe extern "C" fn logger_init(
    logger: *mut Logger,
    page: *mut u8,
    size: usize,
    channels: usize,
    write: WritePage,
    context: *mut c_void,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        init(logger, || {
            let sink = Sink { write: write.ok_or(Status::NullPointer)?, context };
            let logger = packed::Logger::with_channels(buffer(page, size)?, channels)?;
            Ok(Logging { logger, sink, channels: channels as u8 })
        })
    }
}

/// Goes on with the log whose newest page is `last`, which must not lie in the logger's own buffer.
#[unsafe(export_name = symbol!("logger_resume"))]
pub unsafe extern "C" fn logger_resume(
    logger: *mut Logger,
    last: *const u8,
    size: usize,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (logging, last) = unsafe { (value_mut(logger)?, array(last, size)?) };
        Ok(logging.logger.resume_after(&Page::new(last)?)?)
    })
}

/// Appends whole rows of `count` samples in all, and tells how many samples were `taken`.
#[unsafe(export_name = symbol!("logger_push"))]
pub unsafe extern "C" fn logger_push(
    logger: *mut Logger,
    samples: *const Sample,
    count: usize,
    taken: *mut usize,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (taken, Logging { logger, sink, channels }, samples) =
            unsafe { (result(taken)?, value_mut(logger)?, array(samples, count)?) };
        let row_len = if CHANNELS == 1 { 1 } else { (*channels).into() };
        push_rows(samples, row_len, taken, |row| Ok(logger.push(row, sink)?))
    })
}

/// Closes the page early if it has rows, and writes it whole.
#[unsafe(export_name = symbol!("logger_flush"))]
pub unsafe extern "C" fn logger_flush(logger: *mut Logger) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let Logging { logger, sink, .. } = unsafe { value_mut(logger)? };
        Ok(logger.flush(sink)?)
    })
}
