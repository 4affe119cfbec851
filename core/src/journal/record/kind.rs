//! A kind of record: a checked schema, and the little that a device needs to know of it.

use super::schema::{Field, SchemaReader};
use crate::journal::error::SchemaError;

/// A kind of record. Two are the same only if their names and all their fields are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind<'a> {
    pub(in crate::journal) schema: &'a [u8],
    pub(in crate::journal) outline: Outline,
    /// Whether it has a time that tells the date.
    pub(in crate::journal) is_utc: bool,
}

/// What it takes to decode records, without knowing what they mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outline {
    pub fingerprint: u32,
    pub channels: u8,
    pub clock: Clock,
    /// The first channel of the time, if there is one.
    pub clock_channel: u8,
}

impl Outline {
    pub const EMPTY: Self =
        Self { fingerprint: 0, channels: 0, clock: Clock::None, clock_channel: 0 };
}

/// How a record's time lies in its channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    None,
    Unsigned,
    Signed,
    TwoChannels,
}

impl Clock {
    pub const ALL: [Self; 4] = [Self::None, Self::Unsigned, Self::Signed, Self::TwoChannels];
}

impl<'a> Kind<'a> {
    /// The most channels in a record. A value takes one, or two if it has 64 bits, and one more if
    /// it is optional.
    pub const MAX_CHANNELS: usize = 64;
    /// The most bytes in a schema, which leaves half of a block to the records.
    pub const MAX_SCHEMA_LEN: usize = 2047;

    /// Checks what a [`SchemaWriter`](super::SchemaWriter) has written.
    pub const fn new(schema: &'a [u8]) -> Result<Self, SchemaError> {
        if schema.len() > Self::MAX_SCHEMA_LEN {
            return Err(SchemaError::TooLong);
        }
        let mut outline = Outline { fingerprint: fingerprint(schema), ..Outline::EMPTY };
        let (mut reader, _) = SchemaReader::new(schema);
        let mut is_utc = false;
        loop {
            let field = match reader.next_field() {
                Ok(Some(field)) => field,
                Ok(None) if outline.channels == 0 => return Err(SchemaError::BadChannels),
                Ok(None) => return Ok(Self { schema, outline, is_utc }),
                Err(error) => return Err(error),
            };
            if field.is_time {
                if !matches!(outline.clock, Clock::None) {
                    return Err(SchemaError::BadTime);
                }
                is_utc = field.is_utc;
                outline.clock_channel = outline.channels;
                outline.clock = match (field.channels(), field.value_type.is_signed()) {
                    (1, false) => Clock::Unsigned,
                    (1, true) => Clock::Signed,
                    _ => Clock::TwoChannels,
                };
            }
            let channels = outline.channels as usize + field.channels();
            if field.channels() == 0 || channels > Self::MAX_CHANNELS {
                return Err(SchemaError::BadChannels);
            }
            outline.channels = channels as u8;
        }
    }

    /// Its name.
    pub const fn name(&self) -> &'a str {
        SchemaReader::new(self.schema).1
    }

    /// Its fields, in the order of their values.
    pub fn fields(&self) -> impl Iterator<Item = Field<'a>> + use<'a> {
        let (mut reader, _) = SchemaReader::new(self.schema);
        core::iter::from_fn(move || reader.next_field().ok()?)
    }

    /// The bytes that [`new`](Self::new) takes.
    pub const fn schema(&self) -> &'a [u8] {
        self.schema
    }

    /// What tells it from other kinds. A parcel names it by the low 16 bits, its *tag*.
    pub const fn fingerprint(&self) -> u32 {
        self.outline.fingerprint
    }

    /// The channels that it takes in a [`Memory`](crate::journal::Memory).
    pub const fn channels(&self) -> usize {
        self.outline.channels as usize
    }
}

/// FNV-1a, which unlike the table-driven checksum also runs at compile time.
pub const fn fingerprint(mut bytes: &[u8]) -> u32 {
    let mut hash: u32 = 0x811C_9DC5;
    while let [byte, rest @ ..] = bytes {
        hash = (hash ^ *byte as u32).wrapping_mul(0x0100_0193);
        bytes = rest;
    }
    hash
}
