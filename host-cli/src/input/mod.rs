//! Reading files as people save them. Every command gets its input through here.
//!
//! A [`Source`] gives bytes, [`Lines`] cuts text into chunks of whole lines, and [`Numbers`] finds
//! the columns and parses the chunks. A [`Recording`] is that, or an array in source code, or binary
//! samples.

mod array;
#[cfg(target_arch = "x86_64")]
mod avx2;
mod batch;
mod binary;
mod clean;
mod column;
mod dialect;
mod fields;
mod heading;
mod identity;
mod image;
mod kind;
mod lines;
mod live;
mod number;
mod numbers;
mod oddities;
mod recording;
mod request;
mod rows;
mod scan;
mod source;
mod text;
mod titles;
mod utf16;

pub use batch::Batch;
pub use column::Column;
pub use fields::trim;
pub use identity::Identity;
pub use kind::Kind;
pub use lines::{Chunk, Lines};
pub use number::exact_number;
pub use numbers::Numbers;
pub use recording::{Appearance, Recording};
pub use request::{Choices, Format, Request};
pub use source::Source;
