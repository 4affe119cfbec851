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
    let add = |_: &[u8], parts: Vec<archive::Part>| {
        for archive::Part { mut place, name, kind, bytes } in parts {
            if columns.len() >= MOST_COLUMNS && !columns.contains_key(&place) {
                place = "further columns".to_owned();
            }
            let new = || ColumnShare { place: place.clone(), name, kind, bytes: 0, share: 0.0 };
            columns.entry(place.clone()).or_insert_with(new).bytes += bytes;
        }
        Ok(())
    };
    source.show_progress("reading");
    let damaged = |damage| bail!("{damage}; `hufflet verify` lists all the damage");
    let totals =
        archive::decompress(|buffer| source.fill(buffer), threads, add, damaged).context(name)?;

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
