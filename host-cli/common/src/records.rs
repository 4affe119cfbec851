//! What a journal holds, or a set of parcels, as far as its tables need to know beforehand.

use hufflet::journal::{Content, Dump, Field, Kind, Type};

/// What picks the events, unless a kind has that name.
pub const EVENTS: &str = "events";

pub struct Contents<'a> {
    pub kinds: Vec<Kind<'a>>,
    pub events: u64,
    pub has_event_times: bool,
}

/// A record or an event.
pub struct Line<'a> {
    pub number: u64,
    pub event_time: Option<i64>,
    pub content: Content<'a>,
}

impl<'a> Contents<'a> {
    pub fn of(dump: &'a Dump<'_>) -> Self {
        let kinds = dump.kinds().into_iter().map(|(kind, _)| kind).collect();
        Self { kinds, events: dump.events(), has_event_times: dump.has_event_times() }
    }

    /// Events go by the clock of the records.
    pub fn event_clock(&self) -> Field<'a> {
        let clock = self.kinds.iter().flat_map(Kind::fields).find(|field| field.is_time);
        let mut clock = clock.unwrap_or(Field::new("time", Type::I64));
        clock.value_type = Type::I64;
        clock
    }
}
