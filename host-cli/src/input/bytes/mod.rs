//! An open input and its bytes: which file it is.

pub mod identity;
mod live;
pub mod source;
pub mod utf16;
