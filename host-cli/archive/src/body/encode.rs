//! Finding the smallest body for a chunk.

use super::{MAX_DESCRIPTION, Method, Share};
use crate::effort::Effort;
use crate::records::{self, Cuts};
use crate::tables::{Coded, Draft};
use crate::utf16::Utf16;
use crate::{general, lines, regions, wire};

/// The frame of a shorter chunk is fetched as soon as its front is, and a span would cost too much.
const WORTH_SKIPPING: usize = 32 << 10;
/// Fewer bytes are not looked at for regions, and a shorter region is not looked at for columns.
const WORTH_CUTTING: usize = 16 << 10;
const WORTH_A_SEARCH: usize = 2 << 10;

/// A chunk, coded.
#[derive(Default)]
pub struct Body {
    pub bytes: Vec<u8>,
    /// How many of them are its *front*, which has the outline of its tables. With 0 it has none.
    pub front_len: usize,
}

/// So many bytes of a chunk, and what the cutter knows of them.
pub struct Region {
    pub len: usize,
    pub cuts: Option<Cuts>,
    /// Whether they are a large member of a tar, or a part of one.
    pub is_member: bool,
}

/// The smallest body that is found for `chunk`, which these `regions` make up.
pub fn encode(chunk: &[u8], regions: &[Region], effort: Effort, is_first: bool) -> Body {
    // A reader of tables needs the first chunk for its header in any case.
    let is_skippable = !is_first && chunk.len() >= WORTH_SKIPPING;
    let best = match regions {
        [only] => columns(chunk, only.cuts.as_ref(), effort, is_skippable),
        _ => {
            let own = |region: &Region, bytes: &[u8]| {
                let effort = effort.shared_by(regions.iter().filter(|it| it.is_member).count());
                region.is_member.then(|| columns(bytes, region.cuts.as_ref(), effort, false))?
            };
            let others =
                |bytes: &[u8]| or_general(bytes, columns(bytes, None, effort, false), effort);
            // Zstandard has had its chance on each region, and can only gain by what they share.
            let is_settled = effort < Effort::Best && !general::has_far_repeats(chunk);
            match in_regions(chunk, regions, own, others) {
                Some(body) if is_settled => return body,
                found => found,
            }
        }
    };
    or_general(chunk, best, effort)
}

fn or_general(chunk: &[u8], best: Option<Body>, effort: Effort) -> Body {
    let rival = best.as_ref().map_or(usize::MAX, |body| body.bytes.len());
    let general =
        general::beat(chunk, rival, effort).map(|packed| Body::of(Method::General, &packed));
    general.or(best).expect("the general compressor beats no rival")
}

/// The smallest body that has columns, if any are found.
fn columns(chunk: &[u8], cuts: Option<&Cuts>, effort: Effort, is_skippable: bool) -> Option<Body> {
    if let Some((utf16, text)) = Utf16::narrow(chunk).filter(|_| cuts.is_none()) {
        let inner = or_general(&text, of_lines(&text, effort, false), effort);
        return Some(Body::of(Method::Utf16(utf16), &inner.bytes));
    }
    let text_share = lines::text_share(chunk);
    let known = cuts.and_then(|cuts| of_tables(cuts.draft(chunk, effort), chunk, effort));
    // Where little is known, as behind a header with a stale length, a guess may do better.
    let known_share = cuts.map_or(0.0, |cuts| match cuts {
        Cuts::Rows(rows, _) => rows.len() as f32 / chunk.len() as f32,
        Cuts::Messages(found) => found.accounted_for() as f32 / chunk.len() as f32 + text_share,
    });
    if known_share >= 0.5 {
        return known;
    }
    let is_mixed = text_share < 0.9 && chunk.len() >= WORTH_CUTTING && effort != Effort::Fast;
    let record_lens = if text_share < 0.9 { records::lengths(chunk, effort) } else { Vec::new() };
    let parts = if is_mixed { regions::find(chunk, &record_lens) } else { Vec::new() };
    let parts = Vec::from_iter(parts.iter().map(|part| Region {
        len: part.len(),
        cuts: None,
        is_member: false,
    }));
    let own = |_: &Region, bytes: &[u8]| {
        let effort = effort.shared_by(parts.len());
        let lens = || records::lengths(bytes, effort);
        (bytes.len() >= WORTH_A_SEARCH).then(|| guess(bytes, &lens(), effort, false))?
    };
    let in_parts = (parts.len() > 1)
        .then(|| in_regions(chunk, &parts, own, |rest| or_general(rest, None, effort)));
    let as_one = match in_parts {
        Some(Some(_)) if !effort.is_thorough() => None,
        _ => guess(chunk, &record_lens, effort, is_skippable),
    };
    smallest([known, as_one, in_parts.flatten()])
}

/// `bytes` as lines, or as records that may have one of these lengths.
fn guess(bytes: &[u8], record_lens: &[usize], effort: Effort, is_skippable: bool) -> Option<Body> {
    let text_share = lines::text_share(bytes);
    let as_lines = (text_share > 0.05).then(|| of_lines(bytes, effort, is_skippable));
    let as_records = (text_share < 0.9)
        .then(|| of_tables(records::guess(bytes, record_lens, effort)?, bytes, effort));
    smallest([as_lines.flatten(), as_records.flatten()])
}

fn smallest<const N: usize>(bodies: [Option<Body>; N]) -> Option<Body> {
    bodies.into_iter().flatten().min_by_key(|body| body.bytes.len())
}

/// Each of the `regions` in a body of its `own` if that has one that pays, and all the `others` in one.
fn in_regions(
    mut chunk: &[u8],
    regions: &[Region],
    own: impl Fn(&Region, &[u8]) -> Option<Body>,
    others: impl Fn(&[u8]) -> Body,
) -> Option<Body> {
    const OTHERS: usize = 0;
    let (mut shares, mut bodies, mut left_over) =
        (Vec::<Share>::new(), vec![Vec::new()], Vec::new());
    for region in regions {
        let bytes = chunk.split_off(..region.len)?;
        let pays = |body: &Body| general::beat(bytes, body.bytes.len(), Effort::Fast).is_none();
        match (own(region, bytes).filter(pays), shares.last_mut()) {
            (Some(body), _) => {
                shares.push(Share { body: bodies.len(), len: bytes.len() });
                bodies.push(body.bytes);
                continue;
            }
            (None, Some(Share { body: OTHERS, len })) => *len += bytes.len(),
            (None, _) => shares.push(Share { body: OTHERS, len: bytes.len() }),
        }
        left_over.extend_from_slice(bytes);
    }
    if bodies.len() == 1 && !regions.iter().any(|region| region.is_member) {
        return None;
    }
    bodies[OTHERS] = others(&left_over).bytes;
    let mut lists = Vec::new();
    wire::put(&(shares, bodies.len()), &mut lists);
    for body in bodies {
        wire::put(&body.len(), &mut lists);
        lists.extend(body);
    }
    Some(Body::of(Method::Regions, &lists))
}

fn of_lines(text: &[u8], effort: Effort, is_skippable: bool) -> Option<Body> {
    let mut draft = lines::draft(text, effort)?;
    draft.is_skippable = is_skippable;
    of_tables(draft, text, effort)
}

fn of_tables(draft: Draft<'_>, chunk: &[u8], effort: Effort) -> Option<Body> {
    let Coded { description, series, order_len } = draft.encode(chunk.len(), effort)?;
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

impl Body {
    fn of(method: Method, rest: &[u8]) -> Self {
        let mut body = Self::default();
        wire::put(&method, &mut body.bytes);
        body.bytes.extend_from_slice(rest);
        body
    }
}
