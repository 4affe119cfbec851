//! The small encoder: it takes one row at a time, so it writes no runs.

use super::output::{Full, Output};
use crate::packed::model::annex::Annex;
use crate::packed::model::bin::Bin;
use crate::packed::model::code::{self, Coding};
use crate::packed::model::predictor::{Order, Predictor};
use crate::packed::model::{Model, index, write_shortcuts};
use crate::packed::sample::Sample;

/// The state of encoding one payload of up to `CHANNELS` channels.
///
/// A row that fails leaves the output as it was, and the next must be a first row. A sample that
/// has no bin fails as one that has no room does, since it too can start the next payload plain.
#[derive(Debug)]
pub struct Encoder<'a, T, const CHANNELS: usize> {
    codebook: &'a [u8],
    channels: [ChannelEncoder<T>; CHANNELS],
}

impl<'a, T: Sample, const CHANNELS: usize> Encoder<'a, T, CHANNELS> {
    /// It looks at the models with the first row, so it can be built where it is to live.
    #[inline(always)]
    pub const fn new(codebook: &'a [u8]) -> Self {
        Self { codebook, channels: [ChannelEncoder::UNUSED; CHANNELS] }
    }

    /// Starts a payload. The container sees to it that there is room.
    #[inline(never)]
    pub fn first_row(&mut self, row: &[T], output: &mut Output<'_>) -> Result<(), Full> {
        for (index, (channel, &sample)) in self.channels.iter_mut().zip(row).enumerate() {
            if channel.is_unused() {
                channel.prepare(Model::of(self.codebook, index).ok_or(Full)?);
            }
            channel.predictor.restart(sample);
            channel.context = 0;
            output.put_plain(sample)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn next_row(&mut self, row: &[T], output: &mut Output<'_>) -> Result<(), Full> {
        let before = output.cursor;
        for (channel, &sample) in self.channels.iter_mut().zip(row) {
            if channel.encode(self.codebook, sample, output).is_err() {
                if CHANNELS > 1 {
                    output.cursor = before;
                }
                return Err(Full);
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug)]
struct ChannelEncoder<T> {
    predictor: Predictor<T>,
    step: i32,
    /// Where the model starts in the codebook.
    model: u16,
    /// Where its write shortcuts and its index start. Without them, that is past the end.
    shortcuts: u16,
    index: u16,
    context: u8,
}

impl<T: Sample> ChannelEncoder<T> {
    const NOWHERE: u16 = u16::MAX;
    const UNUSED: Self = Self {
        predictor: Predictor::new(Order::Zero),
        step: 0,
        model: 0,
        shortcuts: 0,
        index: 0,
        context: 0,
    };

    fn is_unused(&self) -> bool {
        self.step == 0
    }

    #[inline(always)]
    fn prepare(&mut self, model: Model<'_>) {
        let place = |start: Option<usize>| start.map_or(Self::NOWHERE, |start| start as u16);
        self.predictor = Predictor::new(model.order());
        self.step = model.step().cast_signed();
        self.model = model.start();
        self.shortcuts = place(model.write_shortcuts());
        self.index = place(Annex::of(model).and_then(Annex::index));
    }

    /// Writes all of a sample's bits, or none.
    #[inline(always)]
    fn encode(&mut self, codebook: &[u8], sample: T, output: &mut Output<'_>) -> Result<(), Full> {
        let residual = T::TYPE.signed(self.predictor.residual(sample));
        if let Some(steps) = in_steps(residual, self.step)
            && let Some(table) =
                write_shortcuts::Table::at(codebook, self.shortcuts.into(), self.context)
            && let Some(shortcut) = table.find(steps)
        {
            self.context = shortcut.advance.next_context() as u8;
            return output.put(shortcut.bits, shortcut.advance.bits());
        }
        core::hint::cold_path();
        // Three steps that call no other, so the stack holds the frame of only one at a time.
        let coding = match self.index {
            Self::NOWHERE => self.search(codebook, residual),
            _ => self.look_up(codebook, residual),
        };
        self.put(coding.ok_or(Full)?, residual, output)
    }

    #[inline(never)]
    fn look_up(&self, codebook: &[u8], residual: i32) -> Option<Coding> {
        index::find(codebook.get(self.index.into()..)?, self.context, in_steps(residual, self.step))
    }

    #[inline(never)]
    fn search(&self, codebook: &[u8], residual: i32) -> Option<Coding> {
        let code = Model::at(codebook, self.model)?.code(self.context)?;
        code::search(codebook, code, in_steps(residual, self.step))
    }

    /// Writes the code, then the raw bits.
    #[inline(never)]
    fn put(&mut self, coding: Coding, residual: i32, output: &mut Output<'_>) -> Result<(), Full> {
        self.context = coding.tag.next_context();
        let (raw, raw_bits) = match coding.tag.bin(0) {
            Some(Bin::Values { raw_bits, .. }) => {
                (in_steps(residual, self.step).ok_or(Full)?, raw_bits)
            }
            Some(Bin::Escape) => (residual, T::TYPE.bits() as u8),
            _ => return Err(Full),
        };
        output.put_coded(coding.code.into(), coding.len, raw.cast_unsigned(), raw_bits)
    }
}

/// `residual` in units of a positive `step`, if that is a whole number.
#[inline(always)]
pub fn in_steps(residual: i32, step: i32) -> Option<i32> {
    match step {
        1 => Some(residual),
        ..1 => None,
        _ => Some(residual / step).filter(|steps| steps * step == residual),
    }
}
