//! Training a codebook file.

use alloc::vec::Vec;

use crate::packed::checksum;
use crate::packed::error::PackError;
use crate::packed::file::header::{FileKind, Head, Header};
use crate::packed::file::options::Options;
use crate::packed::sample::Sample;
use crate::packed::train::fit::Fit;
use crate::packed::train::purpose::Purpose;

/// Packets start cold, so training has to see many starts too.
const PACKET_ROWS: usize = 128;

/// Trains a `.hfb` codebook for packets on `recordings`, each a stretch of whole rows.
///
/// The codebook can code every value of type `T`, seen in training or not. For long recordings
/// their [`excerpts`](crate::packed::excerpts) are enough. See
/// [`PacketWriter`](crate::packed::PacketWriter) for an example.
pub fn train<T: Sample>(recordings: &[&[T]], options: &Options<'_>) -> Result<Vec<u8>, PackError> {
    let shape = options.shape::<T>()?;
    let form = options.form_bytes()?;
    let packet_len = PACKET_ROWS * options.channels;
    let packets: Vec<&[T]> = recordings.iter().flat_map(|rows| rows.chunks(packet_len)).collect();

    let overhead = Header::MAX_LEN + form.len() + checksum::LEN;
    let limit = options.max_codebook.saturating_sub(overhead);
    let fit = Fit::new(&packets, shape, Purpose::Packets, limit).map_err(|error| match error {
        PackError::CodebookLimit(least) => PackError::CodebookLimit(least + overhead as u32),
        other => other,
    })?;
    let kind = FileKind::Codebook;
    Ok(Head { kind, shape, block_rows: 0, rows: 0, codebook: &fit.codebook, form: &form }
        .to_bytes())
}
