//! The records of a journal or of parcels as a table.

use hufflet::journal::{self, Content, Dump, Field};
use hufflet_archive::cell::{Decimal, Written};
use hufflet_common::dump::Remark;
use hufflet_common::parcels::Parcels;
use hufflet_common::records::{Contents, Line};
use hufflet_common::show::decoded;
use indexmap::IndexMap;

use crate::error::{Error, Result};
use crate::opening::Opening;
use crate::schema::Title;
use crate::table::{Part, Wanted};
use crate::time::Clock;
use crate::types::{Type, Value};
use crate::values::Values;

/// They are decoded at once, since each depends on those before it.
#[derive(Default)]
pub struct Records {
    /// By their places in the schema.
    columns: IndexMap<usize, Values>,
    rows: usize,
}

impl Records {
    pub fn read(&self, wanted: &[Wanted]) -> Vec<Values> {
        let column = |&Wanted { place, kind }: &Wanted| {
            let Some(own) = self.columns.get(&place) else { return Values::nulls(kind, self.rows) };
            let mut values = Values::new(kind);
            values.extend(own, 0..self.rows);
            values
        };
        wanted.iter().map(column).collect()
    }
}

pub fn add_journal(opening: &mut Opening<'_>, name: &str, dump: &Dump<'_>) -> Result<()> {
    let mut gatherer = Gatherer::new(opening, name, &Contents::of(dump), false)?;
    let Ok(()) = dump.try_for_each_with_time(|number, event_time, content| {
        gatherer.add(None, Line { number, event_time, content });
        Ok::<(), std::convert::Infallible>(())
    });
    gatherer.finish(opening);
    Ok(())
}

pub fn add_parcels(opening: &mut Opening<'_>, name: &str, parcels: &Parcels) -> Result<()> {
    let (survey, labels) = (parcels.survey(name, "schema="), parcels.labels());
    for Remark { sentence, is_loss, .. } in &survey.remarks {
        if *is_loss { opening.lose(sentence)? } else { opening.warnings.push(sentence.clone()) }
    }
    let mut gatherer = Gatherer::new(opening, name, &survey.contents, labels.is_some())?;
    let gathered = parcels.try_for_each(&survey, |device, line| {
        gatherer.add(labels.as_ref().map(|labels| &*labels[device]), line);
        Ok(())
    });
    gatherer.finish(opening);
    gathered.map_err(|cause| Error::Damaged(format!("{name}: {cause}")))
}

/// Gathers the records of all kinds with one name, or else the events.
struct Gatherer<'a> {
    records: Records,
    /// For each kind, its fields and the places of their values. Kinds that are not wanted have none.
    kinds: Vec<Option<(Vec<Field<'a>>, Vec<usize>)>>,
    /// The same for events, with the clock as the one field.
    events: Option<(Field<'a>, Vec<usize>)>,
}

impl<'a> Gatherer<'a> {
    fn new(
        opening: &mut Opening<'_>,
        name: &str,
        contents: &Contents<'a>,
        has_devices: bool,
    ) -> Result<Self> {
        let Opening { query, schema, .. } = opening;
        let way_out = format!("{} picks one", query.option("record", "NAME"));
        let picked = contents.pick(name, query.record.as_deref(), &way_out);
        let picked = picked.map_err(|cause| Error::Query(cause.to_string()))?;

        let mut types = IndexMap::<usize, Type>::new();
        let mut add = |fields: &[Field<'_>]| {
            let device = has_devices.then(|| (titled("device", ""), Type::Text, false));
            let own = fields.iter().flat_map(|field| {
                (0..field.values())
                    .map(|item| (title_of(field, item), type_of(field), field.is_time))
            });
            let (titles, facts): (Vec<_>, Vec<_>) = device
                .into_iter()
                .chain(own)
                .map(|(title, kind, is_clock)| (title, (kind, is_clock)))
                .unzip();
            let places = schema.add(titles);
            for (&place, (kind, is_clock)) in places.iter().zip(facts) {
                types.entry(place).and_modify(|known| *known = known.join(kind)).or_insert(kind);
                schema.columns[place].is_clock |= is_clock;
                schema.columns[place].is_typed |= is_clock;
            }
            places
        };
        let events = picked.is_none().then(|| {
            let mut clock = contents.event_clock();
            clock.name = "time";
            // A field with variants makes a column of text.
            let [mut text, mut bytes] =
                ["text", "bytes"].map(|name| Field::new(name, journal::Type::U8));
            (text.variants, bytes.variants) = ("any", "any");
            let fields = [Field::new("number", journal::Type::I64), text, bytes, clock];
            (clock, add(&fields[..3 + usize::from(contents.has_event_times)]))
        });
        let kinds = contents.kinds.iter().map(|kind| {
            let fields = (Some(kind.name()) == picked).then(|| Vec::from_iter(kind.fields()))?;
            let places = add(&fields);
            Some((fields, places))
        });
        let kinds = kinds.collect();
        let columns = types.into_iter().map(|(place, kind)| (place, Values::new(kind))).collect();
        Ok(Self { records: Records { columns, rows: 0 }, kinds, events })
    }

    fn add(&mut self, device: Option<&str>, Line { number, event_time, content }: Line<'_>) {
        let mut row = Vec::from_iter(device.map(|device| Value::Text(device.into())));
        let places = match (content, &self.events) {
            (Content::Record(kind, mut values), _) => {
                let Some((fields, places)) = &self.kinds[kind] else { return };
                for field in fields {
                    let bits = (0..field.values()).map(|_| values.take(field));
                    row.extend(
                        bits.map(|bits| bits.map_or(Value::Null, |bits| value_of(field, bits))),
                    );
                }
                places
            }
            (_, None) => return,
            (event, Some((clock, places))) => {
                row.push(Value::Integer(number.into()));
                row.extend(match event {
                    Content::Text(text) => [Value::Text(decoded(text)), Value::Null],
                    Content::Bytes(bytes) => {
                        [Value::Null, Value::Text(format!("0x{}", hex::encode(bytes)).into())]
                    }
                    Content::Record(..) => return,
                });
                row.extend(event_time.map(|time| value_of(clock, time.cast_unsigned())));
                places
            }
        };
        let Records { columns, rows } = &mut self.records;
        places.iter().zip(&row).for_each(|(place, value)| columns[place].push(value));
        *rows += 1;
        columns
            .values_mut()
            .filter(|values| values.len() < *rows)
            .for_each(|values| values.push(&Value::Null));
    }

    fn finish(self, opening: &mut Opening<'_>) {
        for (&place, values) in &self.records.columns {
            opening.schema.widen(place, values.narrowest());
        }
        opening.parts.push(Part::Records(self.records));
    }
}

fn titled(name: &str, unit: &str) -> Title {
    Title { name: name.to_owned(), unit: unit.to_owned(), is_spare: false }
}

fn title_of(field: &Field<'_>, item: usize) -> Title {
    let item = field.array_len.map(|_| format!("[{item}]")).unwrap_or_default();
    titled(&format!("{}{item}", field.name), if field.is_utc { "" } else { field.unit })
}

fn type_of(field: &Field<'_>) -> Type {
    match value_of(field, 0).kind() {
        Type::Integer if field.value_type == journal::Type::U64 => Type::Huge,
        kind => kind,
    }
}

fn value_of<'a>(field: &Field<'a>, bits: u64) -> Value<'a> {
    let scale = Written::read(field.scale.as_bytes(), b'.').map(|scale| scale.value);
    let scaled = |float: f64| Value::Double(float * scale.and_then(Decimal::to_f64).unwrap_or(1.0));
    let integer = match field.value_type {
        _ if let Some(name) = field.variant(bits) => return Value::Text(name.into()),
        _ if !field.variants.is_empty() => return Value::Text(bits.to_string().into()),
        journal::Type::Bool => return Value::Boolean(bits != 0),
        journal::Type::F32 => return scaled(f32::from_bits(bits as u32).into()),
        journal::Type::F64 => return scaled(f64::from_bits(bits)),
        signed if signed.is_signed() => i128::from(bits.cast_signed()),
        _ => i128::from(bits),
    };
    if let Some(places) = field.unit_places().filter(|_| field.is_utc) {
        // A table's own times, which `hufflet journal` has kept the spelling of, may have had no zone.
        let is_utc = field.spelling.is_empty() || field.spelling.ends_with('Z');
        let clock = Clock { is_utc, is_fine: places > 6, ..Clock::PLAIN };
        return Value::Time(integer * 10i128.pow(9 - u32::from(places)), clock);
    }
    let Some(scale) = scale else { return Value::Integer(integer) };
    // Rounding only once makes 2149 times 0.01 the very double that 21.49 is.
    let exact = u64::try_from(integer.unsigned_abs() * u128::from(scale.mantissa)).ok().and_then(
        |mantissa| {
            Decimal { negative: mantissa > 0 && (integer < 0) != scale.negative, mantissa, ..scale }
                .to_f64()
        },
    );
    exact.map_or_else(|| scaled(integer as f64), Value::Double)
}
