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
}

impl<W: Write> BitWriter<W> {
    /// A writer that starts on a byte boundary.
    pub const fn new(sink: W, order: BitOrder) -> Self {
        Self { sink, byte: 0, held: 0, order }
    }

    /// Writes `bits` as a number of `count` binary digits, highest first.
    ///
    /// A `count` above 32 gives leading zeros.
    pub fn write(&mut self, bits: u32, mut count: u8) -> Result<(), W::Error> {
        while count > 0 {
            let taken = count.min(8 - self.held);
            count -= taken;
            let digits = bits.unbounded_shr(count.into()) & ((1 << taken) - 1);
            self.byte = (u32::from(self.byte) << taken | digits) as u8;
            self.held = (self.held + taken) % 8;
            if self.held == 0 {
                self.sink.write_all(&[self.order.convert(self.byte)])?;
            }
        }
        Ok(())
    }

    /// How many zero bits [`finish`](Self::finish) would add now.
    pub const fn padding(&self) -> u8 {
        (8 - self.held) % 8
    }

    /// Fills the last byte with zero bits, flushes the sink and returns it.
    pub fn finish(mut self) -> Result<W, W::Error> {
        self.write(0, self.padding())?;
        self.sink.flush()?;
        Ok(self.sink)
    }
}
