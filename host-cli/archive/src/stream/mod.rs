//! An archive as a stream of independent chunks.
//!
//! The `encoder` has the `cutter` end each chunk, and puts a `frame` around its body. The `decoder`
//! has the `scanner` find the frames again. Both hand their chunks to a `pool` of threads.

mod cutter;
mod decoder;
mod encoder;
mod frame;
mod pool;
mod scanner;

pub use decoder::{Decoder, Piece};
pub use encoder::Encoder;
pub use frame::is_archive;
