//! Writing a payload's bits into the caller's buffer, most significant first.

/// The most bits in one [`put`](Output::put).
pub const PUT_BITS: u8 = 24;

/// The bits do not fit the buffer.
#[derive(Clone, Copy, Debug)]
pub struct Full;

/// How far a buffer is filled. Going back to an earlier one takes back what was put since.
#[derive(Clone, Copy, Debug)]
pub struct Cursor {
    /// The place of the last byte, for which the buffer always has room.
    at: u16,
    /// That byte's 1 to 8 bits, as the lowest of these. It is written when the next one starts.
    bits: u8,
    len: u8,
}

impl Cursor {
    /// Behind the first `len` bytes, at least one, which the container fills in last.
    pub const fn after(len: usize) -> Self {
        Self { at: len as u16 - 1, bits: 0, len: 8 }
    }
}

#[derive(Debug)]
pub struct Output<'a> {
    buffer: &'a mut [u8],
    pub cursor: Cursor,
}

impl<'a> Output<'a> {
    /// It uses at most 65,535 bytes of `buffer`.
    #[inline(always)]
    pub fn new(buffer: &'a mut [u8], cursor: Cursor) -> Self {
        let usable = buffer.len().min(u16::MAX.into());
        Self { buffer: &mut buffer[..usable], cursor }
    }

    /// Appends `bits` as `count` binary digits.
    #[inline(always)]
    pub fn put(&mut self, bits: u32, count: u8) -> Result<(), Full> {
        let bits = u32::from(self.cursor.bits) << count | bits;
        let mut len = usize::from(self.cursor.len) + usize::from(count);
        if len > 8 {
            let mut at = usize::from(self.cursor.at);
            while len > 8 {
                let Some([byte, _next]) = self.buffer.get_mut(at..at + 2) else { return Err(Full) };
                len -= 8;
                *byte = (bits >> len) as u8;
                at += 1;
            }
            self.cursor.at = at as u16;
        }
        self.cursor.bits = bits as u8;
        self.cursor.len = len as u8;
        Ok(())
    }

    /// The buffer up to the cursor, with zero bits to fill its last byte.
    #[inline(always)]
    pub fn bytes(&mut self) -> &mut [u8] {
        let bytes = self.buffer.get_mut(..=self.cursor.at.into()).unwrap_or_default();
        if let Some(last) = bytes.last_mut() {
            *last = self.cursor.bits << (8 - self.cursor.len);
        }
        bytes
    }
}
