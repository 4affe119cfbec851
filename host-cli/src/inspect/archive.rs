//! Inspecting a `.hfz` archive.

use std::fs::File;
use std::io::{Seek, SeekFrom};

use anyhow::{Context, Result, anyhow};
use hufflet_table::{Input, Query};
use indexmap::IndexMap;

use super::report::{ColumnShare, Part, Report, Table};
use crate::archive::{self, OpenEnd};
use crate::input::{Choices, Source};
use crate::terminal::report;

/// Further columns are added up as one.
const MOST_COLUMNS: usize = 5000;

pub fn archive(source: Source, choices: &Choices, threads: usize) -> Result<Report> {
    let name = source.name().to_owned();
    // The chunks of a log mostly have the same columns, which only the first has a header for.
    let mut columns: IndexMap<String, ColumnShare> = IndexMap::new();
    let add = |_: &[u8], parts: &[hufflet_archive::Part]| {
        report::advance(parts.iter().map(|part| part.bytes as usize).sum());
        for part in parts {
            let has_room = columns.len() < MOST_COLUMNS || columns.contains_key(&part.place);
            let place = if has_room { &part.place } else { "further columns" };
            let (name, kind) = (part.name.clone(), part.kind.clone());
            let new = ColumnShare { place: place.to_owned(), name, kind, bytes: 0, share: 0.0 };
            columns.entry(place.to_owned()).or_insert(new).bytes += part.bytes;
        }
        Ok(())
    };
    source.show_progress("reading");
    let mut file = source.into_file()?;
    let (start, mut end) = (file.stream_position()?, OpenEnd::default());
    let damaged = |damage| {
        end.take(damage)
            .map_err(|damage| anyhow!("{damage}; `hufflet verify` lists all the damage"))
    };
    let totals = archive::read(&file, threads, add, damaged).context(name.clone())?;
    end.note(&name, totals)?;

    let len = file.stream_position()? - start;
    file.seek(SeekFrom::Start(start))?;
    let table = table(&name, file, choices, threads)?;
    let mut columns: Vec<ColumnShare> = columns.into_values().collect();
    columns.iter_mut().for_each(|column| column.share = column.bytes as f64 / len as f64);
    let coded: u64 = columns.iter().map(|column| column.bytes).sum();
    let bytes = vec![
        Part { part: "original", bytes: totals.bytes },
        Part { part: "chunk frames", bytes: len - coded },
        Part { part: "total", bytes: len },
    ];
    Ok(Report {
        kind: "archive",
        chunks: Some(totals.chunks),
        table,
        columns,
        bytes,
        ..Report::default()
    })
}

/// What `archive` holds, if that is a table.
fn table(name: &str, archive: File, choices: &Choices, threads: usize) -> Result<Option<Table>> {
    let mut query = Query::default();
    (query.date_order, query.decimal_comma) = (choices.date_order.clone(), choices.decimal_comma);
    (query.threads, query.is_for_commands) = (threads, true);
    let table = match query.open([Input::reader(name, archive)]) {
        Err(hufflet_table::Error::NoTable(_)) => return Ok(None),
        table => table?,
    };
    let [earliest, latest] = table.span()?.map_or([None, None], |ends| ends.map(Some));
    let found = Table { rows: table.rows(), names: table.names().to_vec(), earliest, latest };
    Ok(Some(found).filter(|table| !table.names.is_empty()))
}
