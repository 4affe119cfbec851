//! Inspecting a journal.

use hufflet::journal::{Dump, Field, Kind};
use hufflet_common::records::EVENTS;

use super::journal_report::{Journal, RecordField, RecordKind};
use super::report::{Part, Report};
use crate::packed::LogFile;

pub fn journal(file: &LogFile, dump: &Dump<'_>) -> Report {
    let events = RecordKind { name: EVENTS.to_owned(), records: dump.events(), fields: Vec::new() };
    let kinds = dump.kinds().into_iter().map(kind).chain((events.records > 0).then_some(events));
    let used = dump.block_sizes().sum::<usize>() as u64;
    let total = file.bytes.len() as u64;
    Report {
        kind: "journal",
        blocks: Some(dump.block_sizes().len() as u64),
        journal: Some(Journal {
            records: dump.records(),
            first_record: dump.numbers().start,
            next_record: dump.numbers().end,
            released: dump.released(),
            bytes_per_record: (dump.records() > 0).then(|| used as f64 / dump.records() as f64),
            kinds: kinds.collect(),
        }),
        bytes: vec![
            Part { part: "blocks", bytes: used },
            Part { part: "erased, or other bytes", bytes: total - used },
            Part { part: "total", bytes: total },
        ],
        ..Report::default()
    }
}

fn kind((kind, records): (Kind<'_>, u64)) -> RecordKind {
    let field = |field: Field<'_>| {
        let text = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
        RecordField {
            name: field.name.to_owned(),
            value_type: field.value_type.name(),
            array_len: field.array_len,
            unit: text(field.unit),
            scale: text(field.scale),
            decimals: field.decimals,
            is_time: field.is_time,
            is_utc: field.is_utc,
            is_optional: field.is_optional,
            variants: field.variants.split_terminator('\n').map(str::to_owned).collect(),
        }
    };
    RecordKind { name: kind.name().to_owned(), records, fields: kind.fields().map(field).collect() }
}
