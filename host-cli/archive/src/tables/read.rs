//! Decoding a chunk's order and series, within the limits that its length sets.

use super::description::{Description, Table, in_every_row, rows_with_values};
use super::kind::Kind;
use super::names;
use super::print::{self, Run, TablePrinter};
use super::version_1::{self, Samples};
use crate::error::Fault;
use crate::part::Part;
use crate::series::{self, Columns};

/// How a chunk's tables are described.
#[derive(Clone, Copy)]
pub enum Version {
    Lines,
    Samples,
    Current,
}

/// Leaves a chunk of about `len` bytes in `out`, with its series taken from the front of `body`.
pub fn decode(
    version: Version,
    description: &[u8],
    body: &mut &[u8],
    len: usize,
    out: &mut Vec<u8>,
) -> Result<Vec<Part>, Fault> {
    let unread = body.len();
    let samples_rest;
    let (description, runs) = match version {
        Version::Lines => with_order(version_1::lines(description, len)?, false, body, len)?,
        Version::Current => with_order(Description::parse(description, len)?, true, body, len)?,
        Version::Samples => {
            let Samples { rest, table, lengths } = version_1::samples(description, len)?;
            samples_rest = rest;
            let runs = [0, 1, 0].into_iter().zip(lengths);
            let runs = runs.map(|(source, length)| Run { source, length: length as u32 }).collect();
            let rest_end = Vec::new();
            (Description { runs: 3, rest_end, rest: &samples_rest, tables: vec![table] }, runs)
        }
    };
    let order = Part::new("order of the rows", "", unread - body.len());

    let mut columns = Columns::default();
    let mut spellings = Vec::new();
    let mut parts = Vec::new();
    for (number, rows) in count_rows(&description.tables, &runs, len)?.into_iter().enumerate() {
        let first = parts.len();
        read_table(
            &description.tables[number],
            rows,
            body,
            &mut columns,
            &mut spellings,
            &mut parts,
        )?;
        names::label(&mut parts[first..], &description, number);
    }
    parts.push(order);

    let mut series = spellings.iter().zip(&columns.values).map(|(a, b)| (&a[..], &b[..]));
    let printers = description.tables.iter().map(|table| TablePrinter::new(table, &mut series));
    let printers = printers.collect::<Result<Vec<_>, _>>()?;
    print::chunk(&description, &runs, &printers, len, out)?;
    Ok(parts)
}

/// Takes the order of `description` from the front of `body`.
fn with_order<'a>(
    description: Description<'a>,
    has_lengths: bool,
    body: &mut &[u8],
    len: usize,
) -> Result<(Description<'a>, Vec<Run>), Fault> {
    if description.runs > len {
        return Err(Fault::Limit);
    }
    let mut order = Columns::default();
    for _ in 0..1 + usize::from(has_lengths) {
        order.push(series::decode(
            body,
            description.runs,
            &order.earlier(None),
            &mut String::new(),
        )?);
    }
    let run = |at: usize| {
        let length = order.values.get(1).map_or(1, |lengths| lengths[at]);
        Some(Run { source: order.values[0][at].try_into().ok()?, length: length.try_into().ok()? })
    };
    let runs = (0..description.runs).map(run).collect::<Option<_>>().ok_or(Fault::Limit)?;
    Ok((description, runs))
}

/// The rows of each table, in the order and in other tables' cells.
fn count_rows(tables: &[Table<'_>], runs: &[Run], len: usize) -> Result<Vec<usize>, Fault> {
    let mut in_order = vec![0usize; 1 + tables.len()];
    for run in runs {
        let rows = in_order.get_mut(run.source as usize).ok_or(Fault::Reference)?;
        *rows = rows.saturating_add(run.length as usize);
    }
    let mut rows = in_order[1..].to_vec();
    let is_innermost: Vec<bool> =
        tables.iter().map(|table| nested(table).next().is_none()).collect();
    for (table, outer_rows) in tables.iter().zip(&in_order[1..]) {
        for (inner, count) in nested(table) {
            if is_innermost.get(inner) != Some(&true) {
                return Err(Fault::Reference);
            }
            rows[inner] = rows[inner].saturating_add(outer_rows.saturating_mul(count));
        }
    }
    // Of two cells at least one takes a byte, with what follows it.
    let cells =
        |(table, rows): (&Table<'_>, &usize)| rows.saturating_mul(table.columns.len().max(1));
    let all_cells = tables.iter().zip(&rows).map(cells).fold(0, usize::saturating_add);
    if all_cells > 2 * len || in_order[0] > len { Err(Fault::Limit) } else { Ok(rows) }
}

/// The tables whose rows are cells of `table`, and how many to a cell.
fn nested(table: &Table<'_>) -> impl Iterator<Item = (usize, usize)> {
    table.columns.iter().filter_map(|column| match column.kind {
        Kind::Rows { table, count } => Some((table, count)),
        _ => None,
    })
}

/// Takes the table's series from the front of `body`, and adds a part for each column.
fn read_table(
    table: &Table<'_>,
    rows: usize,
    body: &mut &[u8],
    columns: &mut Columns,
    all_spellings: &mut Vec<Vec<i64>>,
    parts: &mut Vec<Part>,
) -> Result<(), Fault> {
    columns.begin_table();
    for (at, column) in table.columns.iter().enumerate() {
        let unread = body.len();
        let mut kind = column.kind.to_string();
        if table.check.is_some_and(|check| check.column == at) {
            kind += ", checksum";
        }
        let mut spellings = Vec::new();
        if column.kind.has_spellings() && !series::take_zeros(body) {
            let how = if column.kind.has_values() { &mut String::new() } else { &mut kind };
            spellings = series::decode(body, rows, &columns.earlier(None), how)?;
        }
        if column.kind.has_values() {
            let with_values = rows_with_values(&spellings);
            let count = with_values.as_ref().map_or(rows, Vec::len);
            let earlier = columns.earlier(with_values.as_deref());
            let values = series::decode(body, count, &earlier, &mut kind)?;
            columns.push(in_every_row(values, with_values.as_deref(), rows));
            all_spellings.push(spellings);
        } else {
            columns.push(spellings);
            all_spellings.push(Vec::new());
        }
        parts.push(Part::new("", kind, unread - body.len()));
    }
    Ok(())
}
