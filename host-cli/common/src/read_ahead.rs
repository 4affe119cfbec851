//! Looking at an input's next bytes before it is known how many of them belong together.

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

    /// Holds `len` bytes, unless the input ends. `fill` gives less than asked for only then.
    pub fn fetch<E>(
        &mut self,
        len: usize,
        fill: impl FnOnce(&mut [u8]) -> Result<usize, E>,
    ) -> Result<&[u8], E> {
        let held = self.held().len();
        if held < len && !self.is_drained {
            self.buffer.drain(..std::mem::take(&mut self.start));
            self.buffer.resize(len, 0);
            let filled = held + fill(&mut self.buffer[held..])?;
            self.is_drained = filled < len;
            self.buffer.truncate(filled);
        }
        Ok(self.held())
    }

    pub fn skip(&mut self, len: usize) {
        self.start += len;
        self.offset += len as u64;
    }
}
