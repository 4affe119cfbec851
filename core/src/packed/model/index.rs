//! The write index: each context's residuals in ascending stretches, for a binary search.
//!
//! It starts with a 2-byte offset for each context's entries, and one for their end. A context's
//! first entry is for its escape, and the others are stretches.

use super::bin::Tag;
use super::bytes::{OFFSET_LEN, offset_at};
use super::code::Coding;

/// The first residual of a stretch, then its code, the code's length and its bin's tag.
type Entry = [u8; 8];

/// What [`search`](super::code::search) finds, from the index that `bytes` start with.
#[inline(always)]
pub fn find(bytes: &[u8], context: u8, steps: Option<i32>) -> Option<Coding> {
    let offset = |number: usize| offset_at(bytes, OFFSET_LEN * number).map(usize::from);
    let context = usize::from(context);
    let mut entries: &[Entry] = bytes.get(offset(context)?..offset(context + 1)?)?.as_chunks().0;
    // The answer is the last entry that starts at `steps` or before, and else the first.
    while let Some(steps) = steps
        && let (lower @ [_, ..], upper @ [middle, ..]) = entries.split_at(entries.len() / 2)
    {
        let [s0, s1, s2, s3, ..] = *middle;
        entries = if i32::from_le_bytes([s0, s1, s2, s3]) <= steps { upper } else { lower };
    }
    let [.., c0, c1, len, tag] = *entries.first()?;
    Some(Coding { code: u16::from_le_bytes([c0, c1]), len: len % 16, tag: Tag(tag) })
}

/// The index of `codes`, if each has an escape and it is shorter than 64 KiB.
#[cfg(feature = "alloc")]
pub fn build(codes: &[super::spec::Code]) -> Option<alloc::vec::Vec<u8>> {
    let entry = |start: i32, symbol: super::code::Symbol| -> Entry {
        let [s0, s1, s2, s3] = start.to_le_bytes();
        let [c0, c1] = symbol.code.to_le_bytes();
        [s0, s1, s2, s3, c0, c1, symbol.len, symbol.record().tag.0]
    };
    let mut bytes = alloc::vec![0; OFFSET_LEN * (codes.len() + 1)];
    for context in 0..=codes.len() {
        bytes.as_chunks_mut().0[context] = u16::try_from(bytes.len()).ok()?.to_le_bytes();
        let Some(code) = codes.get(context) else { break };
        let escape = code.escape()?;
        bytes.extend(entry(0, escape));
        let stretches = super::coverage::stretches(code).into_iter();
        for stretch in stretches.skip_while(|stretch| stretch.symbol.is_none()) {
            bytes.extend(entry(stretch.start, stretch.symbol.unwrap_or(escape)));
        }
    }
    Some(bytes)
}
