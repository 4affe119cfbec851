//! One module a subcommand: its arguments, and what it does with them.

pub mod compress;
pub mod decode;
pub mod decompress;
pub mod encode;
mod files;
pub mod formatter;
pub mod heaps;
mod inputs;
pub mod inspect;
pub mod journal;
mod level;
pub mod manual;
mod options;
pub mod pack;
mod salvage;
pub mod train;
pub mod unpack;
pub mod verify;

pub use options::UsageError;
