//! One number or time as it is spelled in text, and as an integer.
//!
//! Reading is lenient and writing is exact. So whoever must give the text back writes each cell
//! again, and compares. Only a [`Plain`] number is read so strictly that this is not needed.

mod decimal;
pub mod digits;
mod exact;
mod gcd;
mod grid;
mod notation;
mod pattern;
mod plain;
mod shape;
mod short;
mod style;
mod text;
mod time;

pub use decimal::{Decimal, Written};
pub use exact::Exact;
pub use gcd::gcd;
pub use grid::{Grid, LEAST_EXPONENT};
pub use pattern::{LastDate, Pattern};
pub use plain::Plain;
pub use shape::{Shape, time_len};
pub use short::{BATCH, Batch, Found, Short};
pub use style::{Places, Style};
pub use text::CellText;
pub use time::{Minute, TimeFormat};
