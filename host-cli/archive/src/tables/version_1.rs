//! The two methods of version 1, as the tables that they are special cases of.

use super::description::{Column, Description, Room, Table};
use super::field::Field;
use super::kind::Kind;
use super::outline::Run;
use crate::error::Fault;
use crate::media::Encoding;
use crate::wire;

const MAX_TABLES: usize = 64;
const MAX_CHANNELS: usize = 256;

/// The description of a chunk of lines. In its order, each run is one line.
pub fn lines(mut bytes: &[u8], len: usize) -> Result<Description<'_>, Fault> {
    let (line_end, runs): (u8, usize) = wire::take(&mut bytes)?;
    let mut room = Room::new(len);
    let count = wire::take_count(&mut bytes, &mut { MAX_TABLES })?;
    let tables = (0..count).map(|_| Table::take_unchecked(&mut bytes, &mut room));
    let tables = tables.collect::<Result<_, _>>()?;
    Ok(Description {
        runs,
        rest_end: vec![line_end],
        rest: wire::take::<&[u8]>(&mut bytes)?.into(),
        tables,
    })
}

/// The description and the order of a chunk of samples: one table, between two pieces of the rest.
pub fn samples(mut bytes: &[u8], len: usize) -> Result<(Description<'_>, Vec<Run>), Fault> {
    let (before, after, encoding): (&[u8], &[u8], Encoding) = wire::take(&mut bytes)?;
    let scales: Vec<Option<u8>> = wire::take_list(&mut bytes, &mut { MAX_CHANNELS })?;
    let row_len = usize::from(encoding.width) * scales.len();
    let rows = len.checked_sub(before.len() + after.len()).and_then(|len| len.checked_div(row_len));
    let column = |scale| Column::new(Kind::Field(Field { encoding, scale }), Vec::new());
    let table = Table { columns: scales.into_iter().map(column).collect(), ..Table::default() };
    let runs = [(0, before.len()), (1, rows.ok_or(Fault::Limit)?), (0, after.len())];
    let runs = runs.map(|(source, length)| Run { source, length: length as u32 });
    let rest = [before, after].concat().into();
    Ok((Description { runs: 3, rest_end: Vec::new(), rest, tables: vec![table] }, runs.into()))
}
