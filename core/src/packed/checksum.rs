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

/// Ends `bytes` with the checksum of the others, which goes on from `so_far`, and returns it.
pub fn seal(so_far: u32, bytes: &mut [u8]) -> u32 {
    let Some((checked, stored)) = bytes.split_last_chunk_mut() else { return so_far };
    let checksum = extend(so_far, checked);
    *stored = checksum.to_le_bytes();
    checksum
}

/// The checksum of what [`seal`] has sealed, if at most one bit has flipped. That is flipped back.
pub fn mend(so_far: u32, bytes: &mut [u8]) -> Option<u32> {
    const POLYNOMIAL: u32 = crc::CRC_32_ISO_HDLC.poly.reverse_bits();
    let (checked, stored) = bytes.split_last_chunk()?;
    let difference = extend(so_far, checked) ^ u32::from_le_bytes(*stored);
    if difference != 0 {
        // The difference that each bit makes follows from that of the bit behind it.
        let (mut bit, mut made) = ((8 * bytes.len()).checked_sub(1)?, 1 << 31);
        while made != difference {
            bit = bit.checked_sub(1)?;
            made = (made >> 1) ^ ((made & 1) * POLYNOMIAL);
        }
        *bytes.get_mut(bit / 8)? ^= 1 << (bit % 8);
    }
    bytes.last_chunk().copied().map(u32::from_le_bytes)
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
    fn any_one_bit_is_mended_and_no_two_are() {
        let mut sound = *b"some bytes, and....";
        let checksum = super::seal(7, &mut sound);
        let bits = || 0..8 * sound.len();
        for (one, other) in bits().flat_map(|one| bits().map(move |other| (one, other))) {
            let mut bytes = sound;
            bytes[one / 8] ^= 1 << (one % 8);
            bytes[other / 8] ^= u8::from(one != other) << (other % 8);
            assert_eq!(super::mend(7, &mut bytes), (one == other).then_some(checksum));
            assert_eq!(bytes == sound, one == other);
        }
    }

    #[test]
    fn both_routes_give_the_standard_check_value() {
        for extend in [super::extend, super::portable] {
            assert_eq!(extend(extend(0, b"1234"), b"56789"), 0xCBF4_3926);
        }
    }
}
