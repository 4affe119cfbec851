//! The value coder: samples to payload bits and back. It knows no container.
//!
//! A payload is a plain first row, then a code and its raw bits for each further sample. `decoder`
//! and `encoder` work from a codebook in place, with a few words of state. Their twins build
//! tables first, and give the same results faster. `adaptive_encoder` writes the built-in code.

pub mod adaptive_encoder;
mod channel_decoder;
pub mod decoder;
pub mod encoder;
pub mod input;
#[cfg(feature = "alloc")]
pub mod lanes;
pub mod output;
#[cfg(feature = "alloc")]
pub mod pieces;
pub mod residual;
#[cfg(feature = "alloc")]
pub mod table_decoder;
#[cfg(feature = "alloc")]
pub mod table_encoder;

/// The payload holds an invalid code, or ends too soon.
#[derive(Clone, Copy, Debug)]
pub struct Invalid;

/// Which rows of a payload are plain samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plain {
    FirstRow,
    AllRows,
}
