//! Reading at offsets that may lie outside the codebook.

/// The size of an offset to a model or to a code.
pub const OFFSET_LEN: usize = 2;

/// The `N` bytes at `offset`.
#[inline(always)]
pub fn bytes_at<const N: usize>(codebook: &[u8], offset: usize) -> Option<&[u8; N]> {
    codebook.get(offset..offset + N)?.try_into().ok()
}

#[inline(always)]
pub fn offset_at(codebook: &[u8], offset: usize) -> Option<u16> {
    bytes_at(codebook, offset).copied().map(u16::from_le_bytes)
}
