//! The fast paths for the contract's pair of files. The rules are the core's.

mod census;
mod decode;
mod distinct;
mod heap;
mod lanes;
mod pages;
mod table;
mod tally;
mod texts;
mod write_payload;
mod write_table;

pub use census::{Census, Symbols};
pub use decode::decode;
pub use heap::HeapKind;
pub use table::Table;
pub use write_payload::write_payload;
pub use write_table::{repeats, write_table};

/// The most distinct values in an input or a table.
pub const MAX_DISTINCT: usize = 1 << 24;
