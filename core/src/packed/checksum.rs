//! CRC-32, as zlib computes it.

/// The size of a stored checksum.
pub const LEN: usize = 4;

/// The checksum of some bytes whose checksum is `so_far` (zero for none), followed by `bytes`.
pub fn extend(so_far: u32, bytes: &[u8]) -> u32 {
    #[cfg(feature = "std")]
    {
        let mut hasher = crc32fast::Hasher::new_with_initial(so_far);
        hasher.update(bytes);
        hasher.finalize()
    }
    #[cfg(not(feature = "std"))]
    portable(so_far, bytes)
}

#[cfg(any(test, not(feature = "std")))]
#[inline(never)]
fn portable(so_far: u32, bytes: &[u8]) -> u32 {
    static TABLE: [u32; 256] = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).table()[0];
    let shift_byte = |state: u32| TABLE[usize::from(state as u8)] ^ state >> 8;
    // A word at a time takes four instructions a byte on a Cortex-M3; the crate's loop takes seven.
    let mut state = !so_far;
    let mut rest = bytes;
    while let Some((&word, later)) = rest.split_first_chunk() {
        state = shift_byte(shift_byte(shift_byte(shift_byte(state ^ u32::from_le_bytes(word)))));
        rest = later;
    }
    for &byte in rest {
        state = shift_byte(state ^ u32::from(byte));
    }
    !state
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_routes_give_the_standard_check_value() {
        for extend in [super::extend, super::portable] {
            assert_eq!(extend(extend(0, b"1234"), b"56789"), 0xCBF4_3926);
        }
    }
}
