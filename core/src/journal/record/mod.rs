//! Records: their schemas, and their values.

mod kind;
mod schema;
mod values;

pub use kind::{Clock, Kind, Outline};
pub use schema::{Field, SchemaWriter, Type};
pub use values::{Record, Store, Value, Values, ValuesOut};
