//! Rows whose layout a user or a file's header states.

use std::sync::Arc;

use super::layout::{BYTE, Item, Layout, len_of};
use crate::media::{self, Encoding, NpyHeader, Number};
use crate::stated_fields::Record;
use crate::tables::{MAX_COLUMNS, MAX_TABLES};

/// A longer run of one type, as in an image, is better taken as one column that goes on.
const MOST_CHANNELS: usize = 256;

pub struct Shape {
    /// Where in the file the rows start, and how many bytes they have if that is known.
    pub start: u64,
    pub len: Option<u64>,
    pub layout: Arc<Layout>,
}

impl Shape {
    pub fn of_record(record: &Record) -> Option<Self> {
        let runs = record.fields.chunk_by(Encoding::eq);
        Self::new(0, None, runs.flat_map(|run| run_of(run.len(), run[0])).collect())
    }

    /// That of the file which starts with `bytes`, if it is WAV, NumPy, PGM, EDF or BDF.
    pub fn of_header(bytes: &[u8]) -> Option<Self> {
        let Some(media::Layout { start, len, encoding, channels, .. }) = media::Layout::of(bytes)
        else {
            return structured_npy(bytes).or_else(|| edf(bytes));
        };
        Self::new(start, len, run_of(if channels > MOST_CHANNELS { 1 } else { channels }, encoding))
    }

    fn new(start: usize, len: Option<u64>, mut items: Vec<Item>) -> Option<Self> {
        if let [Item::Array(_, inner)] = &items[..] {
            items = inner.clone();
        }
        let arrays = items.iter().filter(|item| matches!(item, Item::Array(..))).count();
        let fits = len_of(&items) > 0 && items.len() <= MAX_COLUMNS && arrays < MAX_TABLES;
        fits.then(|| Self { start: start as u64, len, layout: Arc::new(Layout::of(items)) })
    }
}

fn run_of(count: usize, encoding: Encoding) -> Vec<Item> {
    match count {
        ..=MOST_CHANNELS => vec![Item::Field(encoding); count],
        _ => vec![Item::Array(count, vec![Item::Field(encoding)])],
    }
}

/// An array of times, of complex numbers or of structs: `'<M8[ns]'`, or `[('a', '<f4', (3,)), ...]`.
fn structured_npy(bytes: &[u8]) -> Option<Shape> {
    let header = NpyHeader::parse(bytes)?;
    let mut items = Vec::new();
    let mut pieces = header.descr.split('\'').skip(1);
    while let Some((quoted, after)) = pieces.next().zip(pieces.next()) {
        let Some((count, encoding)) = npy_type(quoted) else { continue };
        let sizes =
            after.strip_prefix(", (").and_then(|rest| rest.split(')').next()).unwrap_or_default();
        let mut sizes = sizes.split(',').filter_map(|size| size.trim().parse::<u16>().ok());
        let count = sizes.try_fold(count, |count, size| count.checked_mul(size))?;
        items.extend(run_of(count.into(), encoding));
        if !header.descr.starts_with('[') || items.len() > MAX_COLUMNS {
            break;
        }
    }
    let columns =
        header.columns().filter(|columns| columns.saturating_mul(items.len()) <= MOST_CHANNELS);
    let items = vec![items; columns.unwrap_or(1)].concat();
    Shape::new(header.len, None, items)
}

/// A type such as `<c16`, as so many numbers.
fn npy_type(text: &str) -> Option<(u16, Encoding)> {
    let [order @ (b'<' | b'>' | b'|'), letter, size @ ..] = text.as_bytes() else { return None };
    let size: u16 = str::from_utf8(size).ok()?.split('[').next()?.parse().ok()?;
    let (count, letter, width) = match letter {
        b'M' | b'm' => (1, b'i', size),
        b'c' => (2, b'f', size / 2),
        b'U' => (size, b'u', 4),
        _ => (1, *letter, size),
    };
    Some(
        Encoding::new(letter, width.into(), *order == b'>')
            .map_or((size, BYTE), |encoding| (count, encoding)),
    )
}

/// In each record of EDF, and of BioSemi's 24-bit BDF, the signals come one after the other.
fn edf(bytes: &[u8]) -> Option<Shape> {
    const HEADER_LEN: usize = 256;
    /// The bytes of each signal's header that come before its count of samples.
    const BEFORE_COUNT: usize = 216;
    let width = match bytes.first_chunk()? {
        b"0       " => 2,
        b"\xFFBIOSEMI" => 3,
        _ => return None,
    };
    let number = |at: usize, len: usize| {
        str::from_utf8(bytes.get(at..at + len)?)
            .ok()?
            .trim()
            .parse::<u32>()
            .ok()
            .map(|number| number as usize)
    };
    let signals = number(252, 4)?;
    let start = number(184, 8).filter(|&len| len == HEADER_LEN * (1 + signals))?;
    let sample = Item::Field(Encoding { number: Number::Signed, width, is_big_endian: false });
    let signal = |at: usize| {
        let count = number(HEADER_LEN + BEFORE_COUNT * signals + 8 * at, 8)
            .filter(|count| (1..1 << 20).contains(count))?;
        Some(Item::Array(count, vec![sample.clone()]))
    };
    Shape::new(start, None, (0..signals).map(signal).collect::<Option<_>>()?)
}
