//! Prediction by differences, in wrapping arithmetic.

use crate::packed::sample::Sample;

/// How many times the differences of a channel's samples are taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    #[default]
    Zero,
    One,
    Two,
    Three,
}

impl Order {
    #[inline(always)]
    pub const fn new(order: u8) -> Option<Self> {
        match order {
            0 => Some(Self::Zero),
            1 => Some(Self::One),
            2 => Some(Self::Two),
            3 => Some(Self::Three),
            _ => None,
        }
    }

    /// Appends the residuals of every `stride`th of `samples`, from the second on, to `out`.
    #[cfg(feature = "alloc")]
    pub fn residuals<T: Sample>(
        self,
        samples: &[T],
        stride: usize,
        out: &mut alloc::vec::Vec<i32>,
    ) {
        let Some(first) = samples.first() else { return };
        let start = out.len();
        let rest = samples.get(stride..).unwrap_or_default();
        let signed = |sample: &T| T::TYPE.signed(sample.word());
        match stride {
            1 => out.extend(rest.iter().map(signed)),
            _ => out.extend(rest.chunks(stride).map(|row| signed(&row[0]))),
        }
        // One plain pass for each order vectorises. Before the first sample, differences are zero.
        for pass in 0..self as usize {
            let mut last = if pass == 0 { signed(first) } else { 0 };
            for value in &mut out[start..] {
                let difference = value.wrapping_sub(last);
                last = *value;
                *value = T::TYPE.signed(difference.cast_unsigned());
            }
        }
    }
}

/// Turns a channel's samples into residuals and back, through one running sum for each order.
///
/// The first sum adds up the residuals, each further one the sum before it, and the last is the
/// sample. Of the words that go in and out, only as many low bits count as a `T` has.
#[derive(Clone, Copy, Debug)]
pub struct Predictor<T> {
    sums: [T; 3],
    order: Order,
}

impl<T: Sample> Predictor<T> {
    pub const fn new(order: Order) -> Self {
        Self { sums: [T::ZERO; 3], order }
    }

    /// Starts afresh from a payload's plain first sample.
    #[inline(always)]
    pub fn restart(&mut self, sample: T) {
        self.sums = [T::ZERO; 3];
        if let Some(last) = self.sums.get_mut((self.order as usize).wrapping_sub(1)) {
            *last = sample;
        }
    }

    /// Takes in a sample, and returns its residual.
    #[inline(always)]
    pub fn residual(&mut self, sample: T) -> u32 {
        let difference = |value: u32, last: &mut T| {
            let difference = value.wrapping_sub(last.word());
            *last = T::from_word(value);
            difference
        };
        let [first, second, third] = &mut self.sums;
        let sample = sample.word();
        match self.order {
            Order::Zero => sample,
            Order::One => difference(sample, first),
            Order::Two => difference(difference(sample, second), first),
            Order::Three => difference(difference(difference(sample, third), second), first),
        }
    }

    /// Takes in a residual, and returns its sample.
    #[inline(always)]
    pub fn sample(&mut self, residual: u32) -> T {
        let add = |value: u32, sum: &mut T| {
            *sum = T::from_word(sum.word().wrapping_add(value));
            sum.word()
        };
        let [first, second, third] = &mut self.sums;
        T::from_word(match self.order {
            Order::Zero => residual,
            Order::One => add(residual, first),
            Order::Two => add(add(residual, first), second),
            Order::Three => add(add(add(residual, first), second), third),
        })
    }

    /// Turns every `stride`th of `values` from a residual into a sample.
    #[cfg(feature = "alloc")]
    pub fn restore(&mut self, values: &mut [T], stride: usize) {
        for sum in self.sums.iter_mut().take(self.order as usize) {
            match stride {
                // Eight at a time, the loop is unrolled and takes a quarter less time.
                1 => {
                    let (eights, rest) = values.as_chunks_mut::<8>();
                    eights.iter_mut().for_each(|eight| accumulate(sum, eight));
                    accumulate(sum, rest);
                }
                _ => accumulate(sum, values.iter_mut().step_by(stride)),
            }
        }
    }

    /// The running total of the residuals. A tight loop can keep it in a register at no cost, and
    /// leave the rest to [`totals_to_samples`](Self::totals_to_samples).
    #[inline(always)]
    pub fn total(&mut self) -> &mut T {
        &mut self.sums[0]
    }

    /// Whether all samples in a run are the total. At order 0 that is kept at zero.
    #[inline(always)]
    pub fn is_still_in_a_run(&self) -> bool {
        self.order <= Order::One
    }

    #[inline(always)]
    pub fn totals_to_samples(&mut self, values: &mut [T]) {
        let [first, second, third] = &mut self.sums;
        if self.order == Order::One {
            return;
        }
        if self.order == Order::Zero {
            let mut before = 0;
            for value in values {
                let total = value.word();
                *value = T::from_word(total.wrapping_sub(before));
                before = total;
            }
            *first = T::ZERO;
            return;
        }
        accumulate(second, &mut *values);
        if self.order == Order::Three {
            accumulate(third, values);
        }
    }
}

/// Turns a channel's samples into their residuals at every order, as [`Predictor`] does at one.
#[derive(Clone, Copy, Debug)]
pub struct Differences<T> {
    /// The last residuals at orders 0 to 2.
    last: [T; 3],
}

impl<T: Sample> Differences<T> {
    /// From a payload's plain first sample.
    #[inline(always)]
    pub const fn start(sample: T) -> Self {
        Self { last: [sample, T::ZERO, T::ZERO] }
    }

    #[inline(always)]
    pub fn next(&mut self, sample: T) -> [i32; 4] {
        let first = sample.word().wrapping_sub(self.last[0].word());
        let second = first.wrapping_sub(self.last[1].word());
        let third = second.wrapping_sub(self.last[2].word());
        self.last = [sample, T::from_word(first), T::from_word(second)];
        let signed = |word| T::TYPE.signed(word);
        [signed(sample.word()), signed(first), signed(second), signed(third)]
    }
}

/// Replaces each of `values` by the running `sum` up to it.
#[inline(always)]
fn accumulate<'a, T: Sample>(sum: &mut T, values: impl IntoIterator<Item = &'a mut T>) {
    let mut total = sum.word();
    for value in values {
        total = total.wrapping_add(value.word());
        *value = T::from_word(total);
    }
    *sum = T::from_word(total);
}
