//! Finding a chunk's skeletons on a sample of its lines.

use std::cmp::Reverse;

use indexmap::IndexMap;
use memchr::memmem::Finder;

use super::cut::{line_end, repeated_name};
use super::punctuation::Punctuation;
use super::skeleton::Skeleton;
use crate::effort::Effort;
use crate::tables::{Kind, MAX_COLUMNS};

/// Fewer lines than this do not pay for a table.
const LEAST_ROWS: usize = 12;
const MOST_SKELETONS: usize = 64;

pub struct Skeletons {
    pub row_end: Finder<'static>,
    pub punctuation: Punctuation,
    /// By the signature of their lines, the commonest first, with about how many lines they have.
    pub by_signature: IndexMap<Vec<u8>, (Skeleton, usize)>,
}

impl Skeletons {
    pub fn learn(text: &[u8], effort: Effort) -> Self {
        let name = repeated_name(text);
        let row_end = match name {
            Some(name) => Finder::new(name).into_owned(),
            None => Finder::new(&[line_end(text)]).into_owned(),
        };
        let lines = sample(text, &row_end, effort);
        let punctuation = Punctuation::for_lines(&lines, name.is_some());
        let mut groups: IndexMap<Vec<u8>, Vec<&[u8]>> = IndexMap::new();
        for &line in &lines {
            let mut signature = Vec::new();
            punctuation.signature(line, &mut signature);
            groups.entry(signature).or_default().push(line);
        }
        // Each line of the sample stands for this many.
        let weight = text.len() / lines.iter().map(|line| line.len()).sum::<usize>().max(1);
        groups.retain(|_, lines| {
            lines.len() > 2
                && weight * lines.len() >= LEAST_ROWS
                && punctuation.split(lines[0]).nth(MAX_COLUMNS).is_none()
        });
        groups.sort_by_cached_key(|_, lines| Reverse(lines.len()));
        let skeletons = groups.into_iter().map(|(signature, lines)| {
            (signature, (Skeleton::of(&lines, punctuation), (weight + 1) * lines.len()))
        });
        let is_useful = |(_, (skeleton, _)): &(_, (Skeleton, _))| {
            let columns = &skeleton.table.columns;
            let has_values = columns.iter().any(|column| column.kind != Kind::Words);
            has_values && columns.len() <= MAX_COLUMNS
        };
        let by_signature = skeletons.filter(is_useful).take(MOST_SKELETONS).collect();
        Self { row_end, punctuation, by_signature }
    }
}

/// Stretches of whole lines from all over `text`.
fn sample<'a>(text: &'a [u8], row_end: &Finder<'_>, effort: Effort) -> Vec<&'a [u8]> {
    /// In a shorter text, learning from every line takes a quarter of all the time.
    const SHORT: usize = 64 << 10;
    let (stretches, lines_each) = match effort {
        Effort::Thorough if text.len() < SHORT => (8, 16),
        Effort::Thorough | Effort::Best => (32, 64),
        Effort::Fast | Effort::Quick => (12, 24),
    };
    let end_after = |at: usize| Some(at + row_end.find(&text[at..])? + row_end.needle().len());
    let mut lines = Vec::new();
    let mut reached = 0;
    for stretch in 0..stretches {
        let wanted = text.len() / stretches * stretch;
        if wanted > reached {
            reached = end_after(wanted).unwrap_or(text.len());
        }
        for _ in 0..lines_each {
            let Some(end) = end_after(reached) else { return lines };
            lines.push(&text[std::mem::replace(&mut reached, end)..end]);
        }
    }
    lines
}
