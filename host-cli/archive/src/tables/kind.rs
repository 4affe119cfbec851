//! What a column holds, and how its cells are written.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::digits::Digits;
use super::field::Field;
use super::near_f32::NearF32;
use super::padded::Padded;
use crate::cell::{CellText, Decimal, Grid, LastDate, Style, TimeFormat};

/// U+2212, with which some locales write a negative number.
pub const TRUE_MINUS: &[u8] = "\u{2212}".as_bytes();

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    Words,
    Number(Grid),
    Time(TimeFormat),
    /// A number with U+2212 for each hyphen.
    TrueMinus(Grid),
    NearF32(NearF32),
    Digits(Digits),
    Field(Field),
    /// Each cell is the next `count` rows of another table: an array, or a clock that tables share.
    Rows {
        table: usize,
        count: usize,
    },
    Padded(Padded),
}

impl Kind {
    /// Whether a series says how each cell is spelled.
    pub fn has_spellings(&self) -> bool {
        !matches!(self, Self::Field(_) | Self::Rows { .. })
    }

    /// Whether a series has the value of each cell that is no word.
    pub fn has_values(&self) -> bool {
        !matches!(self, Self::Words | Self::Rows { .. })
    }

    /// The number in a cell with the spelling `style` and this `value`, if it is of decimals.
    #[inline]
    pub fn number(&self, style: usize, value: i64) -> Option<Decimal> {
        match self {
            Self::Number(grid) | Self::TrueMinus(grid) => grid.value(value),
            Self::NearF32(near) => near.value(value, NearF32::style_and_error(style).1),
            _ => None,
        }
    }
}

/// Writes the cells of one column of text.
#[derive(Default)]
pub struct Scribe {
    pub last_date: LastDate,
    text: CellText,
}

impl Scribe {
    /// The text of `value` in the spelling with the number `style`, if it has one.
    #[inline(always)]
    pub fn write(
        &mut self,
        kind: &Kind,
        styles: &[Style],
        style: usize,
        value: i64,
    ) -> Option<&CellText> {
        let text = &mut self.text;
        match kind {
            Kind::Number(grid) => styles.get(style)?.write(grid.value(value)?, text)?,
            Kind::Time(format) => {
                format.write(value, styles.get(style)?.places, &mut self.last_date, text)?;
            }
            Kind::TrueMinus(grid) => {
                let mut plain = CellText::default();
                styles.get(style)?.write(grid.value(value)?, &mut plain)?;
                text.clear();
                for byte in plain.get()?.chunks(1) {
                    text.extend(if byte == b"-" { TRUE_MINUS } else { byte });
                }
            }
            Kind::NearF32(near) => {
                let (style, error) = NearF32::style_and_error(style);
                styles.get(style)?.write(near.value(value, error)?, text)?;
            }
            Kind::Digits(digits) => digits.write(value, text)?,
            Kind::Padded(padded) => padded.write(value, text),
            Kind::Words | Kind::Field(_) | Kind::Rows { .. } => return None,
        }
        Some(text)
    }
}

/// `text` with a hyphen for each [`TRUE_MINUS`].
pub fn with_hyphens(text: &[u8]) -> Cow<'_, [u8]> {
    match str::from_utf8(text) {
        Ok(text) if !text.is_ascii() => text.replace('\u{2212}', "-").into_bytes().into(),
        _ => text.into(),
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Words => write!(f, "words"),
            Self::Number(grid) | Self::TrueMinus(grid) => write!(f, "{grid}"),
            Self::Time(format) if format.pattern.has_date() => write!(f, "date"),
            Self::Time(_) => write!(f, "time of day"),
            Self::NearF32(_) => write!(f, "f64 near an f32"),
            Self::Digits(digits) if digits.bits == 1 => write!(f, "binary digits"),
            Self::Digits(_) => write!(f, "hexadecimal"),
            Self::Padded(Padded { width }) => write!(f, "integer, fixed width {width}"),
            Self::Field(field) => write!(f, "{field}"),
            Self::Rows { table, count: 1 } => write!(f, "a row of table {}", table + 1),
            Self::Rows { table, count } => write!(f, "{count} rows of table {}", table + 1),
        }
    }
}
