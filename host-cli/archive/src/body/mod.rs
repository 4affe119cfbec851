//! A chunk's body: a byte for its method, and what that makes of the chunk.

mod decode;
mod encode;

pub use decode::{Front, decode};
pub use encode::{Body, Region, encode};
use serde::{Deserialize, Serialize};

use crate::utf16::Utf16;

/// The most original bytes in a chunk.
pub const MAX_CHUNK: usize = 4 << 20;
/// Words take a byte more each than they do in a chunk, and may be a byte long.
const MAX_DESCRIPTION: usize = 2 * MAX_CHUNK;
/// In one body of regions.
const MAX_BODIES: usize = 128;

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Method {
    General,
    /// These two are of version 1, and are only read.
    Lines,
    Samples,
    Tables,
    /// The body of the same text in UTF-8 follows.
    Utf16(Utf16),
    /// A list of shares follows, and then one of bodies. Each of those holds its shares end to end.
    Regions,
}

/// So many bytes of a chunk, and the body that has them.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Share {
    body: usize,
    len: usize,
}
