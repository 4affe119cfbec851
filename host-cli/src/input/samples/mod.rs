//! Samples that stand in no table: binary, in an image, or in source code.

pub mod array;
pub mod binary;
mod image;
