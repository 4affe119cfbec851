//! The choices that packing and training leave to the caller.

use alloc::vec::Vec;

use super::block::BlockHead;
use super::form::Form;
use super::header::Header;
use crate::packed::checksum;
use crate::packed::error::PackError;
use crate::packed::sample::{MAX_CHANNELS, Sample};
use crate::packed::shape::Shape;

/// Blocks this long cost under 0.1 % in framing, and are still quick to seek in.
const BLOCK_ROWS: usize = 16_384;

/// What packing and training need to be told. They pick prediction, bins and contexts themselves.
///
/// ```
/// let mut options = hufflet::packed::Options::default();
/// options.channels = 3;
/// assert!(options.max_packed_len::<i16>(30_000)? < 60_700);
/// # Ok::<(), hufflet::packed::PackError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The number of interleaved channels, 1 to 16. The default is 1.
    pub channels: usize,
    /// The most bytes for a packed file's codebook, or for a whole codebook file.
    pub max_codebook: usize,
    /// The rows in a block. Fewer make seeking faster and the file larger. The default is 16,384,
    /// or as many as fit 65,535 bytes.
    pub block_rows: Option<usize>,
    /// The form to note in the file.
    pub form: Form<'a>,
    /// The [`fingerprint`](crate::packed::fingerprint) of all samples, for a
    /// [`Packer`](crate::packed::Packer) that sees only excerpts. It goes into the head, so that
    /// blocks of another file do not pass for this one's. The default is that of the excerpts.
    pub fingerprint: Option<u32>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            channels: 1,
            max_codebook: usize::MAX,
            block_rows: None,
            form: Form::Raw,
            fingerprint: None,
        }
    }
}

impl Options<'_> {
    /// The most bytes that `values` samples pack to, whatever they are.
    ///
    /// With the default blocks that is under 1 % more than the samples, plus 128 bytes and the
    /// column names.
    pub fn max_packed_len<T: Sample>(&self, values: u64) -> Result<u64, PackError> {
        let shape = self.shape::<T>()?;
        let rows = values.div_ceil(self.channels as u64);
        let blocks = rows.div_ceil(self.rows_a_block(shape, rows)?.into());
        let raw = values * size_of::<T>() as u64;
        let fixed = Header::MAX_LEN + self.form_bytes()?.len() + 2 * checksum::LEN;
        Ok(raw + codebook_allowance(raw) + blocks * BlockHead::FRAME_LEN as u64 + fixed as u64)
    }

    pub(crate) fn shape<T: Sample>(&self) -> Result<Shape, PackError> {
        match self.channels {
            channels @ 1..=MAX_CHANNELS => {
                Ok(Shape { sample_type: T::TYPE, channels: channels as u8 })
            }
            _ => Err(PackError::BadChannels),
        }
    }

    pub(crate) fn rows_a_block(&self, shape: Shape, rows: u64) -> Result<u16, PackError> {
        let most = usize::from(u16::MAX) / shape.row_bytes();
        match self.block_rows.unwrap_or(BLOCK_ROWS.min(most)) {
            block_rows if block_rows <= most && rows >> 32 < block_rows as u64 => {
                Ok(block_rows as u16)
            }
            _ => Err(PackError::BadBlockRows(most as u16)),
        }
    }

    pub(crate) fn form_bytes(&self) -> Result<Vec<u8>, PackError> {
        let bytes = postcard::to_extend(&self.form, Vec::new()).ok();
        bytes
            .filter(|bytes| self.form.is_valid() && bytes.len() <= u16::MAX.into())
            .ok_or(PackError::BadForm)
    }
}

/// The most bytes spent on a codebook that is not certain to earn them back.
pub(crate) const fn codebook_allowance(raw_len: u64) -> u64 {
    64 + raw_len / 128
}
