//! An input of `pack`, `train` or `inspect`, whatever its format, as rows of numbers.

use anyhow::{Result, ensure};
use hufflet::packed::{MAX_CHANNELS, SampleType};
use hufflet_common::packed::Column;

use super::bytes::source::Source;
use super::samples::array::Array;
use super::samples::binary::Binary;
use super::table::batch::{Batch, Origin};
use super::table::numbers::Numbers;
use super::table::request::{Format, Request};
use crate::terminal::{report, show};

/// How the samples of an input are best written back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Appearance {
    Raw,
    Lines,
    Columns { separator: u8 },
}

pub struct Recording {
    pub name: String,
    /// One for each channel, with the names and the patterns of times that the input has.
    pub columns: Vec<Column>,
    pub appearance: Appearance,
    /// The type that the input gives its samples.
    pub sample_type: Option<SampleType>,
    reader: Reader,
}

enum Reader {
    Text(Box<Numbers>),
    Binary(Box<Binary>),
    /// With the length of its source.
    Array(Vec<i64>, u64),
}

impl Recording {
    /// Reads up to the first row. One column is cut into rows of the channels that are expected.
    pub fn open(mut source: Source, request: &Request<'_>) -> Result<Self> {
        let name = source.name().to_owned();
        let is_binary = match request.format {
            Format::Any => Binary::is_in(&mut source)?,
            format => format != Format::Text,
        };
        let (reader, columns, appearance, sample_type) = if is_binary {
            let binary = Binary::open(source, request)?;
            let columns = vec![Column::default(); binary.channels()];
            let sample_type = binary.sample_type();
            (Reader::Binary(Box::new(binary)), columns, Appearance::Raw, sample_type)
        } else if Array::is_in(&source) {
            ensure!(
                request.choices.columns.is_empty(),
                "{name}: an array has no --columns; --channels cuts it into rows"
            );
            let Array { values, sample_type } = Array::read(&mut source)?;
            (
                Reader::Array(values, source.bytes_read()),
                vec![Column::default()],
                Appearance::Lines,
                sample_type,
            )
        } else {
            let numbers = Numbers::of_log(source, request)?;
            let columns = numbers.columns();
            let appearance = match &columns[..] {
                [only] if only.name.is_empty() => Appearance::Lines,
                [_] => Appearance::Columns { separator: b',' },
                _ => Appearance::Columns { separator: numbers.separator() },
            };
            (Reader::Text(Box::new(numbers)), columns, appearance, None)
        };
        let mut recording = Self { name, columns, appearance, sample_type, reader };
        recording.fit(request)?;
        Ok(recording)
    }

    fn fit(&mut self, request: &Request<'_>) -> Result<()> {
        let Some(channels) = request.expected_channels() else { return Ok(()) };
        if self.is_blank() {
            self.columns = vec![Column::default(); channels];
        }
        if let [only] = &self.columns[..]
            && channels > 1
            && (request.channels.is_some() || request.cuts_one_column)
        {
            self.columns = vec![Column { name: Vec::new(), ..only.clone() }; channels];
            self.appearance = if self.appearance == Appearance::Raw {
                Appearance::Raw
            } else {
                Appearance::Lines
            };
        }
        let by = request
            .known
            .filter(|_| request.channels.is_none())
            .map(|(_, file)| format!(" for {file}"));
        let wanted = format!(
            "{} expected{}",
            show::counted(channels as u64, "channel"),
            by.unwrap_or_default()
        );
        self.check_columns(self.columns.len() == channels, &wanted)?;

        let is_renamed =
            |(own, known): (&Column, &Column)| !own.name.is_empty() && own.name != known.name;
        if let Some((_, file)) =
            request.known.filter(|(known, _)| self.columns.iter().zip(*known).any(is_renamed))
        {
            report::note(format_args!(
                "{}: its header is not that of {file}, and will not come back",
                self.name
            ));
        }
        Ok(())
    }

    /// Fails if a packed file cannot have so many channels.
    pub fn check_width(&self) -> Result<()> {
        let flatten = if self.appearance == Appearance::Raw {
            "take them as one with --channels 1, "
        } else {
            ""
        };
        let wanted = format!(
            "the limit is {MAX_CHANNELS}; {flatten}pick some with --columns, or keep the whole file with `hufflet compress`"
        );
        self.check_columns(self.columns.len() <= MAX_CHANNELS, &wanted)
    }

    fn check_columns(&self, is_right: bool, wanted: &str) -> Result<()> {
        if let Reader::Text(numbers) = &self.reader {
            return numbers.check_columns(is_right, wanted);
        }
        let columns = show::counted(self.columns.len() as u64, "column");
        ensure!(is_right, "{}: it has {columns}, but {wanted}", self.name);
        Ok(())
    }

    /// Whether it is text with no rows, which says nothing about columns.
    pub fn is_blank(&self) -> bool {
        matches!(&self.reader, Reader::Text(numbers) if numbers.is_empty())
    }

    /// The reader of raw samples that need no conversion, if that is what it holds.
    pub fn verbatim(&mut self) -> Option<&mut Binary> {
        match &mut self.reader {
            Reader::Binary(binary) if binary.is_verbatim() => Some(binary),
            _ => None,
        }
    }

    /// Gives each batch to `work`, on one of `threads` threads, and then in order to `commit`.
    /// Returns the number of bytes read.
    pub fn read<S: Default + Send>(
        self,
        threads: usize,
        work: impl Fn(&mut S, &Batch) + Sync,
        mut commit: impl FnMut(&mut S, &Batch) -> Result<()> + Send,
    ) -> Result<u64> {
        let mut values = 0;
        let mut take = |state: &mut S, batch: &Batch| {
            values += batch.values.len() as u64;
            commit(state, batch)
        };
        let mut state = S::default();
        let mut batch = Batch::default();
        let mut before = 0;
        let mut pass_on = |batch: &mut Batch| {
            batch.origin = Origin::Values { file: self.name.clone(), before };
            before += batch.values.len() as u64;
            work(&mut state, batch);
            take(&mut state, batch).map(|()| batch.truncate(0))
        };
        let bytes_read = match self.reader {
            Reader::Text(numbers) => {
                numbers.read(threads, self.appearance != Appearance::Lines, &work, &mut take)?.1
            }
            Reader::Binary(mut binary) => {
                while binary.next(&mut batch.values)? {
                    pass_on(&mut batch)?;
                }
                binary.bytes_read()
            }
            Reader::Array(all, bytes_read) => {
                batch.values = all;
                pass_on(&mut batch)?;
                bytes_read
            }
        };
        let channels = self.columns.len() as u64;
        ensure!(
            values.is_multiple_of(channels),
            "{}: it ends inside a row: {values} values do not fill rows of {channels} channels; \
             check --channels, or complete the last row",
            self.name
        );
        Ok(bytes_read)
    }
}
