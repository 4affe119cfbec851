//! Prediction by differences of order 0 to 3, in wrapping arithmetic.

use super::Sample;

pub(super) const MAX_ORDER: usize = 3;

/// A channel's last sample, last difference, and last difference of differences.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct History([u32; MAX_ORDER]);

impl History {
    /// The history after a channel's first sample.
    pub const fn starting_at(sample: u32) -> Self {
        Self([sample, 0, 0])
    }

    /// Takes in a sample, and returns its residual.
    #[inline(always)]
    pub fn residual(&mut self, order: usize, mut sample: u32) -> u32 {
        for last in self.0.iter_mut().take(order) {
            sample = sample.wrapping_sub(core::mem::replace(last, sample));
        }
        sample
    }

    /// Appends the residuals of every `stride`th of `samples`, from the second on, to `out`.
    #[cfg(feature = "alloc")]
    pub fn residuals<T: Sample>(
        order: usize,
        samples: &[T],
        stride: usize,
        out: &mut alloc::vec::Vec<i32>,
    ) {
        let Some(first) = samples.first() else {
            return;
        };
        let mut history = Self::starting_at(first.word());
        let rest = samples.get(stride..).unwrap_or_default().iter().step_by(stride);
        // A constant order lets each loop keep the history in registers.
        let mut residual =
            |order, sample: &T| T::TYPE.signed(history.residual(order, sample.word()));
        match order {
            0 => out.extend(rest.map(|sample| residual(0, sample))),
            1 => out.extend(rest.map(|sample| residual(1, sample))),
            2 => out.extend(rest.map(|sample| residual(2, sample))),
            _ => out.extend(rest.map(|sample| residual(3, sample))),
        }
    }

    /// Turns every `stride`th of `values` from a residual into a sample.
    ///
    /// One running sum for each order keeps the loop to a handful of instructions.
    #[inline(always)]
    pub fn restore<T: Sample>(&mut self, order: usize, values: &mut [T], stride: usize) {
        for last in self.0.iter_mut().take(order).rev() {
            let mut sum = *last;
            let add = |value: &mut T| {
                sum = sum.wrapping_add(value.word());
                *value = T::from_word(sum);
            };
            match stride {
                1 => values.iter_mut().for_each(add),
                _ => values.iter_mut().step_by(stride).for_each(add),
            }
            *last = sum;
        }
    }
}
