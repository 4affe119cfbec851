//! Decoding a packed file as it arrives.

use hufflet::ReadError;
use hufflet::packed::StreamDecoder;

use super::channel::Channel;
use super::{CHANNELS, Sample};
use crate::boundary::{Room, array, buffer, init, result, run, value, value_mut};
use crate::io::Piece;
use crate::status::Status;

/// Decodes a packed file from pieces of any size. It gives samples before their block's checksum
/// is known, so damage is reported at the end of the block at the latest.
#[repr(C)]
pub struct Stream {
    private_pointers: [usize; 6],
    private_words: [u64; 14],
    private_channels: [Channel; CHANNELS],
}

impl Room for Stream {
    type Value = StreamDecoder<'static, Sample, CHANNELS>;
}

/// Starts a stream, whose codebook is copied to `room`. `hufflet pack --max-codebook` bounds its size.
#[unsafe(export_name = symbol!("stream_init"))]
pub unsafe extern "C" fn stream_init(stream: *mut Stream, room: *mut u8, size: usize) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { init(stream, || Ok(StreamDecoder::new(buffer(room, size)?))) }
}

/// Takes `used` of the `size` bytes, and puts `count` samples in `out`. Call it again with the
/// rest. When both are 0, the file has ended or more of it must arrive.
#[unsafe(export_name = symbol!("stream_decode"))]
pub unsafe extern "C" fn stream_decode(
    stream: *mut Stream,
    bytes: *const u8,
    size: usize,
    used: *mut usize,
    out: *mut Sample,
    capacity: usize,
    count: *mut usize,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (used, count, stream, bytes, out) = unsafe {
            (
                result(used)?,
                result(count)?,
                value_mut(stream)?,
                array(bytes, size)?,
                buffer(out, capacity)?,
            )
        };
        // `decode` tops its input up after every step, which takes half as many instructions again.
        let mut piece = Piece(bytes);
        let outcome = stream.read(&mut piece, out);
        *used = size - piece.0.len();
        match outcome {
            Ok(written) => *count = written,
            Err(ReadError::Io(_)) => {}
            Err(ReadError::Data(error)) => return Err(error.into()),
        }
        Ok(())
    })
}

/// Gives the number of samples so far whose checksum has been found right. It returns
/// HUFFLET_TRUNCATED until the whole file has been decoded and found intact.
#[unsafe(export_name = symbol!("stream_check"))]
pub unsafe extern "C" fn stream_check(stream: *const Stream, verified: *mut u64) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (verified, stream) = unsafe { (result(verified)?, value(stream)?) };
        *verified = stream.verified();
        if stream.is_finished() { Ok(()) } else { Err(Status::Truncated) }
    })
}
