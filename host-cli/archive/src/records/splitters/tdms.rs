//! National Instruments' TDMS: each segment says how many values of which channels follow it.

use indexmap::IndexMap;

use super::{LONGEST, name_in};
use crate::media::{Encoding, Number};
use crate::records::layout::{Known, unsigned};
use crate::records::messages::{Message, Splitter};
use crate::records::runs::{Run, Runs};

pub const MAGIC: &[u8] = b"TDSm";
const LEAD_IN_LEN: usize = 28;
const HAS_METADATA: u8 = 1 << 1;
const HAS_NEW_LIST: u8 = 1 << 2;
const IS_INTERLEAVED: u8 = 1 << 5;
const IS_BIG_ENDIAN: u8 = 1 << 6;
/// In place of the length of a channel's index.
const NO_VALUES: u64 = 0xFFFF_FFFF;
const AS_BEFORE: u64 = 0;
const STRING: u64 = 0x20;
/// More are most likely junk.
const MOST_CHANNELS: usize = 4096;

#[derive(Default)]
pub struct Tdms {
    /// The last index of each channel, by its path.
    channels: IndexMap<Vec<u8>, Index>,
    /// Those in the present segment, and whether each has values there.
    list: IndexMap<usize, bool>,
}

/// The type of a channel's values, and how many there are at a time. Of strings, their bytes.
#[derive(Clone, Copy, Default)]
struct Index {
    kind: u64,
    count: u64,
}

struct Reader<'a> {
    bytes: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Reader<'a> {
    /// Behind the flags and the version of the segment that `bytes` start with, and its flags.
    fn of(bytes: &'a [u8]) -> Option<(Self, u8)> {
        let flags = *bytes.strip_prefix(MAGIC)?.first()?;
        Some((Self { bytes: bytes.get(12..)?, is_big_endian: flags & IS_BIG_ENDIAN != 0 }, flags))
    }

    fn number(&mut self, width: u8) -> Option<u64> {
        Some(
            unsigned(width, self.is_big_endian)
                .read(self.bytes.split_off(..width.into())?)
                .cast_unsigned(),
        )
    }

    fn string(&mut self) -> Option<&'a [u8]> {
        let len = self.number(4)? as usize;
        self.bytes.split_off(..len)
    }
}

/// The fields of a value of this `kind`. A string is bytes.
fn fields(kind: u64, is_big_endian: bool) -> Option<Vec<Encoding>> {
    let (number, width, count) = match kind {
        1..=4 => (Number::Signed, 1 << (kind - 1), 1),
        5..=8 => (Number::Unsigned, 1 << (kind - 5), 1),
        9 | 0x19 => (Number::Float, 4, 1),
        0x0A | 0x1A => (Number::Float, 8, 1),
        STRING | 0x21 => (Number::Unsigned, 1, 1),
        // A time, and the two complex types.
        0x44 => (Number::Unsigned, 8, 2),
        0x08_000C => (Number::Float, 4, 2),
        0x10_000D => (Number::Float, 8, 2),
        _ => return None,
    };
    Some(vec![Encoding { number, width, is_big_endian }; count])
}

fn len_of(fields: &[Encoding]) -> usize {
    fields.iter().map(|field| usize::from(field.width)).sum()
}

impl Tdms {
    fn read_metadata(&mut self, reader: &mut Reader<'_>) -> Option<()> {
        for _ in 0..reader.number(4)? {
            let path = reader.string().filter(|_| self.channels.len() < MOST_CHANNELS)?;
            let channel = self.channels.entry(path.to_vec());
            let (number, index) = (channel.index(), channel.or_default());
            let index_len = reader.number(4)?;
            if !matches!(index_len, NO_VALUES | AS_BEFORE) {
                let (kind, _dimensions, count) =
                    (reader.number(4)?, reader.number(4)?, reader.number(8)?);
                fields(kind, false)?;
                *index =
                    Index { kind, count: if kind == STRING { reader.number(8)? } else { count } };
            }
            self.list.insert(number, index_len != NO_VALUES);
            for _property in 0..reader.number(4)? {
                reader.string()?;
                match reader.number(4)? {
                    STRING => reader.string()?,
                    kind => reader.bytes.split_off(..len_of(&fields(kind, false)?))?,
                };
            }
        }
        Some(())
    }
}

impl Splitter for Tdms {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        let (mut reader, _) = Reader::of(bytes)?;
        let (whole, metadata) = (reader.number(8)?, reader.number(8)?);
        (metadata <= whole.min(16 * LONGEST as u64))
            .then(|| Message { key: 0, len: LEAD_IN_LEN + metadata as usize })
    }

    fn learn(&mut self, message: &[u8]) {
        let Some((mut reader, flags)) = Reader::of(message) else { return };
        reader.bytes = &message[LEAD_IN_LEN..];
        if flags & HAS_NEW_LIST != 0 {
            self.list.clear();
        }
        // DAQmx's raw data ends here. It is left to the blind search.
        if flags & HAS_METADATA != 0 && self.read_metadata(&mut reader).is_none() {
            self.list.clear();
        }
    }

    fn runs(&self, message: &[u8]) -> Option<Runs> {
        let (mut reader, flags) = Reader::of(message)?;
        let len = reader.number(8)? - reader.number(8)?;
        let run = |(&number, _): (&usize, _)| {
            let (path, index) = self.channels.get_index(number)?;
            let fields = fields(index.kind, reader.is_big_endian)?;
            let row = Message { key: 1 + number as u64 + (index.kind << 32), len: len_of(&fields) };
            let name = name_in(path.rsplit(|&byte| byte == b'/').next()?).replace('\'', "");
            Some(Run {
                row,
                known: Known { name, ..Known::of_fields(&fields) },
                count: index.count,
            })
        };
        let runs: Vec<Run> =
            self.list.iter().filter(|(_, has_values)| **has_values).filter_map(run).collect();
        if flags & IS_INTERLEAVED == 0 || runs.is_empty() {
            return Some(Runs::in_turn(runs, len));
        }
        let fields = Vec::from_iter(
            runs.iter().flat_map(|run| &run.known.fields).map(|field| field.encoding),
        );
        let key = runs.iter().fold(1 << 63, |key: u64, run| key.rotate_left(7) ^ run.row.key);
        Some(Runs::of(
            Message { key, len: len_of(&fields) },
            Known::of_fields(&fields),
            len as usize,
        ))
    }
}
