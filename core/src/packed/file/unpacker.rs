//! Table-driven unpacking, for machines with memory to spare.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::Range;

use super::block::{BlockHead, verify_end};
use super::header::{FileKind, Header};
use crate::packed::checksum;
use crate::packed::coder::lanes::LANES;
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
    let rest = &file[header.head_len()..];
    let len = unpacker.blocks(0..header.blocks() as u32, rest, &mut samples)?;
    unpacker.end_mark(&rest[len..]).map(|_| samples)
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

    /// Like [`block`](Self::block) for several that lie end to end, up to the first that fails.
    /// With one channel it decodes four side by side, in less than half the time.
    pub fn blocks(
        &self,
        mut numbers: Range<u32>,
        bytes: &[u8],
        out: &mut Vec<T>,
    ) -> Result<usize, Error> {
        let mut len = 0;
        while !numbers.is_empty() {
            let (first, rest) = (numbers.start, &bytes[len..]);
            let several = (numbers.len() >= LANES).then(|| self.side_by_side(first, rest, out));
            let (count, taken) = match several.flatten() {
                Some(taken) => (LANES as u32, taken),
                None => (1, self.block(first, rest, out)?),
            };
            (numbers.start, len) = (first + count, len + taken);
        }
        Ok(len)
    }

    /// Takes a block for each lane if all are full, coded and intact, and returns their size.
    fn side_by_side(&self, first: u32, bytes: &[u8], out: &mut Vec<T>) -> Option<usize> {
        let (shape, rows) = (self.header.shape, self.header.block_rows());
        let (mut payloads, mut len) = ([const { 0..0 }; LANES], 0);
        for (number, payload) in (first..).zip(&mut payloads) {
            let head = BlockHead::expect(&self.header, number, &bytes[len..]).ok()?;
            let is_coded = head.plain_rows(shape) == Plain::FirstRow;
            if self.header.channels() > 1 || usize::from(head.rows) != rows || !is_coded {
                return None;
            }
            let start = len + BlockHead::LEN;
            *payload = start..start + head.verify(self.head_checksum, &bytes[len..]).ok()?.len();
            len += head.block_len();
        }
        let start = out.len();
        out.resize(start + LANES * rows, T::default());
        if let Err(Invalid) = self.decoder.decode_several(bytes, payloads, &mut out[start..]) {
            out.truncate(start);
            return None;
        }
        shape.sample_type.widen(&mut out[start..]);
        Some(len)
    }

    /// Checks that `bytes` start with the end mark, and returns its size.
    pub fn end_mark(&self, bytes: &[u8]) -> Result<usize, Error> {
        verify_end(self.head_checksum, bytes).map(|()| checksum::LEN)
    }
}
