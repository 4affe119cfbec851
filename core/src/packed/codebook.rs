//! A trained codebook: the `.hfb` file.

use super::header::Shape;
use super::model::{Bin, Model};
use super::{Error, FileKind, Form, Header, SampleType, packet};

/// A checked `.hfb` file, used in place by packet writers and readers.
///
/// See [`PacketWriter`](super::PacketWriter) for an example.
#[derive(Clone, Copy, Debug)]
pub struct Codebook<'a> {
    pub(super) models: &'a [u8],
    pub(super) shape: Shape,
    tag: u16,
}

impl<'a> Codebook<'a> {
    /// Checks the file's checksum, and that its codes can code every sample.
    pub fn new(file: &'a [u8]) -> Result<Self, Error> {
        let codebook = Self::unvalidated(file)?;
        (0..codebook.channels()).try_for_each(|channel| validate(codebook.models, channel))?;
        Ok(codebook)
    }

    /// Apart from `validate`, so that their stack frames do not add up.
    #[inline(never)]
    fn unvalidated(file: &'a [u8]) -> Result<Self, Error> {
        let header = Header::parse(FileKind::Codebook, file)?;
        let tag = header.verify(file)? as u16 & packet::FIELD_MAX;
        Ok(Self { models: header.codebook(file), shape: header.shape, tag })
    }

    /// The form that the training data of the codebook in `file` had.
    pub fn form(file: &[u8]) -> Result<Form<'_>, Error> {
        let header = Header::parse(FileKind::Codebook, file)?;
        header.verify(file).and_then(|_| header.form(file))
    }

    /// The type of the samples.
    pub const fn sample_type(&self) -> SampleType {
        self.shape.sample_type
    }

    /// The number of samples in a row.
    pub const fn channels(&self) -> usize {
        self.shape.channels as usize
    }

    /// The 12 bits by which its packets name it. Two codebooks share them once in 4,096 times.
    pub const fn tag(&self) -> u16 {
        self.tag
    }

    /// The size of the smallest packet, which holds one row.
    pub fn min_packet_len(&self) -> usize {
        packet::HEAD_LEN + self.shape.row_bytes()
    }
}

#[inline(never)]
fn validate(models: &[u8], channel: usize) -> Result<(), Error> {
    let model = Model::of(models, channel)?;
    model.validate()?;
    let has_escape = |context| model.symbols(context).any(|(_, symbol)| symbol.bin == Bin::Escape);
    (0..model.contexts() as u8).all(has_escape).then_some(()).ok_or(Error::InvalidCodebook)
}
