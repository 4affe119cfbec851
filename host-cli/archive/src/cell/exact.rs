//! A number with the places that it was written with.

use std::fmt;

use hufflet::packed::Unit;

use super::decimal::{Decimal, power_of_ten};
use super::pattern::Moment;

/// `integer / 10^places`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exact {
    pub integer: i64,
    pub places: u8,
}

impl Exact {
    pub const fn whole(integer: i64) -> Self {
        Self { integer, places: 0 }
    }

    /// With the places that `number` has, or else with those that it needs, if it fits.
    pub fn of(number: Decimal) -> Option<Self> {
        let with = |places: u32| {
            let places = u8::try_from(places).ok().filter(|&places| places <= Unit::MAX_SCALE)?;
            Some(Self { integer: number.to_scaled(places)?, places })
        };
        with((-number.exponent).max(0).cast_unsigned()).or_else(|| with(number.places()))
    }

    /// In seconds.
    pub fn of_moment(moment: Moment) -> Option<Self> {
        let fraction = Self::of(moment.fraction).filter(|fraction| fraction.places <= 9)?;
        let whole = Self::whole(moment.seconds).at(fraction.places)?;
        Some(Self { integer: whole.checked_add(fraction.integer)?, ..fraction })
    }

    /// The number times `10^scale`, if that is an integer and fits.
    #[inline]
    pub fn at(self, scale: u8) -> Option<i64> {
        if scale == self.places { Some(self.integer) } else { self.decimal().to_scaled(scale) }
    }

    /// With at most so many `places`. A half goes away from zero.
    pub fn rounded(self, places: u8) -> Self {
        let unit = 10i64.pow(self.places.saturating_sub(places).into());
        let integer = self.integer / unit + self.integer % unit * 2 / unit;
        Self { integer, places: self.places.min(places) }
    }

    /// The number times `10^Unit::MAX_SCALE`, which always fits.
    pub fn finest(self) -> i128 {
        let unit = power_of_ten((Unit::MAX_SCALE - self.places).into()).unwrap_or(1);
        i128::from(self.integer) * i128::from(unit)
    }

    pub fn decimal(self) -> Decimal {
        Decimal::scaled(self.integer, self.places)
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = usize::from(self.places);
        let digits = format!("{:01$}", self.integer.unsigned_abs(), places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let sign = if self.integer < 0 { "-" } else { "" };
        write!(f, "{sign}{whole}{}{fraction}", if places > 0 { "." } else { "" })
    }
}
