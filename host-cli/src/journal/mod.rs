//! Tables and text around the core's journal.

mod cells;
mod image;
mod infer;
mod json;
mod table;

pub use image::write_image;
pub use infer::Rows;
pub use json::write_json;
pub use table::{EVENTS, Table};
