//! Giving a chunk back from its body.

use super::{MAX_BODIES, MAX_DESCRIPTION, Method, Share};
use crate::error::Fault;
use crate::part::Part;
use crate::tables::{Outline, Store, Version};
use crate::{general, wire};

/// A tar's member may have regions of its own, and one of those may be in UTF-16.
const MAX_DEPTH: usize = 3;
/// Each region may claim as many columns as a chunk can have, and a part takes memory.
const MOST_PARTS: usize = 1 << 18;

/// Leaves the chunk's `len` original bytes in `out`, and returns where the bytes of `body` go.
pub fn decode(body: &[u8], len: usize, out: &mut Vec<u8>) -> Result<Vec<Part>, Fault> {
    decode_within(body, len, MAX_DEPTH, out)
}

/// Likewise for a body that may have others inside it to this `depth`.
fn decode_within(
    body: &[u8],
    len: usize,
    depth: usize,
    out: &mut Vec<u8>,
) -> Result<Vec<Part>, Fault> {
    let mut inner = body;
    let parts = match (wire::take(&mut inner)?, depth.checked_sub(1)) {
        (Method::General, _) => {
            general::decompress(inner, len, out)?;
            vec![Part::new("bytes in no table", "Zstandard", inner.len())]
        }
        (Method::Utf16(utf16), Some(_)) if utf16.narrow_len <= len => {
            let mut text = Vec::new();
            let parts = decode_within(inner, utf16.narrow_len, 0, &mut text)?;
            utf16.widen(&text, out).ok_or(Fault::Cell)?;
            parts
        }
        (Method::Regions, Some(depth)) => decode_regions(inner, len, depth, out)?,
        _ => decode_tables(&Front::of(body)?.ok_or(Fault::Limit)?, len, out)?,
    };
    if out.len() == len { Ok(parts) } else { Err(Fault::Mismatch) }
}

fn decode_regions(
    mut body: &[u8],
    len: usize,
    depth: usize,
    out: &mut Vec<u8>,
) -> Result<Vec<Part>, Fault> {
    let shares: Vec<Share> = wire::take_list(&mut body, &mut (2 * MAX_BODIES))?;
    let bodies: Vec<&[u8]> = wire::take_list(&mut body, &mut { MAX_BODIES })?;
    let total = shares.iter().fold(0, |total: usize, share| total.saturating_add(share.len));
    if total != len || !body.is_empty() || shares.iter().any(|share| share.body >= bodies.len()) {
        return Err(Fault::Reference);
    }
    out.resize(len, 0);
    let (mut all, mut bytes) = (Vec::new(), Vec::new());
    for (number, body) in bodies.into_iter().enumerate() {
        let own_len =
            shares.iter().filter(|share| share.body == number).map(|share| share.len).sum();
        let mut parts = decode_within(body, own_len, depth, &mut bytes)?;
        let (mut start, mut left) = (0, &bytes[..]);
        for share in &shares {
            if let Some(own) = (share.body == number).then(|| left.split_off(..share.len)).flatten()
            {
                out[start..][..share.len].copy_from_slice(own);
            }
            start += share.len;
        }
        parts
            .iter_mut()
            .for_each(|part| part.place.insert_str(0, &format!("region {}, ", number + 1)));
        all.extend(parts.into_iter().take(MOST_PARTS.saturating_sub(all.len())));
    }
    Ok(all)
}

fn decode_tables(front: &Front<'_>, len: usize, out: &mut Vec<u8>) -> Result<Vec<Part>, Fault> {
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
            Method::General | Method::Utf16(_) | Method::Regions => return Ok(None),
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
