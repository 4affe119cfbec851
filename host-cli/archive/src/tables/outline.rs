//! A chunk's outline: its description and its order, within the limits that its length sets.

use memchr::memmem::Finder;

use super::description::{Column, Description, Table};
use super::kind::Kind;
use super::version_1;
use crate::error::Fault;
use crate::series::{Coding, Earlier};

/// How a chunk's tables are described.
#[derive(Clone, Copy)]
pub enum Version {
    Lines,
    Samples,
    Current,
}

/// So many rows of a table, counted from 1, or else pieces of the rest.
#[derive(Clone, Copy)]
pub struct Run {
    pub source: u32,
    pub length: u32,
}

impl Run {
    /// The index of its table, unless it is of the rest.
    pub fn table(self) -> Option<usize> {
        (self.source as usize).checked_sub(1)
    }
}

/// All that can be known of a chunk with no column decoded.
pub struct Outline<'a> {
    pub description: Description<'a>,
    pub runs: Vec<Run>,
    /// The rows of each table, in the order and in other tables' cells.
    pub rows: Vec<usize>,
}

impl<'a> Outline<'a> {
    /// That of a chunk of `len` bytes, with its order taken from the front of `body`.
    pub(crate) fn take(
        version: Version,
        description: &'a [u8],
        body: &mut &[u8],
        len: usize,
    ) -> Result<Self, Fault> {
        let (description, runs) = match version {
            Version::Lines => with_order(version_1::lines(description, len)?, false, body, len)?,
            Version::Current => with_order(Description::parse(description, len)?, true, body, len)?,
            Version::Samples => version_1::samples(description, len)?,
        };
        let rows = count_rows(&description.tables, &runs, len)?;
        Ok(Self { description, runs, rows })
    }

    /// The table and the column that hold the cells of this one: itself, unless tables share it.
    pub fn holder(&self, table: usize, column: usize) -> (usize, usize) {
        let tables = &self.description.tables;
        match tables[table].columns[column].kind {
            Kind::Rows { table: inner, count: 1 }
                if let [only] = &tables[inner].columns[..]
                    && tables[inner].start.is_empty()
                    && only.after.is_empty() =>
            {
                (inner, 0)
            }
            _ => (table, column),
        }
    }

    /// For each row of `table`, the row of the [holder](Self::holder) that has its cell of `column`.
    pub(super) fn shared_rows(&self, table: usize, column: usize) -> Vec<usize> {
        let tables = &self.description.tables;
        let (holder, _) = self.holder(table, column);
        let taken_by = |columns: &[Column<'_>]| -> usize {
            nested(columns)
                .filter(|&(inner, _)| inner == holder)
                .map(|(_, count)| count)
                .fold(0, usize::saturating_add)
        };
        let mut steps: Vec<usize> = tables.iter().map(|table| taken_by(&table.columns)).collect();
        steps[holder] = 1;
        let (mut rows, mut next) = (Vec::new(), taken_by(&tables[table].columns[..column]));
        for (source, length) in self.runs.iter().filter_map(|run| Some((run.table()?, run.length)))
        {
            if source == table {
                rows.extend((0..length as usize).map(|row| next + row * steps[table]));
            }
            next += length as usize * steps[source];
        }
        rows
    }

    /// Each run, with its bytes if it is of the rest.
    pub fn runs_with_rest(&self) -> impl Iterator<Item = Result<(Run, &[u8]), Fault>> {
        let rest_end = Finder::new(&self.description.rest_end);
        let mut rest = &self.description.rest[..];
        self.runs.iter().map(move |&run| {
            let len = match rest_end.needle().len() {
                _ if run.table().is_some() => 0,
                0 => run.length as usize,
                end_len => {
                    let last = rest_end.find_iter(rest).nth((run.length as usize).wrapping_sub(1));
                    last.map_or(rest.len(), |at| at + end_len)
                }
            };
            Ok((run, rest.split_off(..len).ok_or(Fault::Reference)?))
        })
    }

    /// How the cells of this column are written.
    pub fn column(&self, table: usize, column: usize) -> &Column<'a> {
        let (table, column) = self.holder(table, column);
        &self.description.tables[table].columns[column]
    }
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
    let mut order = Vec::new();
    for _ in 0..1 + usize::from(has_lengths) {
        let coding = Coding::take(body, description.runs)?;
        order.push(coding.decode(&Earlier::among(&order, 0, None))?);
    }
    let run = |at: usize| {
        let length = order.get(1).map_or(1, |lengths| lengths[at]);
        Some(Run { source: order[0][at].try_into().ok()?, length: length.try_into().ok()? })
    };
    let runs = (0..description.runs).map(run).collect::<Option<_>>().ok_or(Fault::Limit)?;
    Ok((description, runs))
}

fn count_rows(tables: &[Table<'_>], runs: &[Run], len: usize) -> Result<Vec<usize>, Fault> {
    let mut in_order = vec![0usize; 1 + tables.len()];
    for run in runs {
        let rows = in_order.get_mut(run.source as usize).ok_or(Fault::Reference)?;
        *rows = rows.saturating_add(run.length as usize);
    }
    let mut rows = in_order[1..].to_vec();
    let is_innermost: Vec<bool> =
        tables.iter().map(|table| nested(&table.columns).next().is_none()).collect();
    for (table, outer_rows) in tables.iter().zip(&in_order[1..]) {
        for (inner, count) in nested(&table.columns) {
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

/// The tables whose rows are the cells of `columns`, and how many to a cell.
fn nested(columns: &[Column<'_>]) -> impl Iterator<Item = (usize, usize)> {
    columns.iter().filter_map(|column| match column.kind {
        Kind::Rows { table, count } => Some((table, count)),
        _ => None,
    })
}
