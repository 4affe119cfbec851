//! Reading packets.

use super::codebook::Codebook;
use super::preamble::Preamble;
use crate::packed::coder::Plain;
use crate::packed::coder::decoder::{Arrived, Decoder};
use crate::packed::coder::input::Input;
use crate::packed::error::Error;
use crate::packed::sample::Sample;

/// Decodes one packet of up to `CHANNELS` channels. As an iterator it ends after the first error.
///
/// A packet has no checksum and no sequence number: bit errors and ordering are left to the link.
/// Zero bytes behind it, as in a frame of fixed size, are ignored. See
/// [`PacketWriter`](crate::packed::PacketWriter) for an example.
#[derive(Clone, Debug)]
pub struct PacketReader<'a, T, const CHANNELS: usize = 1> {
    input: Input<'a>,
    decoder: Decoder<T, CHANNELS>,
}

impl<'a, T: Sample, const CHANNELS: usize> PacketReader<'a, T, CHANNELS> {
    /// Checks the packet's tag.
    pub fn new(codebook: &Codebook<'a>, packet: &'a [u8]) -> Result<Self, Error> {
        codebook.shape.check::<T>(CHANNELS)?;
        let (&preamble, payload) = packet.split_first_chunk().ok_or(Error::DamagedPacket)?;
        let Preamble { tag, rows } = Preamble::parse(preamble);
        if tag != codebook.tag() {
            return Err(Error::WrongCodebook);
        }
        let mut decoder = Decoder::new();
        decoder.start(codebook.models, codebook.shape, rows, Plain::FirstRow)?;
        let input = Input::new(codebook.models, payload);
        let reader = Self { input, decoder };
        reader.is_sound().then_some(reader).ok_or(Error::DamagedPacket)
    }

    /// The number of values, over all channels, that have not been read.
    pub fn remaining(&self) -> usize {
        self.decoder.left()
    }

    /// Decodes values until `out` is full or the packet ends, and returns how many.
    pub fn read(&mut self, out: &mut [T]) -> Result<usize, Error> {
        match self.decoder.fill(&mut self.input, Arrived::All, out) {
            Ok(count) if self.is_sound() => Ok(count),
            _ => {
                self.decoder.stop();
                self.input = Input::new(&[], &[]);
                Err(Error::DamagedPacket)
            }
        }
    }

    /// Whether only zeros follow the last value, once that has been read.
    fn is_sound(&self) -> bool {
        self.remaining() > 0 || self.input.is_at_zeros()
    }
}

impl<T: Sample, const CHANNELS: usize> Iterator for PacketReader<'_, T, CHANNELS> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut value = [T::default()];
        self.read(&mut value).map(|count| (count == 1).then_some(value[0])).transpose()
    }
}
