//! What the tests, the benchmark and `make firmware` share.

pub mod board;
pub mod budgets;
pub mod c;
pub mod containers;
pub mod fuzzing;
pub mod host;
pub mod journal;
pub mod logs;
pub mod probe;
pub mod records;
pub mod remote;
pub mod schemas;
pub mod signals;
pub mod tables;
pub mod tasks;

use std::path::Path;

/// The root of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the crate lies in the checkout")
}
