//! Taking text apart into tables. None of this is part of the format.
//!
//! A line is a *skeleton* with cells in its holes: `T=21.5 H=40`, a CSV row and a JSON line are all
//! that, so no dialect has to be guessed. Lines with a common skeleton make a table. `cut` says where
//! lines end and `punctuation` where fields do, `learn` finds the skeletons on a sample, and `parse`
//! takes the lines apart.

mod cells;
mod cut;
mod fixed_width;
mod hexadecimal;
mod learn;
mod numbers;
mod parse;
mod punctuation;
mod skeleton;

pub use cut::{line_end, text_share};
pub use parse::Parser;

use crate::effort::Effort;
use crate::tables::Draft;

/// `text` as tables, unless none is found in it.
pub fn draft(text: &[u8], effort: Effort) -> Option<Draft<'_>> {
    let mut parser = Parser::learn(text, 0, effort)?;
    let mut draft = Draft::with_rest_end(parser.row_end().to_vec());
    parser.take(text, &mut draft);
    parser.finish(&mut draft);
    Some(draft)
}
