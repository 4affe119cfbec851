//! Finding the length of fixed records, and where one starts.

use super::fields::Sample;
use super::layout::Rows;
use crate::effort::Effort;
use crate::series::{hash, size_bits, stretches};

const LONGEST: usize = 8192;
/// Fewer rows than this do not pay for a table.
pub const LEAST_ROWS: usize = 12;

/// About the bits that `byte` takes if `like` is known.
#[inline]
pub fn distance(like: u8, byte: u8) -> f32 {
    size_bits(byte.wrapping_sub(like).cast_signed().into())
}

/// About four times that. Near counts much more than far, and this vectorises.
#[inline(always)]
pub fn unlikeness(like: u8, byte: u8) -> u16 {
    let size = byte.wrapping_sub(like).cast_signed().unsigned_abs();
    u16::from(size.min(1) * 8 + size.min(4) * 2 + size.min(32) / 2)
}

/// Lengths that the records in `bytes` may have, the shortest first.
pub fn lengths(bytes: &[u8], effort: Effort) -> Vec<usize> {
    let longest = LONGEST.min(bytes.len() / LEAST_ROWS);
    let mut lengths = by_likeness(bytes, longest, effort);
    lengths.extend(by_repeats(bytes, longest));
    lengths.sort_unstable();
    lengths.dedup();
    lengths
}

/// The distance at which bytes are most alike, and shorter ones that are nearly as good.
fn by_likeness(bytes: &[u8], longest: usize, effort: Effort) -> Vec<usize> {
    let longest = longest.min(if effort.is_thorough() { 2048 } else { 512 });
    let places = lively_stretches(bytes, longest);
    let misfit = |len: usize| {
        let pairs = |at: &usize| bytes[at - len..].iter().zip(&bytes[*at..][..PIECE]);
        let apart = |(&like, &byte): (&u8, &u8)| unlikeness(like, byte);
        places.iter().map(|at| u32::from(pairs(at).map(apart).sum::<u16>())).sum::<u32>()
    };
    let mut rated: Vec<(u32, usize)> = (1..=longest).map(|len| (misfit(len), len)).collect();
    let by_length = rated.clone();
    rated.sort_unstable();
    let Some(&(least, best)) = rated.first() else { return Vec::new() };
    let typical = rated[rated.len() / 2].0;
    let is_near = |&&(misfit, _): &&(u32, usize)| 4 * (misfit - least) <= typical - least;
    let mut lengths: Vec<usize> =
        by_length.iter().filter(is_near).take(3).map(|rated| rated.1).collect();
    // In an image, the row above is most alike, but the pixel is the record.
    lengths.extend(by_length.iter().take(8).min().map(|rated| rated.1));
    lengths.push(best);
    // Several records together look as good as one, and each length takes a search for its fields.
    let is_only_a_multiple = |len: usize| {
        let misfit = by_length[len - 1].0;
        let is_as_good = |shorter: &usize| by_length[shorter - 1].0 <= misfit + misfit / 16;
        lengths.iter().filter(|&&it| it < len && len.is_multiple_of(it) && it > 8).any(is_as_good)
    };
    lengths
        .iter()
        .copied()
        .filter(|&len| effort.is_thorough() || !is_only_a_multiple(len))
        .collect()
}

const PIECE: usize = 256;

/// The starts of pieces from `first` on. Where nothing changes, every length looks right.
fn lively_stretches(bytes: &[u8], first: usize) -> Vec<usize> {
    let starts = stretches(bytes.len().saturating_sub(first), 256, PIECE).into_iter();
    let starts = starts.flat_map(|range| range.step_by(PIECE)).map(|start| first + start);
    let is_lively = |&at: &usize| {
        let piece = bytes.get(at..at + PIECE).unwrap_or_default();
        piece.array_windows().filter(|[last, byte]| last != byte).count() > PIECE / 8
    };
    let lively: Vec<usize> = starts.filter(is_lively).collect();
    lively.iter().copied().step_by(lively.len() / 24 + 1).collect()
}

/// The commonest distance between equal groups of bytes, which finds blocks by their headers.
fn by_repeats(bytes: &[u8], longest: usize) -> Option<usize> {
    const SLOT_BITS: u32 = 15;
    let window = &bytes[stretches(bytes.len(), 1, u16::MAX.into()).remove(0)];
    let mut last_seen = vec![0; 1 << SLOT_BITS];
    let mut counts = vec![0; longest + 1];
    for (at, group @ &[a, b, c]) in window.array_windows().enumerate() {
        let slot = &mut last_seen[hash(u32::from_le_bytes([a, b, c, 0]).into(), SLOT_BITS)];
        let before = usize::from(std::mem::replace(slot, at as u16));
        if let Some(count) =
            counts.get_mut(at - before).filter(|_| window[before..].starts_with(group))
        {
            *count += 1;
        }
    }
    let long = (32..=longest).filter(|&len| 2 * len * counts[len] > window.len());
    long.max_by_key(|&len| len * counts[len] * counts[len])
}

/// An offset, below `len`, at which no field of the records in `bytes` is cut in two.
pub fn phase(bytes: &[u8], len: usize, effort: Effort) -> usize {
    const REACH: usize = 12;
    let step = len * (2 * REACH).div_ceil(len);
    let first = step - REACH;
    // The bytes around each record's start, in a few runs of records.
    let records = bytes.len().saturating_sub(first + 2 * REACH) / len;
    let around = Rows::new(&bytes[..records * len], len).lively(8, 32).0.into_iter().flatten();
    let around: Vec<u8> =
        around.flat_map(|record| &bytes[first + record * len..][..2 * REACH]).copied().collect();
    let rows = Rows::new(&around, 2 * REACH);
    if rows.count < 2 {
        return 0;
    }
    let items = Sample::new(rows, records, effort).cut(0..2 * REACH).items;
    let ends = items.iter().scan(0, |end, item| {
        *end += item.len();
        Some(*end)
    });
    ends.filter_map(|end| end.checked_sub(REACH)).next().unwrap_or(0) % len
}
