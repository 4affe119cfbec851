//! Decoding a packed file as it arrives.

use core::mem;

use super::block::{BlockHead, verify_end};
use super::header::{FileKind, Header};
use crate::ReadError;
use crate::packed::checksum;
use crate::packed::coder::Invalid;
use crate::packed::coder::decoder::{Arrived, Decoder};
use crate::packed::coder::input::{Input, MAX_VALUE_LEN};
use crate::packed::error::Error;
use crate::packed::sample::Sample;

/// Holds any header, and enough payload for several values.
const STAGE_LEN: usize = 48;

/// The part of the file that is arriving.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    Header,
    Codebook,
    Form,
    HeadChecksum,
    BlockHead,
    Payload,
    BlockChecksum,
    EndMark,
    Finished,
    Failed(Error),
}

/// How far one call of [`StreamDecoder::decode`] got.
///
/// It stops when the input is used up, the output is full, or the file has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Progress {
    /// The bytes taken from the input.
    pub read: usize,
    /// The values put in the output.
    pub written: usize,
}

/// Decodes a packed file of up to `CHANNELS` channels from pieces of any size.
///
/// It keeps the codebook in a buffer that the caller lends, and no block. So **values are handed
/// out before their block's checksum is known**: damage is reported at the end of the block at
/// the latest, and [`verified`](Self::verified) tells how many values are certain. It never reads
/// past the file's end.
///
/// ```
/// # use hufflet::packed::{Options, StreamDecoder, pack};
/// # let file = pack(&[3u8; 100], &Options::default())?;
/// # let mut uart = &file[..];
/// let mut codebook = [0; 512];
/// let mut decoder = StreamDecoder::<u8>::new(&mut codebook);
/// let (mut chunk, mut total) = ([0; 16], 0);
/// while let count @ 1.. = decoder.read(&mut uart, &mut chunk)? {
///     total += count;
/// }
/// assert_eq!((total, decoder.verified()), (100, 100));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct StreamDecoder<'a, T, const CHANNELS: usize = 1> {
    codebook: &'a mut [u8],
    header: Option<Header>,
    part: Part,
    /// The bytes of the part that have yet to arrive.
    missing: usize,
    stage: [u8; STAGE_LEN],
    staged: usize,
    head_checksum: u32,
    checksum: u32,
    block: u32,
    /// The bits of a staged payload that have been used.
    position: usize,
    decoder: Decoder<T, CHANNELS>,
}

impl<'a, T: Sample, const CHANNELS: usize> StreamDecoder<'a, T, CHANNELS> {
    /// A decoder that copies the file's codebook to `codebook`.
    ///
    /// If that is too short, [`Error::BufferTooSmall`] says so as soon as the header has arrived.
    pub fn new(codebook: &'a mut [u8]) -> Self {
        Self {
            codebook,
            header: None,
            part: Part::Header,
            missing: 1,
            stage: [0; STAGE_LEN],
            staged: 0,
            head_checksum: 0,
            checksum: 0,
            block: 0,
            position: 0,
            decoder: Decoder::new(),
        }
    }

    /// The RAM that decoding a file with this header takes: the decoder and the codebook.
    pub const fn ram_needed(header: &Header) -> usize {
        size_of::<Self>() + header.codebook_len()
    }

    /// The header, once it has arrived.
    pub const fn header(&self) -> Option<&Header> {
        self.header.as_ref()
    }

    /// How many of the values so far lie in blocks whose checksum has been found right.
    pub fn verified(&self) -> u64 {
        self.header.map_or(0, |header| {
            header.rows().min(u64::from(self.block) * header.block_rows() as u64)
                * header.channels() as u64
        })
    }

    /// Whether the whole file has been decoded and found intact.
    pub fn is_finished(&self) -> bool {
        self.part == Part::Finished
    }

    /// Decodes from `input` into `out`. Pass the unread input again with the next call.
    ///
    /// When the input has ended and a call writes nothing, a decoder that is not
    /// [finished](Self::is_finished) has met a truncated file.
    pub fn decode(&mut self, input: &[u8], out: &mut [T]) -> Result<Progress, Error> {
        let mut progress = Progress { read: 0, written: 0 };
        loop {
            let written = match self.advance(out.get_mut(progress.written..).unwrap_or_default()) {
                Err(_) if progress.written > 0 => return Ok(progress),
                written => written?,
            };
            let read = copy(input.get(progress.read..).unwrap_or_default(), self.room());
            self.arrived(read);
            progress = Progress { read: progress.read + read, written: progress.written + written };
            if read == 0 && written == 0 {
                return Ok(progress);
            }
        }
    }

    /// Reads from `source` until some values are in `out`. Returns 0 at the end of an intact file.
    pub fn read<R: embedded_io::Read>(
        &mut self,
        source: &mut R,
        out: &mut [T],
    ) -> Result<usize, ReadError<R::Error, Error>> {
        loop {
            if let Some(count) = self.ready(out)? {
                return Ok(count);
            }
            let count = source.read(self.room());
            self.received(count)?;
        }
    }

    /// [`read`](Self::read) for an asynchronous source. It is as safe to cancel as the source is.
    pub async fn read_async<R: embedded_io_async::Read>(
        &mut self,
        source: &mut R,
        out: &mut [T],
    ) -> Result<usize, ReadError<R::Error, Error>> {
        loop {
            if let Some(count) = self.ready(out)? {
                return Ok(count);
            }
            let count = source.read(self.room()).await;
            self.received(count)?;
        }
    }

    /// What a `read` returns without more input, if anything.
    fn ready<I>(&mut self, out: &mut [T]) -> Result<Option<usize>, ReadError<I, Error>> {
        let count = self.advance(out).map_err(ReadError::Data)?;
        Ok((count > 0 || out.is_empty() || self.is_finished()).then_some(count))
    }

    fn received<I>(&mut self, count: Result<usize, I>) -> Result<(), ReadError<I, Error>> {
        match count.map_err(ReadError::Io)? {
            0 => return Err(ReadError::Data(Error::Truncated)),
            count => self.arrived(count),
        }
        Ok(())
    }

    /// Where the next bytes go. It never reaches into the next part.
    fn room(&mut self) -> &mut [u8] {
        let end = STAGE_LEN.min(self.staged + self.missing);
        self.stage.get_mut(self.staged..end).unwrap_or_default()
    }

    fn arrived(&mut self, count: usize) {
        if !matches!(self.part, Part::HeadChecksum | Part::BlockChecksum) {
            let bytes = self.stage.get(self.staged..self.staged + count).unwrap_or_default();
            self.checksum = checksum::extend(self.checksum, bytes);
        }
        self.staged += count;
        self.missing -= count;
    }

    /// Works through what is staged, until values are out or more input is needed.
    fn advance(&mut self, out: &mut [T]) -> Result<usize, Error> {
        loop {
            let part = self.part;
            match self.step(out) {
                Ok(0) if self.part != part => {}
                Ok(count) => return Ok(count),
                Err(error) => {
                    self.expect(Part::Failed(error), 0);
                    return Err(error);
                }
            }
        }
    }

    fn step(&mut self, out: &mut [T]) -> Result<usize, Error> {
        let staged = self.stage.get(..self.staged).unwrap_or_default();
        match (self.part, self.header) {
            (Part::Failed(error), _) => return Err(error),
            (_, None) => match Header::parse(FileKind::Packed, staged) {
                Err(Error::Truncated) => self.missing = 1,
                header => self.accept(header?)?,
            },
            (Part::Codebook, Some(header)) => {
                let start = header.codebook_len() - self.missing - mem::take(&mut self.staged);
                copy(staged, self.codebook.get_mut(start..).unwrap_or_default());
                if self.missing == 0 {
                    self.expect(Part::Form, header.form_len());
                }
            }
            (Part::Payload, Some(header)) => return self.payload(&header, out),
            (Part::Form, _) if self.missing > 0 => self.staged = 0,
            _ if self.missing > 0 => {}
            (Part::Form, _) => self.expect(Part::HeadChecksum, checksum::LEN),
            (Part::HeadChecksum, _) if staged != self.checksum.to_le_bytes() => {
                return Err(Error::DamagedHeader);
            }
            (Part::HeadChecksum, Some(header)) => {
                header.shape.check::<T>(CHANNELS)?;
                self.head_checksum = self.checksum;
                self.expect_block(&header);
            }
            (Part::BlockHead, Some(header)) => {
                let head = BlockHead::expect(&header, self.block, staged)?;
                let codebook = self.codebook.get(..header.codebook_len()).unwrap_or_default();
                let plain = head.plain_rows(header.shape);
                self.decoder.start(codebook, header.shape, head.rows, plain)?;
                self.position = 0;
                self.expect(Part::Payload, head.payload_len.into());
            }
            (Part::BlockChecksum, _) if staged != self.checksum.to_le_bytes() => {
                return Err(Error::DamagedBlock(self.block));
            }
            (Part::BlockChecksum, Some(header)) => {
                self.block += 1;
                self.expect_block(&header);
            }
            (Part::EndMark, _) => {
                verify_end(self.head_checksum, staged)?;
                self.expect(Part::Finished, 0);
            }
            (Part::Header | Part::Finished, _) => {}
        }
        Ok(0)
    }

    fn accept(&mut self, header: Header) -> Result<(), Error> {
        self.header = Some(header);
        if header.codebook_len() > self.codebook.len() {
            return Err(Error::BufferTooSmall(header.codebook_len() as u32));
        }
        self.expect(Part::Codebook, header.codebook_len());
        Ok(())
    }

    /// Decodes the values that are sure to have arrived whole.
    fn payload(&mut self, header: &Header, out: &mut [T]) -> Result<usize, Error> {
        let damaged = Error::DamagedBlock(self.block);
        let codebook = self.codebook.get(..header.codebook_len()).unwrap_or_default();
        let bytes = self.stage.get(..self.staged).unwrap_or_default();
        let mut input = Input { codebook, bytes, position: self.position };
        let arrived = if self.missing == 0 { Arrived::All } else { Arrived::Part };
        let count = self.decoder.fill(&mut input, arrived, out).map_err(|Invalid| damaged)?;
        self.position = input.position;
        if self.decoder.left() == 0 {
            if arrived == Arrived::Part || !input.is_at_padding() {
                return Err(damaged);
            }
            self.expect(Part::BlockChecksum, checksum::LEN);
        } else if count < out.len() {
            // Less than a value is left, and moves to the front.
            let mut unused = [0; MAX_VALUE_LEN];
            self.staged = copy(bytes.get(self.position / 8..).unwrap_or_default(), &mut unused);
            copy(&unused, &mut self.stage);
            self.position %= 8;
        }
        Ok(count)
    }

    fn expect_block(&mut self, header: &Header) {
        self.checksum = self.head_checksum;
        match header.rows_in(self.block) {
            0 => self.expect(Part::EndMark, checksum::LEN),
            _ => self.expect(Part::BlockHead, BlockHead::LEN),
        }
    }

    fn expect(&mut self, part: Part, len: usize) {
        self.part = part;
        self.missing = len;
        self.staged = 0;
    }
}

/// Copies as much as both slices allow, and returns how much.
#[inline(always)]
fn copy(from: &[u8], to: &mut [u8]) -> usize {
    let len = from.len().min(to.len());
    to[..len].copy_from_slice(&from[..len]);
    len
}
