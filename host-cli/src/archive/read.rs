//! Going through an archive's chunks and its damage.

use std::io::Read;

use anyhow::{Result, bail};
use hufflet_archive::{Decoder, Error, Options, Part, Piece};

use super::memory;
use crate::terminal::report;

/// What was intact in all the archives of an input.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub chunks: u64,
    pub bytes: u64,
}

/// For a command that only looks: an archive may lack its end, since it is still being written.
#[derive(Default)]
pub struct OpenEnd(Option<Error>);

impl OpenEnd {
    /// Gives `damage` back, unless it may be no more than that.
    pub fn take(&mut self, damage: Error) -> Result<(), Error> {
        match (&self.0, damage) {
            (Some(torn @ Error::CutShort { .. }), _) => Err(torn.clone()),
            (_, end @ (Error::Unfinished { .. } | Error::CutShort { .. })) => {
                self.0 = Some(end);
                Ok(())
            }
            (_, damage) => Err(damage),
        }
    }

    pub fn note(self, name: &str, totals: Totals) -> Result<()> {
        match self.0 {
            Some(end) if totals.chunks == 0 => bail!("{name}: {end}"),
            Some(end) => report::note(format_args!("{name}: {end}; it may still be being written")),
            None => {}
        }
        Ok(())
    }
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
