//! Fixed-width samples: raw, or behind the header of a WAV, NumPy or PGM file.

use anyhow::{Context, Result, ensure};
use hufflet::packed::SampleType;

use super::request::Format;
use super::{Request, Source};
use crate::media::{self, Encoding, Layout, Number};
use crate::report;

/// How far into a file its samples may start.
const MAX_HEADER: usize = 1 << 20;
const READ_AT_ONCE: usize = 128 << 10;

pub struct Binary {
    source: Source,
    layout: Layout,
    /// The channels that are read, in order.
    picks: Vec<usize>,
    salvages: bool,
    bytes: Vec<u8>,
    /// The bytes of samples that have been read.
    read: u64,
}

impl Binary {
    /// Whether `source` has a header that tells its samples.
    pub fn is_in(source: &Source) -> bool {
        // A title such as `P5` above some numbers looks like the header of an image.
        let is_digits =
            |bytes: &[u8]| bytes.iter().all(|byte| b"0123456789-,; \t\r\n".contains(byte));
        let start = source.preview();
        media::has_magic(start)
            || Layout::of(start).is_some_and(|layout| !is_digits(&start[layout.start..]))
    }

    pub fn open(mut source: Source, request: &Request<'_>) -> Result<Self> {
        let name = source.name().to_owned();
        let mut layout = match request.format {
            Format::Raw(encoding) => {
                Layout::raw(encoding, request.expected_channels().unwrap_or(1))
            }
            _ => Self::read_header(&mut source).context(name.clone())?,
        };
        layout.channels = request
            .channels
            .filter(|_| request.choices.columns.is_empty())
            .unwrap_or(layout.channels);
        ensure!(
            layout.row_len() <= READ_AT_ONCE,
            "{name}: its rows are too long; add --channels 1"
        );
        let picks = request.picks(&vec![Vec::new(); layout.channels]).context(name)?;
        source.show_progress("reading");
        Ok(Self {
            source,
            layout,
            picks,
            salvages: request.choices.salvage,
            bytes: Vec::new(),
            read: 0,
        })
    }

    fn read_header(source: &mut Source) -> Result<Layout> {
        const ADVICE: &str = "`hufflet compress` keeps any file";
        let mut start = Vec::new();
        source.append(MAX_HEADER, &mut start)?;
        let layout = Layout::of(&start).with_context(|| {
            format!("its header is cut short, or its samples are no plain numbers; {ADVICE}")
        })?;
        ensure!(
            layout.encoding.number != Number::Float,
            "its samples are floats, which cannot be packed; {ADVICE}"
        );
        ensure!(
            !layout.is_by_column,
            "the array is in Fortran order; save `numpy.ascontiguousarray` of it"
        );
        source.start_over_with(&start[layout.start..]);
        Ok(layout)
    }

    pub fn channels(&self) -> usize {
        self.picks.len()
    }

    /// The narrowest type that holds any sample, if there is one.
    pub fn sample_type(&self) -> Option<SampleType> {
        let Encoding { number, width, .. } = self.layout.encoding;
        let suits = |known: &SampleType| {
            known.bytes() == usize::from(width).next_power_of_two()
                && (*known.range().start() < 0) == (number == Number::Signed)
        };
        SampleType::ALL.iter().copied().find(suits)
    }

    pub fn bytes_read(&self) -> u64 {
        self.source.bytes_read()
    }

    /// Whether the input's bytes are just the little-endian samples that are wanted.
    pub fn is_verbatim(&self) -> bool {
        self.layout.start == 0 && !self.layout.encoding.is_big_endian && self.takes_all()
    }

    fn takes_all(&self) -> bool {
        self.picks.iter().copied().eq(0..self.layout.channels)
    }

    /// The bytes of the next whole rows, unless the input has ended.
    pub fn next_rows(&mut self) -> Result<Option<&[u8]>> {
        let row_len = self.layout.row_len();
        let wanted = if self.source.is_live() { row_len } else { READ_AT_ONCE / row_len * row_len };
        let left = self.layout.len.map_or(u64::MAX, |len| len - self.read);
        self.bytes.clear();
        self.source.append(left.min(wanted as u64) as usize, &mut self.bytes)?;
        self.read += self.bytes.len() as u64;
        if self.bytes.is_empty() {
            return self.check_end().map(|()| None);
        }
        self.bytes.truncate(self.bytes.len() / row_len * row_len);
        Ok(Some(&self.bytes))
    }

    /// Appends the next rows to `values`, or returns `false`.
    pub fn next(&mut self, values: &mut Vec<i64>) -> Result<bool> {
        if self.next_rows()?.is_none() {
            return Ok(false);
        }
        let rows = &self.bytes;
        let encoding = self.layout.encoding;
        let width = usize::from(encoding.width);
        let row_len = self.layout.row_len();
        let takes_all = self.takes_all();
        match width {
            1 if takes_all => read_all::<1>(rows, encoding, values),
            2 if takes_all => read_all::<2>(rows, encoding, values),
            4 if takes_all => read_all::<4>(rows, encoding, values),
            _ => {
                for row in rows.chunks_exact(row_len) {
                    values.extend(
                        self.picks.iter().map(|pick| encoding.read(&row[pick * width..][..width])),
                    );
                }
            }
        }
        ensure!(
            width < 8
                || encoding.number == Number::Signed
                || values.iter().all(|&value| value >= 0),
            "{}: it has samples of 2^63 or more; `hufflet compress` keeps any file",
            self.source.name()
        );
        Ok(true)
    }

    fn check_end(&self) -> Result<()> {
        let Layout { encoding, start, len, .. } = self.layout;
        let name = self.source.name();
        let torn = self.read % self.layout.row_len() as u64;
        let inside = if torn.is_multiple_of(encoding.width.into()) { "row" } else { "sample" };
        ensure!(
            torn == 0 || self.salvages || self.source.was_stopped(),
            "{name}, byte {}: it ends inside a {inside}; {}--salvage drops a torn last row",
            start as u64 + self.read - torn,
            if start == 0 {
                "check --type and --channels, or add --text if it is text; "
            } else {
                ""
            }
        );
        let remarks = [
            (start > 0)
                .then(|| "its samples come back raw and little-endian, with no header".to_owned()),
            (start == 0 && encoding.is_big_endian)
                .then(|| "its samples come back little-endian".to_owned()),
            len.filter(|&len| len > self.read).map(|len| {
                format!("it has {} of the {len} bytes that its header claims", self.read)
            }),
            (torn > 0).then(|| format!("dropped a torn last row of {torn} bytes")),
        ];
        let remarks: Vec<String> = remarks.into_iter().flatten().collect();
        if !remarks.is_empty() {
            report::note(format_args!("{name}: {}", remarks.join("; ")));
        }
        Ok(())
    }
}

/// With the width known, the loop vectorises.
fn read_all<const WIDTH: usize>(bytes: &[u8], encoding: Encoding, values: &mut Vec<i64>) {
    let encoding = Encoding { width: WIDTH as u8, ..encoding };
    values.extend(bytes.as_chunks::<WIDTH>().0.iter().map(|sample| encoding.read(sample)));
}
