//! The encoder for the built-in code.
//!
//! It needs no training: the contexts follow the size of the residuals, and each payload takes the
//! order of differences that would have been best for the ones before.

use super::output::{Full, Output, PUT_BITS};
use crate::packed::model::built_in::{self, ESCAPE, Entry, Numbered, Prediction, RUN_BITS, zigzag};
use crate::packed::model::predictor::Differences;
use crate::packed::sample::Sample;

/// The orders are compared on one row in so many. Comparing on all chooses no better.
const ROWS_A_TRIAL: u8 = 5;
/// A run starts once a channel is this calm. Sooner, most runs would cost more than their zeros.
const CALM_FOR_A_RUN: u8 = 10;
/// From here, runs go on after two other residuals in a row, but not after three.
const CALMEST: u8 = 48;

/// The state of encoding payloads of up to `CHANNELS` channels, one after the other.
///
/// A row that fails leaves the output as it was, and ends the payload.
#[derive(Debug)]
pub struct AdaptiveEncoder<T, const CHANNELS: usize> {
    channels: [ChannelEncoder<T>; CHANNELS],
    rows_since_trial: u8,
}

impl<T: Sample, const CHANNELS: usize> AdaptiveEncoder<T, CHANNELS> {
    #[inline(always)]
    pub const fn new() -> Self {
        Self { channels: [ChannelEncoder::NEW; CHANNELS], rows_since_trial: 0 }
    }

    /// What each channel's samples in the current payload are coded as.
    #[inline(always)]
    pub fn predictions(&self) -> impl Iterator<Item = Prediction> {
        self.channels.iter().map(|channel| channel.prediction)
    }

    /// Starts a payload. The container sees to it that there is room.
    #[inline(never)]
    pub fn first_row(&mut self, row: &[T], output: &mut Output<'_>) -> Result<(), Full> {
        self.rows_since_trial = 0;
        for (channel, &sample) in self.channels.iter_mut().zip(row) {
            channel.prediction = channel.trial.decide();
            channel.differences = Differences::start(sample);
            channel.context = 0;
            output.put_plain(sample)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn next_row(&mut self, row: &[T], output: &mut Output<'_>) -> Result<(), Full> {
        self.rows_since_trial += 1;
        let is_trial = self.rows_since_trial == ROWS_A_TRIAL;
        if is_trial {
            self.rows_since_trial = 0;
        }
        let before = output.cursor;
        for (channel, &sample) in self.channels.iter_mut().zip(row) {
            if is_trial {
                channel.try_each_order(sample);
            }
            if channel.encode(sample, output).is_err() {
                output.take_back(before);
                return Err(Full);
            }
        }
        Ok(())
    }

    /// Ends the payload's open runs. One may count a row that failed, since it ends with the payload.
    #[inline(never)]
    pub fn finish(&mut self, output: &mut Output<'_>) {
        for channel in &mut self.channels {
            channel.end_run(output);
        }
    }
}

/// Copies of it are aligned, which keeps `memcpy` out of a program.
#[derive(Clone, Copy, Debug)]
#[repr(align(4))]
struct ChannelEncoder<T> {
    differences: Differences<T>,
    trial: Trial,
    /// Where the room for the open run starts, in bits, and its zeros so far, if there is one.
    run_position: u16,
    run_zeros: u8,
    /// Rises by one with each residual of zero, and halves with any other.
    calm: u8,
    prediction: Prediction,
    context: u8,
}

impl<T: Sample> ChannelEncoder<T> {
    /// All zeros, so that it is built where it is to live, and not copied there.
    const NEW: Self = Self {
        differences: Differences::start(T::ZERO),
        trial: Trial::NEW,
        run_position: 0,
        run_zeros: 0,
        calm: 0,
        prediction: Prediction::Samples,
        context: 0,
    };

    #[inline(never)]
    fn try_each_order(&mut self, sample: T) {
        let mut differences = self.differences;
        self.trial.count::<T>(differences.next(sample));
    }

    /// Its steps call no other, so the stack holds the frame of only one at a time.
    #[inline(always)]
    fn encode(&mut self, sample: T, output: &mut Output<'_>) -> Result<(), Full> {
        let residual = self.predict(sample);
        let is_zero = residual == 0;
        self.calm = if is_zero { CALMEST.min(self.calm + 1) } else { self.calm / 2 };
        if self.run_zeros > 0 {
            if is_zero && self.run_zeros < u8::MAX {
                self.run_zeros += 1;
                return Ok(());
            }
            self.end_run(output);
        }
        if is_zero && self.context == 0 && self.calm >= CALM_FOR_A_RUN {
            // Its length is known only at its end, so its bits are filled in then.
            self.run_position = output.position();
            self.run_zeros = 1;
            return put_coded(output, 0, RUN_BITS, 0, 0);
        }
        if self.put_short(residual, output).is_some() {
            return Ok(());
        }
        self.put_long(residual, output)
    }

    /// Takes in a sample, and returns its residual.
    #[inline(always)]
    fn predict(&mut self, sample: T) -> i32 {
        let [zeroth, first, second, third] = self.differences.next(sample);
        match self.prediction {
            Prediction::UnsignedSamples => T::TYPE.unsigned(sample.word()).cast_signed(),
            Prediction::Samples => zeroth,
            Prediction::FirstDifferences => first,
            Prediction::SecondDifferences => second,
            Prediction::ThirdDifferences => third,
        }
    }

    #[inline(always)]
    fn bin_of(&self, residual: i32) -> Numbered {
        match self.prediction {
            Prediction::UnsignedSamples => Numbered::unsigned(residual.cast_unsigned()),
            _ => Numbered::signed(residual),
        }
    }

    /// Writes the residual if it fits in one `put`. That saves a fifth of a value's instructions.
    #[inline(always)]
    fn put_short(&mut self, residual: i32, output: &mut Output<'_>) -> Option<()> {
        let Numbered { bin, raw_bits } = self.bin_of(residual);
        if bin >= ESCAPE {
            return None;
        }
        let entry = Entry::of(self.context, bin);
        let count = entry.advance().bits() + raw_bits;
        if count > PUT_BITS {
            return None;
        }
        let raw = residual.cast_unsigned() % (1 << raw_bits);
        output.put(entry.code() << raw_bits | raw, count).ok()?;
        self.context = entry.advance().next_context() as u8;
        Some(())
    }

    #[inline(always)]
    fn put_long(&mut self, residual: i32, output: &mut Output<'_>) -> Result<(), Full> {
        let Numbered { bin, raw_bits } = self.bin_of(residual);
        let raw_bits = if bin < ESCAPE { raw_bits } else { T::TYPE.bits() as u8 };
        let entry = Entry::of(self.context, bin);
        self.context = entry.advance().next_context() as u8;
        put_coded(output, entry.code(), entry.advance().bits(), residual.cast_unsigned(), raw_bits)
    }

    #[inline(never)]
    fn end_run(&mut self, output: &mut Output<'_>) {
        if self.run_zeros > 0 {
            output.fill_in(self.run_position, built_in::run(self.run_zeros), RUN_BITS);
            self.run_zeros = 0;
        }
    }
}

/// One copy serves all that is rare.
#[inline(never)]
fn put_coded(output: &mut Output<'_>, code: u32, len: u8, raw: u32, bits: u8) -> Result<(), Full> {
    output.put_coded(code, len, raw, bits)
}

/// How the orders of differences have done lately.
#[derive(Clone, Copy, Debug)]
struct Trial {
    /// The bits that orders 1 to 3 would have saved over the order below.
    gains: [i16; 3],
    has_negative_sample: bool,
}

impl Trial {
    const NEW: Self = Self { gains: [0; 3], has_negative_sample: false };

    #[inline(always)]
    fn count<T: Sample>(&mut self, [sample, differences @ ..]: [i32; 4]) {
        let width = |number: u32| (u32::BITS - number.leading_zeros()) as i16;
        let mut below = width(zigzag(sample));
        if T::TYPE.is_signed() {
            self.has_negative_sample |= sample < 0;
        } else {
            below = width(T::TYPE.unsigned(sample.cast_unsigned()));
        }
        let mut count = |gain: &mut i16, difference: i32| {
            let bits = width(zigzag(difference));
            *gain = gain.saturating_add(below - bits);
            below = bits;
        };
        let [first, second, third] = &mut self.gains;
        count(first, differences[0]);
        count(second, differences[1]);
        count(third, differences[2]);
    }

    /// Goes up the orders for as long as that gains, then lets the past count half. With nothing to
    /// go by it takes the second, which is never far from the best.
    #[inline(always)]
    fn decide(&mut self) -> Prediction {
        let prediction = match self.gains {
            [(0..), (0..), (1..)] => Prediction::ThirdDifferences,
            [(0..), (0..), _] => Prediction::SecondDifferences,
            [(0..), _, _] => Prediction::FirstDifferences,
            _ if self.has_negative_sample => Prediction::Samples,
            _ => Prediction::UnsignedSamples,
        };
        self.gains.iter_mut().for_each(|gain| *gain /= 2);
        self.has_negative_sample = false;
        prediction
    }
}
