//! The records of one kind, or the events, as CSV.

use anyhow::Result;
use hufflet::journal::{Content, Field, Kind, Values};
use hufflet_common::records::{Contents, EVENTS, Line};
use indexmap::IndexSet;

use super::cells::Speller;
use crate::packed::text_cell;
use crate::terminal::{report, show};

/// The columns of all kinds with one name. A firmware update may have changed them.
pub struct Table<'a> {
    titles: IndexSet<(String, usize)>,
    /// For each kind: its fields, each with the columns of its values. Others have none.
    kinds: Vec<Vec<(Speller<'a>, Vec<usize>)>>,
    is_events: bool,
    /// If any event has a time.
    event_clock: Option<Speller<'a>>,
    cells: Vec<Vec<u8>>,
}

impl<'a> Table<'a> {
    /// That of the kind called `wanted`, or else of the only one in the input `name`.
    pub fn new(contents: &Contents<'a>, name: &str, wanted: Option<&str>) -> Result<Self> {
        let Contents { kinds, events, has_event_times } = contents;
        let picked =
            contents.pick(name, wanted, "--record NAME picks one, and --json gives all")?;
        if wanted.is_none() && picked.is_some() && *events > 0 {
            let events = show::counted(*events, "event");
            report::note(format_args!(
                "{name}: left out {events}; --record {EVENTS} or --json gets them"
            ));
        }

        let mut titles = IndexSet::new();
        let fields = |kind: &Kind<'a>| match Some(kind.name()) == picked {
            true => with_columns(kind, &mut titles),
            false => Vec::new(),
        };
        let kinds = kinds.iter().map(fields).collect();
        Ok(Self {
            cells: vec![Vec::new(); titles.len()],
            titles,
            kinds,
            is_events: picked.is_none(),
            event_clock: has_event_times.then(|| Speller::new(contents.event_clock())),
        })
    }

    /// The line of column names, or nothing.
    pub fn header(&self) -> Vec<u8> {
        if self.is_events {
            let time = if self.event_clock.is_some() { ",time" } else { "" };
            return format!("number,text,bytes{time}\n").into();
        } else if self.titles.iter().all(|(title, _)| title.is_empty()) {
            return Vec::new();
        }
        let cells = self.titles.iter().map(|(title, _)| text_cell(title.as_bytes(), b','));
        [cells.collect::<Vec<_>>().join(&b','), vec![b'\n']].concat()
    }

    /// Appends `line`, if that belongs in this table.
    pub fn write(&mut self, line: Line<'_>, out: &mut Vec<u8>) {
        let (text, bytes) = match line.content {
            Content::Record(kind, values) => return self.write_record(kind, values, out),
            _ if !self.is_events => return,
            Content::Text(text) => (text_cell(text, b','), String::new()),
            Content::Bytes(bytes) => (Vec::new(), format!("0x{}", hex::encode(bytes))),
        };
        let mut cells = vec![line.number.to_string().into(), text, bytes.into()];
        if let Some(clock) = &mut self.event_clock {
            let mut cell = Vec::new();
            line.event_time.iter().for_each(|time| spell(clock, time.cast_unsigned(), &mut cell));
            cells.push(cell);
        }
        out.extend(cells.join(&b',').into_iter().chain(*b"\n"));
    }

    fn write_record(&mut self, kind: usize, mut values: Values<'_>, out: &mut Vec<u8>) {
        if self.kinds[kind].is_empty() {
            return;
        }
        for (speller, columns) in &mut self.kinds[kind] {
            for &column in &*columns {
                let cell = &mut self.cells[column];
                if let Some(bits) = values.take(speller.field()) {
                    spell(speller, bits, cell);
                }
            }
        }
        for cell in &mut self.cells {
            out.append(cell);
            out.push(b',');
        }
        out.pop();
        out.push(b'\n');
    }
}

/// Fills an empty `cell`. A time's pattern and a variant's name come from the input, and may be anything.
fn spell(speller: &mut Speller<'_>, bits: u64, cell: &mut Vec<u8>) {
    if !speller.write(bits, cell) && !speller.field().value_type.is_float() {
        *cell = text_cell(cell, b',');
    }
}

/// The fields of `kind`, whose values get the columns among `titles` that have their title.
fn with_columns<'a>(
    kind: &Kind<'a>,
    titles: &mut IndexSet<(String, usize)>,
) -> Vec<(Speller<'a>, Vec<usize>)> {
    let mut own: Vec<String> = Vec::new();
    let mut column = |title: String| {
        let namesakes = own.iter().filter(|earlier| **earlier == title).count();
        own.push(title.clone());
        titles.insert_full((title, namesakes)).0
    };
    let field = |field: Field<'a>| {
        (
            Speller::new(field),
            (0..field.values()).map(|index| column(title(&field, index))).collect(),
        )
    };
    kind.fields().map(field).collect()
}

/// Such as `acceleration[2] (mg)`.
fn title(field: &Field<'_>, index: usize) -> String {
    let index = field.array_len.map(|_| format!("[{index}]")).unwrap_or_default();
    match field.unit {
        unit if unit.is_empty() || field.is_utc => format!("{}{index}", field.name),
        unit => format!("{}{index} ({unit})", field.name),
    }
}
