//! Reading files as people save them. Every command gets its input through here.
//!
//! A [`Source`] gives bytes, [`Lines`] cuts text into chunks of whole lines, and [`Numbers`] finds
//! the columns and parses the chunks.

mod fields;
mod heading;
mod kind;
mod lines;
mod live;
mod number;
mod numbers;
mod rows;
mod scan;
mod source;
mod utf16;

pub use fields::trim;
pub use kind::Kind;
pub use lines::{Chunk, Lines};
pub use numbers::{Batch, Numbers};
pub use source::{Identity, Source};
