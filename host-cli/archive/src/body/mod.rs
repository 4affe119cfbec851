//! A chunk's body: a byte for its method, and what that makes of the chunk.

use serde::{Deserialize, Serialize};

use crate::effort::Effort;
use crate::error::Fault;
use crate::part::Part;
use crate::records::{self, Cuts};
use crate::tables::{Coded, Draft, Outline, Store, Version};
use crate::utf16::Utf16;
use crate::{general, lines, wire};

/// The most original bytes in a chunk.
pub const MAX_CHUNK: usize = 4 << 20;
/// Words take a byte more each than they do in a chunk, and may be a byte long.
const MAX_DESCRIPTION: usize = 2 * MAX_CHUNK;
/// The frame of a shorter chunk is fetched as soon as its front is, and a span would cost too much.
const WORTH_SKIPPING: usize = 32 << 10;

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

/// A chunk, coded.
#[derive(Default)]
pub struct Body {
    pub bytes: Vec<u8>,
    /// How many of them are its *front*, which has the outline of its tables. With 0 it has none.
    pub front_len: usize,
}

/// The smallest body that is found for `chunk`, of which the cutter knows `cuts`.
pub fn encode(chunk: &[u8], cuts: Option<&Cuts>, effort: Effort, is_first: bool) -> Body {
    if let Some((utf16, text)) = Utf16::narrow(chunk).filter(|_| cuts.is_none()) {
        let mut body = Body::default();
        wire::put(&Method::Utf16(utf16), &mut body.bytes);
        body.bytes.extend(smallest(&text, None, effort, false).bytes);
        return body;
    }
    // A reader of tables needs the first chunk for its header in any case.
    smallest(chunk, cuts, effort, !is_first && chunk.len() >= WORTH_SKIPPING)
}

fn smallest<'a>(chunk: &'a [u8], cuts: Option<&Cuts>, effort: Effort, is_skippable: bool) -> Body {
    // Where little is known, as behind a header with a stale length, a guess may do better.
    let text_share = lines::text_share(chunk);
    let known_share = |cuts: &Cuts| match cuts {
        Cuts::Rows(rows, _) => rows.len() as f32 / chunk.len() as f32,
        Cuts::Messages(found) => found.covered() as f32 / chunk.len() as f32 + text_share,
    };
    let guesses = cuts.is_none_or(|cuts| known_share(cuts) < 0.5);
    let drafts: [&dyn Fn() -> Option<Draft<'a>>; 3] = [
        &|| Some(cuts?.draft(chunk, effort)),
        &|| {
            let mut draft =
                (guesses && text_share > 0.05).then(|| lines::draft(chunk, effort))??;
            draft.is_skippable = is_skippable;
            Some(draft)
        },
        &|| (guesses && text_share < 0.9).then(|| records::guess(chunk, effort))?,
    ];
    let bodies =
        drafts.iter().filter_map(|draft| of_tables(draft()?.encode(chunk.len(), effort)?, effort));
    let best = bodies.min_by_key(|body| body.bytes.len());
    let rival = best.as_ref().map_or(usize::MAX, |body| body.bytes.len());
    let general = general::beat(chunk, rival, effort).map(|packed| {
        let mut body = Body::default();
        wire::put(&Method::General, &mut body.bytes);
        body.bytes.extend(packed);
        body
    });
    general.or(best).expect("the general compressor beats no rival")
}

fn of_tables(Coded { description, series, order_len }: Coded, effort: Effort) -> Option<Body> {
    let len = Some(description.len()).filter(|&len| len <= MAX_DESCRIPTION)?;
    let packed = general::compress(&description, effort);
    let stored = if packed.len() < len { packed } else { description };
    let mut bytes = Vec::new();
    wire::put(&(Method::Tables, len, stored.len()), &mut bytes);
    bytes.extend(stored);
    let front_len = order_len.map_or(0, |order_len| bytes.len() + order_len);
    bytes.extend(series);
    Some(Body { bytes, front_len })
}

/// Leaves the chunk's `len` original bytes in `out`, and returns where the bytes of `body` go.
pub fn decode(body: &[u8], len: usize, out: &mut Vec<u8>) -> Result<Vec<Part>, Fault> {
    let mut inner = body;
    let parts = match wire::take(&mut inner)? {
        Method::Utf16(utf16) if utf16.narrow_len <= len => {
            let mut text = Vec::new();
            let parts = decode_plain(inner, utf16.narrow_len, &mut text)?;
            utf16.widen(&text, out).ok_or(Fault::Cell)?;
            parts
        }
        _ => decode_plain(body, len, out)?,
    };
    if out.len() == len { Ok(parts) } else { Err(Fault::Mismatch) }
}

/// Likewise for a body that has no other inside it.
fn decode_plain(mut body: &[u8], len: usize, out: &mut Vec<u8>) -> Result<Vec<Part>, Fault> {
    let Some(front) = Front::of(body)? else {
        let Method::General = wire::take(&mut body)? else { return Err(Fault::Limit) };
        general::decompress(body, len, out)?;
        return Ok(vec![Part::new("bytes in no table", "Zstandard", body.len())]);
    };
    let (outline, series) = front.outline(len)?;
    let mut store = Store::find(&outline, series)?;
    store.print(len, out)?;
    let mut parts = store.into_parts();
    parts.push(Part::new("order of the rows", "", front.series.len() - series.len()));
    parts.push(Part::new("headers, words and the rest", "Zstandard", front.stored_len));
    Ok(parts)
}

/// A body of tables, or its front, with the description unpacked.
pub struct Front<'a> {
    version: Version,
    description: Vec<u8>,
    stored_len: usize,
    series: &'a [u8],
}

impl<'a> Front<'a> {
    /// That of `body`, if its method is one of tables.
    pub fn of(mut body: &'a [u8]) -> Result<Option<Self>, Fault> {
        let version = match wire::take(&mut body)? {
            Method::Lines => Version::Lines,
            Method::Samples => Version::Samples,
            Method::Tables => Version::Current,
            Method::General | Method::Utf16(_) => return Ok(None),
        };
        let (len, stored): (usize, &[u8]) = wire::take(&mut body)?;
        let mut description = Vec::new();
        match version {
            _ if len > MAX_DESCRIPTION => return Err(Fault::Limit),
            Version::Current if stored.len() == len => description.extend(stored),
            _ => general::decompress(stored, len, &mut description)?,
        }
        Ok(Some(Self { version, description, stored_len: stored.len(), series: body }))
    }

    /// The outline of a chunk of `len` bytes, and what there is of its columns' series.
    pub fn outline(&self, len: usize) -> Result<(Outline<'_>, &'a [u8]), Fault> {
        let mut series = self.series;
        Ok((Outline::take(self.version, &self.description, &mut series, len)?, series))
    }
}
