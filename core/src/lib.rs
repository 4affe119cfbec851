#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

pub mod bits;
pub mod code;
pub mod contract;
pub mod heap;
mod io;
pub mod journal;
pub mod packed;

pub use io::ReadError;
