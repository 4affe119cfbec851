//! Which rows of a file were asked for, and where the file ends.

use std::ops::Range;

use hufflet::packed::Header;

/// Cuts the rows `held`, with which `samples` end, down to those that are `wanted`.
pub fn keep_wanted<T>(
    samples: &mut Vec<T>,
    channels: usize,
    held: &Range<u64>,
    wanted: &Range<u64>,
) {
    let first = samples.len() - (held.end - held.start) as usize * channels;
    let place =
        |row: u64| first + (row.clamp(held.start, held.end) - held.start) as usize * channels;
    samples.truncate(place(wanted.end));
    samples.drain(first..place(wanted.start));
}

pub fn rows_of(header: &Header, blocks: Range<u64>) -> Range<u64> {
    let row = |block: u64| header.rows().min(block * header.block_rows() as u64);
    row(blocks.start)..row(blocks.end)
}

/// Whether `bytes` are what erased flash reads as: ones, or on some chips zeros.
pub fn is_erased(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| matches!(byte, 0xFF | 0))
}
