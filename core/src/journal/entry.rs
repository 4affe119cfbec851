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
