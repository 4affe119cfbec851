//! Decoding the values of one block or packet, with as little state as will do.
//!
//! The work is split into small functions that are never inlined. Each keeps its loop in registers,
//! and the stack holds the frame of only one at a time.

use core::mem::replace;

use crate::packed::coder::input::Input;
use crate::packed::file::header::Shape;
use crate::packed::model::predictor::{History, accumulate};
use crate::packed::model::{
    ESCAPE, MAX_CODE_LEN, MAX_RAW_BITS, MAX_RUN_BITS, Model, READ_SHORTCUT_BITS, RUN,
};
use crate::packed::{Error, Sample, SampleType};

/// The most bits that one value takes: the longest code and a 32-bit escape.
pub(in crate::packed) const MAX_VALUE_BITS: usize = MAX_CODE_LEN as usize + 32;

#[derive(Clone, Copy, Debug)]
struct Channel {
    history: History,
    /// Where the model starts in the codebook.
    model: u16,
    /// The zero residuals that a run still owes.
    zeros: u16,
    context: u8,
    order: u8,

    /// How many contexts have read shortcuts: all or none.
    shortcuts: u8,
}

impl Channel {
    const UNUSED: Self =
        Self { history: History([0; 3]), model: 0, zeros: 0, context: 0, order: 0, shortcuts: 0 };

    /// Decodes all of `out`. Gives `None` at an invalid code.
    #[inline(always)]
    fn decode<T: Sample>(
        &mut self,
        input: &mut Input<'_>,
        out: &mut [T],
        sample_type: SampleType,
    ) -> Option<()> {
        let (mut rest, mut before) = (&mut *out, self.history.0[0]);
        while !rest.is_empty() {
            if self.zeros == 0 && self.shortcuts > 0 {
                rest = self.by_shortcuts(input, rest);
            }
            if let Some(slot) = rest.split_off_first_mut() {
                let residual = self.by_code(input, sample_type)?;
                self.history.0[0] = self.history.0[0].wrapping_add(residual);
                *slot = T::from_word(self.history.0[0]);
            }
        }
        // The first sum has been taken along the way, at next to no cost. Order 0 undoes it.
        if self.order == 0 {
            out.iter_mut().for_each(|sum| {
                *sum = T::from_word(sum.word().wrapping_sub(replace(&mut before, sum.word())))
            });
        }
        for order in 1..usize::from(self.order) {
            accumulate(self.history.0.get_mut(order)?, &mut *out);
        }
        Some(())
    }

    /// Decodes for as long as the read shortcuts reach, and returns the rest of `out`.
    #[inline(never)]
    fn by_shortcuts<'o, T: Sample>(
        &mut self,
        input: &mut Input<'_>,
        out: &'o mut [T],
    ) -> &'o mut [T] {
        let Some(tables) =
            Model::read_shortcuts_at(input.codebook, self.model, self.shortcuts.into())
        else {
            return out;
        };
        let (mut window, mut bytes, mut sum, mut context) =
            (input.window, input.bytes, self.history.0[0], self.context);
        let mut slots = out.iter_mut();
        while slots.len() > 0 {
            if window.len < READ_SHORTCUT_BITS as i32 {
                // The last byte is left to `by_code`, and so is input that has run out.
                let Some((&two, rest)) = bytes.split_first_chunk() else { break };
                window.push(u32::from(u16::from_be_bytes(two)) << 16, 16);
                bytes = rest;
            }
            let Some(table) = tables.get(usize::from(context)) else { break };
            let [residual, head @ 1..=u8::MAX] =
                table[(window.bits >> (32 - READ_SHORTCUT_BITS)) as usize]
            else {
                break;
            };
            window.skip(head & 31);
            context = head >> 5;
            sum = sum.wrapping_add_signed(residual.cast_signed().into());
            if let Some(slot) = slots.next() {
                *slot = T::from_word(sum);
            }
        }
        (input.window, input.bytes, self.history.0[0], self.context) =
            (window, bytes, sum, context);
        slots.into_slice()
    }

    /// Decodes one residual through the Huffman code, or takes it from a run.
    #[inline(never)]
    fn by_code(&mut self, input: &mut Input<'_>, sample_type: SampleType) -> Option<u32> {
        if self.zeros > 0 {
            self.zeros -= 1;
            return Some(0);
        }
        input.refill(MAX_CODE_LEN as u8);
        let model = Model::at(input.codebook, self.model)?;
        let (len, head, prefix) = model.decode(self.context, input.window.bits >> 16)?;
        input.window.skip(len);
        self.context = head >> 5;
        let (mut value, mut raw_bits) = match head & 31 {
            raw_bits @ ..=MAX_RAW_BITS => (prefix.cast_unsigned(), raw_bits),
            RUN if prefix.cast_unsigned() <= MAX_RUN_BITS.into() => (1, prefix as u8),
            ESCAPE => (0, sample_type.bits() as u8),
            _ => return None,
        };
        while raw_bits > 0 {
            let count = raw_bits.min(MAX_RAW_BITS);
            input.refill(count);
            value = value << count | input.window.bits >> (32 - count);
            input.window.skip(count);
            raw_bits -= count;
        }
        match head & 31 {
            RUN => (self.zeros, value) = ((value - 1) as u16, 0),
            ESCAPE => {}
            _ => value = value.wrapping_mul(model.step()),
        }
        Some(value)
    }
}

/// The state of decoding one payload: 8 bytes, and 20 for each channel.
#[derive(Clone, Debug)]
pub(in crate::packed) struct ValueDecoder<const CHANNELS: usize> {
    channels: [Channel; CHANNELS],
    /// The values still to come.
    left: u16,
    /// How many of those come first as plain samples.
    plain: u16,
    /// The channel of the next value.
    turn: u8,
    /// The payload was found to be invalid.
    failed: bool,
}

impl<const CHANNELS: usize> ValueDecoder<CHANNELS> {
    /// A decoder with no values left.
    pub const fn new() -> Self {
        Self { channels: [Channel::UNUSED; CHANNELS], left: 0, plain: 0, turn: 0, failed: false }
    }

    /// Starts on a payload. Its first row is plain; in a `stored` one every row is.
    #[inline(always)]
    pub fn start(
        &mut self,
        shape: Shape,
        codebook: &[u8],
        rows: u16,
        stored: bool,
    ) -> Result<(), Error> {
        let coded_channels = if stored { 0 } else { shape.channels.into() };
        for (index, channel) in self.channels.iter_mut().enumerate().take(coded_channels) {
            let (model, offset) = Model::of(codebook, index)?;
            let (order, shortcuts) = (model.order() as u8, model.read_shortcut_tables() as u8);
            *channel =
                Channel { model: offset, zeros: 0, context: 0, order, shortcuts, ..*channel };
        }
        self.left = rows * u16::from(shape.channels);
        self.plain = if stored { self.left } else { self.left.min(shape.channels.into()) };
        self.turn = 0;
        Ok(())
    }

    /// Gives up on the payload, because it is invalid or no longer wanted.
    pub fn stop(&mut self, failed: bool) {
        (self.left, self.failed) = (0, failed);
    }

    pub fn has_failed(&self) -> bool {
        self.failed
    }

    pub fn left(&self) -> usize {
        self.left.into()
    }

    /// Decodes some values, and returns how many: none only if `out` is empty or none are left.
    ///
    /// Gives `None` if the input runs out or holds an invalid code.
    #[inline(always)]
    pub fn decode<T: Sample>(
        &mut self,
        shape: Shape,
        input: &mut Input<'_>,
        out: &mut [T],
    ) -> Option<usize> {
        let alone = CHANNELS == 1 || shape.channels == 1;
        // One channel goes as far as it can at once. Plain samples and several channels take turns.
        let count =
            out.len().min(if alone && self.plain == 0 { self.left() } else { self.left().min(1) });
        let out = &mut out[..count];
        let channel = self.channels.get_mut(if alone { 0 } else { self.turn.into() })?;
        match out {
            [] => return Some(0),
            [value] if self.plain > 0 => {
                let sample = plain_sample(input.bytes.split_off(..shape.sample_type.bytes())?);
                (channel.history, *value) =
                    (History::starting_at(channel.order.into(), sample), T::from_word(sample));
                self.plain -= 1;
            }
            _ => channel.decode(input, out, shape.sample_type)?,
        }
        if !alone {
            self.turn = if self.turn + 1 == shape.channels { 0 } else { self.turn + 1 };
        }
        self.left -= count as u16;
        shape.sample_type.widen(out);
        (!input.has_overrun()).then_some(count)
    }

    /// Decodes values until `out` is full or none are left, and returns how many.
    pub fn fill<T: Sample>(
        &mut self,
        shape: Shape,
        input: &mut Input<'_>,
        out: &mut [T],
    ) -> Option<usize> {
        let mut filled = 0;
        while let count @ 1.. = self.decode(shape, input, &mut out[filled..])? {
            filled += count;
        }
        Some(filled)
    }
}

/// A little-endian sample.
#[inline(always)]
pub(in crate::packed) fn plain_sample(bytes: &[u8]) -> u32 {
    bytes.iter().rfold(0, |sample, &byte| sample << 8 | u32::from(byte))
}
