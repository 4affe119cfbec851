//! The small decoder: it reads the codebook in place, and keeps a few words for each channel.
//!
//! The work is in functions that call no other. So each keeps its loop in registers, and the stack
//! holds the frame of only one at a time.
//!
//! At `opt-level = "s"`, one loop with everything in it takes half as many instructions again.

use super::channel_decoder::ChannelDecoder;
use super::input::Input;
use super::{Invalid, Plain};
use crate::packed::error::Error;
use crate::packed::model::Model;
use crate::packed::sample::{Sample, SampleType};
use crate::packed::shape::Shape;

/// Whether a payload ends with the bytes of its [`Input`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrived {
    All,
    Part,
}

/// The state of decoding one payload of up to `CHANNELS` channels.
#[derive(Clone, Debug)]
pub struct Decoder<T, const CHANNELS: usize> {
    channels: [ChannelDecoder<T>; CHANNELS],
    /// The values still to come.
    left: u16,
    /// How many of those come first as plain samples.
    plain: u16,
    /// The channel of the next value.
    turn: u8,
    shape: Shape,
    has_failed: bool,
}

impl<T: Sample, const CHANNELS: usize> Decoder<T, CHANNELS> {
    /// A decoder with no values left.
    pub const fn new() -> Self {
        Self {
            channels: [ChannelDecoder::UNUSED; CHANNELS],
            left: 0,
            plain: 0,
            turn: 0,
            shape: Shape { sample_type: SampleType::U8, channels: 0 },
            has_failed: false,
        }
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
            Model::check_all(codebook, shape.channels.into())?;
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

    /// Takes the plain first row from `input`, and starts each channel with the model that the
    /// container picks. It decodes as many further values as it is told to [`expect`](Self::expect).
    pub fn after_first_row<'a>(
        input: &mut Input<'_>,
        shape: Shape,
        model: impl Fn(usize) -> Option<Model<'a>>,
    ) -> Option<Self> {
        let mut decoder = Self { shape, ..Self::new() };
        let channels = decoder.channels.get_mut(..shape.channels.into())?;
        for (index, channel) in channels.iter_mut().enumerate() {
            channel.start(model(index)?, T::from_word(input.plain(shape.sample_type)?));
        }
        Some(decoder)
    }

    pub fn expect(&mut self, values: u16) {
        self.left = values;
    }

    /// Gives up on the payload, and forgets a failure.
    pub fn stop(&mut self) {
        self.left = 0;
        self.has_failed = false;
    }

    /// Gives up on a payload that is invalid.
    pub fn fail(&mut self) {
        self.left = 0;
        self.has_failed = true;
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// The values that the payload still holds.
    pub fn left(&self) -> usize {
        self.left.into()
    }

    /// Decodes some values, and returns how many: none only if `out` is empty, the payload has
    /// ended, or more of it must arrive. It stops after a run, and after a value that took a walk.
    #[inline(always)]
    pub fn decode(
        &mut self,
        input: &mut Input<'_>,
        arrived: Arrived,
        out: &mut [T],
    ) -> Result<usize, Invalid> {
        let wanted = out.len().min(self.left());
        let out = &mut out[..wanted];
        let mut may_walk = true;
        let mut count = match &mut self.channels[..] {
            _ if self.plain > 0 => 0,
            [alone, ..] if CHANNELS == 1 || self.shape.channels == 1 => {
                may_walk = !alone.is_in_run();
                alone.by_lookups(input, out).ok_or(Invalid)?
            }
            _ => self.by_lookups_in_turn(input, out),
        };
        if may_walk
            && let Some(value) = out.get_mut(count)
            && (arrived == Arrived::All || input.holds_any_value())
        {
            *value = self.decode_one(input).ok_or(Invalid)?;
            count += 1;
        }
        self.left -= count as u16;
        self.shape.sample_type.widen(out.get_mut(..count).ok_or(Invalid)?);
        Ok(count)
    }

    /// Decodes values until `out` is full, the payload ends or more of it must arrive.
    #[inline(always)]
    pub fn fill(
        &mut self,
        input: &mut Input<'_>,
        arrived: Arrived,
        out: &mut [T],
    ) -> Result<usize, Invalid> {
        let mut filled = 0;
        while let Some(rest @ [_, ..]) = out.get_mut(filled..)
            && let count @ 1.. = self.decode(input, arrived, rest)?
        {
            filled += count;
        }
        Ok(filled)
    }

    #[inline(never)]
    fn by_lookups_in_turn(&mut self, input: &mut Input<'_>, out: &mut [T]) -> usize {
        let channels = self.channels.get_mut(..self.shape.channels.into()).unwrap_or_default();
        let mut in_line = channels.get_mut(self.turn.into()..).unwrap_or_default().iter_mut();
        let mut rest = &mut *out;
        while let [value, ..] = rest {
            let Some(channel) = in_line.next() else {
                in_line = channels.iter_mut();
                continue;
            };
            let Some(sample) = channel.by_lookup(input) else { break };
            *value = sample;
            rest = &mut rest[1..];
        }
        let undone = rest.len();
        let count = out.len() - undone;
        let turns = usize::from(self.turn) + count;
        self.turn = turns.checked_rem(channels.len()).unwrap_or(0) as u8;
        count
    }

    /// Decodes the next value outside a run, whatever it is and however near the payload's end.
    #[inline(never)]
    fn decode_one(&mut self, input: &mut Input<'_>) -> Option<T> {
        let sample_type = self.shape.sample_type;
        let turn = if CHANNELS == 1 { 0 } else { self.turn };
        let channel = self.channels.get_mut(usize::from(turn))?;
        if CHANNELS > 1 {
            self.turn = if turn + 1 == self.shape.channels { 0 } else { turn + 1 };
        }
        if self.plain == 0 {
            return channel.by_walk(input, sample_type).filter(|_| !input.has_overrun());
        }
        let sample = T::from_word(input.plain(sample_type)?);
        let codes_follow = self.plain < self.left;
        if codes_follow {
            channel.start(Model::of(input.codebook, turn.into())?, sample);
        }
        self.plain -= 1;
        Some(sample)
    }
}
