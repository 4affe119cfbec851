//! Finding the large members of a tar, wherever in it the bytes at hand start.

use memchr::memmem;

const HEADER_LEN: usize = 512;
const MAGIC_OFFSET: usize = 257;
const SIZE: std::ops::Range<usize> = 124..136;
const CHECKSUM: std::ops::Range<usize> = 148..156;
/// Smaller members do better together, with one description and one codebook for them all.
const LARGE: u64 = 64 << 10;

/// What comes next in some bytes.
pub enum Next {
    /// A member of so many bytes starts at this offset.
    Large {
        start: usize,
        len: u64,
    },
    /// There are only small ones, and a header that is not whole may start at this offset.
    Header(usize),
    Nothing,
}

pub fn next(bytes: &[u8]) -> Next {
    let (mut at, mut is_in_step) = (0, false);
    loop {
        if is_in_step && (at..at + HEADER_LEN).contains(&bytes.len()) {
            return Next::Header(at);
        }
        let Some((start, len)) = first_member(bytes, at) else { return Next::Nothing };
        // A tar within a tar is just further members.
        let is_tar = member_len(&bytes[start..]).is_some();
        if len >= LARGE && !is_tar {
            return Next::Large { start, len };
        }
        (at, is_in_step) =
            (start + if is_tar { 0 } else { (len as usize).next_multiple_of(HEADER_LEN) }, true);
    }
}

/// The start and the length of the first member whose header lies from `at` on.
fn first_member(bytes: &[u8], at: usize) -> Option<(usize, u64)> {
    let mut headers =
        memmem::find_iter(bytes.get(at + MAGIC_OFFSET..)?, b"ustar").map(|found| at + found);
    headers.find_map(|header| Some((header + HEADER_LEN, member_len(&bytes[header..])?)))
}

/// That of the member whose header `bytes` start with, if the header's checksum is right.
fn member_len(bytes: &[u8]) -> Option<u64> {
    let header: &[u8; HEADER_LEN] = bytes.first_chunk()?;
    let stated = number(&header[CHECKSUM])?;
    let summed =
        |(at, &byte): (usize, &u8)| u64::from(if CHECKSUM.contains(&at) { b' ' } else { byte });
    (header.iter().enumerate().map(summed).sum::<u64>() == stated).then(|| number(&header[SIZE]))?
}

/// In octal, or from 8 GiB on in binary behind a set bit.
fn number(field: &[u8]) -> Option<u64> {
    match field {
        [0x80, ..] => field.last_chunk().copied().map(u64::from_be_bytes),
        _ => u64::from_str_radix(str::from_utf8(field).ok()?.trim_matches([' ', '\0']), 8).ok(),
    }
}
