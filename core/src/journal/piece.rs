//! Some bytes of a block, behind a head that says where they belong.

use crate::packed::checksum;

const MARK: u8 = 0x8A;
pub const HEAD_LEN: usize = 8;
pub const MAX_BYTES: usize = 255;
/// The least room for a piece: its head, and one byte.
pub const MIN_PIECE_LEN: usize = HEAD_LEN + 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "only a host reads pieces"))]
pub struct Piece<'a> {
    /// The low 24 bits of its block's number.
    pub block: u32,
    pub offset: u16,
    pub bytes: &'a [u8],
}

impl<'a> Piece<'a> {
    /// Puts a head before the `len` bytes that lie behind its room in `buffer`.
    pub fn seal(block: u32, offset: u16, buffer: &mut [u8], len: usize) -> Option<&[u8]> {
        let piece = buffer.get_mut(..HEAD_LEN + len)?;
        let ([block0, block1, block2, _], [offset0, offset1]) =
            (block.to_le_bytes(), offset.to_le_bytes());
        *piece.first_chunk_mut()? = [MARK, 0, block0, block1, block2, offset0, offset1, len as u8];
        let [_, check, checked @ ..] = piece else { return None };
        *check = checksum::extend(0, checked) as u8;
        Some(piece)
    }
}

#[cfg(feature = "alloc")]
impl<'a> Piece<'a> {
    /// With its head.
    pub fn len(&self) -> usize {
        HEAD_LEN + self.bytes.len()
    }

    /// Where its bytes lie in their block.
    pub fn offsets(&self) -> core::ops::Range<usize> {
        self.offset.into()..usize::from(self.offset) + self.bytes.len()
    }

    pub fn starts_a_block(&self) -> bool {
        self.offset == 0 && self.bytes.starts_with(&super::block::header::MAGIC)
    }

    /// The piece that `bytes` start with. Its check only tells it from other bytes: the records have
    /// their own.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let &[MARK, check, block0, block1, block2, offset0, offset1, len @ 1..=u8::MAX] =
            bytes.first_chunk()?
        else {
            return None;
        };
        let piece = bytes.get(..HEAD_LEN + usize::from(len))?;
        (checksum::extend(0, &piece[2..]) as u8 == check).then(|| Self {
            block: u32::from_le_bytes([block0, block1, block2, 0]),
            offset: u16::from_le_bytes([offset0, offset1]),
            bytes: &piece[HEAD_LEN..],
        })
    }
}
