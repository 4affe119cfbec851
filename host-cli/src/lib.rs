//! The `hufflet`, `encoder` and `decoder` commands.
//!
//! Each function takes a whole command line, program name first. For coding in a program of your
//! own, use the `hufflet` crate.

mod archive;
mod cli;
mod commands;
mod input;
mod inspect;
mod journal;
mod lorawan;
mod output;
mod packed;
mod pair;
mod terminal;
mod work;

pub use cli::{decoder, encoder, hufflet};

/// What the Python package is built on. It is no part of this crate's API, and may change.
#[doc(hidden)]
pub mod internal {
    pub use crate::archive::{
        Compressor, Decompressor, NO_ARCHIVE, compress, decompress, is_archive,
    };
    pub use crate::work::parallel::default_threads;
}
