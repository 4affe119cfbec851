//! The receiving end of one device's parcels.

use alloc::boxed::Box;
use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec::Vec;
use core::ops::Range;

use super::format::{self, IS_LAST_PART, SCHEMA_HEAD_LEN};
use super::reader::ParcelReader;
use crate::journal::channel::Channel;
use crate::journal::dump::{Content, host_memory};
use crate::journal::entry::Entry;
use crate::journal::error::ParcelError;
use crate::journal::memory::Workspace;
use crate::journal::record::{Kind, Outline, Record, Values, fingerprint};
use crate::packed::checksum;

/// How many parcels wait for their schemas, and how many schemas for their parts. The oldest give way.
const MAX_WAITING: usize = 4096;
const MAX_UNFINISHED: usize = 64;

/// Takes one device's parcels in any order and with repeats, and gives each record once.
///
/// ```
/// use hufflet::journal::{Memory, ParcelWriter, Receiver, Record};
///
/// #[derive(Record, Debug, PartialEq)]
/// struct Level(u16);
///
/// let (mut frame, mut memory) = ([0; 51], Memory::<1>::new());
/// let mut writer = ParcelWriter::new(40, &mut frame, &mut memory);
/// writer.push(&Level(7)).unwrap();
/// let parcel = writer.parcel().unwrap().bytes();
///
/// let mut receiver = Receiver::new();
/// receiver.add_kind(&Level::KIND);
/// assert_eq!(receiver.take(parcel)?[0].get(), Some(Level(7)));
/// assert!(receiver.take(parcel)?.is_empty() && receiver.missing(0) == [0..40]);
/// # Ok::<(), hufflet::journal::ParcelError>(())
/// ```
#[derive(Debug)]
pub struct Receiver {
    kinds: Vec<(Vec<u8>, Outline, bool)>,
    unfinished: VecDeque<Unfinished>,
    waiting: VecDeque<Vec<u8>>,
    /// The numbers that parcels have accounted for, and those that they have called lost.
    covered: Ranges,
    lost: Ranges,
    /// A checksum of each record that has been given, in runs by their first number.
    given: BTreeMap<u64, Vec<u32>>,
    memory: Box<Workspace>,
}

/// A schema of which parts have come.
#[derive(Debug)]
struct Unfinished {
    fingerprint: u32,
    bytes: Vec<u8>,
    len: usize,
}

/// A record or an event that has arrived.
#[derive(Clone, Debug)]
pub struct Received {
    number: u64,
    body: Body,
}

#[derive(Clone, Debug)]
enum Body {
    Record { kind: usize, fingerprint: u32, channels: Vec<Channel> },
    Event { bytes: Vec<u8>, is_text: bool, time: Option<i64> },
}

impl Receiver {
    /// A receiver that knows no schema yet.
    pub fn new() -> Self {
        let (kinds, unfinished, waiting, covered, lost, given) = Default::default();
        Self { kinds, unfinished, waiting, covered, lost, given, memory: host_memory() }
    }

    /// Makes a kind known whose schema does not come in parcels. Do so before its records come.
    pub fn add_kind(&mut self, kind: &Kind<'_>) {
        if !self.kinds().contains(kind) {
            self.kinds.push((kind.schema.into(), kind.outline, kind.is_utc));
        }
    }

    /// The kinds that it knows. Store their [schemas](Kind::schema) if the server may restart.
    pub fn kinds(&self) -> Vec<Kind<'_>> {
        kinds_of(&self.kinds)
    }

    /// Gives the records of `parcel` that have not come before.
    ///
    /// After [`ParcelError::UnknownKind`] the parcel waits, and its records come with its schema's last part.
    pub fn take(&mut self, parcel: &[u8]) -> Result<Vec<Received>, ParcelError> {
        if format::split(parcel)?.is_some() {
            return self.take_records(parcel);
        }
        let waiting = if self.take_part(parcel)? {
            core::mem::take(&mut self.waiting)
        } else {
            VecDeque::new()
        };
        // What is still unknown waits on, and what turns out to be damaged stays missing.
        Ok(waiting.iter().filter_map(|parcel| self.take_records(parcel).ok()).flatten().collect())
    }

    /// The numbers from `start` on that have not come, though later ones have. Ask the device for them.
    pub fn missing(&self, start: u64) -> Vec<Range<u64>> {
        self.covered.gaps_from(start)
    }

    /// The numbers of the records that have not come and that the device no longer has.
    pub fn lost(&self) -> Vec<Range<u64>> {
        let mut given = Ranges::default();
        self.given.iter().for_each(|(&start, run)| given.add(start..start + run.len() as u64));
        given.add(u64::MAX - 1..u64::MAX);
        let not_given = |(&start, &end): (&u64, &u64)| {
            given.gaps_from(start).into_iter().map(move |gap| gap.start..gap.end.min(end))
        };
        self.lost.0.iter().flat_map(not_given).filter(|numbers| !numbers.is_empty()).collect()
    }

    fn take_records(&mut self, parcel: &[u8]) -> Result<Vec<Received>, ParcelError> {
        let kinds = kinds_of(&self.kinds);
        let mut reader =
            ParcelReader::new(parcel, &kinds, &mut self.memory).inspect_err(|error| {
                if matches!(error, ParcelError::UnknownKind(_)) {
                    self.waiting.truncate(MAX_WAITING - 1);
                    self.waiting.push_front(parcel.into());
                }
            })?;
        let (mut received, mut lost) = (Vec::new(), Vec::new());
        while let Some(entry) = reader.read() {
            let (number, bytes, is_text) = match entry {
                Entry::Record(stored) => {
                    let Some(kind) = kinds.iter().position(|kind| stored.values(kind).is_some())
                    else {
                        continue;
                    };
                    let (fingerprint, channels) =
                        (kinds[kind].outline.fingerprint, stored.values.channels().into());
                    received.push(Received {
                        number: stored.number,
                        body: Body::Record { kind, fingerprint, channels },
                    });
                    continue;
                }
                Entry::Lost(numbers) => {
                    lost.push(numbers);
                    continue;
                }
                Entry::Text(number, text) => (number, text.into(), true),
                Entry::Bytes(number, bytes) => (number, bytes.into(), false),
            };
            received.push(Received {
                number,
                body: Body::Event { bytes, is_text, time: reader.event_time() },
            });
        }
        let numbers = reader.numbers();

        let differs =
            |new: &&Received| self.given(new.number).is_some_and(|old| old != new.checksum());
        if let Some(other) = received.iter().find(differs) {
            return Err(ParcelError::Contradiction(other.number));
        }
        received.retain(|new| self.given(new.number).is_none());
        received.iter().for_each(|new| self.note_as_given(new));
        lost.into_iter().for_each(|numbers| self.lost.add(numbers));
        self.covered.add(numbers);
        Ok(received)
    }

    fn given(&self, number: u64) -> Option<u32> {
        let (start, run) = self.given.range(..=number).next_back()?;
        run.get(usize::try_from(number - start).ok()?).copied()
    }

    fn note_as_given(&mut self, new: &Received) {
        match self.given.range_mut(..new.number).next_back() {
            Some((start, run)) if start + run.len() as u64 == new.number => {
                run.push(new.checksum())
            }
            _ => drop(self.given.insert(new.number, alloc::vec![new.checksum()])),
        }
    }

    /// Tells whether this part makes a schema whole. Its fingerprint shows that, and any damage.
    fn take_part(&mut self, parcel: &[u8]) -> Result<bool, ParcelError> {
        let (&[_, a, b, c, d, low, high], part) =
            parcel.split_first_chunk::<SCHEMA_HEAD_LEN>().ok_or(ParcelError::Damaged)?;
        let (wanted, place) = (u32::from_le_bytes([a, b, c, d]), u16::from_le_bytes([low, high]));
        let offset = usize::from(place & !IS_LAST_PART);
        let end = offset + part.len();
        if part.is_empty() || end > Kind::MAX_SCHEMA_LEN {
            return Err(ParcelError::Damaged);
        } else if self.kinds.iter().any(|(_, outline, _)| outline.fingerprint == wanted) {
            return Ok(false);
        }
        let held = self.unfinished.iter().position(|schema| schema.fingerprint == wanted);
        let blank = || Unfinished {
            fingerprint: wanted,
            bytes: alloc::vec![0; Kind::MAX_SCHEMA_LEN],
            len: 0,
        };
        let mut schema = held.and_then(|at| self.unfinished.remove(at)).unwrap_or_else(blank);
        schema.bytes[offset..end].copy_from_slice(part);
        if place & IS_LAST_PART != 0 {
            schema.len = end;
        }
        let whole = &schema.bytes[..schema.len];
        if fingerprint(whole) == wanted {
            self.add_kind(&Kind::new(whole).or(Err(ParcelError::NotAParcel))?);
            return Ok(true);
        }
        self.unfinished.truncate(MAX_UNFINISHED - 1);
        self.unfinished.push_front(schema);
        Ok(false)
    }
}

impl Default for Receiver {
    fn default() -> Self {
        Self::new()
    }
}

fn kinds_of(kept: &[(Vec<u8>, Outline, bool)]) -> Vec<Kind<'_>> {
    kept.iter().map(|&(ref schema, outline, is_utc)| Kind { schema, outline, is_utc }).collect()
}

impl Received {
    /// Its number.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The record, if it is an `R`.
    pub fn get<R: Record>(&self) -> Option<R> {
        let Body::Record { fingerprint, channels, .. } = &self.body else { return None };
        (*fingerprint == R::KIND.outline.fingerprint).then(|| R::load(&mut Values::new(channels)))
    }

    /// What it holds. A record's kind is a place among the receiver's [`kinds`](Receiver::kinds).
    pub fn content(&self) -> Content<'_> {
        match &self.body {
            Body::Record { kind, channels, .. } => Content::Record(*kind, Values::new(channels)),
            Body::Event { bytes, is_text: true, .. } => Content::Text(bytes),
            Body::Event { bytes, .. } => Content::Bytes(bytes),
        }
    }

    /// Its time, if it is an event with one.
    pub fn event_time(&self) -> Option<i64> {
        if let Body::Event { time, .. } = self.body { time } else { None }
    }

    fn checksum(&self) -> u32 {
        match &self.body {
            Body::Record { fingerprint, channels, .. } => {
                channels.iter().fold(*fingerprint, |sum, channel| {
                    checksum::extend(sum, &channel.value().to_le_bytes())
                })
            }
            Body::Event { bytes, time, .. } => checksum::extend(time.unwrap_or(0) as u32, bytes),
        }
    }
}

/// Numbers, as the ends of ranges by their starts. No two touch.
#[derive(Debug, Default)]
struct Ranges(BTreeMap<u64, u64>);

impl Ranges {
    fn add(&mut self, Range { mut start, mut end }: Range<u64>) {
        while let Some((&other_start, &other_end)) = self.0.range(..=end).next_back()
            && other_end >= start
        {
            self.0.remove(&other_start);
            (start, end) = (start.min(other_start), end.max(other_end));
        }
        self.0.insert(start, end);
    }

    /// What lies before each range, from `position` on.
    fn gaps_from(&self, mut position: u64) -> Vec<Range<u64>> {
        let gaps = self.0.iter().map(|(&start, &end)| {
            let gap = position..start;
            position = position.max(end);
            gap
        });
        gaps.filter(|gap| !gap.is_empty()).collect()
    }
}
