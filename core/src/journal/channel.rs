//! One channel of a record: what it predicts, and how it learns from each value.
//!
//! Writer and reader learn alike, so nothing about the prediction is stored. All of this file is
//! therefore part of the format.

use super::kept::Exchange;
use crate::packed::coder::input::Input;
use crate::packed::coder::output::{Full, Output};
use crate::packed::coder::residual::{self, bit_width, zigzag};

/// After so many right predictions in a row, one bit of the record vouches for the next.
const CALM: u8 = 16;
/// From here on values are stored plain. An escape adds 2, and any other residual takes 1 away.
const WILD: u8 = 3;
const WILDEST: u8 = 8;
/// The mean has four binary places, and moves a quarter of the way to each value.
const MEAN_PLACES: u32 = 4;
/// The guesses are tried on each value up to this age, and from then on one in so many.
const YOUTH: u8 = 8;
const VALUES_A_TRIAL: u8 = 5;
/// A bit of a miss adds this to a cost, of which each trial lets a sixteenth fade.
const COST_OF_A_BIT: u16 = 16;
const COST_MEMORY: u16 = 16;
/// They tell how many bits a parcel's first value has.
const WIDTH_BITS: u8 = 5;

/// What the next change may be.
#[derive(Clone, Copy, Debug)]
enum Guess {
    None,
    TheLastAgain,
    BackToTheMean,
}

/// What a [`Memory`](crate::journal::Memory) holds for each value of a record.
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    last: u32,
    /// The last change, and the way from the last value to the recent mean.
    slope: i32,
    to_mean: i32,
    /// What each guess has cost lately, the cheapest, and the value that it leads to.
    costs: [u16; 3],
    guess: Guess,
    prediction: u32,
    /// The value that is to be written next.
    pub(super) staged: u32,
    context: u8,
    /// The context once the staged value has been taken.
    next_context: u8,
    calm: u8,
    wildness: u8,
    /// The values so far. Past its youth it goes round, back to that at each trial.
    age: u8,
}

impl Channel {
    pub(super) const NEW: Self = Self {
        last: 0,
        slope: 0,
        to_mean: 0,
        staged: 0,
        costs: [0; 3],
        guess: Guess::None,
        prediction: 0,
        context: 0,
        next_context: 0,
        calm: 0,
        wildness: 0,
        age: 0,
    };

    pub(super) fn value(&self) -> u32 {
        self.last
    }

    /// Saves or loads all that it has learnt.
    pub(super) fn exchange(&mut self, words: &mut Exchange<'_>) {
        let [none, again, mean] = self.costs.map(u32::from);
        let mut all = [
            self.last,
            self.slope.cast_unsigned(),
            self.to_mean.cast_unsigned(),
            self.prediction,
            none | again << 16,
            mean | (self.guess as u32) << 16,
            u32::from_le_bytes([self.context, self.calm, self.wildness, self.age]),
        ];
        words.words(&mut all);
        let [last, slope, to_mean, prediction, two_costs, cost_and_guess, counts] = all;
        (self.last, self.prediction) = (last, prediction);
        (self.slope, self.to_mean) = (slope.cast_signed(), to_mean.cast_signed());
        self.costs = [two_costs as u16, (two_costs >> 16) as u16, cost_and_guess as u16];
        self.guess = match cost_and_guess >> 16 {
            0 => Guess::None,
            1 => Guess::TheLastAgain,
            _ => Guess::BackToTheMean,
        };
        [self.context, self.calm, self.wildness, self.age] = counts.to_le_bytes();
    }

    /// Whether the staged value breaks a calm.
    #[inline(always)]
    pub(super) fn is_stirred(&self) -> bool {
        self.calm == CALM && self.staged != self.prediction
    }

    /// Writes the staged value. Nothing is learnt yet, since the rest of the record may not fit.
    #[inline(always)]
    pub(super) fn put(&mut self, skips_calm: bool, output: &mut Output<'_>) -> Result<(), Full> {
        if self.wildness >= WILD {
            residual::put_bits(output, self.staged, 32)?;
        } else if !(skips_calm && self.calm == CALM) {
            let residual = self.staged.wrapping_sub(self.prediction).cast_signed();
            self.next_context = residual::put(self.context, residual, output)?;
            return Ok(());
        }
        self.next_context = self.context;
        Ok(())
    }

    /// Stages the value that [`put`](Self::put) wrote.
    #[inline(always)]
    pub(super) fn take(&mut self, skips_calm: bool, input: &mut Input<'_>) -> Option<()> {
        self.next_context = self.context;
        self.staged = self.prediction;
        if self.wildness >= WILD {
            self.staged = residual::take_bits(input, 32);
        } else if !(skips_calm && self.calm == CALM) {
            let residual;
            (residual, self.next_context) = residual::take(self.context, input)?;
            self.staged = self.staged.wrapping_add(residual);
        }
        Some(())
    }

    /// Writes a parcel's first value, which is a large share of all. Its size hints at that of its changes.
    pub(super) fn put_first(&mut self, output: &mut Output<'_>) -> Result<(), Full> {
        let width = bit_width(self.staged.cast_signed());
        self.context = context_behind(width);
        residual::put_bits(output, (width > 0).into(), 1)?;
        let Some(below_top) = width.checked_sub(1) else { return Ok(()) };
        residual::put_bits(output, below_top.into(), WIDTH_BITS)?;
        residual::put_bits(output, zigzag(self.staged.cast_signed()), below_top)
    }

    /// Stages the value that [`put_first`](Self::put_first) wrote.
    pub(super) fn take_first(&mut self, input: &mut Input<'_>) {
        if residual::take_bits(input, 1) == 1 {
            let below_top = residual::take_bits(input, WIDTH_BITS) as u8;
            let folded = 1 << below_top | residual::take_bits(input, below_top);
            self.staged = (folded >> 1) ^ (folded & 1).wrapping_neg();
            self.context = context_behind(below_top + 1);
        }
    }

    /// Makes the staged value the last.
    #[inline(always)]
    pub(super) fn learn(&mut self) {
        let value = self.staged;
        self.age += 1;
        if self.age == 1 {
            (self.last, self.prediction) = (value, value);
            return;
        }
        self.context = self.next_context;
        let miss = value.wrapping_sub(self.prediction).cast_signed();
        self.calm = if miss == 0 { CALM.min(self.calm + 1) } else { 0 };
        if !residual::CODED.contains(&miss) {
            self.wildness = WILDEST.min(self.wildness + 2);
        } else if self.wildness > 0 {
            self.wildness -= 1;
        }

        let change = value.wrapping_sub(self.last).cast_signed();
        if self.age <= YOUTH || self.age == YOUTH + VALUES_A_TRIAL {
            self.age = self.age.min(YOUTH);
            self.try_each_guess(change);
        }
        self.last = value;
        self.slope = change;
        let to_mean = self.to_mean.wrapping_sub(change << MEAN_PLACES);
        self.to_mean = to_mean - (to_mean >> 2);
        self.prediction = value.wrapping_add_signed(match self.guess {
            Guess::None => 0,
            Guess::TheLastAgain => self.slope,
            Guess::BackToTheMean => rounded(self.to_mean),
        });
    }

    fn try_each_guess(&mut self, change: i32) {
        let [none, again, mean] = &mut self.costs;
        let none = charge(none, change);
        let again = charge(again, change.wrapping_sub(self.slope));
        let mean = charge(mean, change.wrapping_sub(rounded(self.to_mean)));
        self.guess = if none <= again && none <= mean {
            Guess::None
        } else if again <= mean {
            Guess::TheLastAgain
        } else {
            Guess::BackToTheMean
        };
    }
}

/// For a first value of so many bits: a flag or a state, a converter's count, a clock, and a float.
fn context_behind(width: u8) -> u8 {
    match width {
        ..=2 => 0,
        3..=16 => 2,
        17..=28 => 4,
        29.. => 6,
    }
}

/// Adds what a guess has missed by to its `cost`, and returns that.
#[inline(always)]
fn charge(cost: &mut u16, miss: i32) -> u16 {
    *cost = *cost - *cost / COST_MEMORY + COST_OF_A_BIT * u16::from(bit_width(miss));
    *cost
}

#[inline(always)]
fn rounded(to_mean: i32) -> i32 {
    to_mean.wrapping_add(1 << (MEAN_PLACES - 1)) >> MEAN_PLACES
}
