//! Fixed-width samples: columns that need no parsing, between bytes that are kept as they are.

use hufflet_common::media::{Encoding, Number};
use serde::{Deserialize, Serialize};

use crate::body::Columns;
use crate::effort::Effort;
use crate::part::Part;
use crate::series::{self, Earlier};
use crate::wire;

pub const MAX_CHANNELS: usize = 256;

/// Where the samples of a chunk are.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    pub start: usize,
    pub encoding: Encoding,
    pub channels: usize,
    pub rows: usize,
}

impl Placed {
    pub fn end(self) -> usize {
        self.start + self.rows * self.channels * usize::from(self.encoding.width)
    }
}

#[derive(Serialize, Deserialize)]
struct Description<'a> {
    before: &'a [u8],
    after: &'a [u8],
    encoding: Encoding,
    /// For each channel, the scale of its floats if they are all decimals.
    scales: Vec<Option<u8>>,
}

pub fn encode(chunk: &[u8], placed: Placed, effort: Effort) -> Columns {
    let Placed { start, encoding, channels, .. } = placed;
    let width = usize::from(encoding.width);
    let rows = chunk[start..placed.end()].chunks_exact(width * channels);
    let mut description = Description {
        before: &chunk[..start],
        after: &chunk[placed.end()..],
        encoding,
        scales: Vec::new(),
    };
    let mut out = Columns::default();
    let mut columns: Vec<Vec<i64>> = Vec::new();
    for channel in 0..channels {
        let mut values: Vec<i64> =
            rows.clone().map(|row| encoding.read(&row[channel * width..][..width])).collect();
        description
            .scales
            .push(Floats::of(encoding).and_then(|floats| floats.to_decimals(&mut values)));
        series::encode(&values, &Earlier::all_rows(&columns), effort, &mut out.series);
        columns.push(values);
    }
    wire::put(&description, &mut out.description);
    out
}

pub fn decode(
    mut description: &[u8],
    body: &mut &[u8],
    len: usize,
    out: &mut Vec<u8>,
) -> Option<Vec<Part>> {
    let Description { before, after, encoding, scales } = wire::take(&mut description)?;
    if !encoding.is_valid() || !(1..=MAX_CHANNELS).contains(&scales.len()) {
        return None;
    }
    let width = usize::from(encoding.width);
    let row_len = width * scales.len();
    let rows = len.checked_sub(before.len() + after.len())? / row_len;
    out.clear();
    out.extend(before);
    out.resize(before.len() + rows * row_len, 0);

    let mut parts = Vec::new();
    let mut columns: Vec<Vec<i64>> = Vec::new();
    for (channel, scale) in scales.into_iter().enumerate() {
        let unread = body.len();
        let (values, steps) = series::decode(body, rows, &Earlier::all_rows(&columns))?;
        let decimals = scale.zip(Floats::of(encoding));
        for (row, &value) in out[before.len()..].chunks_exact_mut(row_len).zip(&values) {
            let sample = decimals.map_or(value, |(scale, floats)| floats.nearest(value, scale));
            encoding.write(sample, &mut row[channel * width..][..width]);
        }
        columns.push(values);
        let scale = scale.map(|scale| format!(", decimal, scale {scale}")).unwrap_or_default();
        let kind = format!("{encoding}{scale}{steps}");
        parts.push(Part::new(format_args!("channel {}", channel + 1), kind, unread - body.len()));
    }
    out.extend(after);
    Some(parts)
}

/// An encoding of `f32` or `f64`. Such samples were often decimals first, and are shorter as those.
#[derive(Clone, Copy)]
struct Floats(Encoding);

impl Floats {
    /// Each is exact as an `f64`.
    const UNITS: [f64; 10] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

    fn of(encoding: Encoding) -> Option<Self> {
        (encoding.number == Number::Float && matches!(encoding.width, 4 | 8))
            .then_some(Self(encoding))
    }

    /// Turns `samples` into integers at the least scale that gives them all back, if there is one.
    fn to_decimals(self, samples: &mut [i64]) -> Option<u8> {
        // With as many digits as the floats have, nothing would be gained.
        let limit = if self.0.width == 4 { 1 << 22 } else { 1 << 48 };
        let decimal = |sample: i64, scale: u8| {
            (self.value(sample) * Self::UNITS[usize::from(scale)]).round() as i64
        };
        let fits = |sample: i64, scale: u8| {
            let decimal = decimal(sample, scale);
            (-limit..limit).contains(&decimal) && self.nearest(decimal, scale) == sample
        };
        let scale = (0..Self::UNITS.len() as u8)
            .find(|&scale| samples.iter().all(|&sample| fits(sample, scale)))?;
        samples.iter_mut().for_each(|sample| *sample = decimal(*sample, scale));
        Some(scale)
    }

    fn value(self, sample: i64) -> f64 {
        let bits = self.0.mirrored(sample).cast_unsigned();
        if self.0.width == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
    }

    /// The sample for `decimal / 10^scale`.
    fn nearest(self, decimal: i64, scale: u8) -> i64 {
        let value = decimal as f64 / Self::UNITS.get(usize::from(scale)).unwrap_or(&1.0);
        self.0.mirrored(match self.0.width {
            4 => (value as f32).to_bits().cast_signed().into(),
            _ => value.to_bits().cast_signed(),
        })
    }
}
