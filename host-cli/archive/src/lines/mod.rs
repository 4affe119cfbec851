//! Lines of text as tables.
//!
//! A line is a *skeleton* with cells in its holes: `T=21.5 H=40`, a CSV row and a JSON line are all
//! that, so no dialect has to be guessed. Lines with a common skeleton make a table. `learn` finds
//! the skeletons on a sample, `parse` takes the lines apart, and `print` puts them together.

mod fields;
mod learn;
mod numbers;
mod parse;
mod print;
mod table;

pub use fields::line_end;
pub use parse::encode;
pub use print::decode;
