#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// A `query` opens each `input`: as `text` in an archive, as `records`, or as a `packed` file. That
// finds the `schema` and the parts of the `table`. Each part then gives `values` by itself.

#[cfg(feature = "arrow")]
mod arrow;
mod error;
mod filter;
mod input;
mod opening;
mod packed;
mod query;
mod records;
mod schema;
mod table;
mod text;
mod time;
mod types;
mod values;

#[cfg(feature = "arrow")]
pub use arrow::Batches;
pub use error::Error;
pub use input::Input;
pub use query::Query;
pub use table::Table;
