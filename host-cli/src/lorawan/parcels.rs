//! Parcels as lines of hexadecimal or base64, or in a server's events.

use anyhow::{Context, Result, ensure};
use hufflet::journal::{Content, Kind, Parcel, ParcelError, Received, Receiver};
use hufflet_common::dump::Holdings;
use indexmap::{IndexMap, IndexSet};

use super::events::{Device, for_each_line, labels, uplink};
use crate::input::{Kind as FileKind, Lines, Source, trim};
use crate::journal::{Contents, Line};
use crate::packed::{LogFile, from_base64, from_hex};
use crate::terminal::{report, show};

/// How much of an input is looked at to tell whether it has parcels.
const SAMPLE: usize = 256 << 10;
/// How many missing ranges of one device are spelled out.
const MOST_RANGES: usize = 1000;

/// Whether `source` has parcels. A server's events may be anything else too, but plain lines are mostly that.
pub fn are_parcels(source: &mut Source) -> Result<bool> {
    if !source.is_text() || FileKind::of(source.preview()).is_some() {
        return Ok(false);
    }
    let lines = source.peek(SAMPLE)?.split(|&byte| byte == b'\n').map(trim);
    let lines = Vec::from_iter(lines.filter(|line| !line.is_empty() && !line.starts_with(b"#")));
    let has_one = |line: &&&[u8]| {
        frame(line).is_ok_and(|frame| frame.is_some_and(|(_, bytes)| Parcel::has_mark(&bytes)))
    };
    let (events, plain): (Vec<&&[u8]>, Vec<_>) =
        lines.iter().filter(has_one).partition(|line| is_event(line));
    Ok(!events.is_empty() || 2 * plain.len() > lines.len())
}

fn is_event(line: &[u8]) -> bool {
    line.contains(&b'{')
}

fn frame(line: &[u8]) -> Result<Option<(Device, Vec<u8>)>> {
    if is_event(line) {
        return uplink(line);
    }
    // No parcel starts with a digit of hexadecimal when it is in base64.
    let bytes = from_hex(line).or_else(|| from_base64(line));
    Ok(Some((
        Device::default(),
        bytes.context("this is not whole bytes in hexadecimal or base64")?,
    )))
}

/// A receiver that knows the schemas in `source`: parcels, a journal's file, or a dump.
pub fn schemas_in(source: Source) -> Result<Receiver> {
    let mut source = source.through_image(false)?;
    let (name, mut schemas) = (source.name().to_owned(), Receiver::new());
    if are_parcels(&mut source)? {
        schemas = Parcels::read(source, schemas)?.schemas;
    } else {
        let file = LogFile::read(&mut source)?;
        let holdings = Holdings::of(&file.bytes);
        for number in 1..=holdings.journals() {
            holdings.journal(number)?.0.kinds().iter().for_each(|(kind, _)| schemas.add_kind(kind));
        }
    }
    ensure!(
        !schemas.kinds().is_empty(),
        "{name} has no whole schema; it must be a journal, a dump of one, or parcels with those of `Kind::parcel`"
    );
    Ok(schemas)
}

/// All parcels of an input. They are held, since the last line may have the first record.
pub struct Parcels {
    name: String,
    pub bytes_read: u64,
    schemas: Receiver,
    devices: IndexSet<Device>,
    /// Those with records, by device and then by their first number.
    frames: Vec<Frame>,
    bad_lines: u64,
}

struct Frame {
    device: usize,
    start: u64,
    line: u64,
    bytes: Vec<u8>,
}

/// What a first pass over the parcels has shown.
pub struct Survey<'a> {
    pub contents: Contents<'a>,
    /// For each kind in `contents`, its place among all that are known.
    places: IndexSet<usize>,
    pub records: u64,
    pub is_whole: bool,
}

impl Parcels {
    /// Adds the schemas in `source` to those that are known, and names each line that is no parcel.
    pub fn read(source: Source, mut schemas: Receiver) -> Result<Self> {
        let mut lines = Lines::new(source)?;
        let (mut devices, mut frames) = (IndexSet::new(), Vec::new());
        let bad_lines = for_each_line(&mut lines, |line, text| {
            let Some((device, bytes)) = frame(text)? else { return Ok(false) };
            match Parcel::start_of(&bytes) {
                Some(start) => {
                    frames.push(Frame { device: devices.insert_full(device).0, start, line, bytes })
                }
                None => drop(schemas.take(&bytes)?),
            }
            Ok(true)
        })?;
        frames.sort_by_key(|frame| (frame.device, frame.start));
        let (name, bytes_read) = (lines.source().name().to_owned(), lines.source().bytes_read());
        Ok(Self { name, bytes_read, schemas, devices, frames, bad_lines })
    }

    /// What each device is called, if there are several.
    pub fn labels(&self) -> Option<Vec<String>> {
        (self.devices.len() > 1).then(|| labels(&self.devices))
    }

    /// Reads all, and names what is bad or missing.
    pub fn survey(&self) -> Survey<'_> {
        let (kinds, labels) = (self.schemas.kinds(), self.labels());
        let contents = Contents { kinds: Vec::new(), events: 0, has_event_times: false };
        let mut survey =
            Survey { contents, places: IndexSet::new(), records: 0, is_whole: self.bad_lines == 0 };
        let mut unknown = IndexMap::<ParcelError, (u64, u64)>::new();
        for frames in self.frames.chunk_by(|one, next| one.device == next.device) {
            let (mut receiver, mut start) = (self.receiver(), None);
            for frame in frames {
                match receiver.take(&frame.bytes) {
                    Ok(records) => {
                        start.get_or_insert(frame.start);
                        records.iter().for_each(|record| survey.count(record, &kinds));
                    }
                    Err(error @ ParcelError::UnknownKind(_)) => {
                        unknown.entry(error).or_insert((frame.line, 0)).1 += 1
                    }
                    Err(error) => {
                        report::error(format_args!("{}, line {}: {error}", self.name, frame.line));
                        survey.is_whole = false;
                    }
                }
            }
            let label =
                labels.as_ref().map(|labels| show::quoted(labels[frames[0].device].as_bytes()));
            let name =
                label.map_or(self.name.clone(), |label| format!("{}, device {label}", self.name));
            survey.is_whole &= report_gaps(&name, &receiver, start.unwrap_or(0));
        }
        for (error, (line, count)) in &unknown {
            let parcels = show::counted(*count, "such parcel");
            report::error(format_args!(
                "{}, line {line}: {error}; for {parcels}, name a file with it in --schema",
                self.name
            ));
        }
        survey.is_whole &= unknown.is_empty();
        survey
    }

    /// Gives `take` each record once and in order, with its device. Its kind counts as in the `survey`.
    pub fn try_for_each(
        &self,
        survey: &Survey<'_>,
        mut take: impl FnMut(usize, Line<'_>) -> Result<()>,
    ) -> Result<()> {
        for frames in self.frames.chunk_by(|one, next| one.device == next.device) {
            let mut receiver = self.receiver();
            for record in
                frames.iter().filter_map(|frame| receiver.take(&frame.bytes).ok()).flatten()
            {
                let mut content = record.content();
                if let Content::Record(kind, _) = &mut content {
                    *kind =
                        survey.places.get_index_of(kind).context("the survey has missed a kind")?;
                }
                take(
                    frames[0].device,
                    Line { number: record.number(), event_time: record.event_time(), content },
                )?;
            }
        }
        Ok(())
    }

    fn receiver(&self) -> Receiver {
        let mut receiver = Receiver::new();
        self.schemas.kinds().iter().for_each(|kind| receiver.add_kind(kind));
        receiver
    }
}

impl<'a> Survey<'a> {
    fn count(&mut self, record: &Received, kinds: &[Kind<'a>]) {
        self.records += 1;
        self.contents.has_event_times |= record.event_time().is_some();
        match record.content() {
            Content::Record(kind, _) => {
                self.contents.kinds.extend(self.places.insert(kind).then_some(kinds[kind]))
            }
            Content::Text(_) | Content::Bytes(_) => self.contents.events += 1,
        }
    }
}

/// Names the numbers from `start` on that have not come, and tells whether there are none.
fn report_gaps(name: &str, receiver: &Receiver, start: u64) -> bool {
    if start > 0 {
        report::note(format_args!(
            "{name}: the parcels start at record {start}; older ones were sent before, or lost"
        ));
    }
    let gaps =
        [(receiver.missing(start), "are missing"), (receiver.lost(), "were lost on the device")];
    for (ranges, verdict) in gaps.iter().filter(|(ranges, _)| !ranges.is_empty()) {
        let listed =
            Vec::from_iter(ranges.iter().take(MOST_RANGES).map(|numbers| format!("{numbers:?}")));
        let more = if ranges.len() > MOST_RANGES { " and more" } else { "" };
        report::error(format_args!("{name}: records {}{more} {verdict}", listed.join(", ")));
    }
    gaps.iter().all(|(ranges, _)| ranges.is_empty())
}
