//! The value coder: samples to payload bits and back. It knows no container.

pub mod decoder;
pub mod input;
#[cfg(feature = "alloc")]
pub mod table_encoder;
