//! Which rows are wanted, by their time.

use std::ops::{Range, RangeInclusive};

use hufflet_archive::show::quoted;

use crate::error::{Error, Result};
use crate::query::Query;
use crate::schema::Schema;
use crate::time::{Clock, DAY, TimeReader};
use crate::types::{Type, Value};
use crate::values::Values;

pub struct Filter {
    /// The clock. If that has only dates and the next column has times of day, that one too.
    pub places: Vec<usize>,
    pub kind: Type,
    /// Of the sum of their [keys](Value::key).
    pub wanted: Range<i128>,
}

/// Where the keys of a column lie in one part of a table, if it is read as this `kind`.
pub struct Reach {
    pub place: usize,
    pub kind: Type,
    pub keys: Option<RangeInclusive<i128>>,
}

impl Reach {
    pub fn add(&mut self, key: i128) {
        let (least, most) = self.keys.take().map_or((key, key), RangeInclusive::into_inner);
        self.keys = Some(least.min(key)..=most.max(key));
    }
}

impl Filter {
    /// One that takes any time, if the table has a clock.
    pub fn of_clock(schema: &Schema<'_>) -> Result<Option<Self>> {
        let Some(place) = schema.clock()? else { return Ok(None) };
        let is_time_of_day = |place: usize| {
            place < schema.columns.len()
                && matches!(schema.settled(place), Type::Time(Clock { has_date: false, .. }))
        };
        let kind = schema.settled(place);
        let is_split =
            matches!(kind, Type::Time(Clock { has_time: false, .. })) && is_time_of_day(place + 1);
        let places = (place..=place + usize::from(is_split)).collect();
        Ok(Some(Self { places, kind, wanted: i128::MIN..i128::MAX }))
    }

    /// That of `query`, if it leaves rows out.
    pub fn new(query: &Query, schema: &Schema<'_>) -> Result<Option<Self>> {
        let filter = Self::of_clock(schema)?;
        if query.since.is_none() && query.until.is_none() {
            return Ok(None);
        }
        let Some(mut filter) = filter else {
            let way_out = query.option("time", "NAME");
            return Err(Error::Query(format!(
                "no column holds only times; {way_out} picks one of numbers"
            )));
        };
        if let (Type::Text, Some(doubt)) = (filter.kind, schema.doubt(filter.places[0])?) {
            return Err(Error::Query(doubt));
        }
        let name = quoted(schema.name(filter.places[0]).as_bytes());
        let key = |bound: &Option<String>, otherwise: i128| match bound {
            Some(bound) => key_of(bound.trim(), filter.kind).map_err(|holds| {
                Error::Query(format!(
                    "{} does not suit {name}, which holds {holds}",
                    quoted(bound.as_bytes())
                ))
            }),
            None => Ok(otherwise),
        };
        filter.wanted = key(&query.since, i128::MIN)?..key(&query.until, i128::MAX)?;
        Ok(Some(filter))
    }

    /// Whether a part with this `reach` may have a row that is wanted.
    pub fn may_want(&self, reach: &Reach) -> bool {
        let slack = if self.places.len() > 1 { DAY } else { 0 };
        let overlaps = |keys: &RangeInclusive<i128>| {
            *keys.start() < self.wanted.end && self.wanted.start <= keys.end() + slack
        };
        (reach.place, reach.kind) != (self.places[0], self.kind)
            || reach.keys.as_ref().is_some_and(overlaps)
    }

    /// The key of each row, given the values in its [`places`](Self::places).
    pub fn keys<'a>(clocks: &'a [&'a Values]) -> impl Iterator<Item = Option<i128>> {
        (0..clocks[0].len()).map(|row| clocks.iter().map(|values| values.get(row).key()).sum())
    }

    /// The rows that are wanted.
    pub fn rows(&self, clocks: &[&Values]) -> Vec<usize> {
        let is_wanted = |key: Option<i128>| key.is_some_and(|key| self.wanted.contains(&key));
        Self::keys(clocks)
            .enumerate()
            .filter(|&(_, key)| is_wanted(key))
            .map(|(row, _)| row)
            .collect()
    }
}

/// The least key of this `kind` that is not below `bound`, or else what such a column holds.
fn key_of(bound: &str, kind: Type) -> Result<i128, &'static str> {
    let double = bound.parse::<f64>().ok().filter(|double| !double.is_nan());
    match kind {
        Type::Empty => Ok(0),
        Type::Integer | Type::Huge => {
            bound.parse().ok().or(double.map(|double| double.ceil() as i128)).ok_or("numbers")
        }
        Type::Double => double.and_then(|double| Value::Double(double).key()).ok_or("numbers"),
        Type::Time(clock) => {
            let reading = TimeReader::default().read(bound.as_bytes());
            match reading.filter(|it| {
                it.clock.has_date == clock.has_date && it.in_order[0] == it.in_order[2]
            }) {
                Some(reading) if reading.clock.is_utc && !clock.is_utc => Err("times with no zone"),
                Some(reading) if let Some(key) = reading.in_order[0] => Ok(key),
                _ if clock.has_date => Err("times such as 2026-03-01 02:00:00"),
                _ => Err("times of day such as 02:00:00"),
            }
        }
        Type::Boolean | Type::Text => Err("neither times nor numbers"),
    }
}
