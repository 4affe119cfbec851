//! Writing a pair.

use embedded_io::Write;

use crate::bits::{BitOrder, BitWriter};
use crate::code::Code;

/// Writes `encoded.bin` to any [`Write`], such as a `&mut [u8]`.
///
/// ```
/// use hufflet::bits::BitOrder;
/// use hufflet::code::{CanonicalCodes, Code};
/// use hufflet::contract::{Encoder, table_order};
///
/// let (values, lengths) = ([7, 20, 300], [1, 2, 2]);
/// let codes: Vec<Code> = CanonicalCodes::new(&lengths)?.collect();
///
/// let mut payload = [0; 1];
/// let mut encoder = Encoder::new(&mut payload[..], &codes, BitOrder::MsbFirst);
/// for symbol in [0, 2, 1] {
///     encoder.push(codes[symbol])?;
/// }
/// let repeats = encoder.finish()?;
///
/// let line = |symbol: usize| format!("{} {}\n", values[symbol], codes[symbol]);
/// let table: String = table_order(&codes, repeats).map(line).collect();
/// assert_eq!(table, "20 00\n300 01\n7 1\n20 00\n");
/// assert_eq!(payload, [0b1_01_00_000]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Encoder<W> {
    writer: BitWriter<W>,
    longest: u8,
}

impl<W: Write> Encoder<W> {
    /// An encoder for `codes`, which are all of one [canonical](crate::code::CanonicalCodes) code.
    pub fn new(sink: W, codes: &[Code], order: BitOrder) -> Self {
        Self { writer: BitWriter::new(sink, order), longest: longest(codes) }
    }

    /// Appends one value's code. After an error, push the same code again to go on.
    pub fn push(&mut self, code: Code) -> Result<(), W::Error> {
        self.writer.write(code.bits, code.len)
    }

    /// Pads the last byte, and returns the [`repeats`](super::repeats) that the table needs.
    pub fn finish(self) -> Result<u8, W::Error> {
        let repeats = super::repeats(self.writer.padding(), self.longest);
        self.writer.finish().map(|_| repeats)
    }
}

/// The symbols in the order of the table's lines: by code, then the first one `repeats` more times.
///
/// Number the symbols by ascending value, or decoders take the table for another encoder's and
/// doubt its last values.
pub fn table_order(codes: &[Code], repeats: u8) -> impl Iterator<Item = usize> {
    let lengths =
        codes.iter().fold(0u128, |used, code| used | 1u128.unbounded_shl(code.len.into()));
    let of_length = move |len: u8| (0..codes.len()).filter(move |&symbol| codes[symbol].len == len);
    let by_code = (1..128).rev().filter(move |len| lengths >> len & 1 == 1).flat_map(of_length);
    let first = by_code.clone().next();
    by_code.chain(first.into_iter().cycle().take(repeats.into()))
}

fn longest(codes: &[Code]) -> u8 {
    codes.iter().map(|code| code.len).max().unwrap_or(0)
}
