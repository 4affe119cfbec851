//! A table of numbers in text: which columns are read, and their rows.

#[cfg(target_arch = "x86_64")]
mod avx2;
pub mod batch;
mod clean;
pub mod numbers;
mod oddities;
mod parser;
pub mod request;
mod rows;
