//! Inspecting a `.hfz` archive.

use anyhow::{Context, Result, bail};
use indexmap::IndexMap;

use super::report::{ColumnShare, Part, Report};
use crate::archive;
use crate::input::Source;

/// Further columns are added up as one.
const MOST_COLUMNS: usize = 5000;

pub fn archive(mut source: Source, threads: usize) -> Result<Report> {
    let name = source.name().to_owned();
    // The chunks of a log mostly have the same columns, which only the first has a header for.
    let mut columns: IndexMap<String, ColumnShare> = IndexMap::new();
    let add = |_: &[u8], parts: &[hufflet_archive::Part]| {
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
    let damaged = |damage| bail!("{damage}; `hufflet verify` lists all the damage");
    let totals = archive::read(&mut source, threads, add, damaged).context(name)?;

    let len = source.bytes_read();
    let mut columns: Vec<ColumnShare> = columns.into_values().collect();
    columns.iter_mut().for_each(|column| column.share = column.bytes as f64 / len as f64);
    let coded: u64 = columns.iter().map(|column| column.bytes).sum();
    let bytes = vec![
        Part { part: "original", bytes: totals.bytes },
        Part { part: "chunk frames", bytes: len - coded },
        Part { part: "total", bytes: len },
    ];
    Ok(Report { kind: "archive", chunks: Some(totals.chunks), columns, bytes, ..Report::default() })
}
