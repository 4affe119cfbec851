//! What a journal holds, or a set of parcels, as far as its tables need to know beforehand.

use anyhow::{Result, bail};
use hufflet::journal::{Content, Dump, Field, Kind, Type};
use hufflet_archive::show::quoted;
use indexmap::IndexSet;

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

    /// The name of the kinds that are `wanted`, or else of the only ones, or none for the events.
    /// `name` is that of the input, and `way_out` says how to pick.
    pub fn pick(&self, name: &str, wanted: Option<&str>, way_out: &str) -> Result<Option<&'a str>> {
        let names: IndexSet<&str> = self.kinds.iter().map(Kind::name).collect();
        let listed = || {
            let all = names.iter().copied().chain((self.events > 0).then_some(EVENTS));
            all.map(|name| quoted(name.as_bytes())).collect::<Vec<_>>().join(", ")
        };
        Ok(match wanted {
            Some(wanted) if let Some(own) = names.get(wanted) => Some(own),
            Some(EVENTS) => None,
            Some(wanted) => {
                let wanted = quoted(wanted.as_bytes());
                bail!("{name}: no record is called {wanted}; it has {}", listed())
            }
            None if names.len() > 1 => {
                bail!("{name} has several kinds of record: {}; {way_out}", listed())
            }
            None => names.first().copied(),
        })
    }

    /// Events go by the clock of the records.
    pub fn event_clock(&self) -> Field<'a> {
        let clock = self.kinds.iter().flat_map(Kind::fields).find(|field| field.is_time);
        let mut clock = clock.unwrap_or(Field::new("time", Type::I64));
        clock.value_type = Type::I64;
        clock
    }
}
