//! Rows of one length, and what their bytes are.

use std::ops::Range;

use crate::media::{Encoding, Number};
use crate::series::stretches;
use crate::tables::Sum;

pub const BYTE: Encoding = unsigned(1, false);

pub const fn unsigned(width: u8, is_big_endian: bool) -> Encoding {
    Encoding { number: Number::Unsigned, width, is_big_endian }
}

#[derive(Clone, Debug)]
pub enum Item {
    /// A byte that is the same in every row, as far as is known.
    Fixed,
    Field(Encoding),
    /// So many small rows, which go on from one row of the table to the next.
    Array(usize, Vec<Item>),
}

impl Item {
    pub fn len(&self) -> usize {
        match self {
            Self::Fixed => 1,
            Self::Field(encoding) => encoding.width.into(),
            Self::Array(count, items) => count * len_of(items),
        }
    }
}

pub fn len_of(items: &[Item]) -> usize {
    items.iter().map(Item::len).sum()
}

/// What is known of a row, and of some of its fields.
#[derive(Clone, Default)]
pub struct Known {
    pub fields: Vec<KnownField>,
    pub checksum: Option<Checksum>,
    /// What the format calls such a row.
    pub name: String,
}

impl Known {
    /// A row that is just these fields.
    pub fn of_fields(encodings: &[Encoding]) -> Self {
        let mut end = 0;
        let field = |&encoding: &Encoding| {
            end += usize::from(encoding.width);
            KnownField::at(end - usize::from(encoding.width), encoding)
        };
        Self { fields: encodings.iter().map(field).collect(), ..Self::default() }
    }
}

#[derive(Clone, Copy)]
pub struct KnownField {
    pub offset: usize,
    pub encoding: Encoding,
    /// Tables whose fields have the same tag may have one clock or counter between them.
    pub tag: Option<u64>,
}

impl KnownField {
    pub fn at(offset: usize, encoding: Encoding) -> Self {
        Self { offset, encoding, tag: None }
    }

    pub fn shared(self, tag: u64) -> Self {
        Self { tag: Some(tag), ..self }
    }
}

/// A field that is the sum of the bytes just before it.
#[derive(Clone)]
pub struct Checksum {
    pub summed: Range<usize>,
    pub encoding: Encoding,
    pub sum: Sum,
}

#[derive(Clone, Default)]
pub struct Layout {
    pub items: Vec<Item>,
    pub known: Known,
}

impl Layout {
    pub fn of(items: Vec<Item>) -> Self {
        Self { items, known: Known::default() }
    }

    pub fn row_len(&self) -> usize {
        len_of(&self.items)
    }
}

/// Rows that lie end to end.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    bytes: &'a [u8],
    pub len: usize,
    pub count: usize,
}

impl<'a> Rows<'a> {
    /// As many whole rows as `bytes` hold.
    pub fn new(bytes: &'a [u8], len: usize) -> Self {
        Self { bytes, len, count: bytes.len() / len }
    }

    pub fn get(self, row: usize) -> &'a [u8] {
        &self.bytes[row * self.len..][..self.len]
    }

    pub fn iter(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        self.bytes.chunks_exact(self.len)
    }

    /// The field at `offset` in each of these `rows`.
    pub fn column(
        self,
        rows: Range<usize>,
        offset: usize,
        encoding: Encoding,
    ) -> impl Iterator<Item = i64> {
        rows.map(move |row| encoding.read(&self.bytes[row * self.len + offset..]))
    }

    /// The same in all rows. Common fields have loops of their own, which take a third of the time.
    pub fn whole_column(self, offset: usize, encoding: Encoding) -> Vec<i64> {
        const SINGLE: Encoding = Encoding { number: Number::Float, ..unsigned(4, false) };
        match (encoding.number, encoding.width) {
            _ if encoding.is_big_endian => self.column(0..self.count, offset, encoding).collect(),
            (Number::Unsigned, 1) => self.each(offset, u8::from_le_bytes),
            (Number::Unsigned, 2) => self.each(offset, u16::from_le_bytes),
            (Number::Unsigned, 4) => self.each(offset, u32::from_le_bytes),
            (Number::Signed, 2) => self.each(offset, i16::from_le_bytes),
            (Number::Signed, 4) => self.each(offset, i32::from_le_bytes),
            (Number::Float, 4) => {
                self.each(offset, |bytes| SINGLE.mirrored(i32::from_le_bytes(bytes).into()))
            }
            _ => self.column(0..self.count, offset, encoding).collect(),
        }
    }

    fn each<const WIDTH: usize, T: Into<i64>>(
        self,
        offset: usize,
        read: impl Fn([u8; WIDTH]) -> T,
    ) -> Vec<i64> {
        let cell = move |row: &[u8]| *row[offset..].first_chunk().expect("it lies in the row");
        self.iter().map(move |row| read(cell(row)).into()).collect()
    }

    /// The bytes in `range` of each of these `rows`, end to end.
    pub fn part(self, rows: Range<usize>, range: Range<usize>) -> Vec<u8> {
        let mut part = Vec::with_capacity(rows.len() * range.len());
        rows.for_each(|row| part.extend_from_slice(&self.get(row)[range.clone()]));
        part
    }

    /// Up to `count` stretches of `len` rows in which something changes, and the share of such ones.
    pub fn lively(self, count: usize, len: usize) -> (Vec<Range<usize>>, f32) {
        let mut all = stretches(self.count, 16 * count, len);
        if all.len() == 1 {
            return (stretches(self.count, count, len), 1.0);
        }
        let tried = all.len();
        all.retain(|rows| rows.clone().any(|row| self.get(row) != self.get(rows.start)));
        let share = all.len() as f32 / tried as f32;
        let step = all.len().div_ceil(count).max(1);
        (all.into_iter().step_by(step).collect(), share)
    }

    /// For each offset, whether the rows differ there.
    pub fn variety(self) -> Vec<bool> {
        // Short rows are taken several at a time, so that the loop vectorises.
        let width = self.len * (256 / self.len).max(1);
        let first: Vec<u8> = self.iter().take(1).flatten().copied().cycle().take(width).collect();
        let mut differences = vec![0; width];
        for rows in self.bytes[..self.count * self.len].chunks(width) {
            for (difference, (byte, first)) in differences.iter_mut().zip(rows.iter().zip(&first)) {
                *difference |= byte ^ first;
            }
        }
        let differs =
            |offset| differences.iter().skip(offset).step_by(self.len).any(|&bits| bits != 0);
        (0..self.len).map(differs).collect()
    }
}
