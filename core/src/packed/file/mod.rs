//! The packed file: a head, checksummed blocks of payload, and an end mark.
//!
//! There is no index. Lengths let a reader hop, and numbered blocks let it find its way after damage.

pub mod block;
#[cfg(feature = "alloc")]
pub mod fingerprint;
pub mod form;
pub mod header;
#[cfg(feature = "alloc")]
pub mod options;
#[cfg(feature = "alloc")]
pub mod packer;
pub mod reader;
pub mod stream;
#[cfg(feature = "alloc")]
pub mod summary;
pub mod unit;
#[cfg(feature = "alloc")]
pub mod unpacker;
