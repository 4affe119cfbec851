//! Delimited text in an archive.
//!
//! The text is what counts: `lines` cuts it up, a `sample` of its rows shows its `header`, its
//! `layout` tells which lines are rows, and `cells` reads those. That is the *plain way*. Where a
//! chunk's columns are just the `fields` of its rows, the `direct` way gives the same with nothing
//! printed. The `survey` goes through an archive first with a `tally` of its types, and leaves a
//! `stretch` for each chunk.

mod cells;
mod direct;
mod fields;
mod header;
mod layout;
mod lines;
mod sample;
mod stretch;
mod survey;
mod tally;
mod unicode;

pub use stretch::Stretch;
pub use survey::add;

/// Whether `start` has none of the control codes that text lacks. A power cut may leave NUL bytes.
pub fn is_text(start: &[u8]) -> bool {
    let is_code = |byte: &u8| matches!(byte, 1..=6 | 0x10..=0x19);
    let mut runs_of_nuls =
        memchr::memchr_iter(0, start).filter(|&at| start.get(at + 1) != Some(&0));
    // With no early end, this vectorises.
    !start.iter().fold(false, |any, byte| any | is_code(byte))
        && runs_of_nuls.nth(8 + start.len() / 256).is_none()
}
