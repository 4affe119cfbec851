//! Lossless compression of any file, made for what loggers and instruments write.
//!
//! Text tables, samples and binary logs are taken apart into columns of numbers. All else goes to
//! Zstandard. The result is a `.hfz` archive, as `hufflet compress` writes it.
//!
//! ```
//! let log: String = (0..10_000).map(|at| format!("{at},{}\n", 2000 + at / 7)).collect();
//! let archive = hufflet_archive::compress(log.as_bytes());
//! assert!(archive.len() < log.len() / 50);
//! assert_eq!(hufflet_archive::decompress(&archive)?, log.as_bytes());
//! # Ok::<(), hufflet_archive::Error>(())
//! ```
//!
//! [`Encoder`] and [`Decoder`] do the same for streams of any length, and take [`Options`].

#![forbid(unsafe_code)]

mod body;
mod effort;
mod error;
mod general;
mod lines;
mod options;
mod part;
mod record;
mod records;
mod series;
mod stream;
mod tables;
mod utf16;
mod wire;

use std::io::Write;

pub use error::{Error, Fault};
pub use options::Options;
pub use part::Part;
pub use record::{InvalidRecord, Record};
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
