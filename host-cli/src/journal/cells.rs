//! A field's values as text.

use std::io::Write;

use hufflet::journal::{Field, Type};
use hufflet_archive::cell::{CellText, LastDate, Pattern, Places, TimeFormat};

/// The `spelling` of an `f32` that is written with all the digits of a double.
pub const AS_DOUBLE: &str = "f64";

pub struct Speller<'a> {
    field: Field<'a>,
    scale: Option<Scale>,
    time: Option<(TimeFormat, Places, LastDate)>,
}

/// `digits / 10^places`.
#[derive(Clone, Copy)]
struct Scale {
    is_negative: bool,
    digits: u64,
    places: usize,
    value: f64,
}

impl<'a> Speller<'a> {
    pub fn new(field: Field<'a>) -> Self {
        Self { field, scale: Scale::parse(field.scale), time: time_format(&field) }
    }

    pub fn field(&self) -> &Field<'a> {
        &self.field
    }

    /// Appends the value that has these `bits`, and tells whether JSON can take that without quotes.
    pub fn write(&mut self, bits: u64, out: &mut Vec<u8>) -> bool {
        if let Some(name) = self.field.variant(bits) {
            out.extend(name.bytes());
            return false;
        }
        let float = match self.field.value_type {
            Type::F32 => f32::from_bits(bits as u32).into(),
            Type::F64 => f64::from_bits(bits),
            Type::Bool => {
                out.extend(if bits == 0 { &b"false"[..] } else { b"true" });
                return true;
            }
            _ => return self.write_integer(bits, out),
        };
        let is_short = self.field.value_type == Type::F32 && self.field.spelling != AS_DOUBLE;
        let float = self.scale.map_or(float, |scale| float * scale.value);
        let mut text = ryu::Buffer::new();
        out.extend(if is_short { text.format(float as f32) } else { text.format(float) }.bytes());
        if is_short { (float as f32).is_finite() } else { float.is_finite() }
    }

    fn write_integer(&mut self, bits: u64, out: &mut Vec<u8>) -> bool {
        let is_signed = self.field.value_type.is_signed();
        let value = if is_signed { bits.cast_signed().into() } else { i128::from(bits) };
        let mut text = CellText::default();
        if let Some((format, places, last)) = &mut self.time
            && let Ok(ticks) = value.try_into()
            && format.write(ticks, *places, last, &mut text).is_some()
            && let Some(time) = text.get()
        {
            out.extend(time);
            return false;
        }
        let Scale { is_negative, digits, places, .. } = self.scale.unwrap_or(Scale::ONE);
        let size = value.unsigned_abs() * u128::from(digits);
        out.extend((size > 0 && (value < 0) != is_negative).then_some(b'-'));
        // A vector takes every write.
        let _ = write!(out, "{size:0width$}", width = places + 1);
        if places > 0 {
            out.insert(out.len() - places, b'.');
        }
        true
    }
}

impl Scale {
    const ONE: Self = Self { is_negative: false, digits: 1, places: 0, value: 1.0 };

    fn parse(text: &str) -> Option<Self> {
        Some(Self {
            is_negative: text.starts_with('-'),
            digits: text.replace(['-', '.'], "").parse().ok()?,
            places: text.split_once('.').map_or(0, |(_, fraction)| fraction.len()),
            value: text.parse().ok()?,
        })
    }
}

/// How a UTC `field` is spelled, in the notation of `strftime`.
pub fn time_notation(field: &Field<'_>) -> Option<String> {
    let (format, places, _) = time_format(field)?;
    let Places::Fixed(places) = places else { return None };
    Some(format.pattern.to_notation(places))
}

/// A pattern that is not understood gives way to the usual one.
fn time_format(field: &Field<'_>) -> Option<(TimeFormat, Places, LastDate)> {
    let scale = field.unit_places().filter(|_| field.is_utc)?;
    let own = Pattern::from_notation(field.spelling).filter(|_| !field.spelling.is_empty());
    let usual = || Some((Pattern::from_notation("%Y-%m-%dT%H:%M:%SZ")?.0, scale));
    let (pattern, places) = own.or_else(usual)?;
    Some((TimeFormat { pattern, scale }, Places::Fixed(places), LastDate::default()))
}
