//! The general compressor, for all that is no column: Zstandard.

use std::cell::RefCell;

use zstd::bulk::Decompressor;

use crate::effort::Effort;
use crate::error::Fault;

const FAST_LEVEL: i32 = 3;
const LEVEL: i32 = 9;
const THOROUGH_LEVEL: i32 = 19;
/// Up to this size even the highest level takes no time worth saving.
const SMALL: usize = 64 << 10;

pub fn compress(bytes: &[u8], effort: Effort) -> Vec<u8> {
    let is_worth_it = effort.is_thorough() && bytes.len() <= SMALL;
    at_level(bytes, if is_worth_it { THOROUGH_LEVEL } else { level(effort) })
}

/// `bytes` compressed, if that makes them shorter than `rival`.
pub fn beat(bytes: &[u8], rival: usize, effort: Effort) -> Option<Vec<u8>> {
    if !might_beat(bytes, rival, effort) {
        return None;
    }
    let mut best = at_level(bytes, level(effort));
    if effort.is_thorough() && is_worth_the_highest_level(bytes, best.len(), rival) {
        best = std::cmp::min_by_key(best, at_level(bytes, THOROUGH_LEVEL), Vec::len);
    }
    (best.len() < rival).then_some(best)
}

/// Leaves in `out` the `len` bytes that `packed` holds.
pub fn decompress(packed: &[u8], len: usize, out: &mut Vec<u8>) -> Result<(), Fault> {
    thread_local! {
        /// Making one takes longer than unpacking a description does.
        static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
    }
    out.resize(len, 0);
    match DECOMPRESSOR.with_borrow_mut(|zstd| zstd.decompress_to_buffer(packed, &mut out[..])) {
        Ok(found) if found == len => Ok(()),
        _ => Err(Fault::Zstandard),
    }
}

/// About what is left of `bytes`, by a quick level on a piece from the middle.
pub fn likely_share(bytes: &[u8]) -> f32 {
    let piece = middle(bytes);
    at_level(piece, FAST_LEVEL).len() as f32 / piece.len().max(1) as f32
}

/// Judges by a quick level. That misses repeats far apart, which a thorough search must not.
fn might_beat(bytes: &[u8], rival: usize, effort: Effort) -> bool {
    match effort {
        _ if rival > bytes.len() => true,
        Effort::Thorough => bytes.len() > SMALL || at_level(bytes, FAST_LEVEL).len() / 2 < rival,
        _ => 0.75 * likely_share(bytes) * (bytes.len() as f32) < rival as f32,
    }
}

/// That level seldom gains more than a quarter on the `usual` size, and can take two seconds a
/// megabyte. So for a long chunk with a `rival`, a piece has to show what it gains.
fn is_worth_the_highest_level(bytes: &[u8], usual: usize, rival: usize) -> bool {
    let share_left = || {
        let [highest, usual] =
            [THOROUGH_LEVEL, LEVEL].map(|level| at_level(middle(bytes), level).len());
        highest as f32 / usual as f32
    };
    usual / 4 * 3 < rival
        && (usual < rival
            || bytes.len() <= 4 * SMALL
            || 1.02 * share_left() * (usual as f32) < rival as f32)
}

fn middle(bytes: &[u8]) -> &[u8] {
    let from_middle = &bytes[bytes.len().saturating_sub(2 * SMALL) / 2..];
    &from_middle[..from_middle.len().min(2 * SMALL)]
}

fn level(effort: Effort) -> i32 {
    if effort == Effort::Fast { FAST_LEVEL } else { LEVEL }
}

fn at_level(bytes: &[u8], level: i32) -> Vec<u8> {
    zstd::bulk::compress(bytes, level).expect("only a lack of memory fails")
}
