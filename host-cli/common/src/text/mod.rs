//! The one reader of dialects: which lines of a text are a table's rows, and what their cells are.
//!
//! `fields` splits a line and `number` reads a field. `titles` tells data from what stands above it,
//! which makes the `heading`. That and the first rows settle the `dialect`.

mod dialect;
pub mod fields;
mod heading;
pub mod number;
pub mod titles;

pub use dialect::{Commas, Dialect};
pub use heading::{Heading, Names};

/// How much of a text, and how many rows of that, are looked at to tell its dialect.
pub const SAMPLE_LEN: usize = 256 << 10;
pub const SAMPLE_ROWS: usize = 2000;
