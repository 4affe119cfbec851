//! Some rows of an input, read as numbers.

use std::fmt::Display;

use anyhow::{Error, anyhow};
use hufflet_archive::cell::Exact;
use hufflet_common::text::fields::without_trailing_separators;

use super::oddities::Oddities;
use crate::input::text::lines::Chunk;

#[derive(Default)]
pub struct Batch {
    /// Row by row, each without its point.
    pub values: Vec<i64>,
    /// The places of the values, up to the last that has any.
    places: Vec<u8>,
    pub(in crate::input) origin: Origin,
    pub(in crate::input) chunk: Chunk,
    pub(in crate::input) oddities: Oddities,
}

pub(in crate::input) enum Origin {
    /// The lines of the chunk, with this many values each.
    Lines { columns: usize },
    /// A file with no lines, in which this many values came before.
    Values { file: String, before: u64 },
}

impl Default for Origin {
    fn default() -> Self {
        Self::Lines { columns: 1 }
    }
}

impl Batch {
    pub fn is_whole(&self) -> bool {
        self.places.is_empty()
    }

    pub fn exact(&self) -> impl Iterator<Item = Exact> + '_ {
        let places = self.places.iter().copied().chain(std::iter::repeat(0));
        self.values.iter().zip(places).map(|(&integer, places)| Exact { integer, places })
    }

    /// An error about `values[index]`, which `cause` follows.
    pub fn error(&self, index: usize, cause: impl Display) -> Error {
        let value = self.exact().nth(index).unwrap_or(Exact::whole(0));
        match &self.origin {
            Origin::Lines { columns } => {
                let is_row = |(line, text): &(u64, &[u8])| {
                    !without_trailing_separators(text).is_empty()
                        && !self.oddities.headers.contains(line)
                        && self.oddities.gaps.binary_search(line).is_err()
                };
                let line = self
                    .chunk
                    .lines()
                    .filter(is_row)
                    .nth(index / columns)
                    .map_or(0, |(line, _)| line);
                self.chunk.error(line, format_args!("`{value}` {cause}"))
            }
            Origin::Values { file, before } => {
                anyhow!("{file}, value {}: `{value}` {cause}", before + index as u64 + 1)
            }
        }
    }

    pub(in crate::input) fn push(&mut self, value: Exact) {
        if value.places > 0 {
            self.places.resize(self.values.len(), 0);
            self.places.push(value.places);
        }
        self.values.push(value.integer);
    }

    pub(in crate::input) fn truncate(&mut self, len: usize) {
        self.values.truncate(len);
        self.places.truncate(len);
    }
}
