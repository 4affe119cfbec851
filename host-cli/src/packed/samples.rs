//! The input of `pack` and `train`, read once and held for the passes that follow.

use std::ops::{Range, RangeInclusive};

use anyhow::Result;
use hufflet::packed::{Form, SampleType, excerpts};
use hufflet_common::packed::Column;

use super::Integer;
use crate::input::Appearance;
use crate::work::spool::Spool;

pub struct Samples {
    pub name: String,
    pub channels: usize,
    pub columns: Vec<Column>,
    /// The type that was asked for, or that the input gives its samples.
    pub given_type: Option<SampleType>,
    /// From the least sample to the greatest, and 0.
    pub range: RangeInclusive<i64>,
    pub bytes_read: u64,
    /// That of all the samples.
    pub fingerprint: u32,
    pub(super) appearance: Appearance,
    pub(super) labels: Vec<u8>,
    /// The samples, little-endian, in `width` bytes each.
    pub(super) spool: Spool,
    pub(super) width: usize,
}

impl Samples {
    pub fn rows(&self) -> u64 {
        self.spool.len() / self.row_len() as u64
    }

    /// The type that was given, or else the narrowest that holds the samples.
    pub fn sample_type(&self) -> SampleType {
        use SampleType::{I8, I16, I32, U8, U16, U32};
        self.given_type.or(narrowest(&[U8, I8, I16, U16, I32], &self.range)).unwrap_or(U32)
    }

    pub fn form(&self) -> Form<'_> {
        let names = &self.labels;
        match self.appearance {
            Appearance::Columns { separator } => Form::Columns { separator, names },
            _ if !names.is_empty() => Form::Columns { separator: b',', names },
            Appearance::Lines => Form::Lines,
            Appearance::Raw => Form::Raw,
        }
    }

    /// The size of a row as it is held, which is what [`load`](Self::load) reads.
    pub fn row_len(&self) -> usize {
        self.width * self.channels
    }

    /// Leaves `rows`, or those of them that exist, in `bytes`, for the [`unloader`](Self::unloader).
    pub fn load(&mut self, rows: Range<u64>, bytes: &mut Vec<u8>) -> Result<()> {
        let row_len = self.row_len();
        self.spool.read(
            rows.start * row_len as u64,
            (rows.end - rows.start) as usize * row_len,
            bytes,
        )
    }

    /// The function that turns loaded bytes into samples.
    pub fn unloader<T: Integer>(&self) -> fn(&[u8], &mut Vec<T>) {
        unloader(self.width, &self.range)
    }

    /// The stretches of samples that are worth training on.
    pub fn excerpts<T: Integer>(&mut self) -> Result<Vec<Vec<T>>> {
        excerpts(self.rows(), self.channels).map(|rows| self.get(rows)).collect()
    }

    /// The samples of `rows`.
    pub fn get<T: Integer>(&mut self, rows: Range<u64>) -> Result<Vec<T>> {
        let mut bytes = Vec::new();
        let mut samples = Vec::new();
        self.load(rows, &mut bytes)?;
        self.unloader()(&bytes, &mut samples);
        Ok(samples)
    }
}

/// The first of `types` that holds all of `range`.
pub fn narrowest(types: &[SampleType], range: &RangeInclusive<i64>) -> Option<SampleType> {
    types
        .iter()
        .copied()
        .find(|held| held.range().contains(range.start()) && held.range().contains(range.end()))
}

/// For samples of `width` bytes that lie in `range`.
pub fn unloader<T: Integer>(width: usize, range: &RangeInclusive<i64>) -> fn(&[u8], &mut Vec<T>) {
    match (width, *range.start() < 0) {
        (1, false) => |bytes, out| unload(bytes, out, |bytes| u8::from_le_bytes(bytes).into()),
        (1, true) => |bytes, out| unload(bytes, out, |bytes| i8::from_le_bytes(bytes) as u32),
        (2, false) => |bytes, out| unload(bytes, out, |bytes| u16::from_le_bytes(bytes).into()),
        (2, true) => |bytes, out| unload(bytes, out, |bytes| i16::from_le_bytes(bytes) as u32),
        _ => |bytes, out| unload(bytes, out, u32::from_le_bytes),
    }
}

fn unload<T: Integer, const WIDTH: usize>(
    bytes: &[u8],
    samples: &mut Vec<T>,
    word: impl Fn([u8; WIDTH]) -> u32,
) {
    samples.clear();
    samples.extend(bytes.as_chunks().0.iter().map(|&bytes| T::wrap(word(bytes))));
}
