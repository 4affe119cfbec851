//! The general compressor, for all that is no column: Zstandard.

use std::cell::RefCell;
use std::ops::Range;

use memchr::memmem;
use zstd::bulk::{Compressor, Decompressor};

use crate::effort::Effort;
use crate::error::Fault;
use crate::series::stretches;

const FAST_LEVEL: i32 = 3;
const LEVEL: i32 = 9;
const THOROUGH_LEVEL: i32 = 19;
/// Up to this size even the highest level takes no time worth saving.
const SMALL: usize = 64 << 10;
/// Up to this size it takes a fifth of a second at worst.
const AFFORDABLE: usize = 320 << 10;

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
    let has_time = effort == Effort::Best || (effort.is_thorough() && bytes.len() <= AFFORDABLE);
    if has_time && is_worth_the_highest_level(bytes, best.len(), rival) {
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
    share_at(FAST_LEVEL, bytes)
}

fn share_at(level: i32, bytes: &[u8]) -> f32 {
    let piece = middle(bytes);
    at_level(piece, level).len() as f32 / piece.len().max(1) as f32
}

/// Judges by a quick level on a piece. That misses repeats far apart, which a thorough search must not.
fn might_beat(bytes: &[u8], rival: usize, effort: Effort) -> bool {
    let likely_len = || likely_share(bytes) * bytes.len() as f32;
    match effort {
        _ if rival > bytes.len() => true,
        Effort::Best => true,
        Effort::Thorough => {
            let is_close = 0.6 * likely_len() < rival as f32
                && (bytes.len() <= AFFORDABLE
                    || at_best(share_at(LEVEL, bytes)) * (bytes.len() as f32) < rival as f32);
            is_close || has_far_repeats(bytes)
        }
        // A glance settles most cases.
        Effort::Fast | Effort::Quick => {
            let glance = &bytes[stretches(bytes.len(), 1, SMALL / 4).remove(0)];
            0.5 * likely_share(glance) * (bytes.len() as f32) < rival as f32
                && 0.75 * likely_len() < rival as f32
        }
    }
}

/// What may be left of all the bytes, if a piece leaves this `share`. Noise gains nothing from length.
fn at_best(share: f32) -> f32 {
    share * (0.8 + 0.2 * share * share)
}

/// Whether some of a few passages have come before.
pub fn has_far_repeats(bytes: &[u8]) -> bool {
    let passages = stretches(bytes.len(), 6, 96).into_iter();
    let is_repeat =
        |at: &Range<usize>| memmem::find(&bytes[..at.start], &bytes[at.clone()]).is_some();
    bytes.len() > 2 * SMALL && passages.filter(is_repeat).count() >= 2
}

/// That level seldom gains more than a quarter on the `usual` size, and can take two seconds a
/// megabyte. So for a long chunk with a `rival`, a piece has to show what it gains.
fn is_worth_the_highest_level(bytes: &[u8], usual: usize, rival: usize) -> bool {
    let share_left = || share_at(THOROUGH_LEVEL, bytes) / share_at(LEVEL, bytes);
    usual / 4 * 3 < rival
        && (usual < rival
            || bytes.len() <= 4 * SMALL
            || 1.02 * share_left() * (usual as f32) < rival as f32)
}

fn middle(bytes: &[u8]) -> &[u8] {
    let len = if bytes.len() < SMALL { SMALL / 8 } else { 2 * SMALL };
    &bytes[stretches(bytes.len(), 1, len).remove(0)]
}

fn level(effort: Effort) -> i32 {
    if effort == Effort::Fast { FAST_LEVEL } else { LEVEL }
}

fn at_level(bytes: &[u8], level: i32) -> Vec<u8> {
    thread_local! {
        /// Making one takes longer than packing a description does.
        static FOR_SHORT_ONES: RefCell<Compressor<'static>> = RefCell::default();
    }
    let again = |zstd: &mut Compressor<'_>| {
        zstd.set_compression_level(level).and_then(|()| zstd.compress(bytes))
    };
    let packed = if bytes.len() <= SMALL {
        FOR_SHORT_ONES.with_borrow_mut(again)
    } else {
        zstd::bulk::compress(bytes, level)
    };
    packed.expect("only a lack of memory fails")
}
