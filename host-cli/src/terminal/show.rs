//! Names, counts and text from files, as messages show them.

pub use hufflet_archive::show::{path, quoted, shortened};
pub use hufflet_common::show::{counted, decoded};
