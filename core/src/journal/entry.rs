//! What reading on a device is asked for, and what it gives.

use core::ops::Range;

use super::record::{Kind, Record, Values};

/// Where a [`Reader`](super::Reader) or a [`Sender`](super::Sender) starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Start {
    /// At the oldest record that is still there, released or not.
    Oldest,
    /// At the first record that has not been released.
    Unreleased,
    /// At the record with this number.
    Number(u64),
    /// At the first record with this time or a later one, since the clock last started anew.
    ///
    /// A clock starts anew when it goes back by more than a sixteenth, as an uptime does at a reset.
    /// A `utc` clock never does, so a stray date hides no other record.
    Time(i64),
    /// Behind the newest record: to read only what comes later, or to
    /// [read back](super::Journal::read_back) from there.
    End,
}

/// A text or any bytes, up to [`MAX_EVENT_LEN`](super::MAX_EVENT_LEN), which may have a time.
///
/// ```
/// let event = hufflet::journal::Event::text("door forced").at(1_772_359_200);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Event<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) is_text: bool,
    pub(super) time: Option<i64>,
}

impl<'a> Event<'a> {
    /// An event that a host shows as text.
    pub const fn text(text: &'a str) -> Self {
        Self { bytes: text.as_bytes(), is_text: true, time: None }
    }

    /// An event of any bytes.
    pub const fn bytes(bytes: &'a [u8]) -> Self {
        Self { bytes, is_text: false, time: None }
    }

    /// The same with a time, by the clock of the records.
    pub const fn at(self, time: i64) -> Self {
        Self { time: Some(time), ..self }
    }
}

/// What comes next in a journal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Entry<'a> {
    /// A record of some kind.
    Record(Stored<'a>),
    /// An event's number and text.
    Text(u64, &'a str),
    /// An event's number and bytes.
    Bytes(u64, &'a [u8]),
    /// The records with these numbers are damaged, overwritten or cleared. Some of the last numbers may
    /// never have been used.
    Lost(Range<u64>),
}

impl<'a> Entry<'a> {
    /// A text that is not UTF-8 is given as bytes.
    pub(super) fn of_event(number: u64, bytes: &'a [u8], is_text: bool) -> Self {
        match str::from_utf8(bytes) {
            Ok(text) if is_text => Self::Text(number, text),
            _ => Self::Bytes(number, bytes),
        }
    }
}

/// A record that has been read.
#[derive(Clone, Debug)]
pub struct Stored<'a> {
    pub(super) number: u64,
    pub(super) fingerprint: Option<u32>,
    pub(super) values: Values<'a>,
}

impl<'a> Stored<'a> {
    /// Its number.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The record, if it is an `R`. To read those of an earlier firmware, keep its struct.
    pub fn get<R: Record>(&self) -> Option<R> {
        self.values(const { &R::KIND }).map(|mut values| R::load(&mut values))
    }

    /// Its values, if it is of this kind.
    pub fn values(&self, kind: &Kind<'_>) -> Option<Values<'a>> {
        (self.fingerprint == Some(kind.outline.fingerprint)).then(|| self.values.clone())
    }
}
