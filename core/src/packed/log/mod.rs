//! Logs: pages of a fixed size, each with a number, a shape, a checksum and a payload.
//!
//! - No page is ever changed and nothing else is written, so there is no index for a power cut to spoil.
//! - A log's tag comes from its first page, so it needs no clock or random numbers.
//! - The built-in code is an ordinary codebook, so the same decoder reads it. Each page takes the order
//!   that did best on the pages before.
//! - A run always takes 12 bits. The logger cannot look ahead, so it fills the length in later.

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
