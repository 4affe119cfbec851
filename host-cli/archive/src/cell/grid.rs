//! Numbering the values that a column can hold, so that near values get near integers.

use std::fmt;
use std::io::Write;

use serde::{Deserialize, Serialize};

use super::decimal::{Decimal, Written, power_of_ten};

/// The exponent of the least number above zero on a [`Grid::Significant`].
pub const LEAST_EXPONENT: i32 = -64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Grid {
    /// Multiples of `10^-scale`.
    Fixed { scale: u8 },
    /// The numbers of this many significant digits.
    Significant { digits: u8 },
    /// Each `f32`, rounded to this many significant digits.
    RoundedF32 { digits: u8 },
    /// Each `f32`, rounded to this many places.
    FixedF32 { places: u8 },
    /// Each `f32`, in the fewest digits that tell it from the others.
    ShortestF32,
    /// Each `f32`, in the fewest digits that tell it from other `f64`s.
    WidenedF32,
    /// Each `f64`, in the fewest digits that tell it from the others.
    ShortestF64,
    /// Each `f64`, rounded to this many significant digits.
    RoundedF64 { digits: u8 },
}

impl Grid {
    /// The integer for `value`, or for a number near it.
    #[inline]
    pub fn locate(self, value: Decimal) -> Option<i64> {
        match self {
            Self::Fixed { scale } => value.to_scaled(scale),
            _ => self.locate_floating(value),
        }
    }

    /// The number for `integer`.
    #[inline]
    pub fn value(self, integer: i64) -> Option<Decimal> {
        match self {
            Self::Fixed { scale } => Some(Decimal::scaled(integer, scale)),
            _ if integer == 0 => Some(Decimal::default()),
            _ => Some(Decimal { negative: integer < 0, ..self.size(integer.unsigned_abs())? }),
        }
    }

    pub fn is_of_doubles(self) -> bool {
        matches!(self, Self::ShortestF64 | Self::RoundedF64 { .. })
    }

    fn locate_floating(self, value: Decimal) -> Option<i64> {
        let size = match self {
            _ if value.mantissa == 0 => 0,
            Self::Significant { digits } => {
                let least = power_of_ten(u32::from(digits).checked_sub(1)?)?;
                let exponent = value.exponent + value.digits().cast_signed() - i32::from(digits);
                let decade = u64::try_from(exponent - LEAST_EXPONENT).ok()?;
                let mantissa = value.with_exponent(exponent)?.mantissa;
                decade.checked_mul(least.checked_mul(9)?)?.checked_add(mantissa - least + 1)?
            }
            _ if self.is_of_doubles() => value.size_as_f64()?.to_bits(),
            _ => {
                let text = FloatText::of(format_args!("{}e{}", value.mantissa, value.exponent))?;
                str::from_utf8(text.get()).ok()?.parse::<f32>().ok()?.to_bits().into()
            }
        };
        let size = i64::try_from(size).ok()?;
        Some(if value.negative { -size } else { size })
    }

    /// The positive number for a positive `integer`.
    fn size(self, integer: u64) -> Option<Decimal> {
        let float =
            || u32::try_from(integer).map(f32::from_bits).ok().filter(|float| float.is_finite());
        let text = match self {
            Self::Fixed { .. } => return None,
            Self::Significant { digits } => {
                let least = power_of_ten(u32::from(digits).checked_sub(1)?)?;
                let a_decade = least.checked_mul(9)?;
                let decade = i16::try_from((integer - 1) / a_decade).ok()?;
                let mantissa = least + (integer - 1) % a_decade;
                return Some(Decimal {
                    negative: false,
                    mantissa,
                    exponent: LEAST_EXPONENT + i32::from(decade),
                });
            }
            Self::RoundedF32 { digits } => {
                FloatText::of(format_args!("{:.*e}", usize::from(digits.checked_sub(1)?), float()?))
            }
            Self::FixedF32 { places } => {
                FloatText::of(format_args!("{:.*}", places.into(), float()?))
            }
            Self::ShortestF32 => {
                FloatText::of(format_args!("{}", ryu::Buffer::new().format_finite(float()?)))
            }
            Self::WidenedF32 => return Decimal::shortest(float()?.into()),
            Self::ShortestF64 => return Decimal::shortest(f64::from_bits(integer)),
            Self::RoundedF64 { digits } => {
                let places = usize::from(digits.checked_sub(1)?);
                FloatText::of(format_args!("{:.places$e}", f64::from_bits(integer)))
            }
        };
        Written::read(text?.get(), b'.').map(|written| written.value)
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed { scale: 0 } => write!(f, "integer"),
            Self::Fixed { scale } => write!(f, "decimal, scale {scale}"),
            Self::Significant { digits } => write!(f, "{digits} significant digits"),
            _ if self.is_of_doubles() => write!(f, "printed f64"),
            _ => write!(f, "printed f32"),
        }
    }
}

/// A number's text on its way to or from a float.
struct FloatText {
    bytes: [u8; 40],
    len: usize,
}

impl FloatText {
    fn of(text: fmt::Arguments<'_>) -> Option<Self> {
        let mut bytes = [0; _];
        let mut room = &mut bytes[..];
        room.write_fmt(text).ok()?;
        let unused = room.len();
        Some(Self { bytes, len: bytes.len() - unused })
    }

    fn get(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

impl Decimal {
    /// The fewest digits that tell the size of `float` from other `f64`s.
    pub fn shortest(float: f64) -> Option<Self> {
        let mut buffer = ryu::Buffer::new();
        let text = buffer.format(float.abs());
        Written::read(text.as_bytes(), b'.').map(|written| written.value)
    }

    /// The `f64` that is nearest to it.
    #[inline]
    pub fn to_f64(self) -> Option<f64> {
        self.size_as_f64().map(|size| if self.negative { -size } else { size })
    }

    /// The `f64` that is nearest to its size.
    #[inline]
    pub fn size_as_f64(self) -> Option<f64> {
        // One operation on two exact doubles rounds correctly.
        if let Some(unit) = power_of_ten(self.exponent.unsigned_abs())
            && self.mantissa < 1 << f64::MANTISSA_DIGITS
        {
            let (mantissa, unit) = (self.mantissa as f64, unit as f64);
            return Some(if self.exponent < 0 { mantissa / unit } else { mantissa * unit });
        }
        let text = FloatText::of(format_args!("{}e{}", self.mantissa, self.exponent))?;
        str::from_utf8(text.get()).ok()?.parse().ok()
    }
}
