//! Journals and parcels.

use std::convert::Infallible;

use hufflet::journal::{self, Content, Field, Kind, Values};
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
    is_time: bool,
    is_optional: bool,
    variants: Vec<String>,
}

/// A kind's name and fields.
type Schema = (String, Vec<FieldFacts>);
/// That, and for each record its number and then its [`words`].
type Table<'py> = (Schema, Bound<'py, PyArray1<u64>>);
/// An event's number, whether it is text, its bytes and its time.
type Event = (u64, bool, Vec<u8>, Option<i64>);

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
    let mut records = Records::new(&kinds);
    let Ok(()) = py.detach(|| {
        dump.try_for_each_with_time::<Infallible>(|number, time, content| {
            records.add(number, time, content);
            Ok(())
        })
    });
    let (tables, events) = records.finish(py);
    let (losses, left_out) = sentences(remarks);
    Ok((tables, events, losses, left_out))
}

/// The receiving end of one device's parcels.
#[pyclass]
pub struct Receiver(journal::Receiver);

#[pymethods]
impl Receiver {
    #[new]
    fn new() -> Self {
        Self(journal::Receiver::new())
    }

    /// Learns the kinds of all journals in a dump.
    fn learn(&mut self, data: Bytes<'_>) -> PyResult<()> {
        let holdings = Holdings::of(data.as_slice()?);
        for number in 1..=holdings.journals().max(1) {
            let (dump, _) = holdings.journal(number).map_err(error)?;
            dump.kinds().iter().for_each(|(kind, _)| self.0.add_kind(kind));
        }
        Ok(())
    }

    fn take<'py>(&mut self, parcel: Bytes<'py>) -> PyResult<(Vec<Table<'py>>, Vec<Event>)> {
        let received = self.0.take(parcel.as_slice()?).map_err(error)?;
        let kinds = self.0.kinds();
        let mut records = Records::new(&kinds);
        received
            .iter()
            .for_each(|record| records.add(record.number(), record.event_time(), record.content()));
        Ok(records.finish(parcel.py()))
    }

    /// One parcel for each known schema.
    fn schemas(&self) -> Vec<Vec<u8>> {
        let mut buffer = vec![0; 2 * Kind::MAX_SCHEMA_LEN];
        let parcel = |kind: &Kind<'_>| Some(kind.parcel::<()>(0, &mut buffer).ok()??.0.to_vec());
        self.0.kinds().iter().filter_map(parcel).collect()
    }

    fn missing(&self, start: u64) -> Vec<(u64, u64)> {
        self.0.missing(start).into_iter().map(|numbers| (numbers.start, numbers.end)).collect()
    }

    fn lost(&self) -> Vec<(u64, u64)> {
        self.0.lost().into_iter().map(|numbers| (numbers.start, numbers.end)).collect()
    }
}

struct Records<'a> {
    kinds: Vec<(&'a str, Vec<Field<'a>>, Vec<u64>)>,
    events: Vec<Event>,
}

impl<'a> Records<'a> {
    fn new(kinds: &[Kind<'a>]) -> Self {
        let kinds = kinds.iter().map(|kind| (kind.name(), kind.fields().collect(), Vec::new()));
        Self { kinds: kinds.collect(), events: Vec::new() }
    }

    fn add(&mut self, number: u64, time: Option<i64>, content: Content<'_>) {
        match content {
            Content::Record(kind, mut values) => {
                let (_, fields, rows) = &mut self.kinds[kind];
                rows.push(number);
                fields.iter().for_each(|field| words(field, &mut values, rows));
            }
            Content::Text(text) => self.events.push((number, true, text.to_vec(), time)),
            Content::Bytes(bytes) => self.events.push((number, false, bytes.to_vec(), time)),
        }
    }

    fn finish(self, py: Python<'_>) -> (Vec<Table<'_>>, Vec<Event>) {
        let tables = self.kinds.into_iter().map(|(name, fields, rows)| {
            ((name.to_owned(), fields.into_iter().map(facts).collect()), rows.into_pyarray(py))
        });
        (tables.collect(), self.events)
    }
}

/// Appends the bits of each value of `field`. An optional one has before them whether it is there.
fn words(field: &Field<'_>, values: &mut Values<'_>, rows: &mut Vec<u64>) {
    for _ in 0..field.values() {
        let bits = values.take(field);
        rows.extend(field.is_optional.then_some(u64::from(bits.is_some())));
        rows.push(bits.unwrap_or(0));
    }
}

fn facts(field: Field<'_>) -> FieldFacts {
    FieldFacts {
        name: field.name.to_owned(),
        value_type: field.value_type.name(),
        array_len: field.array_len,
        unit: field.unit.to_owned(),
        scale: field.scale.to_owned(),
        is_utc: field.is_utc,
        is_time: field.is_time,
        is_optional: field.is_optional,
        variants: field.variants.split_terminator('\n').map(str::to_owned).collect(),
    }
}
