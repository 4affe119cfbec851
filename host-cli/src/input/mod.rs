//! Reading files as people save them. Every command gets its input through here.
//!
//! Each folder uses only those before it. In `bytes` a [`Source`] gives bytes; in `text` [`Lines`]
//! cuts them into chunks of whole lines; in `table` [`Numbers`] finds the columns and parses the
//! chunks; `samples` reads what is no table. A [`Recording`] is any of these.

mod bytes;
mod recording;
mod samples;
mod table;
mod text;

pub use bytes::identity::Identity;
pub use bytes::source::Source;
pub use hufflet_common::kind::Kind;
pub use hufflet_common::text::fields::trim;
pub use hufflet_common::text::number::exact_number;
pub use recording::{Appearance, Recording};
pub use table::batch::Batch;
pub use table::numbers::Numbers;
pub use table::request::{Choices, Format, Request};
pub use text::lines::{Chunk, Lines};
