//! ArduPilot's DataFlash logs: a sync word and a type, whose length an `FMT` message has told.

use crate::records::layout::{Known, unsigned};
use crate::records::messages::{Message, Splitter};

const SYNC: &[u8] = b"\xA3\x95";
const HEAD_LEN: usize = 3;
const FMT: u8 = 128;
const FMT_LEN: usize = 89;

pub struct DataFlash {
    /// For each type, its length and the letter for its first field.
    formats: [Option<(u8, u8)>; 256],
}

impl Default for DataFlash {
    fn default() -> Self {
        Self { formats: [None; 256] }
    }
}

impl Splitter for DataFlash {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        let kind = *bytes.strip_prefix(SYNC)?.first()?;
        let len = if kind == FMT { FMT_LEN } else { self.formats[usize::from(kind)]?.0.into() };
        Some(Message { key: kind.into(), len })
    }

    fn learn(&mut self, message: &[u8]) {
        if let [_, _, FMT, kind, len, _, _, _, _, first_field, ..] = *message
            && usize::from(len) >= HEAD_LEN
        {
            self.formats[usize::from(kind)] = Some((len, first_field));
        }
    }

    /// Most types start with the time: in microseconds, or in old logs in milliseconds.
    fn known(&self, message: &[u8]) -> Known {
        let width = match self.formats[usize::from(message[2])] {
            Some((_, b'Q')) => 8,
            Some((_, b'I')) => 4,
            _ => return Known::default(),
        };
        Known { shared: vec![(HEAD_LEN, unsigned(width, false), width.into())], checksum: None }
    }
}
