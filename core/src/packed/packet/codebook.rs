//! A trained codebook: the `.hfb` file.

use super::preamble::Preamble;
use crate::packed::error::Error;
use crate::packed::file::header::{FileKind, Header};
use crate::packed::model::Model;
use crate::packed::sample::SampleType;
use crate::packed::shape::Shape;

/// A checked `.hfb` file, used in place by packet writers and readers.
///
/// See [`PacketWriter`](crate::packed::PacketWriter) for an example.
#[derive(Clone, Copy, Debug)]
pub struct Codebook<'a> {
    pub(crate) models: &'a [u8],
    pub(crate) shape: Shape,
    tag: u16,
}

impl<'a> Codebook<'a> {
    /// Checks the file's version and checksum.
    #[inline(never)]
    pub fn new(file: &'a [u8]) -> Result<Self, Error> {
        let header = Header::parse(FileKind::Codebook, file)?;
        let tag = header.verify(file)? as u16 & Preamble::FIELD_MAX;
        let models = header.codebook(file);
        Model::check_all(models, header.channels())?;
        Ok(Self { models, shape: header.shape, tag })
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
        Preamble::LEN + self.shape.row_bytes()
    }
}
