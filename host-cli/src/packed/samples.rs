//! The input of `pack` and `train`, read once and held for the passes that follow.

use std::ops::{Range, RangeInclusive};
use std::path::Path;

use anyhow::{Result, ensure};
use hufflet::packed::{Form, MAX_CHANNELS, SampleType, excerpts, fingerprint};

use super::{Integer, with_sample_type};
use crate::input::{Batch, Numbers, Source};
use crate::spool::Spool;
use crate::{report, show};

/// How to read an input.
#[derive(Clone, Copy)]
pub enum Reading {
    Raw(SampleType),
    /// Integers, which must fit the type if there is one.
    Text(Option<SampleType>),
}

pub struct Samples {
    pub name: String,
    pub channels: usize,
    /// From the least sample to the greatest, and 0. For raw input, the type's whole range.
    pub range: RangeInclusive<i64>,
    pub bytes_read: u64,
    /// That of all the samples.
    pub fingerprint: u32,
    /// Raw samples as they came, or parsed ones in four bytes each.
    spool: Spool,
    width: usize,
    reading: Reading,
    /// The separator and the names, if there were columns or a header.
    columns: Option<(u8, Vec<u8>)>,
}

impl Samples {
    /// Reads all of `source`. `channels` is required of columns, and cuts one column into rows.
    pub fn read(
        source: Source,
        reading: Reading,
        channels: Option<usize>,
        scratch: &Path,
        threads: usize,
    ) -> Result<Self> {
        let (name, spool) = (source.name().to_owned(), Spool::new(scratch));
        let mut samples = Self {
            name,
            channels: channels.unwrap_or(1),
            range: 0..=0,
            bytes_read: 0,
            fingerprint: 0,
            spool,
            width: 4,
            reading,
            columns: None,
        };
        match reading {
            Reading::Raw(sample_type) => samples.copy(source, sample_type)?,
            Reading::Text(sample_type) => samples.parse(source, sample_type, channels, threads)?,
        }
        let (values, channels) =
            (samples.spool.len() / samples.width as u64, samples.channels as u64);
        ensure!(
            values.is_multiple_of(channels),
            "{}: it ends inside a row: {values} values do not fill rows of \
             {channels} channels; check --channels, or complete the last row",
            samples.name
        );
        Ok(samples)
    }

    fn copy(&mut self, mut source: Source, sample_type: SampleType) -> Result<()> {
        source.show_progress("reading");
        let mut piece = vec![0; 256 << 10];
        self.width = sample_type.bytes();
        self.range = sample_type.range();
        with_sample_type!(sample_type, |T| {
            let mut samples = Vec::<T>::new();
            while let filled @ 1.. = source.fill(&mut piece)? {
                self.spool.write(&piece[..filled])?;
                self.unloader()(&piece[..filled], &mut samples);
                self.fingerprint = fingerprint(self.fingerprint, &samples);
            }
        });
        self.bytes_read = source.bytes_read();
        let whole = self.bytes_read - self.bytes_read % self.width as u64;
        ensure!(
            whole == self.bytes_read,
            "{}, byte {whole}: it ends inside a sample: \
             {} bytes are not whole {sample_type} samples; \
             check --type, or add --text if it is text",
            self.name,
            self.bytes_read
        );
        Ok(())
    }

    fn parse(
        &mut self,
        source: Source,
        sample_type: Option<SampleType>,
        channels: Option<usize>,
        threads: usize,
    ) -> Result<()> {
        let mut numbers = Numbers::open(source, false)?;
        let columns = numbers.columns();
        numbers
            .check_columns(columns <= MAX_CHANNELS, "the limit is 16; split the file by columns")?;
        let wanted = format!("{} expected", show::counted(self.channels as u64, "channel"));
        numbers.check_columns(
            columns == 1 || channels.is_none_or(|channels| channels == columns),
            wanted,
        )?;
        self.channels = channels.unwrap_or(columns);
        if columns == self.channels {
            let names = numbers.keep_names();
            let separator = if columns == 1 { b',' } else { numbers.separator() };
            self.columns = (columns > 1 || !names.is_empty()).then_some((separator, names));
        }

        let types = if sample_type.is_some() { sample_type.as_slice() } else { SampleType::ALL };
        let fits = |range: &RangeInclusive<i64>| narrowest(types, range).is_some();
        let commit = |(words, extremes): &mut (Vec<u32>, [i64; 2]), batch: &Batch| {
            let before = self.range.clone();
            self.range = extremes.iter().fold(before.clone(), widened);
            if !fits(&self.range) {
                let mut range = before;
                let first_misfit = batch.values.iter().position(|value| {
                    range = widened(range.clone(), value);
                    !fits(&range)
                });
                return Err(batch.error(first_misfit.unwrap_or(0), misfit(sample_type)));
            }
            self.fingerprint = fingerprint(self.fingerprint, words);
            words.iter_mut().for_each(|word| *word = word.to_le());
            self.spool.write(bytemuck::cast_slice(words))
        };
        let work = |(words, extremes): &mut (Vec<u32>, [i64; 2]), batch: &Batch| {
            let (mut least, mut greatest) = (0, 0);
            words.clear();
            words.extend(batch.values.iter().map(|&value| {
                (least, greatest) = (value.min(least), value.max(greatest));
                value as u32
            }));
            *extremes = [least, greatest];
        };
        self.bytes_read = numbers.read(threads, work, commit)?.1;
        Ok(())
    }

    pub fn rows(&self) -> u64 {
        self.spool.len() / self.row_len() as u64
    }

    /// The type that was asked for, or else the narrowest that holds the samples.
    pub fn sample_type(&self) -> SampleType {
        use SampleType::{I8, I16, I32, U8, U16, U32};
        match self.reading {
            Reading::Raw(sample_type) | Reading::Text(Some(sample_type)) => sample_type,
            Reading::Text(None) => narrowest(&[U8, I8, I16, U16, I32], &self.range).unwrap_or(U32),
        }
    }

    pub fn form(&self) -> Form<'_> {
        match (&self.columns, self.reading) {
            (Some((separator, names)), _) => Form::Columns { separator: *separator, names },
            (None, Reading::Text(_)) => Form::Lines,
            (None, Reading::Raw(_)) => Form::Raw,
        }
    }

    /// Notes if the columns are named otherwise than in `other`, the form of the file `name`.
    pub fn check_names(&self, other: Form<'_>, name: &str) {
        let theirs = if let Form::Columns { names, .. } = other { names } else { &[] };
        if self.columns.as_ref().is_some_and(|(_, names)| !names.is_empty() && names != theirs) {
            report::note(format_args!(
                "{}: its header is not that of {name}, and will not come back",
                self.name
            ));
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
        match self.width {
            1 => unload::<T, 1>,
            2 => unload::<T, 2>,
            _ => unload::<T, 4>,
        }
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

fn widened(range: RangeInclusive<i64>, value: &i64) -> RangeInclusive<i64> {
    *range.start().min(value)..=*range.end().max(value)
}

fn misfit(sample_type: Option<SampleType>) -> String {
    match sample_type.map(|sample_type| (sample_type, sample_type.range().into_inner())) {
        Some((name, (least, greatest))) => format!(
            "is out of range for {name} ({least} to {greatest}); \
             use a wider --type, and train with it if there is a codebook"
        ),
        None => "is out of range: no sample type holds both negative values and \
            values above 2147483647; subtract an offset, or use `hufflet encode`"
            .to_owned(),
    }
}

fn unload<T: Integer, const WIDTH: usize>(bytes: &[u8], samples: &mut Vec<T>) {
    let word = |bytes: &[u8; WIDTH]| {
        u32::from_le_bytes(std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)))
    };
    samples.clear();
    samples.extend(bytes.as_chunks().0.iter().map(|bytes| T::wrap(word(bytes))));
}
