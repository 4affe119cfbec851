//! Text: whether an input is that, and its lines.

pub mod lines;
mod preview;
pub mod scan;
