//! Packets: a tag and a count of rows, then a payload in a codebook that both ends hold.

pub mod codebook;
pub mod reader;
pub mod writer;
