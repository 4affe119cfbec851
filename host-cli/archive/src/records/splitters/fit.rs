//! Garmin's FIT: each message starts with a byte that names one of 16 definitions, or makes one.

use super::name_of;
use crate::records::layout::{Known, KnownField, unsigned};
use crate::records::messages::{Message, Splitter};

const HAS_SHORT_TIME: u8 = 0x80;
const IS_DEFINITION: u8 = 0x40;
const HAS_DEVELOPER_FIELDS: u8 = 0x20;
const RESERVED: u8 = 0x10;
/// A field's number, size and type.
const FIELD_LEN: usize = 3;
const TIMESTAMP: u8 = 253;
const NAMES: [(u16, &str); 6] =
    [(18, "session"), (19, "lap"), (20, "record"), (21, "event"), (23, "device_info"), (78, "hrv")];

#[derive(Default)]
pub struct Fit {
    has_begun: bool,
    definitions: [Option<Definition>; 16],
}

#[derive(Clone, Copy)]
struct Definition {
    /// Devices define the same message again and again, and those belong in one table.
    fingerprint: u32,
    /// Which message of the profile it is.
    number: u16,
    len: usize,
    is_big_endian: bool,
    timestamp_offset: Option<usize>,
}

/// The fields and the developer's fields of the definition that `bytes` start with, and its length.
fn fields(bytes: &[u8]) -> Option<([&[u8]; 2], usize)> {
    let [head, 0, 0 | 1, _, _, ref rest @ ..] = *bytes else { return None };
    let mut rest = rest;
    let mut list = || {
        let count = usize::from(*rest.split_off_first()?);
        rest.split_off(..FIELD_LEN * count)
    };
    let lists = [list()?, if head & HAS_DEVELOPER_FIELDS == 0 { &[] } else { list()? }];
    Some((lists, bytes.len() - rest.len()))
}

fn header_len(bytes: &[u8]) -> Option<usize> {
    let len = *bytes.first().filter(|len| matches!(len, 12 | 14))?;
    (bytes.get(8..12)? == b".FIT").then_some(len.into())
}

fn is_definition(head: u8) -> bool {
    head & (HAS_SHORT_TIME | IS_DEFINITION | RESERVED) == IS_DEFINITION
}

impl Fit {
    fn definition(&self, head: u8) -> Option<Definition> {
        let number = if head & HAS_SHORT_TIME == 0 { head } else { head >> 5 & 3 };
        *self.definitions.get(usize::from(number))?
    }
}

impl Splitter for Fit {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        if let Some(len) = header_len(bytes) {
            return Some(Message { key: 0, len });
        }
        let head = *bytes.first().filter(|_| self.has_begun)?;
        if is_definition(head) {
            return fields(bytes).map(|(_, len)| Message { key: 1, len });
        }
        let Definition { fingerprint, len, .. } = self.definition(head)?;
        Some(Message {
            key: u64::from(fingerprint) << 8 | u64::from(head & HAS_SHORT_TIME) | 2,
            len,
        })
    }

    fn learn(&mut self, message: &[u8]) {
        self.has_begun = true;
        let Some((lists, _)) = fields(message).filter(|_| is_definition(message[0])) else {
            return;
        };
        let is_big_endian = message[2] == 1;
        let mut definition = Definition {
            number: unsigned(2, is_big_endian).read(&message[3..]) as u16,
            fingerprint: crc32fast::hash(&message[2..]),
            len: 1,
            is_big_endian,
            timestamp_offset: None,
        };
        for &[number, size, _] in lists.iter().flat_map(|list| list.as_chunks::<FIELD_LEN>().0) {
            if (number, size) == (TIMESTAMP, 4) {
                definition.timestamp_offset.get_or_insert(definition.len);
            }
            definition.len += usize::from(size);
        }
        self.definitions[usize::from(message[0] & 0x0F)] = Some(definition);
    }

    fn known(&self, message: &[u8]) -> Known {
        let timestamp = self.definition(message[0]).and_then(|definition| {
            let encoding = unsigned(4, definition.is_big_endian);
            Some(KnownField::at(definition.timestamp_offset?, encoding).shared(0))
        });
        let name = self.definition(message[0]).map(|it| name_of(it.number, &NAMES));
        Known {
            fields: timestamp.into_iter().collect(),
            checksum: None,
            name: name.unwrap_or_default(),
        }
    }
}
