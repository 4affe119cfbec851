//! What values are decoded from: a codebook, and a payload's bits through a 32-bit window.

/// The bits that have been taken from the bytes but not used, first bit highest.
///
/// Past the end of the bytes they read as zero, and `len` goes negative.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::packed) struct Window {
    pub bits: u32,
    pub len: i32,
}

impl Window {
    #[inline(always)]
    pub fn skip(&mut self, count: u8) {
        self.bits <<= count;
        self.len -= i32::from(count);
    }

    /// Appends `count` bits, which are the top ones of `bits`. They must fit.
    #[inline(always)]
    pub fn push(&mut self, bits: u32, count: u8) {
        self.bits |= bits.wrapping_shr(self.len as u32);
        self.len += i32::from(count);
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::packed) struct Input<'a> {
    pub codebook: &'a [u8],
    pub window: Window,
    pub bytes: &'a [u8],
}

impl<'a> Input<'a> {
    pub const fn new(codebook: &'a [u8], bytes: &'a [u8]) -> Self {
        Self { codebook, window: Window { bits: 0, len: 0 }, bytes }
    }

    /// Makes at least `count` bits ready, at most 24, if there are that many.
    #[inline(always)]
    pub fn refill(&mut self, count: u8) {
        while self.window.len < count.into()
            && let Some(&byte) = self.bytes.split_off_first()
        {
            self.window.push(u32::from(byte) << 24, 8);
        }
    }

    pub fn has_overrun(&self) -> bool {
        self.window.len < 0
    }

    /// Whether only the zero bits that fill the last byte are left.
    pub fn is_at_padding(&self) -> bool {
        self.bytes.is_empty() && self.window.len < 8 && self.window.bits == 0
    }
}
