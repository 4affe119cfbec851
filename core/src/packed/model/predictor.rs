//! Prediction by differences of order 0 to 3, in wrapping arithmetic.

use crate::packed::Sample;

pub(in crate::packed) const MAX_ORDER: usize = 3;

/// The running sums that turn a channel's residuals into samples: one for each order.
///
/// The first adds up the residuals, each further one the sum before it, and the last is the sample.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::packed) struct History(pub [u32; MAX_ORDER]);

impl History {
    /// The history after a channel's first sample.
    #[inline(always)]
    pub fn starting_at(order: usize, sample: u32) -> Self {
        let at = |place| if order == place { sample } else { 0 };
        Self([at(1), at(2), at(3)])
    }

    /// Takes in a sample, and returns its residual.
    #[inline(always)]
    pub fn residual(&mut self, order: usize, sample: u32) -> u32 {
        let difference =
            |value: u32, last: &mut u32| value.wrapping_sub(core::mem::replace(last, value));
        let [first, second, third] = &mut self.0;
        match order {
            1 => difference(sample, first),
            0 => sample,
            _ => difference(
                difference(if order == 2 { sample } else { difference(sample, third) }, second),
                first,
            ),
        }
    }

    /// Appends the residuals of every `stride`th of `samples`, from the second on, to `out`.
    #[cfg(feature = "alloc")]
    pub fn residuals<T: Sample>(
        order: usize,
        samples: &[T],
        stride: usize,
        out: &mut alloc::vec::Vec<i32>,
    ) {
        let (Some(first), start) = (samples.first(), out.len()) else {
            return;
        };
        let rest = samples.get(stride..).unwrap_or_default();
        match stride {
            1 => out.extend(rest.iter().map(|sample| sample.word().cast_signed())),
            _ => out.extend(rest.chunks(stride).map(|row| row[0].word().cast_signed())),
        }
        // One plain pass for each order vectorises. Before the first sample, differences are zero.
        for pass in 0..order {
            let mut last = if pass == 0 { first.word().cast_signed() } else { 0 };
            for value in &mut out[start..] {
                *value = T::TYPE.signed(
                    value.wrapping_sub(core::mem::replace(&mut last, *value)).cast_unsigned(),
                );
            }
        }
        if order == 0 {
            out[start..]
                .iter_mut()
                .for_each(|value| *value = T::TYPE.signed(value.cast_unsigned()));
        }
    }
}

/// Replaces each of `values` by the running `sum` up to it.
#[inline(always)]
pub(in crate::packed) fn accumulate<'a, T: Sample>(
    sum: &mut u32,
    values: impl IntoIterator<Item = &'a mut T>,
) {
    *sum = values.into_iter().fold(*sum, |sum, value| {
        *value = T::from_word(sum.wrapping_add(value.word()));
        value.word()
    });
}
