//! Intel HEX and Motorola's S-records: lines of hexadecimal, each with an address and a checksum.

use hufflet_archive::show;

use super::memory::Memory;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
/// What DOS tools end a text with.
const END_OF_TEXT: &[u8] = b"\x1A";
/// An image is known by one sound line among its first, so that a bad first line is named too.
const LINES_TO_TELL: usize = 3;

enum Record {
    /// Intel's addresses count from the last `Base`.
    Data {
        address: u64,
        bytes: Vec<u8>,
    },
    Base(u64),
    /// In a micro:bit's Universal Hex, the board that the next data are for.
    Board(u32),
    /// There too, an editor's own data, which may follow the end.
    Appendix,
    /// The number of data records so far.
    Count(u64),
    End,
    /// A title, or where the program starts.
    Other,
}

pub fn is_in(start: &[u8]) -> bool {
    lines(start).take(LINES_TO_TELL).any(|(_, line)| parse(line).is_ok())
}

pub fn read<E>(
    text: &[u8],
    memory: &mut Memory,
    bad: &mut impl FnMut(String) -> Result<(), E>,
) -> Result<(), E> {
    let (mut base, mut data_records) = (0, 0);
    // Only Intel's format must have an end.
    let mut unended = None;
    for (number, line) in lines(text) {
        let mut refuse = |cause| bad(format!("line {number}: {} {cause}", show::quoted(line)));
        let record = parse(line);
        if !matches!(record, Ok(Record::Appendix)) {
            unended = line.starts_with(b":").then_some(number);
        }
        match record {
            Ok(Record::Board(id)) => memory.choose_board(id),
            Ok(Record::Data { address, bytes }) => {
                memory.put(base + address, &bytes);
                data_records += 1;
            }
            Ok(Record::Base(address)) => base = address,
            Ok(Record::Count(count)) if count != std::mem::take(&mut data_records) => {
                refuse("counts other lines than there are")?;
            }
            Ok(Record::End) => (base, data_records, unended) = (0, 0, None),
            Ok(Record::Count(_) | Record::Appendix | Record::Other) => {}
            Err(cause) => refuse(cause)?,
        }
    }
    unended.map_or(Ok(()), |last| bad(format!("line {last}: it stops here, before its end record")))
}

/// The lines that hold anything, with their numbers.
pub fn lines(text: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    let line_end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = text.split(move |&byte| byte == line_end).map(<[u8]>::trim_ascii);
    (1..).zip(lines).filter(|(_, line)| !line.is_empty() && *line != END_OF_TEXT)
}

fn parse(line: &[u8]) -> Result<Record, &'static str> {
    let bytes = |digits| hex::decode(digits).map_err(|_| "is not whole bytes in hexadecimal");
    match line {
        [b':', digits @ ..] => intel(&bytes(digits)?),
        [b'S', kind, digits @ ..] => motorola(*kind, &bytes(digits)?),
        _ => Err("is neither Intel HEX nor an S-record"),
    }
}

const WRONG_LENGTH: &str = "does not have the length that it claims";
const UNKNOWN_TYPE: &str = "is a record of an unknown type";

fn intel(record: &[u8]) -> Result<Record, &'static str> {
    let [len, high, low, kind, data @ .., _] = record else { return Err(WRONG_LENGTH) };
    check(record, data.len() == usize::from(*len), 0)?;
    Ok(match (kind, data.len()) {
        (0 | 0x0D, _) => Record::Data { address: number(&[*high, *low]), bytes: data.to_vec() },
        (1, _) => Record::End,
        (2, 2) => Record::Base(number(data) << 4),
        (4, 2) => Record::Base(number(data) << 16),
        (0x0A, 2..) => Record::Board(number(&data[..2]) as u32),
        (0x0E, _) => Record::Appendix,
        (3 | 5 | 0x0B | 0x0C, _) => Record::Other,
        _ => return Err(UNKNOWN_TYPE),
    })
}

fn motorola(kind: u8, record: &[u8]) -> Result<Record, &'static str> {
    let [len, body @ .., _] = record else { return Err(WRONG_LENGTH) };
    check(record, body.len() + 1 == usize::from(*len), 0xFF)?;
    Ok(match kind {
        b'0' => Record::Other,
        b'1'..=b'3' => {
            let address_len = usize::from(kind - b'0') + 1;
            let (address, bytes) = body.split_at_checked(address_len).ok_or(WRONG_LENGTH)?;
            Record::Data { address: number(address), bytes: bytes.to_vec() }
        }
        b'5' | b'6' => Record::Count(number(body)),
        b'7'..=b'9' => Record::End,
        _ => return Err(UNKNOWN_TYPE),
    })
}

fn check(record: &[u8], has_its_length: bool, sum: u8) -> Result<(), &'static str> {
    match record.iter().copied().fold(0, u8::wrapping_add) {
        _ if !has_its_length => Err(WRONG_LENGTH),
        found if found != sum => Err("has a wrong checksum"),
        _ => Ok(()),
    }
}

fn number(big_endian: &[u8]) -> u64 {
    big_endian.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
