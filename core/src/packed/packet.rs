//! Packets: a tag and a count, then a payload as in a block.

use core::marker::PhantomData;

use super::model::{Bin, Model, WRITE_SHORTCUTS, WRITE_TABLE_LEN};
use super::predictor::History;
use super::values::ValueDecoder;
use super::{Codebook, Error, Sample, SampleType};

/// The tag and the count of rows take twelve bits each.
pub(super) const HEAD_LEN: usize = 3;
pub(super) const FIELD_MAX: u16 = 0xFFF;

/// Why a row was not taken. The packet is as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum PushError {
    /// The row does not fit: send the packet, and push the row into the next.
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
    channels: [Channel<'a>; CHANNELS],
    /// The bits in use, head included.
    position: usize,
    rows: u16,
    tag: u16,
    row_len: u8,
    sample: PhantomData<T>,
}

#[derive(Clone, Copy, Debug)]
struct Channel<'a> {
    model: Model<'a>,
    shortcuts: &'a [[u8; WRITE_TABLE_LEN]],
    history: History,
    context: u8,
}

/// How a residual is written: a code, then raw bits. It fits a register.
#[derive(Clone, Copy)]
struct Coding {
    /// The code, left-aligned.
    code: u16,
    len: u8,
    /// The next context above the number of raw bits or `Bin::ESCAPE`, as in a bin's record.
    head: u8,
}

impl Coding {
    const NONE: Self = Self { code: 0, len: 0, head: Bin::ESCAPE };

    #[inline(always)]
    fn kind(self) -> u8 {
        self.head & 31
    }

    #[inline(always)]
    fn raw_bits(self, sample_type: SampleType) -> u8 {
        if self.kind() == Bin::ESCAPE { sample_type.bits() as u8 } else { self.kind() }
    }
}

impl Channel<'_> {
    /// The coding of `sample`, and the word whose low bits are its raw bits.
    #[inline(always)]
    fn code<T: Sample>(&self, sample: T) -> (Coding, i32) {
        let residual = T::TYPE.signed({ self.history }.residual(self.model.order(), sample.word()));
        let steps = match self.model.step().cast_signed() {
            1 => Some(residual),
            step => residual.checked_div(step).filter(|steps| steps * step == residual),
        };
        let coding =
            steps.and_then(|steps| self.shortcut(steps)).unwrap_or_else(|| self.search(steps));
        (coding, steps.filter(|_| coding.kind() != Bin::ESCAPE).unwrap_or(residual))
    }

    #[inline(always)]
    fn shortcut(&self, steps: i32) -> Option<Coding> {
        let [shift, o0, o1, o2, o3, cells @ ..] = self.shortcuts.get(usize::from(self.context))?;
        let origin = i32::from_le_bytes([*o0, *o1, *o2, *o3]);
        let cell = steps.wrapping_shr((*shift).into()).wrapping_sub(origin) as usize;
        let [low, high, head] = *cells.as_chunks().0[..WRITE_SHORTCUTS].get(cell)?;
        (low & 15 != 0).then_some(Coding {
            code: u16::from_le_bytes([low & !15, high]),
            len: low & 15,
            head,
        })
    }

    /// Finds the narrowest bin that holds `steps`, or else the escape.
    #[inline(never)]
    fn search(&self, steps: Option<i32>) -> Coding {
        let mut best = Coding::NONE;
        for (code, symbol) in self.model.symbols(self.context) {
            let kind = match symbol.bin {
                Bin::Values { raw_bits, prefix }
                    if steps.is_some_and(|steps| steps >> raw_bits == prefix) =>
                {
                    raw_bits
                }
                Bin::Escape => Bin::ESCAPE,
                _ => continue,
            };
            if kind <= best.kind() {
                let code = code.unbounded_shl(16 - u32::from(symbol.len));
                best = Coding { code, len: symbol.len, head: symbol.next_context << 5 | kind };
            }
            if kind == 0 {
                break;
            }
        }
        best
    }
}

impl<'a, T: Sample, const CHANNELS: usize> PacketWriter<'a, T, CHANNELS> {
    /// An empty packet that can grow to fill `buffer`.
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
        let channels = core::array::from_fn(|channel| {
            let model = Model::of(codebook.models, channel).unwrap_or(Model::UNUSED);
            Channel {
                model,
                shortcuts: model.write_shortcuts(),
                history: History::default(),
                context: 0,
            }
        });
        Ok(Self {
            buffer,
            channels,
            position: 8 * HEAD_LEN,
            rows: 0,
            tag: codebook.tag(),
            row_len: codebook.shape.channels,
            sample: PhantomData,
        })
    }

    /// Appends a row, which for one channel is `&[value]`. A packet holds at most 4,095 rows.
    #[inline(always)]
    pub fn push(&mut self, row: &[T]) -> Result<(), PushError> {
        if row.len() != usize::from(self.row_len) || row.len() > CHANNELS {
            return Err(PushError::WrongRowLen);
        } else if self.rows == 0 {
            self.push_plain(row);
            return Ok(());
        }
        let (mut coded, mut end) = ([(Coding::NONE, 0); CHANNELS], self.position);
        for ((coded, channel), &sample) in coded.iter_mut().zip(&self.channels).zip(row) {
            *coded = channel.code(sample);
            end += usize::from(coded.0.len + coded.0.raw_bits(T::TYPE));
        }
        if self.rows == FIELD_MAX || end.div_ceil(8) > self.buffer.len() {
            return Err(PushError::Full);
        }
        for (at, &(coding, raw)) in coded[..row.len()].iter().enumerate() {
            let channel = &mut self.channels[at];
            channel.history.residual(channel.model.order(), row[at].word());
            channel.context = coding.head >> 5;
            self.put(u32::from(coding.code) << 16, coding.len);
            if let raw_bits @ 1.. = coding.raw_bits(T::TYPE) {
                self.put(raw.cast_unsigned() << (32 - raw_bits), raw_bits);
            }
        }
        self.rows += 1;
        Ok(())
    }

    /// The number of rows in the packet.
    pub const fn rows(&self) -> usize {
        self.rows as usize
    }

    /// The packet so far. More rows may be pushed afterwards.
    pub fn packet(&mut self) -> &[u8] {
        if let Some(head) = self.buffer.first_chunk_mut::<HEAD_LEN>() {
            *head =
                [(self.tag >> 4) as u8, (self.tag << 4 | self.rows >> 8) as u8, self.rows as u8];
        }
        self.buffer.get(..self.position.div_ceil(8)).unwrap_or_default()
    }

    /// Starts the next packet in the same buffer.
    pub fn clear(&mut self) {
        (self.position, self.rows) = (8 * HEAD_LEN, 0);
    }

    fn push_plain(&mut self, row: &[T]) {
        for (at, sample) in row.iter().enumerate().take(CHANNELS) {
            self.channels[at].history = History::starting_at(sample.word());
            self.channels[at].context = 0;
            self.put(
                sample.word().swap_bytes() & u32::MAX << (32 - T::TYPE.bits()),
                T::TYPE.bits() as u8,
            );
        }
        self.rows = 1;
    }

    /// Appends the top `count` of `bits`, whose other bits are zero. The buffer has room.
    #[inline(always)]
    fn put(&mut self, bits: u32, count: u8) {
        let (mut at, used) = (self.position / 8, self.position as u32 % 8);
        self.position += usize::from(count);
        if let Some(first) = self.buffer.get_mut(at) {
            *first = (u32::from(*first) & 0xFF00 >> used | bits >> 24 >> used) as u8;
        }
        let mut rest = bits << (8 - used);
        while 8 * (at + 1) < self.position
            && let Some(byte) = self.buffer.get_mut(at + 1)
        {
            (*byte, rest, at) = ((rest >> 24) as u8, rest << 8, at + 1);
        }
    }
}

/// Decodes one packet of up to `CHANNELS` channels. As an iterator it ends after the first error.
///
/// A packet has no checksum and no sequence number: bit errors and ordering are left to the link.
/// Zero bytes behind it, as in a frame of fixed size, are ignored. See [`PacketWriter`] for an
/// example.
#[derive(Clone, Debug)]
pub struct PacketReader<'a, T, const CHANNELS: usize = 1> {
    codebook: Codebook<'a>,
    payload: &'a [u8],
    values: ValueDecoder<CHANNELS>,
    sample: PhantomData<T>,
}

impl<'a, T: Sample, const CHANNELS: usize> PacketReader<'a, T, CHANNELS> {
    /// Checks the packet's tag.
    pub fn new(codebook: &Codebook<'a>, packet: &'a [u8]) -> Result<Self, Error> {
        codebook.shape.check::<T>(CHANNELS)?;
        let (&[first, second, third], payload) =
            packet.split_first_chunk().ok_or(Error::DamagedPacket)?;
        if u16::from_be_bytes([first, second]) >> 4 != codebook.tag() {
            return Err(Error::WrongCodebook);
        }
        let mut values = ValueDecoder::new();
        values.start(codebook.shape, u16::from_be_bytes([second, third]) & FIELD_MAX, false);
        let reader = Self { codebook: *codebook, payload, values, sample: PhantomData };
        reader.is_sound().then_some(reader).ok_or(Error::DamagedPacket)
    }

    /// The number of values, over all channels, that have not been read.
    pub fn remaining(&self) -> usize {
        self.values.left()
    }

    /// Decodes values until `out` is full or the packet ends, and returns how many.
    pub fn read(&mut self, out: &mut [T]) -> Result<usize, Error> {
        match self.values.decode(self.codebook.shape, self.codebook.models, &mut self.payload, out)
        {
            Ok(count) if self.is_sound() => Ok(count),
            _ => {
                (self.values, self.payload) = (ValueDecoder::new(), &[]);
                Err(Error::DamagedPacket)
            }
        }
    }

    /// Whether only zeros follow the last value, once that has been read.
    fn is_sound(&self) -> bool {
        self.remaining() > 0
            || (self.values.buffered_zeros() && self.payload.iter().all(|&byte| byte == 0))
    }
}

impl<T: Sample, const CHANNELS: usize> Iterator for PacketReader<'_, T, CHANNELS> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut value = [T::default()];
        self.read(&mut value).map(|count| (count == 1).then_some(value[0])).transpose()
    }
}
