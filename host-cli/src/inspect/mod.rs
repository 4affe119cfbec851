//! Finding out what a file holds.

mod packed;
mod pair;
mod report;
mod tree;

use anyhow::Result;
use hufflet::contract::Entry;
use hufflet::packed::FileKind;

use crate::input::Source;
use report::Report;
use tree::Tree;

/// Tells the kind of `source` from its first bytes, and reads all of it.
pub fn examine(source: Source, text: bool, threads: usize) -> Result<(Report, Tree)> {
    match FileKind::of(source.preview()) {
        Some(FileKind::Packed) => packed::file(source, threads),
        Some(_) => packed::codebook(source),
        None if !text && is_table(&source) => pair::table(source, threads),
        None => pair::values(source, text, threads),
    }
}

/// Two columns of values may look like entries too, but then their "codes" repeat.
fn is_table(source: &Source) -> bool {
    let lines = source.preview_lines();
    let body =
        lines.iter().skip_while(|line| Entry::parse(line).is_err() && Entry::is_heading(line));
    let Ok(mut entries) =
        body.filter_map(|line| Entry::parse(line).transpose()).collect::<Result<Vec<_>, _>>()
    else {
        return false;
    };
    entries.sort_by_key(Entry::code);
    entries.dedup();
    !entries.is_empty()
        && entries.windows(2).all(|pair| !pair[1].code().starts_with(pair[0].code()))
}
