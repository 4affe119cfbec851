//! WAV: a RIFF file with a `fmt ` chunk and, after it, a `data` chunk.

use super::{Encoding, Layout, Sequel};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
/// The true format is then the start of a GUID further on.
const EXTENSIBLE: u16 = 0xFFFE;

/// Chunks that programs put behind the samples.
const METADATA: [&[u8; 4]; 16] = [
    b"LIST", b"id3 ", b"ID3 ", b"cue ", b"smpl", b"inst", b"acid", b"bext", b"iXML", b"axml",
    b"chna", b"_PMX", b"PEAK", b"JUNK", b"guan", b"wamd",
];
/// The most zeros that only fill a file's last sector.
const MAX_PADDING: usize = 4096;

pub fn has_magic(bytes: &[u8]) -> bool {
    matches!(bytes.first_chunk(), Some(b"RIFF" | b"RF64" | b"BW64"))
        && bytes.get(8..12) == Some(b"WAVE")
}

pub fn layout(bytes: &[u8]) -> Option<Layout> {
    if !has_magic(bytes) {
        return None;
    }
    let mut format = None;
    let mut long_len = None;
    let mut at = 12;
    loop {
        let (name, len) = chunk_head(bytes.get(at..)?)?;
        at += 8;
        match name {
            b"fmt " => format = sample_format(&bytes[at..]),
            b"ds64" => long_len = Some(u64::from_le_bytes(*bytes.get(at + 8..)?.first_chunk()?)),
            b"data" => {
                let (encoding, channels) = format?;
                let len = if len == u32::MAX { long_len } else { Some(len.into()) };
                // A recorder that never went back to its header leaves no length, or zero.
                let len = len.filter(|&len| len > 0 || is_metadata(&bytes[at..]));
                return Some(Layout { start: at, len, ..Layout::raw(encoding, channels) });
            }
            _ => {}
        }
        at = at.checked_add(len.checked_next_multiple_of(2)? as usize)?;
    }
}

/// What `rest` is, which follows the `claimed` bytes of samples.
pub fn sequel(rest: &[u8], claimed: u64) -> Sequel {
    // An odd length should be padded, but not every program does that.
    let padded = rest.get(claimed as usize % 2..).unwrap_or_default();
    let is_tag = rest.starts_with(b"ID3") || (rest.starts_with(b"TAG") && rest.len() == 128);
    let is_padding = rest.len() < MAX_PADDING && rest.iter().all(|&byte| byte == 0);
    let is_known = |bytes: &&[u8]| has_magic(bytes) || is_metadata(bytes);
    let Some(mut chunks) = [padded, rest].into_iter().find(is_known) else {
        return match rest {
            [] | [0] => Sequel::Nothing,
            _ if is_tag || is_padding => Sequel::Other,
            _ => Sequel::MoreSamples,
        };
    };
    while let Some((name, _)) = chunk_head(chunks) {
        if has_magic(chunks) || name == b"data" {
            return Sequel::Another(rest.len() - chunks.len());
        }
        chunks = behind_chunk(chunks).unwrap_or_default();
    }
    Sequel::Other
}

/// Where the chunks start with which `bytes` end, for a file whose header does not say.
pub fn metadata_at_end(bytes: &[u8]) -> Option<usize> {
    (0..bytes.len()).find(|&at| starts_with_known_name(&bytes[at..]) && is_chunks(&bytes[at..]))
}

fn is_metadata(bytes: &[u8]) -> bool {
    starts_with_known_name(bytes) || (!bytes.is_empty() && is_chunks(bytes))
}

fn starts_with_known_name(bytes: &[u8]) -> bool {
    bytes.first_chunk().is_some_and(|name| METADATA.contains(&name))
}

/// Whether `bytes` are whole chunks, and nothing else.
fn is_chunks(bytes: &[u8]) -> bool {
    std::iter::successors(Some(bytes), |bytes| behind_chunk(bytes)).any(<[u8]>::is_empty)
}

fn behind_chunk(bytes: &[u8]) -> Option<&[u8]> {
    let (name, len) = chunk_head(bytes)?;
    let rest = bytes[8..].get(len as usize..)?;
    let is_name = name.iter().all(|&byte| byte.is_ascii_graphic() || byte == b' ');
    is_name.then(|| rest.get(len as usize % 2..).unwrap_or_default())
}

fn chunk_head(bytes: &[u8]) -> Option<(&[u8; 4], u32)> {
    let (name, rest) = bytes.split_first_chunk()?;
    Some((name, u32::from_le_bytes(*rest.first_chunk()?)))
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
