//! The small encoder: it takes one row at a time, so it writes no runs.

use super::output::{Full, Output, PUT_BITS};
use crate::packed::model::bin::Bin;
use crate::packed::model::code::{self, Symbol};
use crate::packed::model::predictor::{Order, Predictor};
use crate::packed::model::{Model, write_shortcuts};
use crate::packed::sample::Sample;

/// The state of encoding one payload of up to `CHANNELS` channels.
///
/// A row that fails may be half written, and the next must be a first row. A sample that has no
/// bin fails as one that has no room does, since it too can start the next payload plain.
#[derive(Debug)]
pub struct Encoder<'a, const CHANNELS: usize> {
    codebook: &'a [u8],
    channels: [Channel; CHANNELS],
}

impl<'a, const CHANNELS: usize> Encoder<'a, CHANNELS> {
    /// It looks at the models with the first row, so it can be built where it is to live.
    #[inline(always)]
    pub const fn new(codebook: &'a [u8]) -> Self {
        Self { codebook, channels: [Channel::UNUSED; CHANNELS] }
    }

    /// Starts a payload.
    #[inline(never)]
    pub fn first_row<T: Sample>(&mut self, row: &[T], output: &mut Output<'_>) -> Result<(), Full> {
        for (index, (channel, sample)) in self.channels.iter_mut().zip(row).enumerate() {
            if channel.is_unused() {
                *channel = Channel::new(Model::of(self.codebook, index).map_err(|_| Full)?);
            }
            channel.predictor.restart(sample.word());
            channel.context = 0;
            for &byte in sample.word().to_le_bytes().iter().take(size_of::<T>()) {
                output.put(byte.into(), 8)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn next_row<T: Sample>(&mut self, row: &[T], output: &mut Output<'_>) -> Result<(), Full> {
        for (channel, &sample) in self.channels.iter_mut().zip(row) {
            channel.encode(self.codebook, sample, output)?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug)]
struct Channel {
    predictor: Predictor,
    step: i32,
    /// Where the model starts in the codebook.
    model: u16,
    /// Where its write shortcuts start. If it has none, that is past the end.
    shortcuts: u16,
    context: u8,
}

impl Channel {
    const UNUSED: Self = Self {
        predictor: Predictor::new(Order::Zero),
        step: 0,
        model: 0,
        shortcuts: 0,
        context: 0,
    };

    #[inline(always)]
    fn new(model: Model<'_>) -> Self {
        let shortcuts = model.write_shortcuts().and_then(|start| start.try_into().ok());
        Self {
            predictor: Predictor::new(model.order()),
            step: model.step().cast_signed(),
            model: model.start(),
            shortcuts: shortcuts.unwrap_or(u16::MAX),
            context: 0,
        }
    }

    fn is_unused(&self) -> bool {
        self.step == 0
    }

    #[inline(always)]
    fn encode<T: Sample>(
        &mut self,
        codebook: &[u8],
        sample: T,
        output: &mut Output<'_>,
    ) -> Result<(), Full> {
        let residual = T::TYPE.signed(self.predictor.residual(sample.word()));
        let steps = in_steps(residual, self.step);
        let table = write_shortcuts::Table::at(codebook, self.shortcuts.into(), self.context);
        if let Some(shortcut) = table.zip(steps).and_then(|(table, steps)| table.find(steps)) {
            self.context = shortcut.advance.next_context();
            return output.put(shortcut.bits, shortcut.advance.bits());
        }
        let symbol = self.find(codebook, steps).ok_or(Full)?;
        self.context = symbol.next_context;
        let raw = if symbol.bin == Bin::Escape { residual } else { steps.unwrap_or(0) };
        put_symbol(symbol, raw.cast_unsigned(), symbol.bin.raw_bits(T::TYPE), output)
    }

    #[inline(never)]
    fn find(&self, codebook: &[u8], steps: Option<i32>) -> Option<Symbol> {
        let model = Model::at(codebook, self.model)?;
        code::search(codebook, model.code(self.context)?, steps)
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

/// Writes the code of `symbol`, then the low `raw_bits` of `raw`.
#[inline(always)]
fn put_symbol(
    symbol: Symbol,
    raw: u32,
    mut raw_bits: u8,
    output: &mut Output<'_>,
) -> Result<(), Full> {
    let mut bits = u32::from(symbol.code);
    let mut count = symbol.len;
    loop {
        let taken = raw_bits.min(PUT_BITS - count);
        raw_bits -= taken;
        let piece = raw.unbounded_shr(raw_bits.into()) & ((1 << taken) - 1);
        output.put(bits << taken | piece, count + taken)?;
        if raw_bits == 0 {
            return Ok(());
        }
        bits = 0;
        count = 0;
    }
}
