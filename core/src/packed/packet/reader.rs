//! Reading packets.

use core::marker::PhantomData;

use crate::packed::coder::decoder::ValueDecoder;
use crate::packed::coder::input::Input;
use crate::packed::file::header::Shape;
use crate::packed::packet::codebook::PACKET_FIELD_MAX;
use crate::packed::{Codebook, Error, Sample};

/// Decodes one packet of up to `CHANNELS` channels. As an iterator it ends after the first error.
///
/// A packet has no checksum and no sequence number: bit errors and ordering are left to the link.
/// Zero bytes behind it, as in a frame of fixed size, are ignored. See
/// [`PacketWriter`](crate::packed::PacketWriter) for an example.
#[derive(Clone, Debug)]
pub struct PacketReader<'a, T, const CHANNELS: usize = 1> {
    shape: Shape,
    input: Input<'a>,
    values: ValueDecoder<CHANNELS>,
    sample: PhantomData<T>,
}

impl<'a, T: Sample, const CHANNELS: usize> PacketReader<'a, T, CHANNELS> {
    /// Checks the packet's tag.
    pub fn new(codebook: &Codebook<'a>, packet: &'a [u8]) -> Result<Self, Error> {
        codebook.shape.check::<T>(CHANNELS)?;
        let (&[first, second, third], payload) =
            packet.split_first_chunk().ok_or(Error::DamagedPacket)?;
        if u16::from_be_bytes([first, second]) >> 4 != codebook.tag() {
            return Err(Error::WrongCodebook);
        }
        let mut values = ValueDecoder::new();
        let rows = u16::from_be_bytes([second, third]) & PACKET_FIELD_MAX;
        values.start(codebook.shape, codebook.models, rows, false)?;
        let reader = Self {
            shape: codebook.shape,
            input: Input::new(codebook.models, payload),
            values,
            sample: PhantomData,
        };
        reader.is_sound().then_some(reader).ok_or(Error::DamagedPacket)
    }

    /// The number of values, over all channels, that have not been read.
    pub fn remaining(&self) -> usize {
        self.values.left()
    }

    /// Decodes values until `out` is full or the packet ends, and returns how many.
    pub fn read(&mut self, out: &mut [T]) -> Result<usize, Error> {
        match self.values.fill(self.shape, &mut self.input, out) {
            Some(count) if self.is_sound() => Ok(count),
            _ => {
                self.values.stop(true);
                self.input = Input::default();
                Err(Error::DamagedPacket)
            }
        }
    }

    /// Whether only zeros follow the last value, once that has been read.
    fn is_sound(&self) -> bool {
        self.remaining() > 0
            || (self.input.window.bits == 0 && self.input.bytes.iter().all(|&byte| byte == 0))
    }
}

impl<T: Sample, const CHANNELS: usize> Iterator for PacketReader<'_, T, CHANNELS> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut value = [T::default()];
        self.read(&mut value).map(|count| (count == 1).then_some(value[0])).transpose()
    }
}
