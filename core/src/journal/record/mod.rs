//! Records: their schemas, and their values.

mod kind;
pub mod parts;
mod schema;
mod values;

#[cfg(feature = "alloc")]
pub use kind::fingerprint;
pub use kind::{Clock, Kind, Outline};
pub use schema::{Field, SchemaWriter, Type};
pub use values::{Record, Store, Value, Values, ValuesOut};
