//! Writing packed files.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::Range;

use super::block::BlockHead;
use super::header::{FileKind, Head, Header};
use super::options::{Options, codebook_allowance};
use crate::packed::checksum;
use crate::packed::coder::table_encoder::{SLACK, TableEncoder};
use crate::packed::error::PackError;
use crate::packed::sample::{Sample, write_plain};
use crate::packed::train::fit::Fit;
use crate::packed::train::purpose::Purpose;

/// Training on more values than this gains next to nothing.
const TRAINING_VALUES: u64 = 1 << 19;
const EXCERPT_ROWS: u64 = 512;

/// Packs `samples` into a `.hfl` file. See the [module](crate::packed) for an example.
pub fn pack<T: Sample>(samples: &[T], options: &Options<'_>) -> Result<Vec<u8>, PackError> {
    let channels = usize::from(options.shape::<T>()?.channels);
    if !samples.len().is_multiple_of(channels) {
        return Err(PackError::PartialRow);
    }
    let rows = (samples.len() / channels) as u64;
    let excerpt =
        |rows: Range<u64>| &samples[rows.start as usize * channels..rows.end as usize * channels];
    let packer =
        Packer::new(&excerpts(rows, channels).map(excerpt).collect::<Vec<_>>(), rows, options)?;
    let mut file = packer.head().to_vec();
    for (block, number) in samples.chunks(packer.header().block_rows() * channels).zip(0..) {
        packer.block(number, block, &mut file)?;
    }
    file.extend(packer.end_mark());
    Ok(file)
}

/// Which of `rows` rows are worth training on: all of them, or short stretches spread evenly.
pub fn excerpts(rows: u64, channels: usize) -> impl Iterator<Item = Range<u64>> {
    let enough = TRAINING_VALUES / channels.clamp(1, 8) as u64;
    let (count, len) =
        if rows <= enough { (1, rows) } else { (enough / EXCERPT_ROWS, EXCERPT_ROWS) };
    (0..count).map(move |at| {
        let start = (u128::from(rows - len) * u128::from(at) / u128::from(count.max(2) - 1)) as u64;
        start..start + len
    })
}

/// Packs block by block, so that blocks can run on many threads and need not all be in memory.
///
/// A file is the [`head`](Self::head), each [`block`](Self::block) in order, and the
/// [`end_mark`](Self::end_mark).
#[derive(Debug)]
pub struct Packer<T> {
    head: Vec<u8>,
    header: Header,
    head_checksum: u32,
    /// It has no channels if every block is stored.
    encoder: TableEncoder,
    sample: PhantomData<T>,
}

impl<T: Sample> Packer<T> {
    /// Trains for a file of `rows` rows on its [`excerpts`].
    pub fn new(excerpts: &[&[T]], rows: u64, options: &Options<'_>) -> Result<Self, PackError> {
        let shape = options.shape::<T>()?;
        let block_rows = options.rows_a_block(shape, rows)?;
        let raw_len = rows * shape.row_bytes() as u64;
        let block_values = usize::from(block_rows) * options.channels;
        let stretches: Vec<&[T]> =
            excerpts.iter().flat_map(|excerpt| excerpt.chunks(block_values)).collect();

        let whole = matches!(excerpts, [all] if all.len() as u64 == rows * options.channels as u64);
        let allowance = usize::try_from(codebook_allowance(raw_len)).unwrap_or(usize::MAX);
        let (purpose, limit) = match whole {
            true => (Purpose::TheseRows, options.max_codebook),
            false => (Purpose::SimilarRows { rows }, options.max_codebook.min(allowance)),
        };
        let pays = |fit: &Fit| !whole || fit.packed_len(stretches.len(), shape) < raw_len;
        let fit = match Fit::new(&stretches, shape, purpose, limit) {
            Ok(fit) => Some(fit).filter(pays),
            Err(PackError::CodebookLimit(_)) => None,
            Err(error) => return Err(error),
        };
        let mut encoder = TableEncoder::default();
        for plan in fit.iter().flat_map(|fit| &fit.plans) {
            encoder.add_channel(
                &plan.spec,
                plan.min_run,
                if whole { plan.coded_symbols } else { rows },
            );
        }

        let codebook = fit.as_ref().map_or(&[][..], |fit| &fit.codebook);
        let form = &options.form_bytes()?;
        let head =
            Head { kind: FileKind::Packed, shape, block_rows, rows, codebook, form }.to_bytes();
        let header = Header::parse(FileKind::Packed, &head).expect("the options have been checked");
        let head_checksum = checksum::extend(0, &head[..head.len() - checksum::LEN]);
        Ok(Self { head, header, head_checksum, encoder, sample: PhantomData })
    }

    /// The file's header.
    pub const fn header(&self) -> &Header {
        &self.header
    }

    /// The bytes before the first block.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// The bytes after the last block.
    pub const fn end_mark(&self) -> [u8; 4] {
        self.head_checksum.to_le_bytes()
    }

    /// Appends block `number` to `out`. `samples` are exactly that block's.
    pub fn block(&self, number: u32, samples: &[T], out: &mut Vec<u8>) -> Result<(), PackError> {
        let rows = self.header.rows_in(number);
        if rows == 0 || samples.len() != usize::from(rows) * self.header.channels() {
            return Err(PackError::WrongBlockLen);
        }
        let start = out.len();
        let stored_len = size_of_val(samples);
        out.resize(start + BlockHead::LEN + stored_len + SLACK, 0);
        let payload = &mut out[start + BlockHead::LEN..];
        let coded_len = self.encoder.encode(samples, payload).filter(|&len| len < stored_len);
        if coded_len.is_none() {
            write_plain(samples, payload);
        }
        let head = BlockHead { number, rows, payload_len: coded_len.unwrap_or(stored_len) as u16 };
        out.truncate(start + head.block_len() - checksum::LEN);
        out[start..][..BlockHead::LEN].copy_from_slice(&head.to_bytes());
        out.extend(checksum::extend(self.head_checksum, &out[start..]).to_le_bytes());
        Ok(())
    }
}
