//! What a cell's text means.

use std::borrow::Cow;

use hufflet_archive::cell::time_len;
use hufflet_common::show::decoded;
use hufflet_common::text::Dialect;
use hufflet_common::text::fields::name as unescaped;
use hufflet_common::text::number::{
    bare, could_be_grouped, could_be_grouped_by_points, is_missing, looks_numeric,
};

use crate::time::{TimeReader, zone};
use crate::types::{MOST_DIGITS, Type, Value};

/// Reads the cells of one field.
pub struct CellReader {
    /// Whether `1,234` is surely a decimal, and whether `1.234` is.
    pub trusts_commas: bool,
    pub trusts_points: bool,
    times: TimeReader,
}

impl CellReader {
    pub fn new(dialect: &Dialect, field: usize) -> Self {
        Self {
            trusts_commas: dialect.has_decimal_commas,
            trusts_points: dialect.points_may_group.get(field) != Some(&true),
            times: TimeReader::default(),
        }
    }

    /// The narrowest type that holds `cell`.
    pub fn kind(&mut self, cell: &[u8]) -> Type {
        self.any(cell, 0).map_or(Type::Text, |value| value.kind())
    }

    /// Its value in a column of this `kind`.
    pub fn value<'a>(&mut self, cell: &'a [u8], kind: Type) -> Value<'a> {
        let value = match kind {
            Type::Text => return text(cell),
            // A minus zero is lost by way of an integer.
            Type::Double => self.double(bare(cell)),
            Type::Time(clock) => self.any(cell, clock.order()),
            _ => self.any(cell, 0),
        };
        value.unwrap_or(Value::Null)
    }

    /// Its value, unless it is text. A date is read in this `order` if it can be.
    fn any(&mut self, cell: &[u8], order: usize) -> Option<Value<'static>> {
        let cell = bare(cell);
        if let Some(number) = integer(cell).or_else(|| self.double(cell)) {
            return Some(number);
        } else if let Some(reading) = self.times.read(cell) {
            let time = reading.in_order[order].or(reading.in_order[reading.clock.order()])?;
            return Some(Value::Time(time, reading.clock));
        }
        match cell {
            _ if cell.is_empty() || is_missing(cell) => Some(Value::Null),
            _ if cell.eq_ignore_ascii_case(b"true") => Some(Value::Boolean(true)),
            _ => cell.eq_ignore_ascii_case(b"false").then_some(Value::Boolean(false)),
        }
    }

    fn double(&self, cell: &[u8]) -> Option<Value<'static>> {
        let mut text = with_hyphens(cell)?;
        if text.contains(',') {
            let unsigned = text.trim_start_matches(['+', '-']);
            if !self.trusts_commas && could_be_grouped(unsigned.split(',').map(str::as_bytes)) {
                return None;
            }
            text = text.replacen(',', ".", 1).into();
        } else if !self.trusts_points && could_be_grouped_by_points(cell) && text.contains('.') {
            return None;
        }
        text.parse()
            .ok()
            .map(|double: f64| if double.is_nan() { Value::Null } else { Value::Double(double) })
    }
}

fn integer(cell: &[u8]) -> Option<Value<'static>> {
    let integer: i128 = with_hyphens(cell)?.parse().ok()?;
    (integer.unsigned_abs() < 10u128.pow(MOST_DIGITS.into())).then_some(Value::Integer(integer))
}

fn with_hyphens(cell: &[u8]) -> Option<Cow<'_, str>> {
    let text = str::from_utf8(cell).ok()?;
    Some(if text.is_ascii() { text.into() } else { text.replace('\u{2212}', "-").into() })
}

pub fn text(cell: &[u8]) -> Value<'_> {
    match unescaped(cell) {
        text if text.is_empty() => Value::Null,
        Cow::Borrowed(text) => Value::Text(decoded(text)),
        Cow::Owned(text) => Value::Text(decoded(&text).into_owned().into()),
    }
}

/// Whether `cell` is neither empty, nor a mark for a missing value, nor meant as a time or a decimal.
pub fn is_name(cell: &[u8]) -> bool {
    let starts_with_digit = cell.first().is_some_and(u8::is_ascii_digit);
    !(starts_with_digit || bare(cell).is_empty() || looks_numeric(cell))
}

/// Whether `cell` is that, and no number in hexadecimal either.
pub fn is_word(cell: &[u8]) -> bool {
    is_name(cell) && !bare(cell).iter().all(u8::is_ascii_hexdigit)
}

/// Whether `cell` has the looks of a time, whether there is such a time or not.
pub fn is_time(cell: &[u8]) -> bool {
    let cell = bare(cell);
    time_len(cell).is_some_and(|len| zone(&cell[len..]).is_some())
}

/// Whether `cell` is that, a gap, or a number such as a spreadsheet's count of days.
pub fn may_be_time(cell: &[u8]) -> bool {
    let is_number = || with_hyphens(bare(cell)).is_some_and(|text| text.parse::<f64>().is_ok());
    is_time(cell) || bare(cell).is_empty() || is_missing(bare(cell)) || is_number()
}
