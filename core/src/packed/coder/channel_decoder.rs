//! The small decoder's work on one channel.
//!
//! Most codes are looked up in the model's slots. The rest are found by a walk over the groups.

use super::input::{Input, PEEK_BITS};
use crate::packed::model::Model;
use crate::packed::model::bin::Decoded;
use crate::packed::model::code::{self, POINT_BITS};
use crate::packed::model::predictor::{Order, Predictor};
use crate::packed::model::read_shortcuts::{ReadShortcut, SLOT_BITS};
use crate::packed::model::slots::{SlotKind, SlotPlaces};
use crate::packed::sample::{Sample, SampleType};

/// What a loop returns when the slots lie outside the codebook: more undone than there was to do.
/// Unlike an `Option`, a pair of numbers comes back in registers.
const GIVEN_UP: (usize, usize) = (usize::MAX, 0);

/// Copies of it are aligned, which keeps the 700 bytes of `memcpy` out of a program.
#[derive(Clone, Copy, Debug)]
#[repr(align(4))]
pub struct ChannelDecoder<T> {
    predictor: Predictor<T>,
    step: T,
    slots: SlotPlaces,
    /// Where the model starts in the codebook.
    model: u16,
    /// The residuals of zero that a run still owes.
    zeros: u16,
    context: u8,
}

impl<T: Sample> ChannelDecoder<T> {
    pub const UNUSED: Self = Self {
        predictor: Predictor::new(Order::Zero),
        step: T::ZERO,
        slots: SlotPlaces::NONE,
        model: 0,
        zeros: 0,
        context: 0,
    };

    /// Starts afresh from a payload's plain first sample.
    #[inline(always)]
    pub fn start(&mut self, model: Model<'_>, sample: T) {
        self.predictor = Predictor::new(model.order());
        self.predictor.restart(sample);
        self.step = T::from_word(model.step());
        self.slots = SlotPlaces::of(model);
        self.model = model.start();
        self.zeros = 0;
        self.context = 0;
    }

    #[inline(always)]
    pub fn is_in_run(&self) -> bool {
        self.zeros > 0
    }

    /// The next sample outside a run, by a walk over the groups of its code if need be.
    #[inline(always)]
    pub fn by_walk(&mut self, input: &mut Input<'_>, sample_type: SampleType) -> Option<T> {
        let residual = self.residual_by_walk(input, sample_type)?;
        Some(self.predictor.sample(residual))
    }

    #[inline(always)]
    fn residual_by_walk(&mut self, input: &mut Input<'_>, sample_type: SampleType) -> Option<u32> {
        let bits = input.peek_padded();
        // Whether a loop takes a shortcut among the last bytes depends on where it started. Taking
        // it here too gives every reader the same values, even if the shortcut is wrong.
        if self.slots.kind == SlotKind::Shortcut {
            let slot = self.slots.open(input.codebook)?.get(self.context.into(), bits)?;
            if let Some(shortcut) = ReadShortcut::parse(slot) {
                input.skip(shortcut.advance.bits());
                self.context = shortcut.advance.next_context() as u8;
                return Some(shortcut.word());
            }
        }
        let code = Model::at(input.codebook, self.model)?.code(self.context)?;
        let (len, record) = code::decode(input.codebook, code, bits >> POINT_BITS)?;
        self.context = record.tag.next_context();
        if let Some((steps, advance)) = record.decode_short(len, bits, PEEK_BITS) {
            input.skip(advance.bits());
            return Some(steps.wrapping_mul(self.step.word()));
        }
        input.skip(len);
        let bin = record.bin()?;
        match bin.decode(input.take(bin.raw_bits(sample_type)), self.step.word()) {
            Decoded::Residual(residual) => Some(residual),
            Decoded::Zeros(zeros) => {
                self.zeros = zeros - 1;
                Some(0)
            }
        }
    }

    /// The next sample, if a run or the slots tell its residual.
    #[inline(always)]
    pub fn by_lookup(&mut self, input: &mut Input<'_>) -> Option<T> {
        if self.is_in_run() {
            self.zeros -= 1;
            return Some(self.predictor.sample(0));
        }
        let bits = input.peek()?;
        let context = self.context.into();
        let links = self.slots.open::<1>(input.codebook)?;
        let (residual, advance) = 'found: {
            let [link] = match self.slots.kind {
                SlotKind::Link => links.get(context, bits)?,
                SlotKind::Shortcut => {
                    let slot = self.slots.open(input.codebook)?.get(context, bits)?;
                    match ReadShortcut::parse(slot) {
                        Some(shortcut) => break 'found (shortcut.word(), shortcut.advance),
                        None => [slot[0]],
                    }
                }
                SlotKind::Nothing => return None,
            };
            let (steps, advance) = links.follow(link, bits)?;
            (steps.wrapping_mul(self.step.word()), advance)
        };
        input.skip(advance.bits());
        self.context = advance.next_context() as u8;
        Some(self.predictor.sample(residual))
    }

    /// [`by_lookup`](Self::by_lookup) again and again, for a payload with no other channel, up to
    /// the end of a run. Returns how much of `out` that filled, or `None` if the codebook is invalid.
    #[inline(always)]
    pub fn by_lookups(&mut self, input: &mut Input<'_>, out: &mut [T]) -> Option<usize> {
        let count;
        if self.is_in_run() {
            count = out.len().min(self.zeros.into());
            out[..count].fill(*self.predictor.total());
            self.zeros -= count as u16;
            if self.predictor.is_still_in_a_run() {
                return Some(count);
            }
        } else {
            let (undone, position) = match self.slots.kind {
                SlotKind::Shortcut => self.by_shortcuts(input, out),
                SlotKind::Link => self.by_links(input, out),
                SlotKind::Nothing => return Some(0),
            };
            count = out.len().checked_sub(undone)?;
            input.position = position;
        }
        self.predictor.totals_to_samples(&mut out[..count]);
        Some(count)
    }

    /// Fills the start of `out` with running totals. Returns how many values are left undone and
    /// the input's new position, or [`GIVEN_UP`].
    #[inline(never)]
    fn by_shortcuts(&mut self, input: &Input<'_>, mut out: &mut [T]) -> (usize, usize) {
        let Some(slots) = self.slots.open(input.codebook) else { return GIVEN_UP };
        let mut context = usize::from(self.context);
        let mut total = self.predictor.total().word();
        let mut position = input.position;
        'looks: while !out.is_empty()
            && let Some(mut bits) = input.peek_at(position)
        {
            // One look at the input serves several shortcuts.
            let last_start = position + usize::from(PEEK_BITS - SLOT_BITS);
            let link = loop {
                let Some(slot) = slots.get(context, bits) else { return GIVEN_UP };
                let Some(shortcut) = ReadShortcut::parse(slot) else { break slot[0] };
                bits <<= shortcut.advance.bits();
                position += usize::from(shortcut.advance.bits());
                context = shortcut.advance.next_context();
                total = total.wrapping_add(shortcut.word());
                out[0] = T::from_word(total);
                out = &mut out[1..];
                if out.is_empty() {
                    break 'looks;
                }
                if position > last_start {
                    continue 'looks;
                }
            };
            let Some(bits) = input.peek_at(position) else { break };
            let Some((steps, advance)) = slots.follow(link, bits) else { break };
            position += usize::from(advance.bits());
            context = advance.next_context();
            total = total.wrapping_add(steps.wrapping_mul(self.step.word()));
            out[0] = T::from_word(total);
            out = &mut out[1..];
        }
        self.context = context as u8;
        *self.predictor.total() = T::from_word(total);
        (out.len(), position)
    }

    /// Likewise for a model with links alone.
    #[inline(never)]
    fn by_links(&mut self, input: &Input<'_>, mut out: &mut [T]) -> (usize, usize) {
        let Some(slots) = self.slots.open(input.codebook) else { return GIVEN_UP };
        let mut context = usize::from(self.context);
        let mut total = self.predictor.total().word();
        let mut position = input.position;
        while let [value, ..] = out {
            let Some(bits) = input.peek_at(position) else { break };
            let Some([link]) = slots.get(context, bits) else { return GIVEN_UP };
            let Some((steps, advance)) = slots.follow(link, bits) else { break };
            position += usize::from(advance.bits());
            context = advance.next_context();
            total = total.wrapping_add(steps.wrapping_mul(self.step.word()));
            *value = T::from_word(total);
            out = &mut out[1..];
        }
        self.context = context as u8;
        *self.predictor.total() = T::from_word(total);
        (out.len(), position)
    }
}
