//! The ways in which programs write numbers.

use serde::{Deserialize, Serialize};

use super::decimal::{Decimal, Written, power_of_ten};
use super::text::CellText;

/// How many digits follow the point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Places {
    Fixed(u8),
    /// As many as the number needs, but at least these.
    AtLeast(u8),
    /// As many as make this many significant digits.
    Significant(u8),
}

impl Places {
    /// The places of `value`, which is [trimmed](Decimal::trimmed).
    pub fn of(self, value: Decimal) -> i32 {
        match self {
            Self::Fixed(places) => places.into(),
            Self::AtLeast(least) => (-value.exponent).max(least.into()),
            Self::Significant(digits) => {
                let whole_digits = value.digits().max(1).cast_signed() + value.exponent;
                (i32::from(digits) - whole_digits).max(0)
            }
        }
    }
}

/// Scientific notation, with one digit before the point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Exponent {
    pub letter: u8,
    pub has_plus: bool,
    pub least_digits: u8,
}

/// All that sets one spelling of a number apart from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Style {
    pub places: Places,
    /// A full stop or a comma.
    pub point: u8,
    /// Whether the point stands even with no digit after it.
    pub has_bare_point: bool,
    /// Zeros in front make up this many digits before the point.
    pub least_whole_digits: u8,
    /// What stands in place of a minus sign, if anything: a plus sign or a space.
    pub plus: Option<u8>,
    /// Whether zero has a minus sign.
    pub has_minus_zero: bool,
    pub exponent: Option<Exponent>,
    /// The spaces in front, and the length that further ones make up.
    pub spaces: u8,
    pub width: u8,
}

impl Style {
    /// No padding, no plus sign and no exponent.
    pub const fn plain(places: Places, point: u8) -> Self {
        Self {
            places,
            point,
            has_bare_point: false,
            least_whole_digits: 1,
            plus: None,
            has_minus_zero: false,
            exponent: None,
            spaces: 0,
            width: 0,
        }
    }

    /// Styles that may have given `written`, the likeliest first. Some will not fit it.
    pub fn guesses(written: &Written, point: u8) -> Vec<Self> {
        let Written { value, spaces, whole_digits, .. } = *written;
        let places = written.places.unwrap_or(0) as u8;
        let has_leading_zero =
            whole_digits > 1 && usize::from(places) + whole_digits > value.digits() as usize;
        let base = Self {
            has_bare_point: written.places == Some(0),
            least_whole_digits: if whole_digits == 0 || has_leading_zero {
                whole_digits as u8
            } else {
                1
            },
            plus: written.has_plus.then_some(b'+'),
            has_minus_zero: value.negative && value.mantissa == 0,
            ..Self::plain(Places::Fixed(places), point)
        };
        let exponents = match written.exponent {
            None => vec![None],
            Some(exponent) => {
                let letter = exponent.letter;
                let least_digits = exponent.digits as u8;
                [(true, least_digits), (false, 1), (true, 1), (false, least_digits)]
                    .map(|(has_plus, least_digits)| {
                        Some(Exponent { letter, has_plus, least_digits })
                    })
                    .into()
            }
        };
        let significant = Places::Significant(value.digits() as u8);
        let all_places = [base.places, Places::AtLeast(0), Places::AtLeast(1), significant];

        let mut guesses = Vec::new();
        for exponent in exponents {
            for places in all_places {
                let style = Self { places, exponent, spaces: spaces as u8, ..base };
                guesses.push(style);
                if spaces > 0 {
                    guesses.push(Self { spaces: 0, width: written.len as u8, ..style });
                    guesses.push(Self { spaces: style.spaces - 1, plus: Some(b' '), ..style });
                }
            }
        }
        guesses
    }

    /// Leaves the text of `value` in `out`, unless this style would lose some of its digits.
    pub fn write(&self, value: Decimal, out: &mut CellText) -> Option<()> {
        let mut value = value.trimmed();
        let mut power = 0;
        if self.exponent.is_some() && value.mantissa != 0 {
            power = value.exponent + value.digits().cast_signed() - 1;
            value.exponent -= power;
        }
        out.clear();
        out.repeat(b' ', self.spaces.into());
        let is_minus = value.negative || (value.mantissa == 0 && self.has_minus_zero);
        out.extend(if is_minus { b"-" } else { self.plus.as_slice() });
        self.write_digits(value, out)?;
        if let Some(Exponent { letter, has_plus, least_digits }) = self.exponent {
            out.push(letter);
            out.push_if(power < 0 || has_plus, if power < 0 { b'-' } else { b'+' });
            let size = Decimal::scaled(power.into(), 0);
            out.push_digits(size.mantissa, size.digits().max(least_digits.into()).max(1) as usize);
        }
        out.pad_to(self.width.into());
        out.get().map(drop)
    }

    fn write_digits(&self, value: Decimal, out: &mut CellText) -> Option<()> {
        let needed = (-value.exponent).max(0);
        let zeros_after = usize::try_from(self.places.of(value) - needed).ok()?;
        let zeros_before_point = value.exponent.max(0) as usize;
        let (whole, fraction) = match power_of_ten(needed.cast_unsigned()) {
            Some(unit) => (value.mantissa / unit, value.mantissa % unit),
            None => (0, value.mantissa),
        };
        let whole_digits = Decimal { mantissa: whole, ..value }.digits() as usize;
        let least = usize::from(self.least_whole_digits).saturating_sub(zeros_before_point);
        out.push_digits(whole, whole_digits.max(least));
        out.repeat(b'0', zeros_before_point);
        out.push_if(needed > 0 || zeros_after > 0 || self.has_bare_point, self.point);
        out.push_digits(fraction, needed as usize);
        out.repeat(b'0', zeros_after);
        Some(())
    }
}
