//! The `.hfz` archive: any file, byte for byte, in independent chunks.
//!
//! A chunk's `body` is `lines` of text taken apart into columns, `samples`, or what the `general`
//! compressor makes of it. Columns are `series` of integers, which the core's value coder codes. The
//! `writer` cuts the input and puts a `frame` around each body; the `reader` finds them again.

mod reader;
mod writer;

pub use hufflet_archive::frame::is_archive;
pub use hufflet_archive::part::Part;
pub use hufflet_archive::samples::MAX_CHANNELS;
pub use reader::{Decompressor, NO_ARCHIVE, decompress};
pub use writer::{Compressor, compress};
