//! What the commands and Python both need to read packed files and page logs.

mod column;
mod pages;
mod rows;

pub use column::Column;
pub use pages::read_pages;
pub use rows::{is_erased, keep_wanted, rows_of};
