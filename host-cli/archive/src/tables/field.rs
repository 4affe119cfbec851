//! A binary integer or float.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::media::{Encoding, Number};

/// Each is exact as an `f64`.
const UNITS: [f64; 10] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

/// Added to a scale, it makes room for a minus zero: each negative value is then one less.
const WITH_MINUS_ZERO: u8 = 16;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Field {
    pub encoding: Encoding,
    /// Floats were often decimals first, and are shorter as those: `value / 10^scale`.
    pub scale: Option<u8>,
}

impl Field {
    /// The field for these `samples`. If all are decimals, they are turned into its values.
    pub fn for_samples(encoding: Encoding, samples: &mut [i64]) -> Self {
        let fits = |field: &Self| {
            field.is_decimal() && samples.iter().all(|&sample| field.to_decimal(sample).is_some())
        };
        // Rounding leaves one wherever a signal crosses zero.
        let has_minus_zero = encoding.number == Number::Float && samples.contains(&-1);
        let scales = (if has_minus_zero { WITH_MINUS_ZERO } else { 0 }..).take(UNITS.len());
        let mut fields = scales.map(|scale| Self { encoding, scale: Some(scale) });
        let Some(field) = fields.find(fits) else { return Self { encoding, scale: None } };
        samples.iter_mut().for_each(|sample| *sample = field.to_decimal(*sample).unwrap_or(0));
        field
    }

    /// Eight bytes that start with those for `value`.
    #[inline(always)]
    pub fn write(self, value: i64) -> [u8; 8] {
        self.encoding.write(if self.is_decimal() { self.nearest(value) } else { value })
    }

    #[inline]
    fn is_decimal(self) -> bool {
        let Encoding { number, width, .. } = self.encoding;
        self.scale.is_some() && number == Number::Float && matches!(width, 4 | 8)
    }

    #[inline(always)]
    fn unit(self) -> f64 {
        self.places().and_then(|places| UNITS.get(usize::from(places))).copied().unwrap_or(1.0)
    }

    pub fn places(self) -> Option<u8> {
        self.scale.map(|scale| scale % WITH_MINUS_ZERO)
    }

    fn has_minus_zero(self) -> bool {
        self.scale >= Some(WITH_MINUS_ZERO)
    }

    fn to_decimal(self, sample: i64) -> Option<i64> {
        let bits = self.encoding.mirrored(sample).cast_unsigned();
        // With as many digits as the floats have, nothing would be gained.
        let (float, limit) = match self.encoding.width {
            4 => (f32::from_bits(bits as u32).into(), 1 << 22),
            _ => (f64::from_bits(bits), 1 << 48),
        };
        let size = (f64::abs(float) * self.unit() + 0.5) as i64;
        let decimal = if sample < 0 { -size - i64::from(self.has_minus_zero()) } else { size };
        ((-limit..limit).contains(&decimal) && self.nearest(decimal) == sample).then_some(decimal)
    }

    #[inline(always)]
    fn nearest(self, decimal: i64) -> i64 {
        let shifted = decimal + i64::from((decimal < 0) & self.has_minus_zero());
        let float =
            (shifted as f64 / self.unit()).copysign(f64::from_bits(decimal.cast_unsigned()));
        self.encoding.mirrored(match self.encoding.width {
            4 => (float as f32).to_bits().cast_signed().into(),
            _ => float.to_bits().cast_signed(),
        })
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_turned = self.encoding.is_big_endian && self.encoding.width > 1;
        write!(f, "{}{}", self.encoding, if is_turned { "be" } else { "" })?;
        self.places().map_or(Ok(()), |scale| write!(f, ", decimal, scale {scale}"))
    }
}
