//! Fixed-width samples: raw, or behind the header of a WAV, NumPy or PGM file.

use anyhow::{Context, Result, bail, ensure};
use hufflet::packed::SampleType;
use hufflet_archive::media::{self, Container, Encoding, ImageHeader, Layout, Number, Sequel};

use super::image::{self, PlainImages};
use crate::input::bytes::source::Source;
use crate::input::table::request::{Format, Request};
use crate::terminal::{report, show};

/// How far into a file its samples may start.
const MAX_HEADER: usize = 1 << 20;
/// How far before its end a file's last chunks may start.
const MAX_TRAILER: usize = 64 << 10;
const ADVICE: &str = "`hufflet compress` keeps any file";
const READ_AT_ONCE: usize = 128 << 10;

pub struct Binary {
    source: Source,
    /// With the rows as they are wanted, and the length of all the samples that are known of.
    layout: Layout,
    /// The kind of file and what its header says, until its samples have ended.
    header: Option<(Container, Layout)>,
    /// The channels that are read, in order.
    picks: Vec<usize>,
    salvages: bool,
    bytes: Vec<u8>,
    /// The bytes of samples that have been read.
    read: u64,
    /// How many sounds, arrays or images it has had.
    parts: u64,
    remarks: Vec<String>,
}

impl Binary {
    /// Whether `source` has a header that tells its samples.
    pub fn is_in(source: &mut Source) -> Result<bool> {
        Ok(media::has_magic(source.preview()) || image::header_of(source)?.is_some())
    }

    pub fn open(mut source: Source, request: &Request<'_>) -> Result<Self> {
        let name = source.name().to_owned();
        let (mut layout, header) = if let Format::Raw(encoding) = request.format {
            (Layout::raw(encoding, request.expected_channels().unwrap_or(1)), None)
        } else {
            let container = Container::of(source.preview());
            if ImageHeader::parse(source.preview()).is_some_and(|image| image.is_plain) {
                source = source.converted(PlainImages::new);
            }
            let layout = Self::check_header(source.peek(MAX_HEADER)?).context(name.clone())?;
            source.append(layout.start, &mut Vec::new())?;
            (layout, Some((container, layout)))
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
            header,
            picks,
            salvages: request.choices.salvage,
            bytes: Vec::new(),
            read: 0,
            parts: 1,
            remarks: Vec::new(),
        })
    }

    fn check_header(start: &[u8]) -> Result<Layout> {
        let layout = Layout::of(start).with_context(|| {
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
        self.look_for_the_end(wanted)?;
        while self.left() < row_len as u64 && self.look_behind_the_samples()? {
            self.look_for_the_end(wanted)?;
        }
        // Part of a row is read only once it is certain that no more follows.
        let left = self.left().min(wanted as u64) as usize;
        self.bytes.clear();
        self.source.append(
            if left < row_len { left } else { left / row_len * row_len },
            &mut self.bytes,
        )?;
        self.read += self.bytes.len() as u64;
        if self.bytes.is_empty() {
            return self.check_end().map(|()| None);
        }
        self.bytes.truncate(self.bytes.len() / row_len * row_len);
        Ok(Some(&self.bytes))
    }

    /// The bytes of samples that are known to be left.
    fn left(&self) -> u64 {
        self.layout.len.map_or(u64::MAX, |len| len - self.read)
    }

    /// Where no whole row is left by the header: tells whether there are further samples.
    fn look_behind_the_samples(&mut self) -> Result<bool> {
        let Some((container, header)) = self.header else { return Ok(false) };
        let torn = self.left() as usize;
        let offset = self.source.bytes_read() + torn as u64;
        let rest = self.source.peek(MAX_HEADER)?.get(torn..).unwrap_or_default();
        let claimed = header.len.unwrap_or(0);
        match container.sequel(rest, claimed) {
            Sequel::Nothing => {}
            Sequel::MoreSamples if torn + rest.len() >= self.layout.row_len() => {
                self.remarks
                    .push(format!("read on past the {claimed} bytes that its header claims"));
                self.layout.len = None;
                return Ok(true);
            }
            Sequel::MoreSamples | Sequel::Other => {
                let start = show::quoted(&rest[..rest.len().min(8)]);
                self.remarks
                    .push(format!("left out what follows them at byte {offset}, from {start} on"));
            }
            Sequel::Another(at) => {
                let is_alike = |next: &Layout| {
                    (next.encoding, next.channels, next.is_by_column)
                        == (header.encoding, header.channels, false)
                };
                let Some(next) = Layout::of(&rest[at..]).filter(|next| torn == 0 && is_alike(next))
                else {
                    bail!(
                        "{}, byte {}: a further {} starts here, whose samples cannot follow the \
                         first one's; give it a file of its own; {ADVICE}",
                        self.source.name(),
                        offset + at as u64,
                        container.noun()
                    )
                };
                self.source.append(at + next.start, &mut Vec::new())?;
                self.layout.len = next.len.and_then(|len| len.checked_add(self.read));
                self.header = Some((container, next));
                self.parts += 1;
                return Ok(true);
            }
        }
        self.header = None;
        Ok(false)
    }

    /// A sound that was written to a pipe has no true length, and yet may end in other chunks.
    fn look_for_the_end(&mut self, wanted: usize) -> Result<()> {
        let Some((container, _)) = self.header.filter(|_| !self.source.is_live()) else {
            return Ok(());
        };
        let left = self.left();
        let last = self.source.peek(wanted + MAX_TRAILER)?;
        if last.len() < wanted + MAX_TRAILER
            && left > last.len() as u64
            && let Some(end) = container.end_of_samples(last)
        {
            self.layout.len = Some(self.read + end as u64);
        }
        Ok(())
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
            "{}: it has samples of 2^63 or more; {ADVICE}",
            self.source.name()
        );
        Ok(true)
    }

    fn check_end(&self) -> Result<()> {
        let Layout { encoding, start, len, .. } = self.layout;
        let name = self.source.name();
        let torn = self.read % self.layout.row_len() as u64;
        let inside = if torn.is_multiple_of(encoding.width.into()) { "row" } else { "sample" };
        if torn > 0 && !self.salvages && !self.source.was_stopped() {
            let check = "; check --type and --channels, or add --text if it is text";
            bail!(
                "{name}, byte {}: it ends inside a {inside}{}{}",
                start as u64 + self.read - torn,
                if start == 0 { check } else { "" },
                if self.read > torn { "; --salvage drops a torn last row" } else { "" }
            );
        }
        let remarks = [
            (start > 0)
                .then(|| "its samples come back raw and little-endian, with no header".to_owned()),
            (start == 0 && encoding.is_big_endian)
                .then(|| "its samples come back little-endian".to_owned()),
            len.filter(|&len| len > self.read).map(|len| {
                format!("it has {} of the {len} bytes that its header claims", self.read)
            }),
            (self.parts > 1)
                .then(|| format!("it is {} files in a row, whose samples were joined", self.parts)),
            (torn > 0).then(|| format!("dropped a torn last row of {torn} bytes")),
        ];
        let remarks: Vec<String> =
            remarks.into_iter().flatten().chain(self.remarks.clone()).collect();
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
