//! Writing packets: a tag and a count, then a payload as in a block.

use core::marker::PhantomData;

use crate::packed::model::predictor::History;
use crate::packed::model::{ESCAPE, MAX_RAW_BITS, Model, write_shortcut, write_table};
use crate::packed::packet::codebook::{PACKET_FIELD_MAX, PACKET_HEAD_LEN};
use crate::packed::{Codebook, Error, Sample};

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
    buffer: &'a mut [u8],
    models: &'a [u8],
    channels: [Channel; CHANNELS],
    cursor: Cursor,
    rows: u16,
    /// Rows are coded while there are fewer than this: zero before the first and when full.
    limit: u16,
    tag: u16,
    row_len: u8,
    sample: PhantomData<T>,
}

/// The packet's last byte, which is kept here until bits for the next one arrive.
#[derive(Clone, Copy, Debug)]
struct Cursor {
    /// Its place. The buffer always has room for it.
    at: u16,
    /// Its 1 to 8 bits are the lowest `len` of these.
    bits: u8,
    len: u8,
}

impl Cursor {
    const START: Self = Self { at: PACKET_HEAD_LEN as u16 - 1, bits: 0, len: 8 };

    /// Appends `bits` as `count` digits, at most 24. If they do not fit, it does not move.
    #[inline(always)]
    fn put(&mut self, buffer: &mut [u8], bits: u32, count: u8) -> Option<()> {
        let (bits, mut len) =
            (u32::from(self.bits) << count | bits, usize::from(self.len) + usize::from(count));
        if len > 8 {
            let mut at = usize::from(self.at);
            while len > 8 {
                let [byte, _next] = buffer.get_mut(at..at + 2)? else { return None };
                len -= 8;
                (*byte, at) = ((bits >> len) as u8, at + 1);
            }
            self.at = at as u16;
        }
        (self.bits, self.len) = (bits as u8, len as u8);
        Some(())
    }
}

#[derive(Clone, Copy, Debug)]
struct Channel {
    history: History,
    /// Where the model starts in the codebook.
    model: u16,
    /// Where its write shortcuts start, if it has them and no step. Otherwise past the end.
    shortcuts: u16,
    context: u8,
    order: u8,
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
        let most = buffer.len().min(u16::MAX.into());
        let buffer = &mut buffer[..most];
        let (models, tag, row_len) = (codebook.models, codebook.tag(), codebook.shape.channels);
        let channel =
            Channel { history: History::default(), model: 0, shortcuts: 0, context: 0, order: 0 };
        let (channels, cursor) = ([channel; CHANNELS], Cursor::START);
        Ok(Self {
            buffer,
            models,
            channels,
            cursor,
            rows: 0,
            limit: 0,
            tag,
            row_len,
            sample: PhantomData,
        })
    }

    /// Appends a row, which for one channel is `&[value]`. A packet holds at most 4,095 rows.
    #[inline]
    pub fn push(&mut self, row: &[T]) -> Result<(), PushError> {
        if row.len() != if CHANNELS == 1 { 1 } else { self.row_len.into() } {
            return Err(PushError::WrongRowLen);
        }
        let start = self.cursor;
        let written = match row {
            [sample] if CHANNELS == 1 => self.write(0, *sample),
            _ => row.iter().enumerate().all(|(index, &sample)| self.write(index, sample)),
        };
        if !written {
            // A row that fails halfway spoils the channels' state, which the next packet resets.
            self.limit = 0;
            if CHANNELS > 1 {
                self.cursor = start;
            }
            return Err(PushError::Full);
        }
        self.rows += 1;
        Ok(())
    }

    /// The number of rows in the packet.
    pub const fn rows(&self) -> usize {
        self.rows as usize
    }

    /// The packet so far. More rows may be pushed afterwards.
    #[inline(never)]
    pub fn packet(&mut self) -> &[u8] {
        let packet = self.buffer.get_mut(..=self.cursor.at.into()).unwrap_or_default();
        if let Some(last) = packet.last_mut() {
            *last = self.cursor.bits << (8 - self.cursor.len);
        }
        if let [first, second, third, ..] = packet {
            (*first, *second, *third) =
                ((self.tag >> 4) as u8, (self.tag << 4 | self.rows >> 8) as u8, self.rows as u8);
        }
        packet
    }

    /// Starts the next packet in the same buffer.
    pub fn clear(&mut self) {
        (self.cursor, self.rows, self.limit) = (Cursor::START, 0, 0);
    }

    /// Tells whether the sample fitted. If it has no bin it does not, and starts a packet plain.
    ///
    /// The rare ways are functions that call no other, so the stack holds few and small frames.
    #[inline(never)]
    fn write(&mut self, index: usize, sample: T) -> bool {
        let index = if CHANNELS == 1 { 0 } else { index };
        let Some(channel) = self.channels.get_mut(index).filter(|_| self.rows < self.limit) else {
            return self.write_plain(index, sample).is_some();
        };
        let residual =
            T::TYPE.signed(channel.history.residual(channel.order.into(), sample.word()));
        let shortcuts = channel.shortcuts.into();
        self.by_shortcut(index, shortcuts, residual)
            .or_else(|| self.by_steps(index, residual))
            .unwrap_or_else(|| {
                self.find(index, residual)
                    .is_some_and(|bits| self.by_code(index, bits, residual).is_some())
            })
    }

    #[inline(never)]
    fn write_plain(&mut self, index: usize, sample: T) -> Option<()> {
        let (model, offset) = Model::of(self.models, index).ok().filter(|_| self.rows == 0)?;
        *self.channels.get_mut(index)? = Channel {
            history: History::starting_at(model.order(), sample.word()),
            model: offset,
            shortcuts: model
                .write_shortcuts()
                .filter(|_| model.step() == 1)
                .map_or(u16::MAX, |start| offset.saturating_add(start as u16)),
            context: 0,
            order: model.order() as u8,
        };
        if index + 1 == self.row_len.into() {
            self.limit = PACKET_FIELD_MAX;
        }
        for byte in 0..size_of::<T>() {
            self.cursor.put(self.buffer, sample.word() >> (8 * byte) & 0xFF, 8)?;
        }
        Some(())
    }

    /// If there is a shortcut for `steps`, tells whether it fitted.
    #[inline(always)]
    fn by_shortcut(&mut self, index: usize, shortcuts: usize, steps: i32) -> Option<bool> {
        let context = &mut self.channels.get_mut(index)?.context;
        let (bits, head) = write_shortcut(write_table(self.models, shortcuts, *context)?, steps)?;
        *context = head >> 5;
        Some(self.cursor.put(self.buffer, bits, head & 31).is_some())
    }

    /// `by_shortcut` for a model that has a step.
    #[inline(never)]
    fn by_steps(&mut self, index: usize, residual: i32) -> Option<bool> {
        let (model, steps) = self.in_steps(index, residual)?;
        let shortcuts = usize::from(self.channels.get(index)?.model) + model.write_shortcuts()?;
        self.by_shortcut(index, shortcuts, steps?)
    }

    #[inline(never)]
    fn find(&self, index: usize, residual: i32) -> Option<u16> {
        let (model, steps) = self.in_steps(index, residual)?;
        // With a step of two or more no residual is this many steps, so the escape is found.
        model.find(self.channels.get(index)?.context, steps.unwrap_or(i32::MIN))
    }

    /// Writes `residual` in the bin whose code starts `bits`.
    #[inline(never)]
    fn by_code(&mut self, index: usize, bits: u16, residual: i32) -> Option<()> {
        let (model, steps) = self.in_steps(index, residual)?;
        let context = &mut self.channels.get_mut(index)?.context;
        let (mut count, head, _) = model.decode(*context, bits.into())?;
        *context = head >> 5;
        let (raw, mut raw_bits) = match head & 31 {
            raw_bits @ ..=MAX_RAW_BITS => (steps?, raw_bits),
            ESCAPE => (residual, T::TYPE.bits() as u8),
            _ => return None,
        };
        let (mut cursor, mut bits) = (self.cursor, u32::from(bits) >> (16 - count));
        while cursor.put(self.buffer, bits, count).map(|()| raw_bits > 0)? {
            count = raw_bits.min(16);
            raw_bits -= count;
            bits = raw.cast_unsigned() >> raw_bits & ((1 << count) - 1);
        }
        self.cursor = cursor;
        Some(())
    }

    /// The channel's model, and `residual` in its steps if that is a whole number.
    #[inline(always)]
    fn in_steps(&self, index: usize, residual: i32) -> Option<(Model<'a>, Option<i32>)> {
        let model = Model::at(self.models, self.channels.get(index)?.model)?;
        let step = model.step().cast_signed();
        Some((model, residual.checked_div(step).filter(|steps| steps * step == residual)))
    }
}
