//! A chunk's body: a byte for its method, and what that makes of the chunk.

use serde::{Deserialize, Serialize};

use crate::effort::Effort;
use crate::error::Fault;
use crate::part::Part;
use crate::records::{self, Cuts};
use crate::tables::{self, Coded, Draft, Version};
use crate::utf16::Utf16;
use crate::{general, lines, wire};

/// The most original bytes in a chunk.
pub const MAX_CHUNK: usize = 4 << 20;
/// Words take a byte more each than they do in a chunk, and may be a byte long.
const MAX_DESCRIPTION: usize = 2 * MAX_CHUNK;

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Method {
    General,
    /// These two are of version 1, and are only read.
    Lines,
    Samples,
    Tables,
    /// The body of the same text in UTF-8 follows.
    Utf16(Utf16),
}

/// The smallest body that is found for `chunk`, of which the cutter knows `cuts`.
pub fn encode(chunk: &[u8], cuts: Option<&Cuts>, effort: Effort) -> Vec<u8> {
    let mut body = Vec::new();
    if let Some((utf16, text)) = Utf16::narrow(chunk).filter(|_| cuts.is_none()) {
        wire::put(&Method::Utf16(utf16), &mut body);
        body.extend(smallest(&text, None, effort));
        return body;
    }
    smallest(chunk, cuts, effort)
}

fn smallest<'a>(chunk: &'a [u8], cuts: Option<&Cuts>, effort: Effort) -> Vec<u8> {
    // Where little is known, as behind a header with a stale length, a guess may do better.
    let text_share = lines::text_share(chunk);
    let known_share = |cuts: &Cuts| match cuts {
        Cuts::Rows(rows, _) => rows.len() as f32 / chunk.len() as f32,
        Cuts::Messages(found) => found.covered() as f32 / chunk.len() as f32 + text_share,
    };
    let guesses = cuts.is_none_or(|cuts| known_share(cuts) < 0.5);
    let drafts: [&dyn Fn() -> Option<Draft<'a>>; 3] = [
        &|| Some(cuts?.draft(chunk, effort)),
        &|| (guesses && text_share > 0.05).then(|| lines::draft(chunk, effort))?,
        &|| (guesses && text_share < 0.9).then(|| records::guess(chunk, effort))?,
    ];
    let bodies =
        drafts.iter().filter_map(|draft| of_tables(draft()?.encode(chunk.len(), effort)?, effort));
    let mut body = bodies.min_by_key(Vec::len).unwrap_or_default();
    let rival = if body.is_empty() { usize::MAX } else { body.len() };
    if let Some(packed) = general::beat(chunk, rival, effort) {
        body.clear();
        wire::put(&Method::General, &mut body);
        body.extend(packed);
    }
    body
}

fn of_tables(Coded { description, series }: Coded, effort: Effort) -> Option<Vec<u8>> {
    let len = Some(description.len()).filter(|&len| len <= MAX_DESCRIPTION)?;
    let packed = general::compress(&description, effort);
    let stored = if packed.len() < len { packed } else { description };
    let mut body = Vec::new();
    wire::put(&(Method::Tables, len, stored.len()), &mut body);
    body.extend(stored);
    body.extend(series);
    Some(body)
}

/// Leaves the chunk's `len` original bytes in `out`, and returns where the bytes of `body` go.
pub fn decode(mut body: &[u8], len: usize, out: &mut Vec<u8>) -> Result<Vec<Part>, Fault> {
    let parts = match wire::take(&mut body)? {
        Method::Utf16(utf16) if utf16.narrow_len <= len => {
            let mut text = Vec::new();
            let parts = decode_as(wire::take(&mut body)?, body, utf16.narrow_len, &mut text)?;
            utf16.widen(&text, out).ok_or(Fault::Cell)?;
            parts
        }
        method => decode_as(method, body, len, out)?,
    };
    if out.len() == len { Ok(parts) } else { Err(Fault::Mismatch) }
}

fn decode_as(
    method: Method,
    mut body: &[u8],
    len: usize,
    out: &mut Vec<u8>,
) -> Result<Vec<Part>, Fault> {
    let version = match method {
        Method::General => {
            general::decompress(body, len, out)?;
            return Ok(vec![Part::new("bytes in no table", "Zstandard", body.len())]);
        }
        Method::Lines => Version::Lines,
        Method::Samples => Version::Samples,
        Method::Tables => Version::Current,
        Method::Utf16(_) => return Err(Fault::Limit),
    };
    let (description_len, stored): (usize, &[u8]) = wire::take(&mut body)?;
    let mut description = Vec::new();
    match version {
        _ if description_len > MAX_DESCRIPTION => return Err(Fault::Limit),
        Version::Current if stored.len() == description_len => description.extend(stored),
        _ => general::decompress(stored, description_len, &mut description)?,
    }
    let mut parts = tables::decode(version, &description, &mut body, len, out)?;
    parts.push(Part::new("headers, words and the rest", "Zstandard", stored.len()));
    if body.is_empty() { Ok(parts) } else { Err(Fault::Syntax) }
}
