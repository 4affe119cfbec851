//! An open input and its bytes: which file it is, and what kind.

pub mod identity;
pub mod kind;
mod live;
pub mod source;
pub mod utf16;
