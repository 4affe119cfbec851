//! ArduPilot's DataFlash logs: a sync word and a type, whose length an `FMT` message has told.

use super::name_in;
use crate::records::layout::{Known, KnownField, unsigned};
use crate::records::messages::{Message, Splitter};

const SYNC: &[u8] = b"\xA3\x95";
const HEAD_LEN: usize = 3;
const FMT: u8 = 128;
const FMT_LEN: u8 = 89;

pub struct DataFlash {
    formats: [Option<Format>; 256],
}

#[derive(Clone, Copy)]
struct Format {
    len: u8,
    name: [u8; 4],
    /// The letter for the type of its first field.
    first_field: u8,
}

impl Default for DataFlash {
    fn default() -> Self {
        let mut formats = [None; 256];
        formats[usize::from(FMT)] =
            Some(Format { len: FMT_LEN, name: *b"FMT\0", first_field: b'B' });
        Self { formats }
    }
}

impl Splitter for DataFlash {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        let kind = *bytes.strip_prefix(SYNC)?.first()?;
        Some(Message { key: kind.into(), len: self.formats[usize::from(kind)]?.len.into() })
    }

    fn learn(&mut self, message: &[u8]) {
        if let [_, _, FMT, kind, len, a, b, c, d, first_field, ..] = *message
            && usize::from(len) >= HEAD_LEN
            && kind != FMT
        {
            self.formats[usize::from(kind)] = Some(Format { len, name: [a, b, c, d], first_field });
        }
    }

    /// Most types start with the time: in microseconds, or in old logs in milliseconds.
    fn known(&self, message: &[u8]) -> Known {
        let Some(format) = self.formats[usize::from(message[2])] else { return Known::default() };
        let width = match format.first_field {
            b'Q' => Some(8),
            b'I' => Some(4),
            _ => None,
        };
        let time = width
            .map(|width| KnownField::at(HEAD_LEN, unsigned(width, false)).shared(width.into()));
        Known { fields: time.into_iter().collect(), checksum: None, name: name_in(&format.name) }
    }
}
