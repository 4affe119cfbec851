//! Tables and text around the core's journal.

mod cells;
mod image;
mod infer;
mod json;
mod parcels;
mod table;

pub use cells::{AS_DOUBLE, time_notation};
pub use image::write_image;
pub use infer::Rows;
pub use json::write_json;
pub use parcels::write_parcels;
pub use table::Table;
