//! Looking at an input's next bytes before it is known how many of them belong together.

use std::io::{self, Read};

#[derive(Default)]
pub struct ReadAhead {
    buffer: Vec<u8>,
    /// Where the unread bytes start in `buffer`, and in the input.
    start: usize,
    offset: u64,
    is_drained: bool,
}

impl ReadAhead {
    /// For an input of which `offset` bytes have been read.
    pub fn at(offset: u64) -> Self {
        Self { offset, ..Self::default() }
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The unread bytes that have been fetched.
    pub fn held(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Holds `len` bytes, unless the input ends. What came before an error is kept.
    pub fn fetch(&mut self, len: usize, reader: impl Read) -> io::Result<&[u8]> {
        let missing = len.saturating_sub(self.held().len());
        if missing > 0 && !self.is_drained {
            self.buffer.drain(..std::mem::take(&mut self.start));
            self.buffer.reserve(missing);
            self.is_drained = reader.take(missing as u64).read_to_end(&mut self.buffer)? < missing;
        }
        Ok(self.held())
    }

    pub fn skip(&mut self, len: usize) {
        self.start += len;
        self.offset += len as u64;
    }
}
