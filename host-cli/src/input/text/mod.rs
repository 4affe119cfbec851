//! Text: its lines, their fields, and the number in a field.

pub mod fields;
pub mod lines;
pub mod number;
mod preview;
pub mod scan;
pub mod titles;
