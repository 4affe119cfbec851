//! Logs: pages of a fixed size, each with a number, a shape, a checksum and a payload.

pub mod code;
#[cfg(feature = "alloc")]
pub mod dump;
#[cfg(feature = "alloc")]
pub mod finding;
pub mod flash;
pub mod logger;
pub mod page;
pub mod reader;
mod ring;
