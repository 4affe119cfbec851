//! Doubles that were `f32`s, and have since been through a parser that is not exact.

use serde::{Deserialize, Serialize};

use crate::cell::{Decimal, Grid};

/// The most styles in a column.
pub const MAX_STYLES: usize = 32;

/// A double that is more last places away is not near.
const MOST_ERROR: u64 = 64;

/// A cell's value is the `f32`. Its spelling has its style, and its error in last places.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct NearF32 {
    /// The places that the parser looked at, if it dropped the others.
    pub places: Option<u8>,
}

impl NearF32 {
    /// The `f32` for `number`, and the error.
    pub fn locate(self, number: Decimal) -> Option<(i64, i64)> {
        let value = Grid::WidenedF32.locate(number)?;
        let error = number.size_as_f64()?.to_bits().wrapping_sub(self.exact(value)?.to_bits());
        Some((value, error.cast_signed())).filter(|(_, error)| error.unsigned_abs() <= MOST_ERROR)
    }

    pub fn value(self, value: i64, error: i64) -> Option<Decimal> {
        let size = f64::from_bits(self.exact(value)?.to_bits().checked_add_signed(error)?);
        Some(Decimal { negative: value < 0, ..Decimal::shortest(size)? })
    }

    /// The size that an exact parser would have made of the places that it looked at.
    fn exact(self, value: i64) -> Option<f64> {
        let size = f64::from(f32::from_bits(value.unsigned_abs().try_into().ok()?));
        let Some(places) = self.places else { return Some(size) };
        let written = Decimal::shortest(size)?;
        match u32::try_from(-written.exponent - i32::from(places)) {
            Ok(dropped @ 1..) => {
                let mantissa = 10u64.checked_pow(dropped).map_or(0, |unit| written.mantissa / unit);
                Decimal { mantissa, exponent: -i32::from(places), ..written }.size_as_f64()
            }
            _ => Some(size),
        }
    }

    pub fn spelling(style: usize, error: i64) -> usize {
        let folded = if error < 0 { -2 * error - 1 } else { 2 * error };
        style + MAX_STYLES * folded as usize
    }

    pub fn style_and_error(spelling: usize) -> (usize, i64) {
        let folded = (spelling / MAX_STYLES) as i64;
        (spelling % MAX_STYLES, if folded % 2 == 1 { -(folded + 1) / 2 } else { folded / 2 })
    }
}
