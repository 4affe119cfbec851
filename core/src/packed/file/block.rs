//! The frame around each block.

use super::header::Header;
use crate::packed::checksum;
use crate::packed::coder::Plain;
use crate::packed::error::Error;
use crate::packed::shape::Shape;

/// The fixed part before a block's payload. It tells where the next block starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct BlockHead {
    pub(crate) number: u32,
    pub(crate) rows: u16,
    pub(crate) payload_len: u16,
}

impl BlockHead {
    /// The size of a block's head.
    pub const LEN: usize = 8;
    /// The bytes of a block around its payload.
    pub(crate) const FRAME_LEN: usize = Self::LEN + checksum::LEN;

    /// Reads the head at the start of `bytes`, if a file with this `header` can have such a block.
    ///
    /// The checksum is not looked at, so this is cheap enough to search a damaged file with.
    #[inline(always)]
    pub fn parse(header: &Header, bytes: &[u8]) -> Option<Self> {
        let &[n0, n1, n2, n3, r0, r1, l0, l1] = bytes.first_chunk()?;
        let head = Self {
            number: u32::from_le_bytes([n0, n1, n2, n3]),
            rows: u16::from_le_bytes([r0, r1]),
            payload_len: u16::from_le_bytes([l0, l1]),
        };
        let lengths = header.shape.row_bytes()..=head.stored_len(header.shape);
        (lengths.contains(&head.payload_len.into()) && head.rows == header.rows_in(head.number))
            .then_some(head)
    }

    /// The block's place in the file, from 0.
    pub const fn number(&self) -> u32 {
        self.number
    }

    /// The size of the whole block: head, payload and checksum.
    pub const fn block_len(&self) -> usize {
        Self::FRAME_LEN + self.payload_len as usize
    }

    /// Reads the head of block `number`, which `bytes` should start with.
    #[inline(always)]
    pub(crate) fn expect(header: &Header, number: u32, bytes: &[u8]) -> Result<Self, Error> {
        match Self::parse(header, bytes) {
            Some(head) if head.number == number => Ok(head),
            _ if bytes.len() < Self::LEN => Err(Error::Truncated),
            _ => Err(Error::DamagedBlock(number)),
        }
    }

    /// Checks the block at the start of `bytes`, and returns its payload.
    ///
    /// A block's checksum continues from the head's, so a block of another file does not pass.
    pub(crate) fn verify<'a>(
        &self,
        head_checksum: u32,
        bytes: &'a [u8],
    ) -> Result<&'a [u8], Error> {
        let block = bytes.get(..self.block_len()).and_then(<[u8]>::split_last_chunk);
        let (block, stored) = block.ok_or(Error::Truncated)?;
        let intact = checksum::extend(head_checksum, block) == u32::from_le_bytes(*stored);
        block.get(Self::LEN..).filter(|_| intact).ok_or(Error::DamagedBlock(self.number))
    }

    /// A payload as long as its samples is *stored*: it is those. A coded one is always shorter.
    pub(crate) fn plain_rows(&self, shape: Shape) -> Plain {
        let is_stored = usize::from(self.payload_len) == self.stored_len(shape);
        if is_stored { Plain::AllRows } else { Plain::FirstRow }
    }

    fn stored_len(&self, shape: Shape) -> usize {
        usize::from(self.rows) * shape.row_bytes()
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn to_bytes(self) -> [u8; Self::LEN] {
        let [n0, n1, n2, n3] = self.number.to_le_bytes();
        let [r0, r1] = self.rows.to_le_bytes();
        let [l0, l1] = self.payload_len.to_le_bytes();
        [n0, n1, n2, n3, r0, r1, l0, l1]
    }
}

/// Checks the end mark at the start of `bytes`: the head's checksum once more.
pub(crate) fn verify_end(head_checksum: u32, bytes: &[u8]) -> Result<(), Error> {
    match bytes.first_chunk().copied().map(u32::from_le_bytes) {
        Some(mark) if mark == head_checksum => Ok(()),
        Some(_) => Err(Error::DamagedEnd),
        None => Err(Error::Truncated),
    }
}
