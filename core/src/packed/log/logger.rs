//! Filling pages with rows.

use core::fmt;

use embedded_io::Write;

use super::code::{BuiltIn, LogCode, PageEncoder, Tagged, Trained};
use super::page::{self, Layout, Page, PageHead, Place};
use crate::packed::coder::adaptive_encoder::AdaptiveEncoder;
use crate::packed::coder::encoder::Encoder;
use crate::packed::coder::output::{Cursor, Output};
use crate::packed::error::{Error, LogError};
use crate::packed::packet::codebook::Codebook;
use crate::packed::sample::{MAX_CHANNELS, Sample};
use crate::packed::shape::Shape;

/// Codes rows of up to `CHANNELS` samples into pages, and writes each page when it is full.
///
/// It needs no training and no allocator. For raw flash, hand it to a
/// [`FlashLog`](crate::packed::FlashLog).
///
/// ```
/// use hufflet::packed::{Logger, Page, PageReader};
///
/// let mut card = [0; 1024];
/// let mut file = &mut card[..]; // any `embedded_io::Write`
///
/// let mut page = [0; 256];
/// let mut logger = Logger::<i16, 2>::new(&mut page)?;
/// for second in 0..1000 {
///     logger.push(&[second, 215], &mut file)?;
/// }
/// logger.flush(&mut file)?;
///
/// let page = Page::new(&card)?;
/// assert_eq!(page.rows(), 1000);
/// assert_eq!(PageReader::<i16, 2>::new(&page, None)?.nth(1998), Some(Ok(999)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Logger<'a, T: Sample, const CHANNELS: usize = 1, C: LogCode = BuiltIn> {
    output: Output<'a>,
    encoder: C::Encoder<'a, T, CHANNELS>,
    pub(super) place: Place,
    rows: u32,
    /// Rows are coded while there are fewer than this: zero before the first, and once it is full.
    row_limit: u32,
    row_len: u8,
}

impl<'a, T: Sample, const CHANNELS: usize> Logger<'a, T, CHANNELS> {
    /// A new log with the built-in code, whose pages have the [size](Page::SIZES) of `page`.
    #[inline(always)]
    pub fn new(page: &'a mut [u8]) -> Result<Self, Error> {
        Self::with_channels(page, CHANNELS)
    }

    /// Likewise for rows of `channels` samples, which may be fewer than `CHANNELS`.
    #[inline(always)]
    pub fn with_channels(page: &'a mut [u8], channels: usize) -> Result<Self, Error> {
        Self::build(page, channels, None, AdaptiveEncoder::new)
    }

    /// Likewise with a trained codebook for samples of type `T`, which readers then need too.
    #[inline(always)]
    pub fn with_codebook(
        page: &'a mut [u8],
        codebook: &Codebook<'a>,
    ) -> Result<Logger<'a, T, CHANNELS, Trained>, Error> {
        if T::TYPE != codebook.sample_type() {
            return Err(Error::WrongSampleType(codebook.sample_type()));
        }
        let encoder = || Tagged { encoder: Encoder::new(codebook.models), tag: codebook.tag() };
        Logger::build(page, codebook.channels(), Some(codebook.tag()), encoder)
    }
}

impl<'a, T: Sample, const CHANNELS: usize, C: LogCode> Logger<'a, T, CHANNELS, C> {
    /// The encoder is made last, so that the stack holds no second copy of it.
    #[inline(always)]
    fn build(
        page: &'a mut [u8],
        channels: usize,
        codebook_tag: Option<u16>,
        encoder: impl FnOnce() -> C::Encoder<'a, T, CHANNELS>,
    ) -> Result<Self, Error> {
        let row_len = channels.try_into().unwrap_or(u8::MAX);
        let shape = Shape { sample_type: T::TYPE, channels: row_len };
        let layout = Layout { size: page.len(), shape, codebook_tag };
        if !(1..=CHANNELS.min(MAX_CHANNELS)).contains(&channels) {
            return Err(Error::WrongChannels(row_len));
        } else if !Page::SIZES.contains(&layout.size) {
            return Err(Error::BadPageSize);
        } else if layout.size < layout.min_size() {
            return Err(Error::BufferTooSmall(layout.min_size() as u32));
        }
        let output = Output::new(page, Cursor::after(layout.payload_start()));
        Ok(Self { output, encoder: encoder(), place: Place::FIRST, rows: 0, row_limit: 0, row_len })
    }

    /// Goes on with the log that ends in `last`, such as the last page of a file after a reset.
    ///
    /// Without this, the pages start a further log. Rows that were already pushed are kept.
    pub fn resume_after(&mut self, last: &Page<'_>) -> Result<(), Error> {
        if last.head.layout != self.layout() {
            return Err(Error::OtherLog);
        }
        self.place = last.next_place();
        Ok(())
    }

    /// Appends a row, which for one channel is `&[value]`. If the page is full, that goes to `sink`
    /// first.
    ///
    /// After an error the row has not been taken and nothing is lost: push it again.
    #[inline]
    pub fn push<W: Write>(&mut self, row: &[T], sink: &mut W) -> Result<(), LogError<W::Error>> {
        if !self.append(row)? {
            self.flush(sink)?;
            self.start_page(row);
        }
        Ok(())
    }

    /// Closes the page early if it has rows, writes it whole, and flushes `sink`.
    #[inline(always)]
    pub fn flush<W: Write>(&mut self, sink: &mut W) -> Result<(), LogError<W::Error>> {
        if let Some(page) = self.seal() {
            sink.write_all(page).map_err(LogError::Io)?;
            self.turn_page();
        }
        sink.flush().map_err(LogError::Io)
    }

    /// The rows that are in no written page yet, and so would not outlast a power cut.
    pub const fn pending_rows(&self) -> u32 {
        self.rows
    }

    #[inline(always)]
    fn row_len(&self) -> u8 {
        if CHANNELS == 1 { 1 } else { self.row_len }
    }

    #[inline(always)]
    pub(super) fn layout(&self) -> Layout {
        let shape = Shape { sample_type: T::TYPE, channels: self.row_len() };
        Layout { size: self.output.capacity(), shape, codebook_tag: self.encoder.codebook_tag() }
    }

    /// The page's buffer, for other work while no row is pending.
    pub(super) fn spare_buffer(&mut self) -> Option<&mut [u8]> {
        (self.rows == 0).then(|| self.output.buffer())
    }

    /// Tells whether the row went into the current page. If not, it has to start the next.
    #[inline(always)]
    pub(super) fn append<E>(&mut self, row: &[T]) -> Result<bool, LogError<E>> {
        if row.len() != self.row_len().into() {
            return Err(LogError::WrongRowLen);
        }
        if self.rows < self.row_limit && self.encoder.next_row(row, &mut self.output).is_ok() {
            self.rows += 1;
            return Ok(true);
        }
        self.row_limit = 0;
        Ok(false)
    }

    #[inline(always)]
    pub(super) fn start_page(&mut self, row: &[T]) {
        // `build` has made sure that an empty page takes any row.
        if self.encoder.first_row(row, &mut self.output).is_ok() {
            self.rows = 1;
            self.row_limit = PageHead::MAX_ROWS;
        }
    }

    /// The finished page, if it has rows. It stays as it is until [`turn_page`](Self::turn_page).
    ///
    /// Its steps call no other, so the stack holds the frame of only one at a time.
    #[inline(always)]
    pub(super) fn seal(&mut self) -> Option<&[u8]> {
        if self.rows == 0 {
            return None;
        }
        self.row_limit = 0;
        self.encoder.finish(&mut self.output);
        self.write_head();
        self.output.pad();
        page::seal(self.output.buffer());
        Some(self.output.buffer())
    }

    #[inline(never)]
    fn write_head(&mut self) {
        let head = PageHead { layout: self.layout(), place: self.place, rows: self.rows };
        head.write(self.output.buffer());
        self.encoder.write_models(self.row_len(), self.output.buffer());
    }

    #[inline(never)]
    pub(super) fn turn_page(&mut self) {
        self.place = self.place.following(page::stored_checksum(self.output.buffer()));
        self.output.cursor = Cursor::after(self.layout().payload_start());
        self.rows = 0;
    }
}

impl<T: Sample, const CHANNELS: usize, C: LogCode> fmt::Debug for Logger<'_, T, CHANNELS, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Logger")
            .field("page", &self.place.number)
            .field("pending_rows", &self.rows)
            .finish_non_exhaustive()
    }
}
