//! The layout of a fixed-length record, as a user states it.

use std::fmt;
use std::str::FromStr;

use crate::media::Encoding;

/// The most fields in a record.
const MAX_FIELDS: usize = 1 << 16;

/// The fields of a record, in order and with nothing between them.
///
/// It is parsed from text such as `u32,3i16,f32be`. Each item is an optional count and a type:
/// `u8`, `i8`, `u16`, `i16`, `u24`, `i24`, `u32`, `i32`, `u64`, `i64`, `f16`, `f32` or `f64`.
/// A type is little-endian unless `be` follows it. Padding is so many `u8`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub(crate) fields: Vec<Encoding>,
}

/// Why a text is no [`Record`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InvalidRecord {
    /// This item is not a count and a type.
    UnknownField(String),
    /// There are more than 65,536 fields.
    TooManyFields,
}

impl FromStr for Record {
    type Err = InvalidRecord;

    fn from_str(text: &str) -> Result<Self, InvalidRecord> {
        let mut fields = Vec::new();
        for item in text.split(',').map(str::trim) {
            let (count, encoding) =
                parse_item(item).ok_or_else(|| InvalidRecord::UnknownField(item.to_owned()))?;
            if count > MAX_FIELDS - fields.len() {
                return Err(InvalidRecord::TooManyFields);
            }
            fields.extend(std::iter::repeat_n(encoding, count));
        }
        Ok(Self { fields })
    }
}

fn parse_item(item: &str) -> Option<(usize, Encoding)> {
    let (count, name) = item.split_at(item.find(|char: char| !char.is_ascii_digit())?);
    let count = if count.is_empty() { 1 } else { count.parse().ok().filter(|&count| count > 0)? };
    let is_big_endian = name.ends_with("be");
    let name = name.strip_suffix("be").or(name.strip_suffix("le")).unwrap_or(name);
    let is_known = Encoding::NAMES.contains(&name) || name == "f16";
    Some((count, Encoding { is_big_endian, ..Encoding::named(name).filter(|_| is_known)? }))
}

impl fmt::Display for InvalidRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownField(item) => {
                write!(f, "`{item}` is no field such as u32, 3i16 or f32be")
            }
            Self::TooManyFields => write!(f, "a record can have {MAX_FIELDS} fields"),
        }
    }
}

impl std::error::Error for InvalidRecord {}
