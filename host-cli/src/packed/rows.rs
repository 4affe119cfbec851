//! Cutting blocks and pages down to the rows that were asked for.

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
