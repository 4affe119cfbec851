//! What the commands, tables and Python need to read packed files and page logs.

mod column;
mod damage;
mod pages;
mod rows;
mod scanner;

pub use column::Column;
pub use damage::Damage;
pub use pages::read_pages;
pub use rows::{is_erased, keep_wanted, rows_of};
pub use scanner::{Scanner, Stretch};
