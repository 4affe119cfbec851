//! Reading `code_table.txt` in pieces.

use embedded_io::Read;

use super::{Entry, Layout, LineError, Value};
use crate::ReadError;
use crate::code::{DecodeTree, Link, TreeError};

/// What is wrong with a table. Lines count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum TableError {
    /// This line is no entry.
    #[error("line {0}: {1}")]
    Line(u32, LineError),
    /// This line's code does not fit the tree.
    #[error("line {0}: {1}")]
    Tree(u32, TreeError),
    /// This line's symbol is not a [`Value`].
    #[error("line {0}: the value is not a 32-bit integer")]
    BadValue(u32),
    /// This line is longer than the reader's buffer.
    #[error("line {0}: too long for the line buffer")]
    LineTooLong(u32),
}

impl TableError {
    /// The line that is wrong.
    pub const fn line(self) -> u32 {
        let (Self::Line(line, _)
        | Self::Tree(line, _)
        | Self::BadValue(line)
        | Self::LineTooLong(line)) = self;
        line
    }
}

/// Builds a [`DecodeTree`] from a table that arrives in pieces of any size.
///
/// It buffers one line of up to `LINE` bytes: the longest code plus 12 is enough. See the
/// [module](super) for an example.
#[derive(Debug, Default)]
pub struct TableReader<const LINE: usize> {
    line: heapless::Vec<u8, LINE>,
    lines_done: u32,
    after_cr: bool,
    has_entries: bool,
    layout: Layout,
}

impl<const LINE: usize> TableReader<LINE> {
    /// A reader at the start of a table.
    pub const fn new() -> Self {
        Self {
            line: heapless::Vec::new(),
            lines_done: 0,
            after_cr: false,
            has_entries: false,
            layout: Layout::new(),
        }
    }

    /// Adds the lines that `text` completes to `tree`.
    pub fn feed<L: Link>(
        &mut self,
        text: &[u8],
        tree: &mut DecodeTree<'_, Value, L>,
    ) -> Result<(), TableError> {
        for &byte in text {
            match (core::mem::replace(&mut self.after_cr, byte == b'\r'), byte) {
                (true, b'\n') => {}
                (_, b'\n' | b'\r') => self.end_line(tree)?,
                _ => {
                    self.line.push(byte).map_err(|_| TableError::LineTooLong(self.line_number()))?
                }
            }
        }
        Ok(())
    }

    /// Takes a last line that has no line end, and returns what a decoder must know of the table.
    pub fn finish<L: Link>(
        &mut self,
        tree: &mut DecodeTree<'_, Value, L>,
    ) -> Result<Layout, TableError> {
        self.end_line(tree).map(|()| self.layout)
    }

    /// Feeds all of `reader`, then finishes.
    pub fn read_to_end<L: Link, R: Read>(
        &mut self,
        reader: &mut R,
        tree: &mut DecodeTree<'_, Value, L>,
    ) -> Result<Layout, ReadError<R::Error, TableError>> {
        crate::io::for_each_piece(reader, |text| self.feed(text, tree))?;
        self.finish(tree).map_err(ReadError::Data)
    }

    fn line_number(&self) -> u32 {
        self.lines_done.saturating_add(1)
    }

    fn end_line<L: Link>(&mut self, tree: &mut DecodeTree<'_, Value, L>) -> Result<(), TableError> {
        let line = self.line_number();
        match Entry::parse(&self.line) {
            Ok(Some(entry)) => {
                let value = Value::parse(Entry::undress(entry.symbol()));
                let value = value.ok_or(TableError::BadValue(line))?;
                let bits = entry.code().iter().map(|&digit| digit == b'1');
                match tree.insert(value, bits).map_err(|cause| TableError::Tree(line, cause))? {
                    true => self.layout.note_entry(Some(value), entry.code()),
                    false => self.layout.note_repeat(entry.code()),
                }
                self.has_entries = true;
            }
            Ok(None) => {}
            Err(_) if !self.has_entries && Entry::is_heading(&self.line) => {}
            Err(cause) => return Err(TableError::Line(line, cause)),
        }
        self.line.clear();
        self.lines_done = line;
        Ok(())
    }
}
