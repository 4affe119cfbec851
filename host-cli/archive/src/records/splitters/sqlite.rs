//! The rows of SQLite, in which ROS 2 may keep a bag. A cell has its length, the type of each value, and those.

use super::LONGEST;
use crate::media::{Encoding, Number};
use crate::records::layout::{Known, KnownField};
use crate::records::messages::{Message, Splitter};

pub const MAGIC: &[u8] = b"SQLite format 3\0";
const ONE_BYTE: u64 = 1;
const DOUBLE: u64 = 7;

pub struct Sqlite;

struct Cell<'a> {
    len: usize,
    /// The types, and where the values start.
    types: &'a [u8],
    start: usize,
}

/// Takes a number of seven bits a byte, the highest first.
fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let len = 1 + bytes.iter().take(8).position(|&byte| byte < 0x80)?;
    Some(
        bytes
            .split_off(..len)?
            .iter()
            .fold(0, |number, &byte| number << 7 | u64::from(byte & 0x7F)),
    )
}

/// Each type in `types`, with the length of its value.
fn types(mut types: &[u8]) -> impl Iterator<Item = (u64, u64)> {
    let len = |kind: u64| match kind {
        0 | 8..=11 => 0,
        1..=4 => kind,
        5 => 6,
        6 | 7 => 8,
        _ => (kind - 12) / 2,
    };
    std::iter::from_fn(move || varint(&mut types)).map(move |kind| (kind, len(kind)))
}

/// The cell that `bytes` start with: of a table, which has its row's id, or else of an index.
fn cell(bytes: &[u8]) -> Option<Cell<'_>> {
    let mut after_len = bytes;
    let len = varint(&mut after_len).filter(|len| (6..LONGEST as u64).contains(len))?;
    [true, false].into_iter().find_map(|has_id| {
        let mut record = after_len;
        if has_id {
            varint(&mut record)?;
        }
        let header_len = usize::from(*record.first().filter(|len| (3..64).contains(*len))?);
        let header = record.get(1..header_len)?;
        let values_len = types(header).try_fold(0u64, |all, (_, len)| all.checked_add(len))?;
        let start = bytes.len() - record.len();
        (len.checked_sub(header_len as u64) == Some(values_len) && values_len > 2).then_some(Cell {
            len: start + len as usize,
            types: header,
            start: start + header_len,
        })
    })
}

impl Splitter for Sqlite {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        let cell = cell(bytes)?;
        // In a bag, the first value is the topic.
        let first =
            types(cell.types).find(|&(_, len)| len > 0).filter(|&(kind, _)| kind == ONE_BYTE);
        let topic = first.and_then(|_| bytes.get(cell.start)).copied().unwrap_or(0);
        Some(Message {
            key: u64::from(crc32fast::hash(cell.types)) << 8 | u64::from(topic),
            len: cell.len,
        })
    }

    fn known(&self, message: &[u8]) -> Known {
        let Some(Cell { types: header, mut start, .. }) = cell(message) else {
            return Known::default();
        };
        let field = |(kind, len): (u64, u64)| {
            let offset = std::mem::replace(&mut start, 0);
            start = offset + len as usize;
            let number = if kind == DOUBLE { Number::Float } else { Number::Signed };
            let encoding = Encoding { number, width: len as u8, is_big_endian: true };
            (2..=DOUBLE).contains(&kind).then(|| KnownField::at(offset, encoding))
        };
        Known { fields: types(header).filter_map(field).collect(), ..Known::default() }
    }
}
