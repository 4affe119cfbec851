//! The fast paths for the contract's pair of files. The rules are the core's.

mod census;
mod decode;
mod distinct;
mod encode;
mod heap;
mod pages;
mod table;
mod tally;
mod texts;

pub use census::{Census, Symbols};
pub use decode::decode;
pub use encode::{repeats, write_payload, write_table};
pub use heap::HeapKind;
pub use table::Table;

/// The most distinct values in an input or a table.
pub const MAX_DISTINCT: usize = 1 << 24;
