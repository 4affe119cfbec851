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
/// sample.
#[derive(Clone, Copy, Debug)]
pub struct Predictor {
    sums: [u32; 3],
    order: Order,
}

impl Predictor {
    pub const fn new(order: Order) -> Self {
        Self { sums: [0; 3], order }
    }

    /// Starts afresh from a payload's plain first sample.
    #[inline(always)]
    pub fn restart(&mut self, sample: u32) {
        let sum_of = |order| if self.order == order { sample } else { 0 };
        self.sums = [sum_of(Order::One), sum_of(Order::Two), sum_of(Order::Three)];
    }

    /// Takes in a sample, and returns its residual.
    #[inline(always)]
    pub fn residual(&mut self, sample: u32) -> u32 {
        let difference = |value: u32, last: &mut u32| {
            let difference = value.wrapping_sub(*last);
            *last = value;
            difference
        };
        let [first, second, third] = &mut self.sums;
        match self.order {
            Order::Zero => sample,
            Order::One => difference(sample, first),
            Order::Two => difference(difference(sample, second), first),
            Order::Three => difference(difference(difference(sample, third), second), first),
        }
    }

    /// Takes in a residual, and returns its sample.
    #[inline(always)]
    pub fn sample(&mut self, residual: u32) -> u32 {
        let add = |value: u32, sum: &mut u32| {
            *sum = sum.wrapping_add(value);
            *sum
        };
        let [first, second, third] = &mut self.sums;
        match self.order {
            Order::Zero => residual,
            Order::One => add(residual, first),
            Order::Two => add(add(residual, first), second),
            Order::Three => add(add(add(residual, first), second), third),
        }
    }

    /// Turns every `stride`th of `values` from a residual into a sample.
    #[cfg(feature = "alloc")]
    pub fn restore<T: Sample>(&mut self, values: &mut [T], stride: usize) {
        for sum in self.sums.iter_mut().take(self.order as usize) {
            match stride {
                1 => accumulate(sum, &mut *values),
                _ => accumulate(sum, values.iter_mut().step_by(stride)),
            }
        }
    }

    /// The first sum alone, for a loop to keep in registers. [`finish`](Self::finish) does the rest.
    #[inline(always)]
    pub fn first_sum(&self) -> FirstSum {
        let kept_bits = if self.order == Order::Zero { 0 } else { u32::MAX };
        FirstSum { sum: self.sums[0], kept_bits }
    }

    /// Turns `values`, which all went through `first`, into samples.
    #[inline(always)]
    pub fn finish<T: Sample>(&mut self, first: FirstSum, values: &mut [T]) {
        let [first_sum, second, third] = &mut self.sums;
        *first_sum = first.sum;
        if self.order >= Order::Two {
            accumulate(second, &mut *values);
        }
        if self.order == Order::Three {
            accumulate(third, values);
        }
    }
}

/// The sum of a channel's residuals, or at order 0 the last of them.
#[derive(Clone, Copy, Debug)]
pub struct FirstSum {
    sum: u32,
    /// None at order 0, and otherwise all. A mask costs less than a branch for each value.
    kept_bits: u32,
}

impl FirstSum {
    #[inline(always)]
    pub fn add(&mut self, residual: u32) -> u32 {
        self.sum = (self.sum & self.kept_bits).wrapping_add(residual);
        self.sum
    }
}

/// Replaces each of `values` by the running `sum` up to it.
#[inline(always)]
fn accumulate<'a, T: Sample>(sum: &mut u32, values: impl IntoIterator<Item = &'a mut T>) {
    let mut total = *sum;
    for value in values {
        total = total.wrapping_add(value.word());
        *value = T::from_word(total);
    }
    *sum = total;
}
