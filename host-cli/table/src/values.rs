//! One column of a batch of rows, laid out as Arrow wants it.

use std::fmt::Write;

use crate::time::{Clock, spelled};
use crate::types::{Type, Value};

pub struct Values {
    pub data: Data,
    /// For each row up to the last that is null, whether it is.
    pub is_null: Vec<bool>,
}

pub enum Data {
    Boolean(Vec<bool>),
    Integer(Vec<i64>),
    Huge(Vec<i128>),
    Double(Vec<f64>),
    /// In the clock's unit.
    Time(Vec<i64>, Clock),
    /// Each text runs from its offset to the next.
    Text {
        offsets: Vec<i32>,
        text: String,
    },
}

impl From<Data> for Values {
    fn from(data: Data) -> Self {
        Self { data, is_null: Vec::new() }
    }
}

impl Values {
    pub fn new(kind: Type) -> Self {
        Self::from(match kind {
            Type::Boolean => Data::Boolean(Vec::new()),
            Type::Integer => Data::Integer(Vec::new()),
            Type::Huge => Data::Huge(Vec::new()),
            Type::Empty | Type::Double => Data::Double(Vec::new()),
            Type::Time(clock) => Data::Time(Vec::new(), clock),
            Type::Text => Data::Text { offsets: vec![0], text: String::new() },
        })
    }

    pub fn nulls(kind: Type, rows: usize) -> Self {
        let mut nulls = Self::new(kind);
        nulls.repeat(&Value::Null, rows);
        nulls
    }

    pub fn len(&self) -> usize {
        match &self.data {
            Data::Boolean(all) => all.len(),
            Data::Integer(all) | Data::Time(all, _) => all.len(),
            Data::Huge(all) => all.len(),
            Data::Double(all) => all.len(),
            Data::Text { offsets, .. } => offsets.len() - 1,
        }
    }

    /// Its type, or a narrower one of integers if that will do.
    pub fn narrowest(&self) -> Type {
        match &self.data {
            Data::Boolean(_) => Type::Boolean,
            Data::Huge(all) if all.iter().any(|&integer| i64::try_from(integer).is_err()) => {
                Type::Huge
            }
            Data::Integer(_) | Data::Huge(_) => Type::Integer,
            Data::Double(_) => Type::Double,
            Data::Time(_, clock) => Type::Time(*clock),
            Data::Text { .. } => Type::Text,
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> Value<'_> {
        match &self.data {
            _ if self.is_null.get(row) == Some(&true) => Value::Null,
            Data::Boolean(all) => Value::Boolean(all[row]),
            Data::Integer(all) => Value::Integer(all[row].into()),
            Data::Huge(all) => Value::Integer(all[row]),
            Data::Double(all) => Value::Double(all[row]),
            Data::Time(all, clock) => {
                Value::Time(i128::from(all[row]) * i128::from(clock.unit()), *clock)
            }
            Data::Text { offsets, text } => {
                Value::Text(text[offsets[row] as usize..offsets[row + 1] as usize].into())
            }
        }
    }

    /// Adds `value`, whose type its own must hold.
    #[inline]
    pub fn push(&mut self, value: &Value<'_>) {
        let row = self.len();
        match &mut self.data {
            Data::Boolean(all) => all.push(false),
            Data::Integer(all) | Data::Time(all, _) => all.push(0),
            Data::Huge(all) => all.push(0),
            Data::Double(all) => all.push(0.0),
            Data::Text { offsets, text } => {
                spell(value, text);
                offsets.push(text.len() as i32);
            }
        }
        self.set(row, value);
    }

    /// Adds `value` so many times.
    pub fn repeat(&mut self, value: &Value<'_>, count: usize) {
        match (&mut self.data, value) {
            (Data::Text { offsets, text }, Value::Text(word)) if count > 4 => {
                offsets.extend((1..=count).map(|copies| (text.len() + copies * word.len()) as i32));
                text.push_str(&word.repeat(count));
            }
            _ => (0..count).for_each(|_| self.push(value)),
        }
    }

    /// Changes the value in a `row`. A text can only become null.
    #[inline]
    pub fn set(&mut self, row: usize, value: &Value<'_>) {
        match (&mut self.data, value) {
            (Data::Boolean(all), &Value::Boolean(boolean)) => all[row] = boolean,
            (Data::Integer(all), &Value::Integer(integer)) => all[row] = integer as i64,
            (Data::Huge(all), &Value::Integer(integer)) => all[row] = integer,
            (Data::Double(all), &Value::Integer(integer)) => all[row] = integer as f64,
            (Data::Double(all), &Value::Double(double)) => all[row] = double,
            (Data::Time(all, clock), &Value::Time(time, _)) => {
                all[row] = if clock.is_fine { time } else { time / 1000 } as i64
            }
            (Data::Text { .. }, value) if !matches!(value, Value::Null) => {}
            _ => {
                self.is_null.resize(self.is_null.len().max(row + 1), false);
                self.is_null[row] = true;
            }
        }
    }

    /// Adds these `rows` of `other`.
    pub fn extend(&mut self, other: &Self, rows: impl IntoIterator<Item = usize>) {
        rows.into_iter().for_each(|row| self.push(&other.get(row)));
    }
}

/// Appends `value` to a column of text. One file's numbers may meet another's words there.
#[inline]
fn spell(value: &Value<'_>, out: &mut String) {
    // A string takes every write.
    let _ = match value {
        Value::Null => Ok(()),
        Value::Text(text) => out.write_str(text),
        Value::Boolean(boolean) => write!(out, "{boolean}"),
        Value::Integer(integer) => write!(out, "{integer}"),
        Value::Double(double) => write!(out, "{double:?}"),
        Value::Time(time, clock) => out.write_str(&spelled(*time, *clock)),
    };
}
