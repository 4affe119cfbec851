//! The `.hfz` archive: any file, byte for byte, in independent chunks.
//!
//! A chunk's `body` is `lines` of text taken apart into columns, `samples`, or what the `general`
//! compressor makes of it. Columns are `series` of integers, which the core's value coder codes. The
//! `writer` cuts the input and puts a `frame` around each body; the `reader` finds them again.

mod body;
mod effort;
mod frame;
mod general;
mod lines;
mod part;
mod reader;
mod samples;
mod series;
mod wire;
mod writer;

pub use frame::is_archive;
pub use part::Part;
pub use reader::{Decompressor, NO_ARCHIVE, decompress};
pub use samples::MAX_CHANNELS;
pub use writer::{Compressor, compress};
