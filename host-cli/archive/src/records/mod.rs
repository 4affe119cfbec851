//! Taking binary data apart into tables. None of this is part of the format.
//!
//! Rows come from a header or a user's [`Shape`], from the `messages` and `runs` that the `walker`
//! finds with one of the `splitters`, or `blind`, from the bytes alone. `fields` and `arrays` then find a table's `layout`,
//! `checksum` a field that follows from the others, and `gather` makes columns of it.

mod arrays;
mod blind;
mod checksum;
mod fields;
mod gather;
mod layout;
mod messages;
mod period;
mod runs;
mod shape;
mod splitters;
mod sync_word;
mod walker;

use std::ops::Range;
use std::sync::Arc;

pub use blind::guess;
pub use layout::BYTE;
use layout::{Layout, Rows};
use messages::Messages;
pub use period::{lengths, unlikeness};
pub use shape::Shape;
pub use splitters::{LONGEST as LONGEST_MESSAGE, recognise};
pub use walker::Walker;

use crate::effort::Effort;
use crate::tables::Draft;

/// What is known of a chunk before it is coded.
pub enum Cuts {
    /// These bytes are whole rows.
    Rows(Range<usize>, Arc<Layout>),
    Messages(Messages),
}

impl Cuts {
    pub fn draft<'a>(&self, chunk: &'a [u8], effort: Effort) -> Draft<'a> {
        match self {
            Self::Rows(range, layout) => {
                let rows = Rows::new(&chunk[range.clone()], layout.row_len());
                gather::between(&chunk[..range.start], rows, layout, &chunk[range.end..])
            }
            Self::Messages(messages) => messages.draft(chunk, effort),
        }
    }
}
