//! Reading a packed file in flash.

use hufflet::packed;

use super::channel::Channel;
use super::{CHANNELS, Sample};
use crate::boundary::{Room, array, buffer, init, result, run, value_mut};
use crate::status::Status;

/// Decodes a packed file in place. Each block's checksum is checked before its samples are given.
#[repr(C)]
pub struct Reader {
    private_pointers: [usize; 9],
    private_words: [u64; 4],
    private_channels: [Channel; CHANNELS],
}

impl Room for Reader {
    type Value = packed::Reader<'static, Sample, CHANNELS>;
}

/// Starts at the first sample of `file`, which is not looked at before the first read or seek.
#[unsafe(export_name = symbol!("reader_init"))]
pub unsafe extern "C" fn reader_init(reader: *mut Reader, file: *const u8, size: usize) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { init(reader, || Ok(packed::Reader::new(array(file, size)?))) }
}

/// Decodes samples until `capacity` are in `out` or the file ends. A `count` of 0 is the end of an
/// intact file. Good samples that lie before damage come first, and the next call gives the error.
#[unsafe(export_name = symbol!("reader_read"))]
pub unsafe extern "C" fn reader_read(
    reader: *mut Reader,
    out: *mut Sample,
    capacity: usize,
    count: *mut usize,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (count, reader, out) =
            unsafe { (result(count)?, value_mut(reader)?, buffer(out, capacity)?) };
        *count = reader.fill(out)?;
        Ok(())
    })
}

/// Moves to sample `index`, counted over all channels, or to the end if there are fewer.
#[unsafe(export_name = symbol!("reader_seek"))]
pub unsafe extern "C" fn reader_seek(reader: *mut Reader, index: u64) -> Status {
    // SAFETY: the caller keeps the header's rules.
    run(|| Ok(unsafe { value_mut(reader)? }.seek(index)?))
}
