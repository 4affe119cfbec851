//! Reading a packed file that lies in memory or flash.

use super::block::{BlockHead, verify_end};
use super::header::{FileKind, Header};
use crate::packed::coder::decoder::{Arrived, Decoder};
use crate::packed::coder::input::Input;
use crate::packed::error::Error;
use crate::packed::sample::Sample;

/// Decodes a packed file in place, for up to `CHANNELS` channels.
///
/// Each block's checksum is checked before any of its values is handed out, and the header's
/// before the first. Bytes behind the end mark, such as the rest of a flash page, are ignored.
/// After an error it stays failed until [`seek`](Self::seek) moves it.
///
/// ```
/// # use hufflet::packed::{Options, Reader, pack};
/// # let file = pack(&[3u8; 100], &Options::default())?;
/// let mut reader = Reader::<u8>::new(&file);
/// let mut chunk = [0; 64];
/// assert_eq!(reader.fill(&mut chunk)?, 64);
/// assert_eq!(reader.fill(&mut chunk)?, 36);
/// assert_eq!(reader.fill(&mut chunk)?, 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reader<'a, T, const CHANNELS: usize = 1> {
    file: &'a [u8],
    header: Header,
    /// The number and the offset of the block after the open one. The offset is zero until the
    /// head has been checked.
    next_number: u32,
    next_offset: usize,
    /// The open block's payload.
    input: Input<'a>,
    decoder: Decoder<T, CHANNELS>,
}

impl<'a, T: Sample, const CHANNELS: usize> Reader<'a, T, CHANNELS> {
    /// A reader at the start of `file`, which is not looked at before the first read.
    ///
    /// So it can be built where it is to live, with no copy on the stack. [`Header::parse`] tells
    /// what the file holds.
    #[inline(always)]
    pub const fn new(file: &'a [u8]) -> Self {
        Self {
            file,
            header: Header::EMPTY,
            next_number: 0,
            next_offset: 0,
            input: Input::new(&[], &[]),
            decoder: Decoder::new(),
        }
    }

    /// Decodes the next values, channels interleaved, and returns how many: 0 only at the end.
    ///
    /// Like a stream's `read` it may stop early, as at a block's end or after a rare code.
    /// Room for 16 values or more is much faster than for one.
    #[inline(always)]
    pub fn read(&mut self, out: &mut [T]) -> Result<usize, Error> {
        if self.decoder.left() == 0 {
            self.check_head()?;
            self.open_block()?;
        }
        self.decode(out).ok_or(Error::DamagedBlock(self.next_number.wrapping_sub(1)))
    }

    /// Decodes values until `out` is full or the file ends, and returns how many.
    ///
    /// If a block fails after some good values, it returns their number, and the next call gives
    /// the error. So only 0 shows that the file has ended intact.
    pub fn fill(&mut self, out: &mut [T]) -> Result<usize, Error> {
        let mut filled = 0;
        while let Some(rest @ [_, ..]) = out.get_mut(filled..) {
            match self.read(rest) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(_) if filled > 0 => break,
                Err(error) => return Err(error),
            }
        }
        Ok(filled)
    }

    /// Moves to value `index`, counted over all channels, or to the end if there are fewer.
    ///
    /// It hops over the blocks before, and decodes only the start of the one that holds the value.
    pub fn seek(&mut self, mut index: u64) -> Result<(), Error> {
        self.check_head()?;
        let header = self.header;
        self.next_number = 0;
        self.next_offset = header.head_len();
        self.decoder.stop();
        while let values @ 1.. =
            u64::from(header.rows_in(self.next_number)) * header.channels() as u64
        {
            if index < values {
                let mut skipped = [T::default(); 16];
                while index > 0 {
                    index -= self.read(&mut skipped[..index.min(16) as usize])? as u64;
                }
                break;
            }
            self.pass(BlockHead::expect(&header, self.next_number, self.ahead())?);
            index -= values;
        }
        Ok(())
    }

    #[inline(always)]
    fn decode(&mut self, out: &mut [T]) -> Option<usize> {
        match self.decoder.decode(&mut self.input, Arrived::All, out) {
            Ok(count) if self.decoder.left() > 0 || self.input.is_at_padding() => Some(count),
            _ => {
                self.decoder.fail();
                None
            }
        }
    }

    #[inline(always)]
    fn check_head(&mut self) -> Result<(), Error> {
        if self.next_offset == 0 {
            self.parse_header()?;
            self.verify_head()?;
        }
        Ok(())
    }

    #[inline(never)]
    fn parse_header(&mut self) -> Result<(), Error> {
        self.header = Header::parse_in_place(FileKind::Packed, self.file)?;
        Ok(())
    }

    #[inline(never)]
    fn verify_head(&mut self) -> Result<(), Error> {
        self.header.verify(self.file)?;
        self.header.shape.check::<T>(CHANNELS)?;
        self.input.codebook = self.header.codebook(self.file);
        self.next_offset = self.header.head_len();
        Ok(())
    }

    /// Checks and opens the next block, or after the last, checks the end mark.
    #[inline(never)]
    fn open_block(&mut self) -> Result<(), Error> {
        if self.decoder.has_failed() {
            return Err(Error::DamagedBlock(self.next_number - 1));
        }
        self.input = Input::new(self.input.codebook, &[]);
        let head_checksum = self.header.stored_checksum(self.file)?;
        if self.header.rows_in(self.next_number) == 0 {
            return verify_end(head_checksum, self.ahead());
        }
        let head = BlockHead::expect(&self.header, self.next_number, self.ahead())?;
        self.input.bytes = head.verify(head_checksum, self.ahead())?;
        let shape = self.header.shape;
        self.decoder.start(self.input.codebook, shape, head.rows, head.plain_rows(shape))?;
        self.pass(head);
        Ok(())
    }

    fn ahead(&self) -> &'a [u8] {
        self.file.get(self.next_offset..).unwrap_or_default()
    }

    fn pass(&mut self, head: BlockHead) {
        self.next_number += 1;
        self.next_offset += head.block_len();
    }
}

impl<'a, T: Sample, const CHANNELS: usize> IntoIterator for Reader<'a, T, CHANNELS> {
    type Item = Result<T, Error>;
    type IntoIter = Values<'a, T, CHANNELS>;

    fn into_iter(self) -> Self::IntoIter {
        Values { reader: self, chunk: [T::default(); 16], unread: 0..0, ended: false }
    }
}

/// The values of a [`Reader`], one by one. It ends after the first error.
#[derive(Clone, Debug)]
pub struct Values<'a, T, const CHANNELS: usize = 1> {
    reader: Reader<'a, T, CHANNELS>,
    chunk: [T; 16],
    unread: core::ops::Range<u8>,
    ended: bool,
}

impl<T: Sample, const CHANNELS: usize> Iterator for Values<'_, T, CHANNELS> {
    type Item = Result<T, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.unread.is_empty() && !self.ended {
            match self.reader.read(&mut self.chunk) {
                Ok(count) => self.unread = 0..count as u8,
                Err(error) => {
                    self.ended = true;
                    return Some(Err(error));
                }
            }
        }
        self.chunk.get(usize::from(self.unread.next()?)).copied().map(Ok)
    }
}
