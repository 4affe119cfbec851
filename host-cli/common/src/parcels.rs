//! Parcels as lines of hexadecimal or base64, or in a server's events.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use hufflet::journal::{Content, Kind, Parcel, ParcelError, Received, Receiver};
use hufflet_archive::show::quoted;
use indexmap::{IndexMap, IndexSet};

use crate::dump::{Holdings, Remark};
use crate::events::{Device, from_base64, from_hex, labels, uplink};
use crate::records::{Contents, Line};
use crate::show::counted;
use crate::text::fields::trim;

/// How many missing ranges of one device are spelled out.
const MOST_RANGES: usize = 1000;

/// Whether a text that begins with `start` has parcels. A server's events may be anything else too,
/// but plain lines are mostly that.
pub fn are_parcels(start: &[u8]) -> bool {
    let lines = start.split(|&byte| byte == b'\n').map(trim);
    let lines = Vec::from_iter(lines.filter(|line| !line.is_empty() && !line.starts_with(b"#")));
    let has_one = |line: &&&[u8]| {
        frame(line, None)
            .is_ok_and(|frame| frame.is_some_and(|(_, bytes)| Parcel::has_mark(&bytes)))
    };
    let (events, plain): (Vec<&&[u8]>, Vec<_>) =
        lines.iter().filter(has_one).partition(|line| is_event(line));
    !events.is_empty() || 2 * plain.len() > lines.len()
}

fn is_event(line: &[u8]) -> bool {
    line.contains(&b'{')
}

fn frame(line: &[u8], port: Option<u8>) -> Result<Option<(Device, Vec<u8>)>> {
    if is_event(line) {
        return uplink(line, port);
    }
    // No parcel starts with a digit of hexadecimal when it is in base64.
    let bytes = from_hex(line).or_else(|| from_base64(line));
    Ok(Some((
        Device::default(),
        bytes.context("this is not whole bytes in hexadecimal or base64")?,
    )))
}

/// Parcels in any order. They are held, since the last may have the first record.
#[derive(Default)]
pub struct Parcels {
    /// If there is one, a server's events for other ports are passed over.
    pub port: Option<u8>,
    schemas: Receiver,
    devices: IndexSet<Device>,
    /// Those with records, by device and first number.
    frames: BTreeMap<(usize, u64), Vec<Frame>>,
}

struct Frame {
    /// What a message calls it.
    place: String,
    bytes: Vec<u8>,
}

/// What a first pass over the parcels has shown.
pub struct Survey<'a> {
    pub contents: Contents<'a>,
    /// For each kind in `contents`, its place among all that are known.
    places: IndexSet<usize>,
    pub records: u64,
    /// On what is bad or missing.
    pub remarks: Vec<Remark>,
}

impl Parcels {
    /// Learns the schemas of all journals among `holdings`.
    pub fn learn(&mut self, holdings: &Holdings<'_>) -> Result<()> {
        for number in 1..=holdings.journals() {
            let (dump, _) = holdings.journal(number)?;
            dump.kinds().iter().for_each(|(kind, _)| self.schemas.add_kind(kind));
        }
        Ok(())
    }

    pub fn kinds(&self) -> Vec<Kind<'_>> {
        self.schemas.kinds()
    }

    /// Keeps only the schemas.
    pub fn forget_records(&mut self) {
        self.devices.clear();
        self.frames.clear();
    }

    /// Adds the parcel in a `line` of text, and tells whether it had a payload.
    pub fn add_line(&mut self, place: String, line: &[u8]) -> Result<bool> {
        let Some((device, bytes)) = frame(line, self.port)? else { return Ok(false) };
        self.add(place, device, bytes).map(|()| true)
    }

    pub fn add(&mut self, place: String, device: Device, bytes: Vec<u8>) -> Result<()> {
        match Parcel::start_of(&bytes) {
            Some(start) => {
                let device = self.devices.insert_full(device).0;
                self.frames.entry((device, start)).or_default().push(Frame { place, bytes })
            }
            None => drop(self.schemas.take(&bytes)?),
        }
        Ok(())
    }

    /// The frames of `device`, each with its first number, in that order.
    fn frames_of(&self, device: usize) -> impl Iterator<Item = (u64, &Frame)> {
        let own = self.frames.range((device, 0)..=(device, u64::MAX));
        own.flat_map(|(&(_, start), frames)| frames.iter().map(move |frame| (start, frame)))
    }

    /// What each device is called, if there are several.
    pub fn labels(&self) -> Option<Vec<String>> {
        (self.devices.len() > 1).then(|| labels(&self.devices))
    }

    /// Reads all, which messages call `name`. `way_out` says where a missing schema can be given.
    pub fn survey(&self, name: &str, way_out: &str) -> Survey<'_> {
        let (kinds, labels) = (self.schemas.kinds(), self.labels());
        let contents = Contents { kinds: Vec::new(), events: 0, has_event_times: false };
        let mut survey =
            Survey { contents, places: IndexSet::new(), records: 0, remarks: Vec::new() };
        let mut unknown = IndexMap::<ParcelError, (&str, u64)>::new();
        for device in 0..self.devices.len() {
            let (mut receiver, mut first) = (self.receiver(), None);
            for (start, Frame { place, bytes }) in self.frames_of(device) {
                match receiver.take(bytes) {
                    Ok(records) => {
                        first.get_or_insert(start);
                        records.iter().for_each(|record| survey.count(record, &kinds));
                    }
                    Err(error @ ParcelError::UnknownKind(_)) => {
                        unknown.entry(error).or_insert((place, 0)).1 += 1
                    }
                    Err(error) => survey.remark(format!("{place}: {error}"), true),
                }
            }
            let label = labels.as_ref().map(|labels| quoted(labels[device].as_bytes()));
            let name = label.map_or(name.to_owned(), |label| format!("{name}, device {label}"));
            survey.name_gaps(&name, &receiver, first.unwrap_or(0));
        }
        for (error, (place, count)) in &unknown {
            let parcels = counted(*count, "such parcel");
            let sentence =
                format!("{place}: {error}; for {parcels}, name a file with it in {way_out}");
            survey.remark(sentence, true);
        }
        survey
    }

    /// Gives `take` each record once and in order, with its device. Its kind counts as in the `survey`.
    pub fn try_for_each(
        &self,
        survey: &Survey<'_>,
        mut take: impl FnMut(usize, Line<'_>) -> Result<()>,
    ) -> Result<()> {
        for device in 0..self.devices.len() {
            let mut receiver = self.receiver();
            let frames = self.frames_of(device);
            for record in frames.filter_map(|(_, frame)| receiver.take(&frame.bytes).ok()).flatten()
            {
                let mut content = record.content();
                if let Content::Record(kind, _) = &mut content {
                    *kind =
                        survey.places.get_index_of(kind).context("the survey has missed a kind")?;
                }
                take(
                    device,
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

    fn remark(&mut self, sentence: String, is_loss: bool) {
        self.remarks.push(Remark { sentence, is_loss, gets: None });
    }

    /// Names the numbers from `start` on that have not come.
    fn name_gaps(&mut self, name: &str, receiver: &Receiver, start: u64) {
        if start > 0 {
            let sentence = format!(
                "{name}: the parcels start at record {start}; older ones were sent before, or lost"
            );
            self.remark(sentence, false);
        }
        let gaps = [
            (receiver.missing(start), "are missing"),
            (receiver.lost(), "were lost on the device"),
        ];
        for (ranges, verdict) in gaps.iter().filter(|(ranges, _)| !ranges.is_empty()) {
            let listed = ranges.iter().take(MOST_RANGES).map(|numbers| format!("{numbers:?}"));
            let listed = Vec::from_iter(listed).join(", ");
            let more = if ranges.len() > MOST_RANGES { " and more" } else { "" };
            self.remark(format!("{name}: records {listed}{more} {verdict}"), true);
        }
    }
}
