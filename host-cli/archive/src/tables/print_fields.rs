//! Putting rows of binary fields together a column at a time, which is several times as fast as a cell at a time.

use std::ops::Range;

use super::description::Table;
use super::field::Field;
use super::kind::Kind;
use crate::media::{Encoding, Number};

/// So many bytes of rows stay in the cache from their first column to their last.
const BLOCK_LEN: usize = 16 << 10;
const BATCH_ROWS: usize = 32;

pub struct FieldPrinter<'a> {
    /// A row with zeros for its fields.
    blank: Vec<u8>,
    has_fixed_bytes: bool,
    /// Each field with its offset and its values.
    columns: Vec<(usize, Field, &'a [i64])>,
    rows: usize,
    next: usize,
    /// Rows that come a few at a time are made ahead.
    batch: Vec<u8>,
    batch_rows: Range<usize>,
}

impl<'a> FieldPrinter<'a> {
    /// One for `table`, whose columns have these `values`, if it has only fields and no check.
    pub fn new(table: &Table<'_>, values: impl Iterator<Item = &'a [i64]>) -> Option<Self> {
        let (mut blank, mut columns) = (table.start.clone(), Vec::new());
        for (column, values) in table.columns.iter().zip(values) {
            let Kind::Field(field) = column.kind else { return None };
            columns.push((blank.len(), field, values));
            blank.resize(blank.len() + usize::from(field.encoding.width), 0);
            blank.extend(&column.after);
        }
        let rows = columns.iter().map(|(.., values)| values.len()).min()?;
        let has_fixed_bytes =
            !table.start.is_empty() || table.columns.iter().any(|it| !it.after.is_empty());
        let (batch, batch_rows) = Default::default();
        table.check.is_none().then_some(Self {
            blank,
            has_fixed_bytes,
            columns,
            rows,
            next: 0,
            batch,
            batch_rows,
        })
    }

    /// Puts the next `count` rows at the start of `out` and returns their length, if there is room.
    pub fn print(&mut self, count: usize, out: &mut [u8]) -> Option<usize> {
        let row_len = self.blank.len();
        let out = out.get_mut(..count.checked_mul(row_len)?)?;
        let rows = self.next..Some(self.next + count).filter(|&end| end <= self.rows)?;
        self.next = rows.end;
        if count >= BATCH_ROWS || row_len > BLOCK_LEN {
            self.fill(rows.start, out);
            return Some(out.len());
        }
        if rows.end > self.batch_rows.end {
            self.batch_rows = rows.start..self.rows.min(rows.start + BATCH_ROWS);
            let mut batch = std::mem::take(&mut self.batch);
            batch.resize(self.batch_rows.len() * row_len, 0);
            self.fill(rows.start, &mut batch);
            self.batch = batch;
        }
        out.copy_from_slice(
            &self.batch[(rows.start - self.batch_rows.start) * row_len..][..out.len()],
        );
        Some(out.len())
    }

    /// Fills `out` with the rows from `first` on.
    fn fill(&self, first: usize, out: &mut [u8]) {
        let row_len = self.blank.len();
        let block_rows = BATCH_ROWS.max(BLOCK_LEN / row_len);
        for (first, block) in
            (first..).step_by(block_rows).zip(out.chunks_mut(block_rows * row_len))
        {
            if self.has_fixed_bytes {
                block.chunks_exact_mut(row_len).for_each(|row| row.copy_from_slice(&self.blank));
            }
            for &(offset, field, values) in &self.columns {
                let cells = Cells { out: &mut block[offset..], step: row_len };
                cells.fill(field, &values[first..]);
            }
        }
    }
}

/// The places of one field, a `step` apart.
struct Cells<'a> {
    out: &'a mut [u8],
    step: usize,
}

impl Cells<'_> {
    /// Each common field has a loop with no choices in it, which takes a fifth of the time.
    fn fill(self, field: Field, values: &[i64]) {
        let Encoding { number, width, is_big_endian } = field.encoding;
        let float = |width| Encoding { number: Number::Float, width, is_big_endian: false };
        match (number, width, field.decimals()) {
            _ if is_big_endian => self.put(width.into(), values, |it| field.write(it)),
            (_, 4, Some(decimals)) => {
                self.put(4, values, |it| (decimals.real(it) as f32).to_le_bytes())
            }
            (_, _, Some(decimals)) => self.put(8, values, |it| decimals.real(it).to_le_bytes()),
            (Number::Float, 4, _) => self.put(4, values, |it| float(4).write(it)),
            (Number::Float, 8, _) => self.put(8, values, |it| float(8).write(it)),
            (Number::Unsigned | Number::Signed, 1, _) => self.put(1, values, i64::to_le_bytes),
            (Number::Unsigned | Number::Signed, 2, _) => self.put(2, values, i64::to_le_bytes),
            (_, 4, _) => self.put(4, values, i64::to_le_bytes),
            (_, 8, _) => self.put(8, values, i64::to_le_bytes),
            _ => self.put(width.into(), values, |it| field.write(it)),
        }
    }

    /// Where the `width` is a constant each copy is one instruction, and where that is the step too
    /// the loop vectorises.
    #[inline(always)]
    fn put<const N: usize>(self, width: usize, values: &[i64], bytes: impl Fn(i64) -> [u8; N]) {
        if self.step == width {
            for (cell, &value) in self.out.chunks_exact_mut(width).zip(values) {
                cell.copy_from_slice(&bytes(value)[..width]);
            }
        } else {
            for (row, &value) in self.out.chunks_mut(self.step).zip(values) {
                row[..width].copy_from_slice(&bytes(value)[..width]);
            }
        }
    }
}
