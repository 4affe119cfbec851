//! Decoding the values of one block or packet, with as little state as will do.

use super::header::Shape;
use super::model::{Bin, MAX_CODE_LEN, Model, READ_SHORTCUT_BITS};
use super::predictor::History;
use super::{Error, Sample, SampleType};

/// The most bits that one value takes: the longest code and a 32-bit escape.
pub(super) const MAX_VALUE_BITS: usize = MAX_CODE_LEN as usize + 32;

/// The next bits of input, first bit highest. Past the end they are zero and `len` goes negative.
#[derive(Clone, Copy, Debug, Default)]
struct Window {
    bits: u32,
    len: i32,
}

impl Window {
    /// Makes at least 25 bits ready, if the input has them.
    #[inline(always)]
    fn refill(&mut self, input: &mut &[u8]) {
        while self.len <= 24
            && let Some((&byte, rest)) = input.split_first()
        {
            self.bits |= (u32::from(byte) << 24).wrapping_shr(self.len as u32);
            self.len += 8;
            *input = rest;
        }
    }

    #[inline(always)]
    fn skip(&mut self, count: u8) {
        self.bits <<= count;
        self.len -= i32::from(count);
    }

    /// Appends the next `count` bits, at most 24, to `prefix`.
    #[inline(always)]
    fn append(&mut self, prefix: u32, count: u8, input: &mut &[u8]) -> u32 {
        if self.len < count.into() {
            self.refill(input);
        }
        let raw = self.bits >> 1 >> (31 - count);
        self.skip(count);
        prefix << count | raw
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Channel {
    history: History,
    /// The zero residuals that a run still owes.
    zeros: u16,
    context: u8,
}

impl Channel {
    /// Decodes residuals into all of `out`. Gives `None` at an invalid code.
    #[inline(always)]
    fn residuals<T: Sample>(
        &mut self,
        model: Model<'_>,
        sample_type: SampleType,
        window: &mut Window,
        input: &mut &[u8],
        mut out: &mut [T],
    ) -> Option<()> {
        loop {
            while self.zeros > 0
                && let Some(slot) = out.split_off_first_mut()
            {
                *slot = T::default();
                self.zeros -= 1;
            }
            out = self.shortcuts(model, window, input, out);
            let Some(slot) = out.split_off_first_mut() else {
                return Some(());
            };
            window.refill(input);
            let symbol = model.decode(self.context, window.bits >> 16)?;
            window.skip(symbol.len);
            self.context = symbol.next_context;
            *slot = T::from_word(match symbol.bin {
                Bin::Values { raw_bits, prefix } => window
                    .append(prefix.cast_unsigned(), raw_bits, input)
                    .wrapping_mul(model.step()),
                Bin::Run { raw_bits } => {
                    self.zeros = (window.append(1, raw_bits, input) - 1) as u16;
                    0
                }
                Bin::Escape => {
                    (0..sample_type.bytes()).fold(0, |bits, _| window.append(bits, 8, input))
                }
            });
        }
    }

    /// Decodes for as long as the read shortcuts reach, and returns the rest of `out`.
    #[inline(always)]
    fn shortcuts<'o, T: Sample>(
        &mut self,
        model: Model<'_>,
        window: &mut Window,
        input: &mut &[u8],
        out: &'o mut [T],
    ) -> &'o mut [T] {
        let (shortcuts, step) = (model.read_shortcuts(), model.step());
        let mut table = usize::from(self.context) << READ_SHORTCUT_BITS;
        let mut slots = out.iter_mut();
        while slots.len() > 0 {
            if window.len < READ_SHORTCUT_BITS as i32 {
                window.refill(input);
            }
            let index = table + (window.bits >> (32 - READ_SHORTCUT_BITS)) as usize;
            match (shortcuts.get(index), &mut slots) {
                (Some(&[residual, head]), slots) if head & 31 != 0 => {
                    window.skip(head & 31);
                    table = usize::from(head & !31);
                    if let Some(slot) = slots.next() {
                        *slot = T::from_word((residual.cast_signed() as u32).wrapping_mul(step));
                    }
                }
                _ => break,
            }
        }
        self.context = (table >> READ_SHORTCUT_BITS) as u8;
        slots.into_slice()
    }
}

/// The state of decoding one payload: 16 bytes, and 16 for each channel.
#[derive(Clone, Debug)]
pub(super) struct ValueDecoder<const CHANNELS: usize> {
    channels: [Channel; CHANNELS],
    window: Window,
    /// The values still to come.
    left: u16,
    /// How many of those come first as plain samples.
    plain: u16,
    /// The channel of the next value.
    turn: u8,
}

impl<const CHANNELS: usize> ValueDecoder<CHANNELS> {
    /// A decoder with no values left.
    pub fn new() -> Self {
        Self {
            channels: [Channel::default(); CHANNELS],
            window: Window::default(),
            left: 0,
            plain: 0,
            turn: 0,
        }
    }

    /// Starts on a payload. Its first row is plain; in a `stored` one every row is.
    pub fn start(&mut self, shape: Shape, rows: u16, stored: bool) {
        self.left = rows * u16::from(shape.channels);
        self.plain = if stored { self.left } else { self.left.min(shape.channels.into()) };
        (self.window, self.turn) = (Window::default(), 0);
    }

    pub fn left(&self) -> usize {
        self.left.into()
    }

    /// The bits that have been taken from the input but not used.
    pub fn buffered_bits(&self) -> usize {
        self.window.len.max(0) as usize
    }

    /// Whether all those bits are zero.
    pub fn buffered_zeros(&self) -> bool {
        self.window.bits == 0
    }

    /// Decodes values until `out` is full or none are left, and returns how many.
    ///
    /// Input that runs out is reported as [`Error::Truncated`].
    #[inline(always)]
    pub fn decode<T: Sample>(
        &mut self,
        shape: Shape,
        codebook: &[u8],
        input: &mut &[u8],
        out: &mut [T],
    ) -> Result<usize, Error> {
        let count = out.len().min(self.left());
        let mut rest = &mut out[..count];
        while !rest.is_empty() {
            let turn = if CHANNELS == 1 { 0 } else { usize::from(self.turn) };
            let channel =
                self.channels.get_mut(turn).ok_or(Error::WrongChannels(shape.channels))?;
            let alone = CHANNELS == 1 || shape.channels == 1;
            let (values, later) =
                rest.split_at_mut(if alone && self.plain == 0 { rest.len() } else { 1 });
            if self.plain > 0 {
                let sample = plain_sample(
                    input.split_off(..shape.sample_type.bytes()).ok_or(Error::Truncated)?,
                );
                *channel = Channel { history: History::starting_at(sample), zeros: 0, context: 0 };
                values[0] = T::from_word(sample);
                self.plain -= 1;
            } else {
                let model = Model::of(codebook, turn)?;
                // Copies can live in registers.
                let (mut window, mut bytes) = (self.window, *input);
                let decoded =
                    channel.residuals(model, shape.sample_type, &mut window, &mut bytes, values);
                (self.window, *input) = (window, bytes);
                decoded.ok_or(Error::InvalidCodebook)?;
                if window.len < 0 {
                    return Err(Error::Truncated);
                }
                channel.history.restore(model.order(), values, 1);
            }
            shape.sample_type.widen(values);
            self.turn = if self.turn + 1 == shape.channels { 0 } else { self.turn + 1 };
            rest = later;
        }
        self.left -= count as u16;
        Ok(count)
    }

    /// Decodes from block `number`, whose payload goes on past `input` if there is `more`.
    #[inline(always)]
    pub fn decode_block<T: Sample>(
        &mut self,
        (shape, codebook, number): (Shape, &[u8], u32),
        (input, more): (&mut &[u8], bool),
        out: &mut [T],
    ) -> Result<usize, Error> {
        let only_padding_left = |decoder: &Self, input: &[u8]| {
            !more && input.is_empty() && decoder.buffered_bits() < 8 && decoder.buffered_zeros()
        };
        match self.decode(shape, codebook, input, out) {
            Ok(count) if self.left > 0 || only_padding_left(self, input) => Ok(count),
            Ok(_) | Err(Error::Truncated) => Err(Error::DamagedBlock(number)),
            Err(error) => Err(error),
        }
    }
}

/// A little-endian sample.
#[inline(always)]
pub(super) fn plain_sample(bytes: &[u8]) -> u32 {
    bytes.iter().rfold(0, |sample, &byte| sample << 8 | u32::from(byte))
}
