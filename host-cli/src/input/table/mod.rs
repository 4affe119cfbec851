//! A table of numbers in text: its heading, its dialect and its rows.

#[cfg(target_arch = "x86_64")]
mod avx2;
pub mod batch;
mod clean;
mod dialect;
mod heading;
pub mod numbers;
mod oddities;
pub mod request;
mod rows;
