//! A frame is a `postcard` message and its CRC-32, COBS-encoded, then a zero byte.

use crc::{CRC_32_ISO_HDLC, Crc};
use postcard::ser_flavors::crc::CrcModifier;
use postcard::ser_flavors::{Cobs, Slice};
use serde::{Deserialize, Serialize};

/// The size of the longest frame.
pub const MAX_FRAME: usize = 256;

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// Frames `message` in `buffer`, if it fits.
pub fn encode<'a>(
    message: &impl Serialize,
    buffer: &'a mut [u8; MAX_FRAME],
) -> Option<&'a mut [u8]> {
    let cobs = Cobs::try_new(Slice::new(buffer)).ok()?;
    postcard::serialize_with_flavor(message, CrcModifier::new(cobs, CRC.digest())).ok()
}

/// The message in `frame`, which lacks its zero byte, unless it is damaged.
pub fn decode<'a, T: Deserialize<'a>>(frame: &'a mut [u8]) -> Option<T> {
    let len = cobs::decode_in_place(frame).ok()?;
    let (message, stored) = frame[..len].split_last_chunk()?;
    postcard::from_bytes(message)
        .ok()
        .filter(|_| CRC.checksum(message) == u32::from_le_bytes(*stored))
}
