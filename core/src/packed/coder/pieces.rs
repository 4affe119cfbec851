//! Writing bits a word at a time, for machines with wide registers.

use crate::packed::model::code::Symbol;
use crate::packed::sample::SampleType;

/// Bits are written a word at a time, which may touch this many bytes behind the last in use.
pub const SLACK: usize = 8;

/// Writes pieces end to end.
pub struct Writer<'a> {
    out: &'a mut [u8],
    at: usize,
    /// The unfinished byte is in the lowest `held` bits of this.
    word: u64,
    held: u32,
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut [u8]) -> Self {
        Self { out, at: 0, word: 0, held: 0 }
    }

    /// The same in new variables, which unlike those of an argument can stay in registers.
    #[inline(always)]
    pub fn moved(self) -> Self {
        Self { ..self }
    }

    /// The bytes so far, with the unfinished one.
    pub fn len(&self) -> usize {
        self.at + usize::from(self.held > 0)
    }

    pub fn bits(&self) -> usize {
        8 * self.at + self.held as usize
    }

    #[inline(always)]
    pub fn put(&mut self, piece: Piece) -> Option<()> {
        self.word = self.word << piece.len() | piece.bits();
        self.held += piece.len();
        let bytes = self.word.wrapping_shl(64 - self.held);
        *self.out.get_mut(self.at..)?.first_chunk_mut::<SLACK>()? = bytes.to_be_bytes();
        self.at += self.held as usize / 8;
        self.held %= 8;
        Some(())
    }
}

/// A code and its raw bits, up to 47, above a byte for their number.
#[derive(Clone, Copy)]
pub struct Piece(u64);

impl Piece {
    pub const MOST_BITS: u8 = 56;
    /// What the residuals inside a run take.
    pub const NONE: Self = Self(0);

    #[inline(always)]
    pub fn new(bits: u64, len: u8) -> Self {
        Self(bits << 8 | u64::from(len))
    }

    /// The code of `symbol`, then the low bits of `raw`.
    pub fn of(symbol: Symbol, raw: u32, sample_type: SampleType) -> Self {
        let raw_bits = symbol.bin.raw_bits(sample_type);
        let raw = u64::from(raw) & ((1 << raw_bits) - 1);
        Self::new(u64::from(symbol.code) << raw_bits | raw, symbol.len + raw_bits)
    }

    /// Both in one, which must not have more than [`MOST_BITS`](Self::MOST_BITS).
    #[inline(always)]
    pub fn then(self, next: Self) -> Self {
        Self::new(self.bits() << next.len() | next.bits(), (self.len() + next.len()) as u8)
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        self.0 >> 8
    }

    #[inline(always)]
    fn len(self) -> u32 {
        self.0 as u32 % 64
    }
}
