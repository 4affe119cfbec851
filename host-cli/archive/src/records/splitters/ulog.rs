//! PX4's ULog: a header, and then messages of a length, a letter and a payload.

use foldhash::HashMap;

use super::name_in;
use crate::records::layout::{Known, KnownField, unsigned};
use crate::records::messages::{Message, Splitter};

const MAGIC: &[u8] = b"ULog\x01\x12\x35";
const HEADER_LEN: usize = 16;
const LETTERS: &[u8] = b"DBFIMPQARLCSO";
/// In a data message: after the length, the letter and the topic's id.
const TIMESTAMP_OFFSET: usize = 5;
/// The length has 16 bits, but no topic comes near this. Damage would, and swallow good messages.
const LONGEST_PAYLOAD: usize = 8192;

#[derive(Default)]
pub struct Ulog {
    has_begun: bool,
    topics: HashMap<u16, String>,
}

impl Splitter for Ulog {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        if bytes.starts_with(MAGIC) {
            return Some(Message { key: 0, len: HEADER_LEN });
        }
        let &[low, high, letter, id_low, id_high] =
            bytes.first_chunk().filter(|_| self.has_begun)?;
        let payload = usize::from(u16::from_le_bytes([low, high]));
        let topic = if letter == b'D' { u16::from_le_bytes([id_low, id_high]) } else { 0 };
        let message = Message { key: u64::from(letter) << 16 | u64::from(topic), len: 3 + payload };
        (LETTERS.contains(&letter) && (2..=LONGEST_PAYLOAD).contains(&payload)).then_some(message)
    }

    fn learn(&mut self, message: &[u8]) {
        self.has_begun = true;
        if let [_, _, b'A', _instance, low, high, ref name @ ..] = *message {
            self.topics.insert(u16::from_le_bytes([low, high]), name_in(name));
        }
    }

    fn known(&self, message: &[u8]) -> Known {
        let [_, _, b'D', low, high, ..] = *message else { return Known::default() };
        Known {
            fields: vec![KnownField::at(TIMESTAMP_OFFSET, unsigned(8, false)).shared(0)],
            checksum: None,
            name: self.topics.get(&u16::from_le_bytes([low, high])).cloned().unwrap_or_default(),
        }
    }
}
