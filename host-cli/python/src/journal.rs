//! Journals.

use hufflet::journal::{Content, Dump, Field, Kind};
use hufflet_common::dump::Holdings;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::arrays::Bytes;
use crate::error;
use crate::logs::sentences;

/// What the other half needs to know of a field.
#[derive(IntoPyObject)]
pub struct FieldFacts {
    name: String,
    value_type: &'static str,
    array_len: Option<u8>,
    unit: String,
    scale: String,
    is_utc: bool,
}

/// A kind's name and fields, and for each record its number and then the bits of each value.
type Table<'py> = (String, Vec<FieldFacts>, Bound<'py, PyArray1<u64>>);
/// An event's number, whether it is text, and its bytes.
type Event = (u64, bool, Vec<u8>);

/// Returns the tables, the events, a sentence for each loss, and one for each journal left out.
#[pyfunction]
#[allow(clippy::type_complexity, reason = "Python takes the tuple apart at once")]
pub fn read_journal(
    data: Bytes<'_>,
    number: usize,
) -> PyResult<(Vec<Table<'_>>, Vec<Event>, Vec<String>, Vec<String>)> {
    let (py, bytes) = (data.py(), data.as_slice()?);
    let holdings = py.detach(|| Holdings::of(bytes));
    let (dump, remarks) = py.detach(|| holdings.journal(number)).map_err(error)?;
    let kinds: Vec<Kind<'_>> = dump.kinds().into_iter().map(|(kind, _)| kind).collect();
    let (rows, events) = py.detach(|| read(&dump, &kinds));
    let tables = kinds.iter().zip(rows).map(|(kind, rows)| {
        (kind.name().to_owned(), kind.fields().map(facts).collect(), rows.into_pyarray(py))
    });

    let (losses, left_out) = sentences(remarks);
    Ok((tables.collect(), events, losses, left_out))
}

fn read(dump: &Dump<'_>, kinds: &[Kind<'_>]) -> (Vec<Vec<u64>>, Vec<Event>) {
    let fields: Vec<Vec<Field<'_>>> = kinds.iter().map(|kind| kind.fields().collect()).collect();
    let (mut rows, mut events) = (vec![Vec::new(); kinds.len()], Vec::new());
    dump.for_each(|number, content| match content {
        Content::Record(kind, mut values) => {
            rows[kind].push(number);
            for field in &fields[kind] {
                rows[kind].extend((0..field.values()).map(|_| values.take_bits(field)));
            }
        }
        Content::Text(text) => events.push((number, true, text.to_vec())),
        Content::Bytes(bytes) => events.push((number, false, bytes.to_vec())),
    });
    (rows, events)
}

fn facts(field: Field<'_>) -> FieldFacts {
    FieldFacts {
        name: field.name.to_owned(),
        value_type: field.value_type.name(),
        array_len: field.array_len,
        unit: field.unit.to_owned(),
        scale: field.scale.to_owned(),
        is_utc: field.is_utc,
    }
}
