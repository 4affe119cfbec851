//! The bit writer.

use embedded_io::Write;

use super::BitOrder;

/// Writes bits to any [`Write`], such as a `&mut [u8]`, a byte as soon as it is whole.
#[derive(Debug)]
pub struct BitWriter<W> {
    sink: W,
    /// The unfinished byte, in its lowest `held` bits.
    byte: u8,
    held: u8,
    order: BitOrder,
    /// The last write, and how many of its bits an error has kept from going out.
    last: Field,
    unwritten: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Field {
    bits: u32,
    count: u8,
}

impl<W: Write> BitWriter<W> {
    /// A writer that starts on a byte boundary.
    pub const fn new(sink: W, order: BitOrder) -> Self {
        Self { sink, byte: 0, held: 0, order, last: Field { bits: 0, count: 0 }, unwritten: 0 }
    }

    /// Writes `bits` as a number of `count` binary digits, highest first.
    ///
    /// A `count` above 32 gives leading zeros. After an error, the same call again goes on where
    /// that one stopped. Any other call finishes it first, since part of it may have gone out.
    pub fn write(&mut self, bits: u32, count: u8) -> Result<(), W::Error> {
        let field = Field { bits, count };
        if self.unwritten == 0 || field != self.last {
            self.write_rest()?;
            self.last = field;
            self.unwritten = count;
        }
        self.write_rest()
    }

    /// How many zero bits [`finish`](Self::finish) would add now.
    pub const fn padding(&self) -> u8 {
        (16 - self.held - self.unwritten % 8) % 8
    }

    /// Fills the last byte with zero bits, flushes the sink and returns it.
    pub fn finish(mut self) -> Result<W, W::Error> {
        self.write_rest()?;
        self.write(0, self.padding())?;
        self.sink.flush()?;
        Ok(self.sink)
    }

    /// Nothing changes until the sink has taken a byte.
    fn write_rest(&mut self) -> Result<(), W::Error> {
        while self.unwritten > 0 {
            let taken = self.unwritten.min(8 - self.held);
            let later = self.unwritten - taken;
            let digits = self.last.bits.unbounded_shr(later.into()) & ((1 << taken) - 1);
            let byte = (u32::from(self.byte) << taken | digits) as u8;
            if self.held + taken == 8 {
                self.sink.write_all(&[self.order.convert(byte)])?;
            }
            self.byte = byte;
            self.held = (self.held + taken) % 8;
            self.unwritten = later;
        }
        Ok(())
    }
}
