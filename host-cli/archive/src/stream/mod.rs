//! An archive as a stream of independent chunks.
//!
//! The `encoder` has the `cutter` end each chunk, with one more for each of a tar's `members`,
//! and puts a `frame` around its body. The `decoder`
//! has the `scanner` find the frames again. Both hand their chunks to a `pool` of threads. A reader
//! that wants only some chunks goes through the `frames`.

mod cutter;
mod decoder;
mod encoder;
mod frame;
#[allow(missing_docs, reason = "only the reader of tables sees it")]
mod frames;
mod members;
#[allow(missing_docs, reason = "only the reader of tables sees it")]
mod pool;
mod scanner;

pub use decoder::{Decoder, Piece};
pub use encoder::Encoder;
pub use frame::{MAGIC, is_archive};
pub use frames::{Frame, Frames, Sighting};
pub use pool::{Job, Pool};
