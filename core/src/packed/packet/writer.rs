//! Writing packets.

use super::codebook::Codebook;
use super::preamble::Preamble;
use crate::packed::coder::encoder::Encoder;
use crate::packed::coder::output::{Cursor, Full, Output};
use crate::packed::error::Error;
use crate::packed::sample::Sample;

/// Why a row was not taken. The packet is as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum PushError {
    /// The row does not fit: send the packet, and push the row into the next. Until then no other
    /// row is taken either, so rows cannot get out of order.
    #[error("the packet is full")]
    Full,
    /// The row does not have one sample for each of the codebook's channels.
    #[error("the row's length is not the codebook's number of channels")]
    WrongRowLen,
}

/// Codes rows of up to `CHANNELS` samples into the caller's buffer, one packet at a time.
///
/// ```
/// use hufflet::packed::{Codebook, Options, PacketReader, PacketWriter, train};
///
/// // On a device, `file` comes from `hufflet train` and `include_bytes!`.
/// let log: Vec<i16> = (0..5000).map(|at| at % 50).collect();
/// let file = train(&[&log], &Options::default())?;
/// let codebook = Codebook::new(&file)?;
///
/// let mut buffer = [0; 12];
/// let mut writer = PacketWriter::<i16>::new(&codebook, &mut buffer)?;
/// let sent = log.iter().take_while(|&&sample| writer.push(&[sample]).is_ok()).count();
/// assert!(sent > 40);
///
/// let mut received = [0; 100];
/// let count = PacketReader::<i16>::new(&codebook, writer.packet())?.read(&mut received)?;
/// assert_eq!(received[..count], log[..sent]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct PacketWriter<'a, T, const CHANNELS: usize = 1> {
    output: Output<'a>,
    encoder: Encoder<'a, T, CHANNELS>,
    preamble: Preamble,
    /// Rows are coded while there are fewer than this: zero before the first, and once it is full.
    row_limit: u16,
    row_len: u8,
}

impl<'a, T: Sample, const CHANNELS: usize> PacketWriter<'a, T, CHANNELS> {
    /// An empty packet that can grow to fill `buffer`, or 65,535 bytes.
    ///
    /// `T` must be the codebook's type, and `buffer` must hold its
    /// [smallest packet](Codebook::min_packet_len). So an empty packet takes any row.
    #[inline(always)]
    pub fn new(codebook: &Codebook<'a>, buffer: &'a mut [u8]) -> Result<Self, Error> {
        if T::TYPE != codebook.sample_type() {
            return Err(Error::WrongSampleType(codebook.sample_type()));
        } else if CHANNELS < codebook.channels() {
            return Err(Error::WrongChannels(codebook.shape.channels));
        } else if buffer.len() < codebook.min_packet_len() {
            return Err(Error::BufferTooSmall(codebook.min_packet_len() as u32));
        }
        Ok(Self {
            output: Output::new(buffer, Cursor::after(Preamble::LEN)),
            encoder: Encoder::new(codebook.models),
            preamble: Preamble { tag: codebook.tag(), rows: 0 },
            row_limit: 0,
            row_len: codebook.shape.channels,
        })
    }

    /// Appends a row, which for one channel is `&[value]`. A packet holds at most 4,095 rows.
    #[inline]
    pub fn push(&mut self, row: &[T]) -> Result<(), PushError> {
        let row_len = if CHANNELS == 1 { 1 } else { self.row_len.into() };
        if row.len() != row_len {
            return Err(PushError::WrongRowLen);
        }
        self.write(row).map_err(|Full| PushError::Full)
    }

    /// Like [`push`](Self::push), but a full packet is given to `send`, and the row starts the next.
    /// It fails only if the row does not have the codebook's channels.
    pub fn push_or_send(&mut self, row: &[T], send: impl FnOnce(&[u8])) -> Result<(), Error> {
        let mut pushed = self.push(row);
        if pushed == Err(PushError::Full) {
            send(self.packet());
            self.clear();
            // `new` has made sure that an empty packet takes any row.
            pushed = self.push(row);
        }
        pushed.map_err(|_| Error::WrongChannels(self.row_len))
    }

    /// The number of rows in the packet.
    pub const fn rows(&self) -> usize {
        self.preamble.rows as usize
    }

    /// The packet so far. More rows may be pushed afterwards.
    #[inline(never)]
    pub fn packet(&mut self) -> &[u8] {
        let packet = self.output.bytes();
        if let Some(preamble) = packet.first_chunk_mut() {
            *preamble = self.preamble.to_bytes();
        }
        packet
    }

    /// Starts the next packet in the same buffer.
    pub fn clear(&mut self) {
        self.output.cursor = Cursor::after(Preamble::LEN);
        self.preamble.rows = 0;
        self.row_limit = 0;
    }

    #[inline(always)]
    fn write(&mut self, row: &[T]) -> Result<(), Full> {
        if self.preamble.rows < self.row_limit {
            self.encoder.next_row(row, &mut self.output).inspect_err(|Full| self.row_limit = 0)?;
        } else if self.preamble.rows == 0 {
            self.encoder.first_row(row, &mut self.output)?;
            self.row_limit = Preamble::FIELD_MAX;
        } else {
            return Err(Full);
        }
        self.preamble.rows += 1;
        Ok(())
    }
}
