//! The `hufflet`, `encoder` and `decoder` commands.
//!
//! Each function takes a whole command line, program name first. For coding in a program of your
//! own, use the `hufflet` crate.

mod archive;
mod cell;
mod cli;
mod commands;
mod digits;
mod flash_image;
mod gcd;
mod input;
mod inspect;
mod journal;
mod lorawan;
mod media;
mod output;
mod packed;
mod pair;
mod read_ahead;
mod terminal;
mod work;

pub use cli::{decoder, encoder, hufflet};

/// What the Python package is built on. It is no part of this crate's API, and may change.
#[doc(hidden)]
pub mod internal {
    pub use crate::archive::{
        Compressor, Decompressor, NO_ARCHIVE, compress, decompress, is_archive,
    };
    pub use crate::flash_image::{is_image, read_image};
    pub use crate::input::Column;
    pub use crate::packed::{is_erased, keep_wanted, read_pages};
    pub use crate::work::parallel::default_threads;
}
