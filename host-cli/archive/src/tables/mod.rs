//! A chunk as tables, an order and a rest: all that a reader knows.
//!
//! A *table* has the rows that are built alike, be they lines of text or binary messages. The
//! *order* says which table each row is from, and the *rest* is what fits none. A writer fills a
//! [`Draft`], and a reader takes the
//! `outline`, finds the columns in a `store`, and has them `print`ed. `description` and what it uses are the format.

mod check;
mod description;
mod digits;
mod draft;
mod field;
mod gain;
mod kind;
mod lattice;
mod names;
mod near_f32;
mod outline;
mod padded;
mod print;
mod print_cell;
mod print_fields;
mod print_lines;
mod share;
mod store;
mod version_1;
pub mod whole;

pub use check::{Check, Sum, Summer};
pub use description::{
    Column, MAX_COLUMNS, MAX_TABLES, Span, Spelling, Table, count_words, unusual,
};
pub use digits::Digits;
pub use draft::{Coded, Draft, DraftColumn, DraftTable};
pub use field::Field;
pub use gain::{Scale, surprises};
pub use kind::{Kind, Scribe, TRUE_MINUS, with_hyphens};
pub use lattice::counts;
pub use near_f32::NearF32;
pub use outline::{Outline, Run, Version};
pub use padded::Padded;
pub use store::{Cells, Store};
