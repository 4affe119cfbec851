#![doc = include_str!("../README.md")]

mod avx2;
mod body;
mod effort;
mod error;
mod general;
mod lines;
mod options;
mod part;
mod records;
mod regions;
mod series;
mod stated_fields;
mod stream;
#[allow(missing_docs, reason = "only the reader of tables sees any of it")]
mod tables;
mod utf16;
mod wire;

// Hufflet's other crates need these. They are no stable API.
#[doc(hidden)]
pub mod cell;
#[doc(hidden)]
pub mod media;
#[doc(hidden)]
pub mod read_ahead;
#[doc(hidden)]
pub mod show;
#[doc(hidden)]
pub mod inside {
    //! Frames and columns, for the reader of tables.

    pub use crate::avx2::if_there as with_avx2;
    pub use crate::body::Front;
    pub use crate::stream::{Frame, Frames, Job, MAGIC, Pool, Sighting};
    pub use crate::tables::{
        Cells, Column, Kind, NearF32, Outline, Run, Scribe, Span, Spelling, Store, Table, unusual,
        whole,
    };
}

use std::io::Write;

pub use error::{Error, Fault};
pub use options::Options;
pub use part::Part;
pub use stated_fields::{InvalidRecord, Record};
pub use stream::{Decoder, Encoder, Piece, is_archive};

/// The archive of `bytes`.
pub fn compress(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("a vector takes any bytes")
}

/// The bytes of one archive, or of several that are joined end to end.
pub fn decompress(archive: &[u8]) -> Result<Vec<u8>, Error> {
    let mut decoder = Decoder::new(archive);
    let mut bytes = Vec::new();
    while let Some(piece) = decoder.next_piece().expect("a slice can be read") {
        match piece {
            Piece::Chunk { bytes: chunk, .. } => bytes.extend(chunk),
            Piece::Damage(error) => return Err(error),
        }
    }
    Ok(bytes)
}
