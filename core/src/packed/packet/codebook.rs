//! A trained codebook: the `.hfb` file.

use crate::packed::file::header::Shape;
use crate::packed::model::Model;
use crate::packed::{Error, FileKind, Header, SampleType};

/// A packet starts with its tag and its count of rows, twelve bits each.
pub(in crate::packed) const PACKET_HEAD_LEN: usize = 3;
pub(in crate::packed) const PACKET_FIELD_MAX: u16 = 0xFFF;

/// A checked `.hfb` file, used in place by packet writers and readers.
///
/// See [`PacketWriter`](crate::packed::PacketWriter) for an example.
#[derive(Clone, Copy, Debug)]
pub struct Codebook<'a> {
    pub(in crate::packed) models: &'a [u8],
    pub(in crate::packed) shape: Shape,
    tag: u16,
}

impl<'a> Codebook<'a> {
    /// Checks the file's version and checksum.
    #[inline(never)]
    pub fn new(file: &'a [u8]) -> Result<Self, Error> {
        let header = Header::parse(FileKind::Codebook, file)?;
        let (tag, models) = (header.verify(file)? as u16 & PACKET_FIELD_MAX, header.codebook(file));
        (0..header.channels()).try_for_each(|channel| Model::of(models, channel).map(drop))?;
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
        PACKET_HEAD_LEN + self.shape.row_bytes()
    }
}
