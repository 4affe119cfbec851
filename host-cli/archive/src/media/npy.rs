//! NumPy's `.npy`: a Python dictionary with the type and the shape, and then the array.

use super::encoding::Encoding;
use super::layout::Layout;

pub const MAGIC: &[u8] = b"\x93NUMPY";

pub struct NpyHeader<'a> {
    pub len: usize,
    /// The dictionary from its type on.
    pub descr: &'a str,
    shape: Vec<u64>,
    /// Whether the first index changes fastest, so that each column lies in one piece.
    is_fortran: bool,
}

impl<'a> NpyHeader<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (start, len) = match *bytes.strip_prefix(MAGIC)? {
            [1, _, a, b, ..] => (10, u16::from_le_bytes([a, b]).into()),
            [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
            _ => return None,
        };
        let header = str::from_utf8(bytes.get(start..)?.get(..len)?).ok()?;
        let after = |key: &str| {
            let rests = header.split(key).skip(1);
            rests.filter_map(|rest| rest.trim_start().strip_prefix(':')).next().map(str::trim_start)
        };
        let shape = after("'shape'")?.strip_prefix('(')?.split(')').next()?.split(',');
        let sizes = shape.map(str::trim).filter(|size| !size.is_empty()).map(str::parse);
        Some(Self {
            len: start + len,
            descr: after("'descr'")?,
            shape: sizes.collect::<Result<_, _>>().ok()?,
            is_fortran: after("'fortran_order'")?.starts_with("True"),
        })
    }

    /// How many items lie side by side.
    pub fn columns(&self) -> Option<usize> {
        match self.shape[..] {
            [_, .., last] if !self.is_fortran => last.try_into().ok(),
            _ => Some(1),
        }
    }
}

pub fn layout(bytes: &[u8]) -> Option<Layout> {
    let header = NpyHeader::parse(bytes)?;
    let descr = header.descr.strip_prefix('\'')?.split('\'').next()?;
    let &[order, letter, width @ b'1'..=b'8'] = descr.as_bytes() else { return None };
    let letter = if letter == b'b' { b'u' } else { letter };
    let encoding = Encoding::new(letter, (width - b'0').into(), order == b'>')?;
    let sizes = || header.shape.iter().copied();
    Some(Layout {
        start: header.len,
        len: Some(sizes().try_fold(encoding.width.into(), u64::checked_mul)?),
        encoding,
        channels: header.columns()?,
        is_by_column: header.is_fortran && sizes().filter(|&size| size > 1).count() > 1,
    })
}
