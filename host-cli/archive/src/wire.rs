//! Values in `postcard`'s encoding, one after another.

use serde::{Deserialize, Serialize};

use crate::error::Fault;

pub fn put(value: &impl Serialize, out: &mut Vec<u8>) {
    postcard::to_io(value, out).expect("a vector takes any bytes");
}

/// Takes a value from the front of `bytes`.
pub fn take<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> Result<T, Fault> {
    let (value, rest) = postcard::take_from_bytes(bytes).map_err(|_| Fault::Syntax)?;
    *bytes = rest;
    Ok(value)
}

/// Takes the count of a list out of what is `allowed`, before any room is made for its items.
pub fn take_count(bytes: &mut &[u8], allowed: &mut usize) -> Result<usize, Fault> {
    let count = take(bytes)?;
    *allowed = allowed.checked_sub(count).ok_or(Fault::Limit)?;
    Ok(count)
}

/// Takes a list of at most so many items as are `allowed`, and counts them off.
pub fn take_list<'a, T: Deserialize<'a>>(
    bytes: &mut &'a [u8],
    allowed: &mut usize,
) -> Result<Vec<T>, Fault> {
    (0..take_count(bytes, allowed)?).map(|_| take(bytes)).collect()
}
