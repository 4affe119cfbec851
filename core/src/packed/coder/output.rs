//! Writing a payload's bits into the caller's buffer, most significant first.

use crate::packed::sample::Sample;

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

    /// Likewise behind the first 1 to 8 bits.
    pub const fn after_bits(len: u8) -> Self {
        Self { at: 0, bits: 0, len }
    }

    /// How many bytes have been begun.
    pub const fn bytes(self) -> usize {
        self.at as usize + 1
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

    /// Appends a plain sample.
    #[inline(always)]
    pub fn put_plain<T: Sample>(&mut self, sample: T) -> Result<(), Full> {
        for &byte in sample.word().to_le_bytes().iter().take(size_of::<T>()) {
            self.put(byte.into(), 8)?;
        }
        Ok(())
    }

    /// Appends a code and the low `raw_bits` bits of `raw`: all of that, or nothing.
    #[inline(always)]
    pub fn put_coded(
        &mut self,
        code: u32,
        len: u8,
        raw: u32,
        mut raw_bits: u8,
    ) -> Result<(), Full> {
        let before = self.cursor;
        let mut bits = code;
        let mut count = len;
        loop {
            let taken = raw_bits.min(PUT_BITS - count);
            raw_bits -= taken;
            let piece = raw.wrapping_shr(raw_bits.into()) & ((1 << taken) - 1);
            if self.put(bits << taken | piece, count + taken).is_err() {
                self.cursor = before;
                return Err(Full);
            }
            if raw_bits == 0 {
                return Ok(());
            }
            bits = 0;
            count = 0;
        }
    }

    /// How many bits lie before the cursor, in a buffer of less than 8 KiB.
    #[inline(always)]
    pub fn position(&self) -> u16 {
        8 * self.cursor.at + u16::from(self.cursor.len)
    }

    /// Puts `bits` in the place of the `count` zeros at `position`, at most 17, as far as those
    /// still lie before the cursor.
    #[inline(always)]
    pub fn fill_in(&mut self, position: u16, bits: u32, count: u8) {
        let mut window = bits << (32 - count) >> (position % 8);
        let mut at = position / 8;
        while window != 0 {
            let byte = (window >> 24) as u8;
            if at == self.cursor.at {
                self.cursor.bits |= byte >> (8 - self.cursor.len);
            } else if let Some(stored) = self.buffer.get_mut(usize::from(at)) {
                *stored |= byte;
            }
            window <<= 8;
            at += 1;
        }
    }

    /// Goes back to an `earlier` cursor, but keeps what has been filled in before it.
    #[inline(never)]
    pub fn take_back(&mut self, earlier: Cursor) {
        let last = self.bytes().get(usize::from(earlier.at)).copied().unwrap_or(0);
        self.cursor = Cursor { bits: last >> (8 - earlier.len), ..earlier };
    }

    /// Fills the buffer with zero bits. This way keeps the 200 bytes of `memclr` out of a program.
    #[inline(never)]
    pub fn pad(&mut self) {
        while self.put(0, 8).is_ok() {}
        self.bytes();
    }

    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.buffer.len()
    }

    #[inline(always)]
    pub fn buffer(&mut self) -> &mut [u8] {
        self.buffer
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
