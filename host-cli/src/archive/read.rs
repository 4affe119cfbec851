//! Going through an archive's chunks and its damage.

use std::io::Read;

use anyhow::Result;
use hufflet_archive::{Decoder, Error, Options, Part, Piece};

use super::memory;

/// What was intact in all the archives of an input.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub chunks: u64,
    pub bytes: u64,
}

/// `intact` gets each chunk and where its bytes went. `damaged` hears of what is wrong, in its place.
pub fn read(
    input: impl Read,
    threads: usize,
    mut intact: impl FnMut(&[u8], &[Part]) -> Result<()>,
    mut damaged: impl FnMut(Error) -> Result<()>,
) -> Result<Totals> {
    memory::keep_freed();
    let mut decoder = Decoder::with_options(input, Options::default().threads(threads));
    let mut totals = Totals::default();
    while let Some(piece) = decoder.next_piece()? {
        match piece {
            Piece::Chunk { bytes, parts, .. } => {
                totals.chunks += 1;
                totals.bytes += bytes.len() as u64;
                intact(bytes, parts)?;
            }
            Piece::Damage(error) => damaged(error)?,
        }
    }
    Ok(totals)
}
