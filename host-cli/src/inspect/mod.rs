//! Finding out what a file holds.

mod archive;
mod journal;
mod journal_report;
mod log;
mod packed;
mod pair;
mod recording;
mod report;
mod tree;

use anyhow::Result;
use hufflet::contract::Entry;

use crate::input::{Choices, Kind, Source};
use crate::packed::LogFile;
use crate::pair::Census;
use report::Report;
use tree::Tree;

/// Tells the kind of `source` from its first bytes, and reads all of it.
pub fn examine(
    source: Source,
    text: bool,
    choices: &Choices,
    threads: usize,
) -> Result<(Report, Tree)> {
    match Kind::of(source.preview()) {
        Some(Kind::Archive) => Ok((archive::archive(source, choices, threads)?, Tree::empty())),
        Some(Kind::Packed) => packed::file(source, threads),
        Some(Kind::Codebook) => packed::codebook(source),
        _ if LogFile::may_be(&source) => Ok((log::log(source)?, Tree::empty())),
        _ if text => pair::values(Census::of_lines(source, true, threads, None)?),
        None if choices.columns.is_empty() && is_table(&source) => pair::table(source, threads),
        _ => recording::recording(source, choices, threads),
    }
}

/// Two columns of values may look like entries too, but then their "codes" repeat.
fn is_table(source: &Source) -> bool {
    let lines = source.preview_lines();
    let body = lines
        .iter()
        .skip_while(|line| Entry::parse_with_arrow(line).is_err() && Entry::is_heading(line));
    let Ok(mut entries) = body
        .filter_map(|line| Entry::parse_with_arrow(line).transpose())
        .collect::<Result<Vec<_>, _>>()
    else {
        return false;
    };
    entries.sort_by_key(Entry::code);
    entries.dedup();
    !entries.is_empty()
        && entries.windows(2).all(|pair| !pair[1].code().starts_with(pair[0].code()))
}
