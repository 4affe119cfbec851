//! The types of columns, and single values.

use std::borrow::Cow;

use crate::time::Clock;

/// The narrowest type that holds a column's values so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// All are missing.
    Empty,
    Boolean,
    Integer,
    /// Integers beyond 64 bits, with up to [`MOST_DIGITS`].
    Huge,
    Double,
    Time(Clock),
    Text,
}

/// As in Arrow's decimals of 128 bits.
pub const MOST_DIGITS: u8 = 38;

impl Type {
    /// The narrowest that holds the values of both.
    pub fn join(self, other: Self) -> Self {
        use Type::{Double, Empty, Huge, Integer, Text, Time};
        match (self, other) {
            (Empty, any) | (any, Empty) => any,
            (Integer, Huge) | (Huge, Integer) => Huge,
            (Integer | Huge, Double) | (Double, Integer | Huge) => Double,
            (Time(one), Time(other)) => one.join(other).map_or(Text, Time),
            _ if self == other => self,
            _ => Text,
        }
    }

    pub fn holds(self, other: Self) -> bool {
        self.join(other) == self
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value<'a> {
    Null,
    Boolean(bool),
    Integer(i128),
    Double(f64),
    /// Nanoseconds from the start of 1970, or of the day.
    Time(i128, Clock),
    Text(Cow<'a, str>),
}

impl Value<'_> {
    pub fn kind(&self) -> Type {
        match *self {
            Self::Null => Type::Empty,
            Self::Boolean(_) => Type::Boolean,
            Self::Integer(integer) if i64::try_from(integer).is_ok() => Type::Integer,
            Self::Integer(_) => Type::Huge,
            Self::Double(_) => Type::Double,
            Self::Time(_, clock) => Type::Time(clock),
            Self::Text(_) => Type::Text,
        }
    }

    /// An integer that sorts as the values of its column do, if those are times or numbers.
    #[inline]
    pub fn key(&self) -> Option<i128> {
        match *self {
            Self::Integer(key) | Self::Time(key, _) => Some(key),
            Self::Double(double) if !double.is_nan() => {
                let size = i128::from(double.abs().to_bits());
                Some(if double < 0.0 { -size } else { size })
            }
            _ => None,
        }
    }
}
