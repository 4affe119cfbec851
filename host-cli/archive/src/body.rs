//! A chunk's body: a byte for its method, and what that makes of the chunk.

use serde::{Deserialize, Serialize};

use crate::effort::Effort;
use crate::error::Fault;
use crate::part::Part;
use crate::samples::{self, Placed};
use crate::{general, lines, wire};

/// The most original bytes in a chunk.
pub const MAX_CHUNK: usize = 4 << 20;
/// Words take a byte more each than they do in a chunk, and may be a byte long.
const MAX_DESCRIPTION: usize = 2 * MAX_CHUNK;

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Method {
    General,
    Lines,
    Samples,
}

/// A chunk taken apart: what is needed to put it together again, and its coded columns.
#[derive(Default)]
pub struct Columns {
    pub description: Vec<u8>,
    pub series: Vec<u8>,
}

/// The smallest body that is found for `chunk`, which holds samples where `placed` says.
pub fn encode(chunk: &[u8], placed: Option<Placed>, effort: Effort) -> Vec<u8> {
    let taken_apart = match placed {
        Some(placed) => Some((Method::Samples, samples::encode(chunk, placed, effort))),
        None => lines::encode(chunk, effort).map(|columns| (Method::Lines, columns)),
    };
    let mut body = Vec::new();
    if let Some((method, Columns { description, series })) = taken_apart
        && description.len() <= MAX_DESCRIPTION
    {
        let packed = general::compress(&description, effort);
        wire::put(&(method, description.len(), packed.len()), &mut body);
        body.extend(packed);
        body.extend(series);
    }
    let rival = if body.is_empty() { usize::MAX } else { body.len() };
    if let Some(packed) = general::beat(chunk, rival, effort) {
        body.clear();
        wire::put(&Method::General, &mut body);
        body.extend(packed);
    }
    body
}

/// Leaves the chunk's `len` original bytes in `out`, and returns where the bytes of `body` go.
pub fn decode(body: &[u8], len: usize, out: &mut Vec<u8>) -> Result<Vec<Part>, Fault> {
    parts(body, len, out).ok_or(Fault::Syntax)
}

fn parts(mut body: &[u8], len: usize, out: &mut Vec<u8>) -> Option<Vec<Part>> {
    let put_together = match wire::take(&mut body)? {
        Method::General => {
            general::decompress(body, len, out)?;
            return Some(vec![Part::new("bytes in no table", "Zstandard", body.len())]);
        }
        Method::Lines => lines::decode,
        Method::Samples => samples::decode,
    };
    let (description_len, packed): (usize, &[u8]) = wire::take(&mut body)?;
    let mut description = Vec::new();
    general::decompress(
        packed,
        Some(description_len).filter(|&len| len <= MAX_DESCRIPTION)?,
        &mut description,
    )?;
    let mut parts = put_together(&description, &mut body, len, out)?;
    parts.push(Part::new("headers, words and other lines", "Zstandard", packed.len()));
    (body.is_empty() && out.len() == len).then_some(parts)
}
