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
    pub fn fetch(&mut self, len: usize, mut reader: impl Read) -> io::Result<&[u8]> {
        if len > self.held().len() && !self.is_drained {
            self.buffer.drain(..std::mem::take(&mut self.start));
            // All is asked for at once, since each read of an object store is a request.
            let mut filled = self.buffer.len();
            self.buffer.resize(len, 0);
            let mut result = Ok(());
            while filled < len && !self.is_drained && result.is_ok() {
                match reader.read(&mut self.buffer[filled..]) {
                    Ok(0) => self.is_drained = true,
                    Ok(count) => filled += count,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => result = Err(error),
                }
            }
            self.buffer.truncate(filled);
            result?;
        }
        Ok(self.held())
    }

    pub fn skip(&mut self, len: usize) {
        self.start += len;
        self.offset += len as u64;
    }
}
