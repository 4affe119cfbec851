//! Reading a packed file that lies in memory or flash.

use core::marker::PhantomData;

use super::block::verify_end;
use super::values::ValueDecoder;
use super::{BlockHead, Error, FileKind, Form, Header, Sample};

/// Decodes a packed file in place, for up to `CHANNELS` channels.
///
/// Each block's checksum is checked before any of its values is handed out. Bytes behind the end
/// mark, such as the rest of a flash page, are ignored. After an error it stays failed until
/// [`seek`](Self::seek) moves it.
///
/// ```
/// # use hufflet::packed::{Options, Reader, pack};
/// # let file = pack(&[3u8; 100], &Options::default())?;
/// let mut reader = Reader::<u8>::new(&file)?;
/// let mut chunk = [0; 64];
/// assert_eq!(reader.read(&mut chunk)?, 64);
/// assert_eq!(reader.read(&mut chunk)?, 36);
/// assert_eq!(reader.read(&mut chunk)?, 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reader<'a, T, const CHANNELS: usize = 1> {
    file: &'a [u8],
    header: Header,
    head_checksum: u32,
    /// The number and the offset of the block after the open one.
    next_number: u32,
    next_offset: usize,
    /// What is unread of the open block.
    payload: &'a [u8],
    values: ValueDecoder<CHANNELS>,
    failed: bool,
    sample: PhantomData<T>,
}

impl<'a, T: Sample, const CHANNELS: usize> Reader<'a, T, CHANNELS> {
    /// Checks the header and the codebook.
    #[inline(always)]
    pub fn new(file: &'a [u8]) -> Result<Self, Error> {
        let header = Header::parse(FileKind::Packed, file)?;
        let head_checksum = header.verify(file)?;
        header.shape.check::<T>(CHANNELS)?;
        Ok(Self {
            file,
            header,
            head_checksum,
            next_number: 0,
            next_offset: header.head_len(),
            payload: &[],
            values: ValueDecoder::new(),
            failed: false,
            sample: PhantomData,
        })
    }

    /// The file's header.
    pub const fn header(&self) -> &Header {
        &self.header
    }

    /// The form that the samples had before packing, with the columns' names if they had any.
    pub fn form(&self) -> Result<Form<'a>, Error> {
        self.header.form(self.file)
    }

    /// Decodes the next values, channels interleaved, and returns how many.
    ///
    /// That is all of `out` unless the file ends or a damaged block follows; the next call then
    /// returns 0 or the error. Chunks of 16 values or more are much faster than single values.
    pub fn read(&mut self, out: &mut [T]) -> Result<usize, Error> {
        let mut filled = 0;
        while let Some(rest @ [_, ..]) = out.get_mut(filled..) {
            match self.read_in_block(rest) {
                Ok(count @ 1..) => filled += count,
                Err(error) if filled == 0 => return Err(error),
                _ => break,
            }
        }
        Ok(filled)
    }

    /// Moves to value `index`, counted over all channels, or to the end if there are fewer.
    ///
    /// It hops over the blocks before, and decodes only the start of the one that holds the value.
    pub fn seek(&mut self, mut index: u64) -> Result<(), Error> {
        (self.next_number, self.next_offset) = (0, self.header.head_len());
        (self.values, self.failed) = (ValueDecoder::new(), false);
        loop {
            let values =
                usize::from(self.header.rows_in(self.next_number)) * self.header.channels();
            match index.checked_sub(values as u64) {
                _ if values == 0 => return Ok(()),
                Some(further) => index = further,
                None => break,
            }
            self.pass(BlockHead::expect(&self.header, self.next_number, self.ahead())?);
        }
        let mut skipped = [T::default(); 16];
        while index > 0 {
            index -= self.read(&mut skipped[..index.min(16) as usize])? as u64;
        }
        Ok(())
    }

    #[inline(always)]
    fn read_in_block(&mut self, out: &mut [T]) -> Result<usize, Error> {
        if self.failed {
            return Err(Error::DamagedBlock(self.next_number - 1));
        }
        if self.values.left() == 0 && !self.open_block()? {
            return Ok(0);
        }
        let block = (self.header.shape, self.header.codebook(self.file), self.next_number - 1);
        let count = self.values.decode_block(block, (&mut self.payload, false), out);
        self.failed = count.is_err();
        count
    }

    /// Checks and opens the next block. After the last it checks the end mark and returns `false`.
    #[inline(never)]
    fn open_block(&mut self) -> Result<bool, Error> {
        if self.header.rows_in(self.next_number) == 0 {
            return verify_end(self.head_checksum, self.ahead()).map(|()| false);
        }
        let head = BlockHead::expect(&self.header, self.next_number, self.ahead())?;
        self.payload = head.verify(self.head_checksum, self.ahead())?;
        self.values.start(self.header.shape, head.rows, head.is_stored(self.header.shape));
        self.pass(head);
        Ok(true)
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
