//! Reading recordings into [`Samples`].
//!
//! A column's scale is known only at its end. So from the first value that is no 32-bit integer on,
//! values are held with their places, and become samples in a second pass.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use hufflet::packed::SampleType;

use super::extent::{Extent, fit_all};
use super::samples::{Samples, narrowest};
use super::words::{Narrowed, Words};
use crate::cell::Exact;
use crate::input::{Appearance, Batch, Column, Recording};
use crate::spool::Spool;

/// The bytes of a value that is held with its places.
const EXACT_LEN: usize = 9;
const VALUES_AT_ONCE: usize = 32 << 10;

pub struct Gatherer {
    name: String,
    columns: Vec<Column>,
    appearance: Appearance,
    /// The type that was asked for, or that every recording gives its samples.
    wanted: Option<SampleType>,
    declared: Option<SampleType>,
    /// Whether to go on after a value that does not fit.
    is_lenient: bool,
    scratch: PathBuf,
    words: Words,
    exact: Option<(Spool, Vec<Extent>)>,
    bytes_read: u64,
}

impl Gatherer {
    /// For `first` and recordings like it.
    pub fn new(first: &Recording, wanted: Option<SampleType>, scratch: &Path) -> Self {
        Self {
            name: first.name.clone(),
            columns: first.columns.clone(),
            appearance: first.appearance,
            wanted,
            declared: first.sample_type,
            is_lenient: false,
            scratch: scratch.to_owned(),
            words: Words::new(scratch, wanted),
            exact: None,
            bytes_read: 0,
        }
    }

    /// Takes any values, and leaves it to [`finish`](Self::finish) to refuse them.
    pub fn lenient(self) -> Self {
        Self { is_lenient: true, ..self }
    }

    /// The columns so far, and the name of the recording that they are from.
    pub fn known(&self) -> (&[Column], &str) {
        (&self.columns, &self.name)
    }

    pub fn add(&mut self, mut recording: Recording, threads: usize) -> Result<()> {
        self.declared = self.declared.filter(|&declared| recording.sample_type == Some(declared));
        // Copying takes a third off the time of packing raw samples.
        if let (Some(sample_type), None, Some(raw)) =
            (self.wanted, &self.exact, recording.verbatim())
        {
            while let Some(rows) = raw.next_rows()? {
                self.words.push_raw(rows, sample_type)?;
            }
            self.bytes_read += raw.bytes_read();
            return Ok(());
        }
        let narrow = |narrowed: &mut Narrowed, batch: &Batch| narrowed.fill(&batch.values);
        let bytes_read =
            recording.read(threads, narrow, |narrowed, batch| self.take(narrowed, batch))?;
        self.bytes_read += bytes_read;
        Ok(())
    }

    fn take(&mut self, narrowed: &mut Narrowed, batch: &Batch) -> Result<()> {
        let types = if self.wanted.is_some() { self.wanted.as_slice() } else { SampleType::ALL };
        let is_plain =
            self.exact.is_none() && batch.is_whole() && self.columns.iter().all(Column::is_plain);
        if is_plain && narrowest(types, &self.words.range_with(narrowed)).is_some() {
            return self.words.push(narrowed);
        }
        let (mut spool, mut extents) = match self.exact.take() {
            Some(exact) => exact,
            None => self.widen()?,
        };
        let first = spool.len() as usize / EXACT_LEN;
        let mut before = extents.clone();
        hold(batch.exact(), &mut spool, &mut extents)?;
        if !self.is_lenient && fit_all(&extents, &self.columns, self.wanted).is_none() {
            for (index, value) in batch.exact().enumerate() {
                let place = (first + index) % before.len();
                before[place].add(value);
                if fit_all(&before, &self.columns, self.wanted).is_none() {
                    return Err(batch.error(
                        index,
                        before[place].misfit(&self.columns[place], place, self.wanted),
                    ));
                }
            }
        }
        self.exact = Some((spool, extents));
        Ok(())
    }

    /// The words so far, as values with places.
    fn widen(&mut self) -> Result<(Spool, Vec<Extent>)> {
        let mut spool = Spool::new(&self.scratch);
        let mut extents = vec![Extent::default(); self.columns.len()];
        self.each_piece(|values| hold(values.iter().copied(), &mut spool, &mut extents))?;
        self.words = Words::new(&self.scratch, self.wanted);
        Ok((spool, extents))
    }

    /// Gives all values so far to `take`, some at a time.
    pub fn each_piece(&mut self, mut take: impl FnMut(&[Exact]) -> Result<()>) -> Result<()> {
        let is_signed = *self.words.range.start() < 0;
        let (spool, width) = match &mut self.exact {
            Some((spool, _)) => (spool, EXACT_LEN),
            None => (&mut self.words.spool, self.words.width),
        };
        let value = |bytes: &[u8]| {
            let mut word = [0; 8];
            let (integer, places) = bytes.split_at(width.min(8));
            word[8 - integer.len()..].copy_from_slice(integer);
            let spare_bits = 64 - 8 * integer.len();
            let integer = match is_signed {
                true => i64::from_le_bytes(word) >> spare_bits,
                false => (u64::from_le_bytes(word) >> spare_bits).cast_signed(),
            };
            Exact { integer, places: places.first().copied().unwrap_or(0) }
        };
        let mut bytes = Vec::new();
        for offset in (0..spool.len()).step_by(VALUES_AT_ONCE * width) {
            spool.read(offset, VALUES_AT_ONCE * width, &mut bytes)?;
            take(&bytes.chunks_exact(width).map(value).collect::<Vec<_>>())?;
        }
        Ok(())
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    pub fn finish(mut self) -> Result<Samples> {
        if let Some((_, extents)) = &self.exact {
            let fitted = fit_all(extents, &self.columns, self.wanted);
            self.columns = fitted
                .with_context(|| format!("{}: no sample type holds all its values", self.name))?;
            let columns = self.columns.clone();
            let mut next_columns = columns.iter().cycle();
            let mut words = Words::new(&self.scratch, self.wanted);
            let mut narrowed = Narrowed::default();
            self.each_piece(|values| {
                let samples = values
                    .iter()
                    .zip(&mut next_columns)
                    .map(|(&value, column)| column.sample(value));
                narrowed.fill(
                    &samples
                        .collect::<Option<Vec<_>>>()
                        .context("a value does not fit its column")?,
                );
                words.push(&mut narrowed)
            })?;
            self.words = words;
        }
        let Words { spool, width, range, fingerprint, .. } = self.words;
        let declared = self.declared.filter(|declared| narrowest(&[*declared], &range).is_some());
        Ok(Samples {
            name: self.name,
            channels: self.columns.len(),
            labels: Column::labels(&self.columns),
            columns: self.columns,
            appearance: self.appearance,
            given_type: self.wanted.or(declared),
            range,
            bytes_read: self.bytes_read,
            fingerprint,
            spool,
            width,
        })
    }
}

/// Appends `values` to `spool`, and to the `extents` of the columns that they are in.
fn hold(
    values: impl Iterator<Item = Exact>,
    spool: &mut Spool,
    extents: &mut [Extent],
) -> Result<()> {
    let places = (0..extents.len())
        .cycle()
        .skip((spool.len() / EXACT_LEN as u64 % extents.len() as u64) as usize);
    let mut bytes = Vec::new();
    for (value, place) in values.zip(places) {
        extents[place].add(value);
        bytes.extend(value.integer.to_le_bytes());
        bytes.push(value.places);
    }
    spool.write(&bytes)
}
