//! Demo firmware: it codes streams that arrive over a UART, with no allocator.
//!
//! [`app`] is the part to copy. It runs on any `embedded-io` port, and [`link`] defines what
//! travels over that port for both ends. `board` has the drivers and the instruction counters.
#![no_std]

pub mod app;
#[cfg(feature = "board")]
pub mod board;
pub mod link;
pub mod ram_flash;
