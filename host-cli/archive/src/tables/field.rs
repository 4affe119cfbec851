//! A binary integer or float.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::whole;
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
        // Rounding leaves one wherever a signal crosses zero.
        let has_minus_zero = encoding.number == Number::Float && samples.contains(&-1);
        for scale in (if has_minus_zero { WITH_MINUS_ZERO } else { 0 }..).take(UNITS.len()) {
            let field = Self { encoding, scale: Some(scale) };
            let Some(decimals) = field.decimals() else { break };
            if samples.iter().all(|&sample| decimals.holds(encoding, sample)) {
                samples.iter_mut().for_each(|sample| *sample = decimals.near(encoding, *sample));
                return field;
            }
        }
        Self { encoding, scale: None }
    }

    /// Eight bytes that start with those for `value`.
    #[inline(always)]
    pub fn write(self, value: i64) -> [u8; 8] {
        let sample = |decimals: Decimals| decimals.sample(self.encoding, value);
        self.encoding.write(self.decimals().map_or(value, sample))
    }

    pub fn places(self) -> Option<u8> {
        self.scale.map(|scale| scale % WITH_MINUS_ZERO)
    }

    /// How its values stand for floats, if they are decimals.
    #[inline(always)]
    pub(super) fn decimals(self) -> Option<Decimals> {
        let Encoding { number: Number::Float, width: 4 | 8, .. } = self.encoding else {
            return None;
        };
        Some(Decimals {
            unit: UNITS.get(usize::from(self.places()?)).copied().unwrap_or(1.0),
            has_minus_zero: self.scale >= Some(WITH_MINUS_ZERO),
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Decimals {
    unit: f64,
    has_minus_zero: bool,
}

impl Decimals {
    #[inline(always)]
    pub fn real(self, decimal: i64) -> f64 {
        let shifted = decimal + i64::from((decimal < 0) & self.has_minus_zero);
        (whole::to_real(shifted) / self.unit).copysign(f64::from_bits(decimal.cast_unsigned()))
    }

    /// The nearest float to `decimal`, as `encoding` reads it.
    #[inline(always)]
    fn sample(self, encoding: Encoding, decimal: i64) -> i64 {
        encoding.mirrored(match encoding.width {
            4 => (self.real(decimal) as f32).to_bits().cast_signed().into(),
            _ => self.real(decimal).to_bits().cast_signed(),
        })
    }

    /// The nearest decimal to `sample`.
    #[inline(always)]
    fn near(self, encoding: Encoding, sample: i64) -> i64 {
        let bits = encoding.mirrored(sample).cast_unsigned();
        let real = match encoding.width {
            4 => f32::from_bits(bits as u32).into(),
            _ => f64::from_bits(bits),
        };
        let shift = i64::from((sample < 0) & self.has_minus_zero);
        whole::from_real(real * self.unit).wrapping_sub(shift)
    }

    #[inline(always)]
    fn holds(self, encoding: Encoding, sample: i64) -> bool {
        // With as many digits as the floats have, nothing would be gained.
        let limit = if encoding.width == 4 { 1 << 22 } else { 1 << 48 };
        let decimal = self.near(encoding, sample);
        (-limit..limit).contains(&decimal) && self.sample(encoding, decimal) == sample
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_turned = self.encoding.is_big_endian && self.encoding.width > 1;
        write!(f, "{}{}", self.encoding, if is_turned { "be" } else { "" })?;
        self.places().map_or(Ok(()), |scale| write!(f, ", decimal, scale {scale}"))
    }
}
