//! Writing packed files.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::Range;

use super::block::BlockHead;
use super::fingerprint::{self, fingerprint};
use super::header::{FileKind, Head, Header};
use super::options::{Options, codebook_allowance};
use crate::packed::checksum;
use crate::packed::coder::pieces::SLACK;
use crate::packed::coder::table_encoder::TableEncoder;
use crate::packed::error::PackError;
use crate::packed::model::layout::{self, Aids};
use crate::packed::model::spec::ModelSpec;
use crate::packed::sample::{Sample, write_plain};
use crate::packed::shape::Shape;
use crate::packed::train::fit::Fit;
use crate::packed::train::purpose::Purpose;

/// Training on more values than this gains next to nothing.
const TRAINING_VALUES: u64 = 1 << 19;
/// From this many bytes of samples on, a file can afford the largest codebook on spec.
const SMALL_FILE: u64 = 8 << 20;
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
    let options = &Options { fingerprint: Some(fingerprint(0, samples)), ..*options };
    let excerpts: Vec<&[T]> = excerpts(rows, channels).map(excerpt).collect();
    let mut packer = Packer::new(&excerpts, rows, options)?;
    if packer.shortfall() == Some(Shortfall::NeedsAllRows) {
        packer = Packer::new(&[samples], rows, options)?;
    }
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

/// Why a [`Packer`]'s file is larger than it could be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shortfall {
    /// No code that saves anything fits [`Options::max_codebook`], so every block is stored plain.
    NoRoomForCodes,
    /// The samples call for a codebook so large, or so exact, that excerpts do not prove it safe.
    /// Train again with all rows as one excerpt, which in this case take at most 8 MiB.
    NeedsAllRows,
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
    shortfall: Option<Shortfall>,
    sample: PhantomData<T>,
}

impl<T: Sample> Packer<T> {
    /// Trains for a file of `rows` rows on its [`excerpts`].
    pub fn new(excerpts: &[&[T]], rows: u64, options: &Options<'_>) -> Result<Self, PackError> {
        let shape = options.shape::<T>()?;
        let block_rows = options.rows_a_block(shape, rows)?;
        // A lone block cannot be mixed with others.
        let fingerprint_len = if rows > block_rows.into() { fingerprint::LEN } else { 0 };
        let room = options.max_codebook.min(layout::MAX_LEN).saturating_sub(fingerprint_len);
        let Training { mut codebook, encoder, shortfall } =
            Training::new(excerpts, rows, shape, block_rows, room)?;

        if fingerprint_len > 0 {
            if codebook.is_empty() {
                // Every block is stored, but readers take only a codebook that has models.
                let model = (&ModelSpec::escape_only(), Aids::default());
                codebook = layout::codebook([model].into_iter(), &alloc::vec![0; options.channels]);
            }
            let of_excerpts = || excerpts.iter().fold(0, |so_far, rows| fingerprint(so_far, rows));
            codebook.extend(options.fingerprint.unwrap_or_else(of_excerpts).to_le_bytes());
            if codebook.len() > options.max_codebook {
                codebook.clear();
            }
        }
        let form = &options.form_bytes()?;
        let kind = FileKind::Packed;
        let head = Head { kind, shape, block_rows, rows, codebook: &codebook, form }.to_bytes();
        let header = Header::parse(kind, &head).expect("the options have been checked");
        let head_checksum = checksum::extend(0, &head[..head.len() - checksum::LEN]);
        Ok(Self { head, header, head_checksum, encoder, shortfall, sample: PhantomData })
    }

    /// The file's header.
    pub const fn header(&self) -> &Header {
        &self.header
    }

    /// What could be done better, if anything.
    pub const fn shortfall(&self) -> Option<Shortfall> {
        self.shortfall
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

/// A file's codebook, which is empty if every block is to be stored.
#[derive(Default)]
struct Training {
    codebook: Vec<u8>,
    encoder: TableEncoder,
    shortfall: Option<Shortfall>,
}

impl Training {
    fn new<T: Sample>(
        excerpts: &[&[T]],
        rows: u64,
        shape: Shape,
        block_rows: u16,
        room: usize,
    ) -> Result<Self, PackError> {
        let channels = usize::from(shape.channels);
        let block_values = usize::from(block_rows) * channels;
        let blocks: Vec<&[T]> =
            excerpts.iter().flat_map(|rows| rows.chunks(block_values)).collect();
        let raw_len = rows * shape.row_bytes() as u64;

        // Without all rows there is no telling whether a codebook earns its bytes back.
        let has_all_rows = matches!(excerpts, [all] if all.len() as u64 == rows * channels as u64);
        let allowance = codebook_allowance(raw_len) - fingerprint::LEN as u64;
        let (purpose, limit) = match has_all_rows {
            true => (Purpose::TheseRows, room),
            false => (Purpose::SimilarRows { rows }, allowance.min(room as u64) as usize),
        };
        let no_room = Self { shortfall: Some(Shortfall::NoRoomForCodes), ..Self::default() };
        let fit = match Fit::new(&blocks, shape, purpose, limit) {
            Err(PackError::CodebookLimit(_)) if limit == room => return Ok(no_room),
            Err(PackError::CodebookLimit(_)) => return Ok(Self::default()),
            fit => fit?,
        };
        // Among few distinct values, room for unseen ones makes a common code a bit longer.
        let is_wary =
            !has_all_rows && fit.plans().any(|plan| 50 * plan.idle_bits > plan.coded_bits);
        let needs_all_rows = (fit.is_cramped && limit < room) || (is_wary && raw_len < SMALL_FILE);
        let shortfall = needs_all_rows.then_some(Shortfall::NeedsAllRows);
        let pays = match has_all_rows {
            true => fit.packed_len(blocks.len(), shape) < raw_len,
            false => !fit.plans().all(|plan| plan.spec.is_escape_only()),
        };
        if !pays {
            let is_for_want_of_room = fit.is_cramped && limit == room;
            return Ok(if is_for_want_of_room {
                no_room
            } else {
                Self { shortfall, ..Self::default() }
            });
        }
        let mut encoder = TableEncoder::default();
        for plan in fit.plans() {
            encoder.add_channel(&plan.spec, plan.min_run, rows);
        }
        Ok(Self { codebook: fit.codebook, encoder, shortfall })
    }
}
