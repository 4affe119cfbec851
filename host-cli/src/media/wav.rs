//! WAV: a RIFF file with a `fmt ` chunk and, after it, a `data` chunk.

use super::{Encoding, Layout};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
/// The true format is then the start of a GUID further on.
const EXTENSIBLE: u16 = 0xFFFE;

pub fn has_magic(bytes: &[u8]) -> bool {
    (bytes.starts_with(b"RIFF") || bytes.starts_with(b"RF64")) && bytes.get(8..12) == Some(b"WAVE")
}

pub fn layout(bytes: &[u8]) -> Option<Layout> {
    if !has_magic(bytes) {
        return None;
    }
    let mut format = None;
    let mut at = 12;
    loop {
        let (name, len) = bytes.get(at..)?.first_chunk::<8>()?.split_at(4);
        let len = u32::from_le_bytes(len.try_into().ok()?);
        at += 8;
        match name {
            b"fmt " => format = sample_format(&bytes[at..]),
            b"data" => {
                let (encoding, channels) = format?;
                // A recorder that never went back to its header leaves one of these.
                let len = (len != 0 && len != u32::MAX).then_some(len.into());
                return Some(Layout { start: at, len, ..Layout::raw(encoding, channels) });
            }
            _ => {}
        }
        at = at.checked_add(len.checked_next_multiple_of(2)? as usize)?;
    }
}

fn sample_format(chunk: &[u8]) -> Option<(Encoding, usize)> {
    let field = |at: usize| Some(u16::from_le_bytes(*chunk.get(at..)?.first_chunk()?));
    let channels = usize::from(field(2)?);
    let width = usize::from(field(12)?).checked_div(channels)?;
    let letter = match if field(0)? == EXTENSIBLE { field(24)? } else { field(0)? } {
        PCM if width == 1 => b'u',
        PCM => b'i',
        FLOAT => b'f',
        _ => return None,
    };
    Some((Encoding::new(letter, width, false)?, channels))
}
