//! Printing one cell at a time.

use super::description::{Column, Spelling};
use super::kind::{Kind, Scribe};
use crate::cell::{Minute, Plain};

#[derive(Clone, Copy, Default)]
pub struct Cell {
    pub spelling: i64,
    pub value: i64,
}

pub struct ColumnPrinter<'a> {
    pub column: &'a Column<'a>,
    plain: Option<Plain>,
    scribe: Option<Box<Scribe>>,
    /// Either may be empty, for all zeros.
    pub spellings: &'a [i64],
    pub values: &'a [i64],
}

impl<'a> ColumnPrinter<'a> {
    pub fn new(column: &'a Column<'a>, spellings: &'a [i64], values: &'a [i64]) -> Self {
        Self { column, plain: column.plain(), scribe: None, spellings, values }
    }

    /// The minute of the last time that it has printed.
    pub fn minute(&self) -> Option<Minute> {
        let Kind::Time(format) = &self.column.kind else { return None };
        format.minute(&self.scribe.as_ref()?.last_date)
    }

    /// Puts `cell` at the start of `out` and returns its length, if there is room.
    #[inline(always)]
    pub fn print(&mut self, cell: Cell, out: &mut [u8]) -> Option<usize> {
        if let Some(plain) = &self.plain
            && cell.spelling == 0
            && let Some(room) = out.first_chunk_mut()
            && let Some(len) = plain.write(cell.value, room)
        {
            return Some(len);
        }
        match self.column.kind {
            Kind::Field(field) => {
                *out.first_chunk_mut()? = field.write(cell.value);
                Some(field.encoding.width.into())
            }
            _ => self.print_any(cell, out),
        }
    }

    #[inline(never)]
    fn print_any(&mut self, cell: Cell, out: &mut [u8]) -> Option<usize> {
        let Column { kind, styles, words, .. } = self.column;
        match Spelling::numbered(cell.spelling) {
            Spelling::Word(word) => put(words.get(word)?, out),
            Spelling::Style(style) => self
                .scribe
                .get_or_insert_default()
                .write(kind, styles, style, cell.value)?
                .copy_to(out),
        }
    }
}

/// Puts `bytes` at the start of `out`, and returns their length. Most are too few for `memcpy`.
#[inline(always)]
pub fn put(bytes: &[u8], out: &mut [u8]) -> Option<usize> {
    match *bytes {
        [] => {}
        [mark] => *out.first_mut()? = mark,
        [first, second] => *out.first_chunk_mut()? = [first, second],
        _ => out.get_mut(..bytes.len())?.copy_from_slice(bytes),
    }
    Some(bytes.len())
}
