//! Table-driven unpacking, for machines with memory to spare.

use alloc::vec::Vec;
use core::marker::PhantomData;

use super::block::{BlockHead, verify_end};
use super::header::{FileKind, Header};
use crate::packed::checksum;
use crate::packed::coder::table_decoder::TableDecoder;
use crate::packed::coder::{Invalid, Plain};
use crate::packed::error::Error;
use crate::packed::model::spec::ModelSpec;
use crate::packed::sample::{MAX_CHANNELS, Sample, read_plain};

/// Unpacks a whole `.hfl` file. Bytes behind its end mark are ignored.
///
/// ```
/// use hufflet::packed::{Options, pack, unpack};
///
/// let file = pack(&[-3i8, 0, 5], &Options::default())?;
/// assert_eq!(unpack::<i32>(&file)?, [-3, 0, 5]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn unpack<T: Sample>(file: &[u8]) -> Result<Vec<T>, Error> {
    let unpacker = Unpacker::new(file)?;
    let header = unpacker.header();
    let least_block_len = (BlockHead::FRAME_LEN + header.shape.row_bytes()) as u64;
    let least_len = (header.head_len() + checksum::LEN) as u64 + header.blocks() * least_block_len;
    if least_len > file.len() as u64 {
        return Err(Error::Truncated);
    }
    // Room for at most a value a bit: a header may claim more than the blocks deliver.
    let values = header.rows() * header.channels() as u64;
    let mut samples = Vec::with_capacity(values.min(8 * file.len() as u64) as usize);
    let mut rest = &file[header.head_len()..];
    for number in 0..header.blocks() as u32 {
        rest = &rest[unpacker.block(number, rest, &mut samples)?..];
    }
    unpacker.end_mark(rest).map(|_| samples)
}

/// Unpacks block by block, in any order and on any number of threads.
#[derive(Debug)]
pub struct Unpacker<'a, T> {
    header: Header,
    head_checksum: u32,
    decoder: TableDecoder,
    sample: PhantomData<(&'a [u8], T)>,
}

impl<'a, T: Sample> Unpacker<'a, T> {
    /// Checks the file's first [`head_len`](Header::head_len) bytes and builds its tables.
    pub fn new(head: &'a [u8]) -> Result<Self, Error> {
        let header = Header::parse(FileKind::Packed, head)?;
        let head_checksum = header.verify(head)?;
        header.shape.check::<T>(MAX_CHANNELS)?;
        let models = ModelSpec::parse_all(header.codebook(head), header.channels())?;
        let decoder = TableDecoder::new(models, header.sample_type(), header.rows());
        Ok(Self { header, head_checksum, decoder, sample: PhantomData })
    }

    /// The file's header.
    pub const fn header(&self) -> &Header {
        &self.header
    }

    /// Checks that `bytes` start with block `number`, intact, and returns its size.
    pub fn check_block(&self, number: u32, bytes: &[u8]) -> Result<usize, Error> {
        let head = BlockHead::expect(&self.header, number, bytes)?;
        head.verify(self.head_checksum, bytes).map(|_| head.block_len())
    }

    /// Like [`check_block`](Self::check_block), and appends the block's samples to `out`.
    pub fn block(&self, number: u32, bytes: &[u8], out: &mut Vec<T>) -> Result<usize, Error> {
        let shape = self.header.shape;
        let head = BlockHead::expect(&self.header, number, bytes)?;
        let payload = head.verify(self.head_checksum, bytes)?;
        let start = out.len();
        if head.plain_rows(shape) == Plain::AllRows {
            let plain = payload.chunks_exact(shape.sample_type.bytes());
            out.extend(plain.map(|bytes| T::from_word(read_plain(bytes))));
        } else {
            out.resize(start + usize::from(head.rows) * self.header.channels(), T::default());
            if let Err(Invalid) = self.decoder.decode(payload, &mut out[start..]) {
                out.truncate(start);
                return Err(Error::DamagedBlock(number));
            }
        }
        shape.sample_type.widen(&mut out[start..]);
        Ok(head.block_len())
    }

    /// Checks that `bytes` start with the end mark, and returns its size.
    pub fn end_mark(&self, bytes: &[u8]) -> Result<usize, Error> {
        verify_end(self.head_checksum, bytes).map(|()| checksum::LEN)
    }
}
