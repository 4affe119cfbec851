//! Logs: pages of a fixed size, each with a number, a shape, a checksum and a payload.

#[cfg(feature = "alloc")]
mod boot;
pub mod code;
#[cfg(feature = "alloc")]
pub mod dump;
#[cfg(feature = "alloc")]
pub mod finding;
pub mod flash;
#[cfg(feature = "alloc")]
mod gaps;
pub mod logger;
pub mod page;
pub mod reader;
mod ring;
