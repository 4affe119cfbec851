//! Files and pipes around `hufflet-archive`.

mod memory;
mod read;
mod write;

pub use read::{OpenEnd, read};
pub use write::write;
