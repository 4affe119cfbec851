//! ROS 1's bags: fields of `name=value` and then data, each behind its length.

use super::{LONGEST, number};
use crate::records::layout::{Known, KnownField, unsigned};
use crate::records::messages::{Message, Splitter};
use crate::records::runs::Runs;

pub const MAGIC: &[u8] = b"#ROSBAG V2.0\n";
const LONGEST_HEADER: usize = 1024;
const INDEX: u8 = 4;
const CHUNK: u8 = 5;
/// An index has seconds, nanoseconds and an offset for each message.
const ENTRY_LEN: usize = 12;

pub struct Rosbag;

#[derive(Default)]
struct Head {
    /// Up to its data.
    len: usize,
    data_len: usize,
    op: Option<u8>,
    connection: u64,
    time_offset: Option<usize>,
    is_compressed: bool,
}

fn head(bytes: &[u8]) -> Option<Head> {
    let end = 4 + number(bytes, 0, 4).filter(|len| (8..LONGEST_HEADER).contains(len))?;
    let mut head = Head { len: end + 4, data_len: number(bytes, end, 4)?, ..Head::default() };
    let mut at = 4;
    while at < end {
        let field = bytes[at..end].get(4..)?.get(..number(bytes, at, 4)?)?;
        let (name, value) = field.split_at(1 + field.iter().position(|&byte| byte == b'=')?);
        match name {
            b"op=" => head.op = value.first().copied(),
            b"conn=" => head.connection = number(value, 0, 4)? as u64,
            b"time=" if value.len() == 8 => head.time_offset = Some(at + 4 + name.len()),
            b"compression=" => head.is_compressed = value != b"none",
            _ => {}
        }
        at += 4 + field.len();
    }
    Some(head)
}

impl Splitter for Rosbag {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        let Head { len, data_len, op, connection, .. } = head(bytes)?;
        let has_data = !matches!(op?, INDEX | CHUNK) && data_len <= LONGEST;
        Some(Message {
            key: u64::from(op?) << 32 | connection,
            len: len + if has_data { data_len } else { 0 },
        })
    }

    fn runs(&self, message: &[u8]) -> Option<Runs> {
        let Head { len, data_len, op, connection, is_compressed, .. } = head(message)?;
        match op? {
            INDEX => {
                let entry = Message { key: 1 << 40 | connection, len: ENTRY_LEN };
                Some(Runs::of(entry, Known::of_fields(&[unsigned(4, false); 3]), data_len))
            }
            CHUNK if !is_compressed => None,
            _ => (message.len() < len + data_len).then(|| Runs::opaque(data_len)),
        }
    }

    fn known(&self, message: &[u8]) -> Known {
        let offset = head(message).and_then(|head| head.time_offset);
        let halves = offset.into_iter().flat_map(|offset| [offset, offset + 4]);
        Known {
            fields: halves.map(|offset| KnownField::at(offset, unsigned(4, false))).collect(),
            ..Known::default()
        }
    }
}
