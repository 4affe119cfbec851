//! Reading recordings into [`Samples`].
//!
//! A column's scale is known only at its end. So from the first value that is no 32-bit integer on,
//! values are held with their places, and become samples in a second pass.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use hufflet::packed::SampleType;
use hufflet_archive::cell::Exact;
use hufflet_common::packed::Column;

use super::extent::{Extent, fit_all};
use super::rests;
use super::samples::{Samples, narrowest};
use super::words::{Narrowed, Words};
use crate::input::{Appearance, Batch, Recording};
use crate::terminal::report;
use crate::work::spool::Spool;

/// The bytes of a value that is held with its places.
const EXACT_LEN: usize = 9;
const MISFIT: &str = "a value does not fit its column";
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
    /// Whether columns may get a rest, and the error that waits to be settled by that.
    may_split: bool,
    misfit: Option<anyhow::Error>,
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
            may_split: false,
            misfit: None,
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

    /// Gives a column whose few finest values do not fit a further channel for their last places.
    pub fn with_rests(self) -> Self {
        Self { may_split: self.wanted.is_none(), ..self }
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
        let is_watched = !self.is_lenient && self.misfit.is_none();
        if is_watched && fit_all(&extents, &self.columns, self.wanted).is_none() {
            self.misfit = batch.exact().enumerate().find_map(|(index, value)| {
                let place = (first + index) % before.len();
                before[place].add(value);
                let cause = || before[place].misfit(&self.columns[place], place, self.wanted);
                fit_all(&before, &self.columns, self.wanted)
                    .is_none()
                    .then(|| batch.error(index, cause()))
            });
            let may_split = self.may_split && extents.iter().any(Extent::has_places);
            self.misfit.take_if(|_| !may_split).map_or(Ok(()), Err)?;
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

    fn note_rests(&self, columns: &[Column]) {
        for (place, channel) in (self.columns.len()..columns.len())
            .filter_map(|at| Some((columns[at].whole()?, at + 1)))
        {
            report::note(format_args!(
                "{}: a few values of {} have more than {} places; a device finds the further ones in \
                 channel {channel}, and `unpack` puts them back",
                self.name,
                columns[place].title(place),
                columns[place].scale
            ));
        }
    }

    pub fn finish(mut self) -> Result<Samples> {
        if let Some((_, extents)) = &self.exact {
            let row_len = self.columns.len();
            let fitted = fit_all(extents, &self.columns, self.wanted)
                .or_else(|| rests::with_rests(extents, &self.columns).filter(|_| self.may_split));
            let refusal = anyhow!("{}: no sample type holds all its values", self.name);
            let columns = fitted.ok_or(self.misfit.take().unwrap_or(refusal))?;
            self.note_rests(&columns);
            let mut words = Words::new(&self.scratch, self.wanted);
            let mut narrowed = Narrowed::default();
            let mut row = Vec::new();
            self.each_piece(|values| {
                let mut samples = Vec::new();
                for &value in values {
                    row.push(value);
                    if row.len() == row_len {
                        rests::cut_off(&mut row, &columns).context(MISFIT)?;
                        for (value, column) in row.drain(..).zip(&columns) {
                            samples.push(column.sample(value).context(MISFIT)?);
                        }
                    }
                }
                narrowed.fill(&samples);
                words.push(&mut narrowed)
            })?;
            self.columns = columns;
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
