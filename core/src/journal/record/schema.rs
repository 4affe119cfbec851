//! What a kind of record is made of, as plain data and as the bytes that a block stores.

use super::parts::{Element, Shape};
use crate::journal::error::SchemaError;

/// The type of a field's values. In the schema it is its place in this list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[allow(missing_docs, reason = "they are Rust's types")]
pub enum Type {
    Bool,
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

impl Type {
    /// Every type, in order.
    pub const ALL: [Self; 11] = {
        use Type::*;
        [Bool, U8, I8, U16, I16, U32, I32, U64, I64, F32, F64]
    };

    /// The Rust name, such as `"i16"`.
    pub const fn name(self) -> &'static str {
        ["bool", "u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64"][self as usize]
    }

    /// The bytes of one value in memory.
    pub const fn bytes(self) -> usize {
        [1, 1, 1, 2, 2, 4, 4, 8, 8, 4, 8][self as usize]
    }

    /// Whether it is `f32` or `f64`.
    pub const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Whether it is a signed integer.
    pub const fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    /// The channels of one value.
    pub(super) const fn channels(self) -> usize {
        self.bytes().div_ceil(4)
    }

    const fn is_integer(self) -> bool {
        !self.is_float() && !matches!(self, Self::Bool)
    }
}

/// One field of a record. A text that does not apply is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field<'a> {
    /// What its column is called.
    pub name: &'a str,
    /// The type of its value, or of each in its array.
    pub value_type: Type,
    /// The length of its array, if it is one.
    pub array_len: Option<u8>,
    /// Such as `"mV"`. It is that of the value after scaling.
    pub unit: &'a str,
    /// A plain decimal such as `"0.0625"`, by which a host multiplies the value.
    pub scale: &'a str,
    /// The places to which a float is rounded before it is stored.
    pub decimals: Option<u8>,
    /// Whether this integer is the clock by which records are found.
    pub is_time: bool,
    /// Whether this integer counts from the start of 1970, in a `unit` of `s`, `ms`, `us` or `ns`.
    pub is_utc: bool,
    /// How a host spells the value, if not in the usual way: a pattern of `strftime` for a UTC
    /// time, or `"f64"` for an `f32` with all the digits of a double.
    pub spelling: &'a str,
    /// Whether a value may be absent.
    pub is_optional: bool,
    /// For an enum, what a host shows for 0, 1 and so on, with a line feed between them.
    pub variants: &'a str,
}

/// In a field's first byte, above its type.
const IS_TIME: u8 = 0x10;
const HAS_UNIT: u8 = 0x20;
const HAS_SCALE: u8 = 0x40;
const HAS_MORE: u8 = 0x80;
/// In place of the type: a further byte has it, below these flags.
const FURTHER: u8 = 0x0F;
const IS_OPTIONAL: u8 = 0x10;
const HAS_VARIANTS: u8 = 0x20;

/// More places than these do not fit the channels of a rounded `f32` and `f64`.
const MAX_F32_DECIMALS: u8 = 9;
const MAX_F64_DECIMALS: u8 = 18;
const MAX_SCALE_DIGITS: usize = 19;

impl<'a> Field<'a> {
    /// A single value with nothing more to say.
    pub const fn new(name: &'a str, value_type: Type) -> Self {
        Self {
            name,
            value_type,
            array_len: None,
            unit: "",
            scale: "",
            decimals: None,
            is_time: false,
            is_utc: false,
            spelling: "",
            is_optional: false,
            variants: "",
        }
    }

    /// How many values it has.
    pub const fn values(&self) -> usize {
        if let Some(len) = self.array_len { len as usize } else { 1 }
    }

    /// One for each value, or two if that has 64 bits, and one more if it is optional.
    pub const fn channels(&self) -> usize {
        self.values() * (self.value_type.channels() + self.is_optional as usize)
    }

    /// What a host shows for this value, if the field is an enum that has it.
    pub fn variant(&self, bits: u64) -> Option<&'a str> {
        self.variants.split_terminator('\n').nth(bits.try_into().ok()?)
    }

    /// The places of a second that one unit of a UTC time stands for.
    pub const fn unit_places(&self) -> Option<u8> {
        match self.unit.as_bytes() {
            b"s" => Some(0),
            b"ms" => Some(3),
            b"us" => Some(6),
            b"ns" => Some(9),
            _ => None,
        }
    }

    const fn check(&self) -> Result<(), SchemaError> {
        let is_integer = self.value_type.is_integer();
        let most_decimals =
            if matches!(self.value_type, Type::F64) { MAX_F64_DECIMALS } else { MAX_F32_DECIMALS };
        if self.is_time && (!is_integer || self.array_len.is_some() || self.is_optional) {
            Err(SchemaError::BadTime)
        } else if !self.variants.is_empty()
            && (!is_integer || self.is_time || self.is_utc || !self.scale.is_empty())
        {
            Err(SchemaError::BadPart)
        } else if self.is_utc
            && (!is_integer || self.unit_places().is_none() || !self.scale.is_empty())
        {
            Err(SchemaError::BadUtc)
        } else if let Some(decimals) = self.decimals
            && (!self.value_type.is_float() || decimals > most_decimals)
        {
            Err(SchemaError::BadDecimals)
        } else if !self.scale.is_empty()
            && (matches!(self.value_type, Type::Bool) || !is_decimal(self.scale.as_bytes()))
        {
            Err(SchemaError::BadScale)
        } else {
            Ok(())
        }
    }
}

const fn is_decimal(text: &[u8]) -> bool {
    let ([b'-', rest @ ..] | rest) = text;
    let mut rest = rest;
    let (mut digits, mut points) = (0, 0);
    while let [byte, later @ ..] = rest {
        match byte {
            b'0'..=b'9' => digits += 1,
            b'.' => points += 1,
            _ => return false,
        }
        rest = later;
    }
    matches!((digits, points), (1..=MAX_SCALE_DIGITS, 0 | 1))
}

/// Writes the schema that a [`Kind`](super::Kind) is made from. `#[derive(Record)]` does it for you.
///
/// ```
/// use hufflet::journal::{Field, Kind, SchemaWriter, Type};
///
/// let mut level = Field::new("level", Type::U16);
/// level.unit = "mm";
/// let mut buffer = [0; 32];
/// let mut schema = SchemaWriter::new(&mut buffer, "Tank");
/// schema.push(&level);
/// let kind = Kind::new(schema.finish()?)?;
/// assert!(kind.name() == "Tank" && kind.fields().eq([level]));
/// # Ok::<(), hufflet::journal::SchemaError>(())
/// ```
#[derive(Debug)]
pub struct SchemaWriter<'a> {
    buffer: &'a mut [u8],
    needed: usize,
    error: Option<SchemaError>,
}

impl<'a> SchemaWriter<'a> {
    /// Starts the schema of the kind `name`.
    pub const fn new(buffer: &'a mut [u8], name: &str) -> Self {
        let mut writer = Self { buffer, needed: 0, error: None };
        writer.text(name);
        writer
    }

    /// Adds a field.
    pub const fn push(&mut self, field: &Field<'_>) {
        self.push_as(&[field.name.as_bytes()], field);
    }

    /// Adds the fields of a struct's member, of which the attributes have said so much in `field`.
    #[doc(hidden)]
    pub const fn push_part(&mut self, mut field: Field<'_>, shape: Shape) {
        (field.array_len, field.is_optional) = (shape.array_len, shape.is_optional);
        if !shape.is_valid {
            self.error = Some(SchemaError::BadNesting);
        }
        match shape.element {
            Element::Number(value_type) => self.push(&Field { value_type, ..field }),
            Element::Enum(variants) => {
                self.push(&Field { value_type: Type::U8, variants, ..field })
            }
            Element::Record(kind) => {
                let has_texts = !field.unit.is_empty() || !field.scale.is_empty();
                if has_texts || field.decimals.is_some() || field.is_time || field.is_utc {
                    self.error = Some(SchemaError::BadPart);
                }
                let mut index = 0;
                while index < field.values() {
                    self.push_nested(&field, index as u8, kind.schema);
                    index += 1;
                }
            }
        }
    }

    /// Adds the fields of `schema`, with names such as `outer.inner` or `outer[2].inner`.
    const fn push_nested(&mut self, outer: &Field<'_>, index: u8, schema: &[u8]) {
        // An array of more than 64 has too many channels in any case.
        let (ones, tens) = (b'0' + index % 10, b'0' + index / 10 % 10);
        let joint: &[u8] = match outer.array_len {
            None => b".",
            Some(_) if index < 10 => &[b'[', ones, b']', b'.'],
            Some(_) => &[b'[', tens, ones, b']', b'.'],
        };
        let (mut reader, _) = SchemaReader::new(schema);
        while let Ok(Some(mut inner)) = reader.next_field() {
            inner.is_time &= outer.array_len.is_none() && !outer.is_optional;
            inner.is_optional |= outer.is_optional;
            self.push_as(&[outer.name.as_bytes(), joint, inner.name.as_bytes()], &inner);
        }
    }

    const fn push_as(&mut self, name: &[&[u8]], field: &Field<'_>) {
        const fn flag(is_set: bool, flag: u8) -> u8 {
            if is_set { flag } else { 0 }
        }
        let Field { array_len, decimals, is_utc, spelling, .. } = *field;
        let has_more = array_len.is_some() || decimals.is_some() || is_utc || !spelling.is_empty();
        let flags = flag(field.is_time, IS_TIME)
            | flag(!field.unit.is_empty(), HAS_UNIT)
            | flag(!field.scale.is_empty(), HAS_SCALE)
            | flag(has_more, HAS_MORE);
        let further =
            flag(field.is_optional, IS_OPTIONAL) | flag(!field.variants.is_empty(), HAS_VARIANTS);
        if further == 0 {
            self.byte(field.value_type as u8 | flags);
        } else {
            self.bytes(&[FURTHER | flags, field.value_type as u8 | further]);
        }
        self.joined(name);
        if flags & HAS_UNIT != 0 {
            self.text(field.unit);
        }
        if flags & HAS_SCALE != 0 {
            self.text(field.scale);
        }
        if has_more {
            self.optional(array_len);
            self.optional(decimals);
            self.byte(is_utc as u8);
            self.text(spelling);
        }
        if further & HAS_VARIANTS != 0 {
            self.bytes(&(field.variants.len() as u16).to_le_bytes());
            self.bytes(field.variants.as_bytes());
        }
    }

    /// The size of the buffer that the schema needs so far.
    pub const fn needed(&self) -> usize {
        self.needed
    }

    /// The schema's bytes.
    pub const fn finish(self) -> Result<&'a [u8], SchemaError> {
        let buffer: &[u8] = self.buffer;
        match (self.error, buffer.split_at_checked(self.needed)) {
            (Some(error), _) => Err(error),
            (None, Some((schema, _))) => Ok(schema),
            (None, None) => Err(SchemaError::BufferTooSmall),
        }
    }

    const fn optional(&mut self, number: Option<u8>) {
        self.byte(if let Some(number) = number { number.saturating_add(1) } else { 0 });
    }

    const fn text(&mut self, text: &str) {
        self.joined(&[text.as_bytes()]);
    }

    /// Writes `parts` as one text.
    const fn joined(&mut self, mut parts: &[&[u8]]) {
        let start = self.needed;
        self.byte(0);
        while let [part, later @ ..] = parts {
            self.bytes(part);
            parts = later;
        }
        let len = self.needed - start - 1;
        if len > u8::MAX as usize {
            self.error = Some(SchemaError::TooLong);
        } else if start < self.buffer.len() {
            self.buffer[start] = len as u8;
        }
    }

    const fn bytes(&mut self, mut bytes: &[u8]) {
        while let [byte, later @ ..] = bytes {
            self.byte(*byte);
            bytes = later;
        }
    }

    const fn byte(&mut self, byte: u8) {
        if self.needed < self.buffer.len() {
            self.buffer[self.needed] = byte;
        }
        self.needed += 1;
    }
}

/// Reads what a [`SchemaWriter`] wrote. Whatever is missing or wrong reads as empty, and is noted.
#[derive(Clone, Debug)]
pub struct SchemaReader<'a> {
    rest: &'a [u8],
    is_malformed: bool,
}

impl<'a> SchemaReader<'a> {
    /// Also gives the kind's name.
    pub const fn new(schema: &'a [u8]) -> (Self, &'a str) {
        let mut reader = Self { rest: schema, is_malformed: false };
        let name = reader.text(true);
        (reader, name)
    }

    pub const fn next_field(&mut self) -> Result<Option<Field<'a>>, SchemaError> {
        if self.rest.is_empty() && !self.is_malformed {
            return Ok(None);
        }
        let first = self.byte();
        let further = if first % IS_TIME == FURTHER { self.byte() } else { first % IS_TIME };
        let type_number = (further & !(IS_OPTIONAL | HAS_VARIANTS)) as usize;
        if type_number >= Type::ALL.len() {
            return Err(SchemaError::Malformed);
        }
        let mut field = Field::new(self.text(true), Type::ALL[type_number]);
        field.is_time = first & IS_TIME != 0;
        field.unit = self.text(first & HAS_UNIT != 0);
        field.scale = self.text(first & HAS_SCALE != 0);
        if first & HAS_MORE != 0 {
            field.array_len = self.byte().checked_sub(1);
            field.decimals = self.byte().checked_sub(1);
            field.is_utc = self.byte() != 0;
            field.spelling = self.text(true);
        }
        field.is_optional = further & IS_OPTIONAL != 0;
        if further & HAS_VARIANTS != 0 {
            let len = u16::from_le_bytes([self.byte(), self.byte()]);
            field.variants = self.text_of(len as usize);
        }
        match field.check() {
            _ if self.is_malformed => Err(SchemaError::Malformed),
            Ok(()) => Ok(Some(field)),
            Err(error) => Err(error),
        }
    }

    const fn text(&mut self, is_there: bool) -> &'a str {
        let len = if is_there { self.byte() } else { 0 };
        self.text_of(len as usize)
    }

    const fn text_of(&mut self, len: usize) -> &'a str {
        if let Some((bytes, rest)) = self.rest.split_at_checked(len)
            && let Ok(text) = str::from_utf8(bytes)
        {
            self.rest = rest;
            return text;
        }
        self.is_malformed = true;
        ""
    }

    const fn byte(&mut self) -> u8 {
        let [byte, rest @ ..] = self.rest else {
            self.is_malformed = true;
            return 0;
        };
        self.rest = rest;
        *byte
    }
}
