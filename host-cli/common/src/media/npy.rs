//! NumPy's `.npy`: a Python dictionary with the type and the shape, and then the array.

use super::{Encoding, Layout};

pub const MAGIC: &[u8] = b"\x93NUMPY";

pub fn layout(bytes: &[u8]) -> Option<Layout> {
    let (start, len) = match *bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, ..] => (10, u16::from_le_bytes([a, b]).into()),
        [2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => return None,
    };
    let header = str::from_utf8(bytes.get(start..)?.get(..len)?).ok()?;
    let after = |key: &str| Some(header.split_once(key)?.1.split_once(':')?.1.trim_start());

    let descr = after("'descr'")?.strip_prefix('\'')?.split('\'').next()?;
    let &[order, letter, width @ b'1'..=b'8'] = descr.as_bytes() else { return None };
    let letter = match letter {
        b'b' => b'u',
        other => other,
    };
    let encoding = Encoding::new(letter, (width - b'0').into(), order == b'>')?;

    let shape = after("'shape'")?.strip_prefix('(')?.split(')').next()?.split(',');
    let sizes = shape.map(str::trim).filter(|size| !size.is_empty()).map(str::parse::<u64>);
    let shape: Vec<u64> = sizes.collect::<Result<_, _>>().ok()?;
    let len =
        shape.iter().try_fold(encoding.width.into(), |len: u64, &size| len.checked_mul(size))?;
    // In Fortran order the first index changes fastest, so each column lies in one piece.
    let is_fortran = after("'fortran_order'")?.starts_with("True");
    let is_by_column = is_fortran && shape.iter().filter(|&&size| size > 1).count() > 1;
    let channels = match shape[..] {
        [_, .., last] if !is_fortran => last.try_into().ok()?,
        _ => 1,
    };
    Some(Layout { start: start + header.len(), len: Some(len), encoding, channels, is_by_column })
}
