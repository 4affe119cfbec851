//! The small decoder: it reads the codebook in place, and keeps a few words for each channel.

use super::input::{Input, PEEK_BITS};
use crate::packed::error::Error;
use crate::packed::model::Model;
use crate::packed::model::bin::Decoded;
use crate::packed::model::code::{self, POINT_BITS};
use crate::packed::model::predictor::{Order, Predictor};
use crate::packed::model::read_shortcuts::{ReadShortcut, SLOT_BITS, SLOTS};
use crate::packed::sample::{Sample, SampleType, Shape};

/// The payload holds an invalid code, or ends too soon.
#[derive(Clone, Copy, Debug)]
pub struct Invalid;

/// Which rows of a payload are plain samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plain {
    FirstRow,
    AllRows,
}

/// The state of decoding one payload of up to `CHANNELS` channels.
#[derive(Clone, Debug)]
pub struct Decoder<const CHANNELS: usize> {
    channels: [Channel; CHANNELS],
    /// The values still to come.
    left: u16,
    /// How many of those come first as plain samples.
    plain: u16,
    /// The channel of the next value.
    turn: u8,
    shape: Shape,
}

impl<const CHANNELS: usize> Decoder<CHANNELS> {
    /// A decoder with no values left.
    pub const fn new() -> Self {
        let shape = Shape { sample_type: SampleType::U8, channels: 0 };
        Self { channels: [Channel::UNUSED; CHANNELS], left: 0, plain: 0, turn: 0, shape }
    }

    /// Starts on a payload of `rows` rows, which hold at most 65,535 values.
    #[inline(always)]
    pub fn start(
        &mut self,
        codebook: &[u8],
        shape: Shape,
        rows: u16,
        plain: Plain,
    ) -> Result<(), Error> {
        if plain == Plain::FirstRow {
            let channels = self.channels.iter_mut().take(shape.channels.into());
            for (index, channel) in channels.enumerate() {
                *channel = Channel::new(Model::of(codebook, index)?);
            }
        }
        self.shape = shape;
        self.turn = 0;
        self.left = rows * u16::from(shape.channels);
        self.plain = match plain {
            Plain::FirstRow => self.left.min(shape.channels.into()),
            Plain::AllRows => self.left,
        };
        Ok(())
    }

    /// Gives up on the payload.
    pub fn stop(&mut self) {
        self.left = 0;
    }

    /// The values that the payload still holds.
    pub fn left(&self) -> usize {
        self.left.into()
    }

    /// Decodes values, and returns how many. It stops early only after the plain ones, at the
    /// payload's end, and where the input has not arrived.
    #[inline(always)]
    pub fn decode<T: Sample>(
        &mut self,
        codebook: &[u8],
        input: &mut Input<'_>,
        out: &mut [T],
    ) -> Result<usize, Invalid> {
        let wanted = out.len().min(self.left());
        let out = &mut out[..wanted];
        let sample_type = self.shape.sample_type;
        let count = if self.plain > 0 {
            self.decode_plain(input, out)?
        } else if CHANNELS == 1 || self.shape.channels == 1 {
            let channel = self.channels.first_mut().ok_or(Invalid)?;
            channel.decode_alone(codebook, sample_type, input, out)?
        } else {
            self.decode_in_turns(codebook, input, out)?
        };
        self.left -= count as u16;
        sample_type.widen(out.get_mut(..count).ok_or(Invalid)?);
        if input.has_overrun() { Err(Invalid) } else { Ok(count) }
    }

    /// Decodes values until `out` is full, the payload ends or the input has not arrived.
    #[inline(always)]
    pub fn fill<T: Sample>(
        &mut self,
        codebook: &[u8],
        input: &mut Input<'_>,
        out: &mut [T],
    ) -> Result<usize, Invalid> {
        let mut filled = 0;
        loop {
            let was_plain = self.plain > 0;
            filled += self.decode(codebook, input, out.get_mut(filled..).ok_or(Invalid)?)?;
            if !was_plain || self.plain > 0 {
                return Ok(filled);
            }
        }
    }

    #[inline(always)]
    fn decode_plain<T: Sample>(
        &mut self,
        input: &mut Input<'_>,
        out: &mut [T],
    ) -> Result<usize, Invalid> {
        let mut count = 0;
        for slot in out.iter_mut().take(self.plain.into()) {
            let Some(sample) = input.plain(self.shape.sample_type) else { break };
            self.channels.get_mut(usize::from(self.turn)).ok_or(Invalid)?.predictor.restart(sample);
            self.turn = if self.turn + 1 == self.shape.channels { 0 } else { self.turn + 1 };
            *slot = T::from_word(sample);
            count += 1;
        }
        self.plain -= count as u16;
        Ok(count)
    }

    #[inline(never)]
    fn decode_in_turns<T: Sample>(
        &mut self,
        codebook: &[u8],
        input: &mut Input<'_>,
        out: &mut [T],
    ) -> Result<usize, Invalid> {
        let channels = self.channels.get_mut(..self.shape.channels.into()).ok_or(Invalid)?;
        let mut turn = usize::from(self.turn);
        let mut local = *input;
        let mut count = 0;
        for slot in out {
            let channel = channels.get_mut(turn).ok_or(Invalid)?;
            let mut residual = 0;
            if channel.zeros > 0 {
                channel.zeros -= 1;
            } else {
                let Some(bits) = local.peek() else { break };
                let sample_type = self.shape.sample_type;
                let Channel { codes, context, .. } = channel;
                match codes.decode(codebook, sample_type, context, &mut local, bits)? {
                    Decoded::Residual(decoded) => residual = decoded,
                    Decoded::Zeros(zeros) => channel.zeros = zeros - 1,
                }
            }
            *slot = T::from_word(channel.predictor.sample(residual));
            turn = if turn + 1 == channels.len() { 0 } else { turn + 1 };
            count += 1;
        }
        self.turn = turn as u8;
        *input = local;
        Ok(count)
    }
}

#[derive(Clone, Copy, Debug)]
struct Channel {
    predictor: Predictor,
    codes: Codes,
    /// The residuals of zero that a run still owes.
    zeros: u16,
    context: u8,
}

impl Channel {
    const UNUSED: Self = Self {
        predictor: Predictor::new(Order::Zero),
        codes: Codes { step: 0, model: 0, shortcuts: 0 },
        zeros: 0,
        context: 0,
    };

    #[inline(always)]
    fn new(model: Model<'_>) -> Self {
        let shortcuts = model.read_shortcuts().and_then(|start| start.try_into().ok());
        let codes = Codes {
            step: model.step(),
            model: model.start(),
            shortcuts: shortcuts.unwrap_or(u16::MAX),
        };
        Self { predictor: Predictor::new(model.order()), codes, zeros: 0, context: 0 }
    }

    /// Decodes a payload that has no other channel, so its state can stay in registers.
    #[inline(always)]
    fn decode_alone<T: Sample>(
        &mut self,
        codebook: &[u8],
        sample_type: SampleType,
        input: &mut Input<'_>,
        out: &mut [T],
    ) -> Result<usize, Invalid> {
        let mut sum = self.predictor.first_sum();
        let mut context = self.context;
        let mut local = *input;
        let mut rest = &mut *out;
        'runs: while !rest.is_empty() {
            if self.zeros > 0 {
                let (run, after) = rest.split_at_mut(rest.len().min(self.zeros.into()));
                run.fill(T::from_word(sum.add(0)));
                self.zeros -= run.len() as u16;
                rest = after;
            }
            while !rest.is_empty() {
                let Some(bits) = local.peek() else { break 'runs };
                match self.codes.decode(codebook, sample_type, &mut context, &mut local, bits)? {
                    Decoded::Residual(residual) => {
                        if let Some(slot) = rest.split_off_first_mut() {
                            *slot = T::from_word(sum.add(residual));
                        }
                    }
                    Decoded::Zeros(zeros) => {
                        self.zeros = zeros;
                        break;
                    }
                }
            }
        }
        let undone = rest.len();
        let count = out.len() - undone;
        self.context = context;
        *input = local;
        self.predictor.finish(sum, out.get_mut(..count).ok_or(Invalid)?);
        Ok(count)
    }
}

/// Where a channel's codes and tables are in the codebook.
#[derive(Clone, Copy, Debug)]
struct Codes {
    step: u32,
    model: u16,
    shortcuts: u16,
}

impl Codes {
    /// Decodes the code that `bits` start with, and moves `input` and `context` on.
    #[inline(always)]
    fn decode(
        &self,
        codebook: &[u8],
        sample_type: SampleType,
        context: &mut u8,
        input: &mut Input<'_>,
        bits: u32,
    ) -> Result<Decoded, Invalid> {
        let slot = SLOTS * usize::from(*context) + (bits >> (32 - SLOT_BITS)) as usize;
        let at = usize::from(self.shortcuts) + 2 * slot;
        if let Some(&[residual, advance]) = codebook.get(at..at + 2)
            && let Some(shortcut) = ReadShortcut::parse([residual, advance])
        {
            input.skip(shortcut.advance.bits());
            *context = shortcut.advance.next_context();
            return Ok(Decoded::Residual(i32::from(shortcut.residual).cast_unsigned()));
        }
        let place = Model::at(codebook, self.model).and_then(|model| model.code(*context));
        let symbol = code::decode(codebook, place.ok_or(Invalid)?, bits >> POINT_BITS);
        let symbol = symbol.ok_or(Invalid)?;
        *context = symbol.next_context;
        input.skip(symbol.len);
        let raw_bits = symbol.bin.raw_bits(sample_type);
        let raw = if symbol.len + raw_bits <= PEEK_BITS {
            input.skip(raw_bits);
            (bits << symbol.len).unbounded_shr((32 - raw_bits).into())
        } else {
            input.take(raw_bits)
        };
        Ok(symbol.bin.decode(raw, self.step))
    }
}
