//! Packets: a tag and a count of rows, then a payload in a codebook that both ends hold.

pub mod codebook;
mod preamble;
pub mod reader;
#[cfg(feature = "alloc")]
pub mod train;
pub mod writer;
