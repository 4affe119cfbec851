//! Numbers that a program has made from a converter's counts: `count * gain + offset`.
//!
//! Such a column holds the counts, and a further series holds what the sum is off by, in last places.

use std::hint::select_unpredictable;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::field::Field;
use super::kind::Kind;
use super::whole;
use crate::avx2;
use crate::cell::{Grid, LEAST_EXPONENT};
use crate::media::Number;

/// The same count mostly gives the same error, so the last of so many counts are remembered.
const MEMORY: usize = 1 << 14;

/// So many values with one gain and one offset. A column's last piece runs to its end.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Gain {
    pub len: usize,
    pub gain: f64,
    pub offset: f64,
}

/// How a column's integers stand for real numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    /// They are the bits of the size. A negative one is minus those, less the `bias`.
    Float {
        is_double: bool,
        bias: i64,
    },
    /// As on a [`Grid::Significant`], whose least mantissa is this.
    Significant {
        least: i64,
    },
}

impl Scale {
    pub fn of(kind: &Kind) -> Option<Self> {
        Some(match *kind {
            Kind::Field(field) => return Self::of_field(field),
            Kind::Number(grid) | Kind::TrueMinus(grid) => match grid {
                Grid::Fixed { .. } => Self::Linear,
                Grid::Significant { digits: digits @ 1..=15 } => {
                    Self::Significant { least: 10i64.pow(u32::from(digits) - 1) }
                }
                Grid::Significant { .. } => return None,
                grid => Self::Float { is_double: grid.is_of_doubles(), bias: 0 },
            },
            _ => return None,
        })
    }

    pub fn of_field(Field { encoding, scale }: Field) -> Option<Self> {
        match (encoding.number, encoding.width, scale) {
            (Number::Float, 4 | 8, None) => {
                Some(Self::Float { is_double: encoding.width == 8, bias: 1 })
            }
            (Number::Float, _, None) => None,
            _ => Some(Self::Linear),
        }
    }

    #[inline(always)]
    pub fn real(self, value: i64) -> f64 {
        let size = match self {
            Self::Linear => return value as f64,
            Self::Float { is_double, bias } => {
                let bits = value.wrapping_add(bias & value >> 63).unsigned_abs();
                if is_double { f64::from_bits(bits) } else { f32::from_bits(bits as u32).into() }
            }
            Self::Significant { .. } if value == 0 => 0.0,
            Self::Significant { least } => {
                let (above, a_decade) = (value.unsigned_abs() - 1, 9 * least as u64);
                let unit = DECADES.get((above / a_decade) as usize).unwrap_or(&f64::NAN);
                (least as u64 + above % a_decade) as f64 * unit
            }
        };
        select_unpredictable(value < 0, -size, size)
    }

    /// The integer for `real`, or 0 if it has none.
    #[inline(always)]
    pub fn nearest(self, real: f64) -> i64 {
        let (size, bias) = match self {
            Self::Linear if real.abs() < whole::LIMIT => return whole::from_real(real),
            Self::Linear => return 0,
            _ if !real.is_finite() => return 0,
            Self::Float { is_double: true, bias } => (real.abs().to_bits() as i64, bias),
            Self::Float { bias, .. } => ((real.abs() as f32).to_bits().into(), bias),
            Self::Significant { least } => {
                let decades = DECADES.partition_point(|unit| unit * least as f64 <= real.abs());
                let Some(decade) = decades.checked_sub(1) else { return 0 };
                let mantissa = (real.abs() / DECADES[decade] + 0.5) as i64;
                ((decade as i64 * 9 * least - least + 1).wrapping_add(mantissa), 0)
            }
        };
        select_unpredictable(real < 0.0, size.wrapping_neg().wrapping_sub(bias), size)
    }
}

/// The doubles nearest to the powers of ten, from the grid's least.
static DECADES: LazyLock<[f64; 128]> = LazyLock::new(|| {
    let power = |at: usize| format!("1e{}", LEAST_EXPONENT + at as i32).parse().unwrap_or(f64::NAN);
    std::array::from_fn(power)
});

/// What `gains` make of `counts`, before the errors are added.
fn sums(gains: &[Gain], scale: Scale, mut counts: &[i64]) -> Vec<i64> {
    let mut sums = Vec::with_capacity(counts.len());
    for (at, &Gain { len, gain, offset }) in gains.iter().enumerate() {
        let len = if at + 1 == gains.len() { counts.len() } else { len.min(counts.len()) };
        let own;
        (own, counts) = counts.split_at(len);
        let reals = own.iter().map(|&count| whole::to_real(count) * gain + offset);
        avx2::if_there(
            #[inline(always)]
            || {
                // A loop for each of the common scales keeps the choice out of it.
                match scale {
                    Scale::Linear => sums.extend(reals.map(|real| Scale::Linear.nearest(real))),
                    Scale::Float { is_double: true, bias } => sums.extend(
                        reals.map(|real| Scale::Float { is_double: true, bias }.nearest(real)),
                    ),
                    Scale::Float { is_double: false, bias } => sums.extend(
                        reals.map(|real| Scale::Float { is_double: false, bias }.nearest(real)),
                    ),
                    _ => sums.extend(reals.map(|real| scale.nearest(real))),
                }
            },
        );
    }
    sums
}

/// The last error of each count that has had a surprise, as far as it is remembered.
struct Errors(Box<[(i64, i64); MEMORY]>);

impl Errors {
    fn new() -> Self {
        Self(vec![(0, 0); MEMORY].try_into().expect("it has that length"))
    }

    #[inline(always)]
    fn expected(&self, count: i64) -> i64 {
        let (known, error) = self.0[count as usize % MEMORY];
        select_unpredictable(known == count, error, 0)
    }

    /// The error of a value with this `count` and `surprise`.
    #[inline(always)]
    fn next(&mut self, count: i64, surprise: i64) -> i64 {
        let error = self.expected(count).wrapping_add(surprise);
        if surprise != 0 {
            self.0[count as usize % MEMORY] = (count, error);
        }
        error
    }
}

/// For each of `values`, its error less the last one of its count.
pub fn surprises(gains: &[Gain], scale: Scale, counts: &[i64], values: &[i64]) -> Vec<i64> {
    let mut errors = sums(gains, scale, counts);
    errors.iter_mut().zip(values).for_each(|(sum, value)| *sum = value.wrapping_sub(*sum));
    if errors.iter().any(|&error| error != 0) {
        let mut known = Errors::new();
        for (error, &count) in errors.iter_mut().zip(counts) {
            *error = error.wrapping_sub(known.expected(count));
            known.next(count, *error);
        }
    }
    errors
}

/// Undoes [`surprises`]. If all are zero, they may be left out.
pub fn values(gains: &[Gain], scale: Scale, counts: &[i64], surprises: &[i64]) -> Vec<i64> {
    let mut values = sums(gains, scale, counts);
    if !surprises.is_empty() {
        let mut known = Errors::new();
        for ((value, &count), &surprise) in values.iter_mut().zip(counts).zip(surprises) {
            *value = value.wrapping_add(known.next(count, surprise));
        }
    }
    values
}
