//! Finding a checksum at the end of rows, with no knowledge of their format.

use std::ops::Range;

use super::layout::{Checksum, Rows, unsigned};
use super::period::LEAST_ROWS;
use crate::media::Encoding;
use crate::tables::{Sum, Summer};

/// With the bytes that each takes.
const SUMS: [(Sum, u8); 16] = [
    (Sum::crc(32, 0x04C1_1DB7, true), 4),
    (Sum::crc(32, 0x04C1_1DB7, false), 4),
    (Sum::crc(32, 0x1EDC_6F41, true), 4),
    (Sum::crc(24, 0x86_4CFB, false), 3),
    (Sum::crc(16, 0x1021, false), 2),
    (Sum::crc(16, 0x1021, true), 2),
    (Sum::crc(16, 0x8005, true), 2),
    (Sum::Fletcher, 2),
    (Sum::Words { width: 1, is_negated: false }, 2),
    (Sum::Words { width: 2, is_negated: false }, 2),
    (Sum::Words { width: 2, is_negated: true }, 2),
    (Sum::crc(8, 0x07, false), 1),
    (Sum::crc(8, 0x31, true), 1),
    (Sum::XOR, 1),
    (Sum::Words { width: 1, is_negated: false }, 1),
    (Sum::Words { width: 1, is_negated: true }, 1),
];
/// A clock or a sync word of up to this many bytes may be left out of the sum.
const LONGEST_HEAD: usize = 8;
const LONGEST_ROW: usize = 1100;

pub struct Search(Vec<(Sum, Summer, u8)>);

impl Search {
    pub fn new() -> Self {
        Self(SUMS.iter().filter_map(|&(sum, width)| Some((sum, sum.prepare()?, width))).collect())
    }

    /// A checksum that ends at `end`, if most of some of `rows` have one.
    pub fn at(&self, rows: Rows<'_>, end: usize) -> Option<Checksum> {
        let some: Vec<&[u8]> =
            (0..rows.count).step_by(rows.count / 24 + 1).map(|row| rows.get(row)).collect();
        if some.len() < LEAST_ROWS || end > LONGEST_ROW {
            return None;
        }
        self.0.iter().find_map(|(sum, summer, width)| {
            let offset = end.checked_sub((*width).into())?;
            let orders = [false, true].into_iter().take((*width).into());
            let encodings = orders.map(|is_big_endian| unsigned(*width, is_big_endian));
            if !is_lively(&some, offset..end) {
                return None;
            }
            let starts = 0..offset.saturating_sub(2).min(LONGEST_HEAD + 1);
            let mut choices = encodings.flat_map(|encoding| {
                starts.clone().map(move |it| Checksum { summed: it..offset, encoding, sum: *sum })
            });
            choices.find(|checksum| holds(checksum, summer, &some))
        })
    }
}

/// A checksum's lowest byte is at one of its ends, and that of a CRC is as good as random at both.
fn is_lively(rows: &[&[u8]], cell: Range<usize>) -> bool {
    let changes_at =
        |at: usize| rows.array_windows().filter(|[one, next]| one[at] != next[at]).count();
    let changes = [cell.start, cell.end - 1].map(|at| 3 * changes_at(at) >= rows.len());
    if cell.len() > 2 { changes == [true; 2] } else { changes != [false; 2] }
}

/// Whether `checksum` differs from row to row, and from its sum by the same in nearly all `rows`.
pub fn holds(checksum: &Checksum, summer: &Summer, rows: &[&[u8]]) -> bool {
    let Checksum { summed, encoding, .. } = checksum;
    let cell = |row: &[u8]| Encoding::read(*encoding, &row[summed.end..]);
    let stored = |row: &[u8]| summer.stored(cell(row), &row[summed.clone()], encoding.width);
    let middle = rows[rows.len() / 2];
    let usual = stored(middle);
    let others = || rows.iter().filter(|row| cell(row) != cell(middle));
    others().filter(|row| stored(row) != usual).nth(rows.len() / 12).is_none()
        && 2 * others().count() >= rows.len()
}
