//! MCAP, as ROS 2 records it: an opcode and a length. Messages mostly lie within chunks.

use super::{LONGEST, number};
use crate::records::layout::{Known, KnownField, unsigned};
use crate::records::messages::{Message, Splitter};
use crate::records::runs::Runs;

pub const MAGIC: &[u8] = b"\x89MCAP0\r\n";
const HEAD_LEN: usize = 9;
const MESSAGE: u8 = 5;
const CHUNK: u8 = 6;
const INDEX: u8 = 7;
/// In a message: behind the channel and a counter come the times of logging and of publishing.
const TIME_OFFSET: usize = HEAD_LEN + 6;
const MESSAGE_HEAD_LEN: usize = TIME_OFFSET + 16;
/// In a chunk: the length of its compression's name, which the length of its records follows.
const COMPRESSION_OFFSET: usize = HEAD_LEN + 28;
/// An index has a channel and a length, and then a time and an offset for each message.
const INDEX_HEAD_LEN: usize = HEAD_LEN + 6;
const ENTRY_LEN: usize = 16;

pub struct Mcap;

/// The opcode and the whole length of the record that `bytes` start with.
fn record(bytes: &[u8]) -> Option<(u8, usize)> {
    let opcode = *bytes.first().filter(|opcode| (1..=15).contains(*opcode))?;
    Some((opcode, HEAD_LEN + number(bytes, 1, 8).filter(|len| (4..1 << 31).contains(len))?))
}

fn key(opcode: u8, record: &[u8]) -> Option<u64> {
    let channel = if matches!(opcode, MESSAGE | INDEX) { number(record, HEAD_LEN, 2)? } else { 0 };
    Some(u64::from(opcode) << 16 | channel as u64)
}

impl Splitter for Mcap {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        let (opcode, whole) = record(bytes)?;
        let len = match opcode {
            MESSAGE if whole < MESSAGE_HEAD_LEN => return None,
            CHUNK => {
                let name_len = number(bytes, COMPRESSION_OFFSET, 4).filter(|&len| len <= 16)?;
                let len = COMPRESSION_OFFSET + 4 + name_len + 8;
                Some(len).filter(|len| number(bytes, len - 8, 8) == whole.checked_sub(*len))?
            }
            INDEX if number(bytes, HEAD_LEN + 2, 4) == whole.checked_sub(INDEX_HEAD_LEN) => {
                INDEX_HEAD_LEN
            }
            INDEX => return None,
            _ => Some(whole).filter(|&whole| whole <= LONGEST)?,
        };
        Some(Message { key: key(opcode, bytes)?, len })
    }

    fn runs(&self, message: &[u8]) -> Option<Runs> {
        let (opcode, whole) = record(message)?;
        match opcode {
            CHUNK if number(message, COMPRESSION_OFFSET, 4)? > 0 => {
                Some(Runs::opaque(whole - message.len()))
            }
            INDEX => {
                let entry = Message { key: 1 << 32 | key(opcode, message)?, len: ENTRY_LEN };
                Some(Runs::of(
                    entry,
                    Known::of_fields(&[unsigned(8, false); 2]),
                    whole - message.len(),
                ))
            }
            _ => None,
        }
    }

    fn known(&self, message: &[u8]) -> Known {
        let times = [0, 1].map(|at| KnownField::at(TIME_OFFSET + 8 * at, unsigned(8, false)));
        Known {
            fields: if message[0] == MESSAGE { times.into() } else { Vec::new() },
            ..Known::default()
        }
    }
}
