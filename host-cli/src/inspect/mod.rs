//! Finding out what a file holds.

mod archive;
mod packed;
mod pair;
mod report;
mod tree;

use anyhow::Result;
use hufflet::contract::Entry;

use crate::input::{Kind, Source};
use report::Report;
use tree::Tree;

/// Tells the kind of `source` from its first bytes, and reads all of it.
pub fn examine(source: Source, text: bool, threads: usize) -> Result<(Report, Tree)> {
    match Kind::of(source.preview()) {
        Some(Kind::Archive) => Ok((archive::archive(source, threads)?, Tree::empty())),
        Some(Kind::Packed) => packed::file(source, threads),
        Some(Kind::Codebook) => packed::codebook(source),
        None if !text && is_table(&source) => pair::table(source, threads),
        _ => pair::values(source, text, threads),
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
