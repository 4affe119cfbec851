//! Times as integers: ticks of a decimal fraction of a second.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::decimal::{Decimal, power_of_ten, read_digits};
use super::pattern::{Item, LastDate, Moment, Pattern};
use super::shape;
use super::short::Short;
use super::style::Places;
use super::text::CellText;

/// Nanoseconds are the finest ticks with which 64 bits span centuries.
const FINEST_SCALE: u32 = 9;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TimeFormat {
    pub pattern: Pattern,
    /// A tick is `10^-scale` seconds.
    pub scale: u8,
}

/// A time that has been read.
#[derive(Clone, Copy, Debug)]
pub struct Ticks {
    pub ticks: i64,
    /// The places of its seconds, and the length of all its text.
    pub places: u8,
    pub len: usize,
}

/// Times in one minute are one text, and then a [`Short`] number of ticks from its start.
pub struct Minute {
    pub text: Vec<u8>,
    pub ticks: Range<i64>,
}

impl TimeFormat {
    /// The style of the seconds in a [`Minute`], if these are its `places` and this `mark` follows.
    pub fn short(&self, places: Places, mark: u8) -> Option<Short> {
        Short::new(2, self.scale, self.scale, b'.', mark)
            .filter(|_| places == Places::Fixed(self.scale))
    }

    /// The minute that was written `last`.
    pub fn minute(&self, last: &LastDate) -> Option<Minute> {
        let (minute, text) = self.pattern.last_minute(last)?;
        let len = self.ticks_a_second()?.checked_mul(60)?;
        let start = minute.checked_mul(len)?;
        // No cell is longer, whichever way it is written.
        (text.len() + 8 <= CellText::MOST)
            .then_some(Minute { text, ticks: start..start.checked_add(len)? })
    }

    /// The formats that give back the most of `cells`, with how many. Of several, the one in which
    /// the times lie closest together comes first.
    pub fn best_for(cells: &[&[u8]]) -> (Vec<Self>, usize) {
        let mut patterns = Vec::new();
        for cell in cells.iter().step_by(cells.len() / 8 + 1) {
            let new: Vec<Pattern> =
                shape::guesses(cell).into_iter().filter(|new| !patterns.contains(new)).collect();
            patterns.extend(new);
        }
        let mut trials: Vec<Trial> =
            patterns.into_iter().map(|pattern| Trial::new(pattern, cells)).collect();
        let most = trials.iter().map(|trial| trial.exact).max().unwrap_or(0);
        trials.retain(|trial| trial.exact == most && most > 0);
        trials.sort_by_key(|trial| trial.travel);
        (trials.into_iter().map(|trial| trial.format).collect(), most)
    }

    /// How the fractions of most of `cells` are written.
    pub fn likeliest_places(&self, cells: &[&[u8]]) -> Places {
        let moments = cells.iter().filter_map(|cell| self.pattern.read(cell, &LastDate::default()));
        let fractions: Vec<Decimal> = moments.map(|moment| moment.fraction).collect();
        let most = fractions.iter().map(|fraction| -fraction.exponent).max().unwrap_or(0);
        let fitting = |places: &Places| {
            fractions
                .iter()
                .filter(|fraction| places.of(fraction.trimmed()) == -fraction.exponent)
                .count()
        };
        // Of equals the last wins.
        [Places::AtLeast(1), Places::AtLeast(0), Places::Fixed(most as u8)]
            .into_iter()
            .max_by_key(fitting)
            .unwrap_or(Places::Fixed(0))
    }

    /// The time that `text` starts with.
    #[inline]
    pub fn read(&self, text: &[u8], last: &LastDate) -> Option<Ticks> {
        let moment = self.pattern.read(text, last)?;
        let whole = moment.seconds.checked_mul(self.ticks_a_second()?)?;
        let ticks = whole.checked_add(moment.fraction.to_scaled(self.scale)?)?;
        Some(Ticks { ticks, places: -moment.fraction.exponent as u8, len: moment.len })
    }

    /// The ticks and the length of the time that `text` starts with, if it is in the minute that was
    /// written `last` and would be written just so with these `places`. Most are, and this is quick.
    #[inline]
    pub fn read_exactly(&self, text: &[u8], places: u8, last: &LastDate) -> Option<(i64, usize)> {
        let (Moment { seconds, mut len, .. }, items) = self.pattern.read_in_minute(text, last)?;
        let mut fraction = 0;
        for item in items {
            match *item {
                Item::Fraction if places == 0 => {}
                Item::Fraction if text.get(len) == Some(&b'.') => {
                    len += 1;
                    read_digits(text, &mut len, &mut fraction)
                        .filter(|&count| count == places.into())?;
                }
                Item::Byte(byte) if text.get(len) == Some(&byte) => len += 1,
                _ => return None,
            }
        }
        let fraction = fraction * power_of_ten(self.scale.checked_sub(places)?.into())?;
        Some((seconds.checked_mul(self.ticks_a_second()?)?.checked_add_unsigned(fraction)?, len))
    }

    /// Leaves the text of `ticks` in `out`, unless its seconds need more `places`.
    #[inline]
    pub fn write(
        &self,
        ticks: i64,
        places: Places,
        last: &mut LastDate,
        out: &mut CellText,
    ) -> Option<()> {
        let split = |second: i64| (ticks.div_euclid(second), ticks.rem_euclid(second));
        // Division by a constant is a multiplication, and many times as fast.
        let (seconds, fraction) = match self.scale {
            0 => (ticks, 0),
            3 => split(1000),
            6 => split(1_000_000),
            _ => split(self.ticks_a_second()?),
        };
        let fraction = Decimal::scaled(fraction, self.scale);
        let places = match places {
            Places::Fixed(places) => places.into(),
            other => other.of(fraction.trimmed()),
        };
        let digits = fraction.with_exponent(-places)?.mantissa;
        let write_fraction = |out: &mut CellText| {
            out.push_if(places > 0, b'.');
            out.push_digits(digits, places as usize);
        };
        self.pattern.write(seconds, write_fraction, last, out)
    }

    #[inline]
    fn ticks_a_second(&self) -> Option<i64> {
        power_of_ten(self.scale.into())?.try_into().ok()
    }
}

/// How well a pattern suits some cells.
struct Trial {
    format: TimeFormat,
    /// How many it gives back.
    exact: usize,
    /// The seconds from each to the next, added up.
    travel: u64,
}

impl Trial {
    fn new(pattern: Pattern, cells: &[&[u8]]) -> Self {
        let mut last = LastDate::default();
        let moments = cells.iter().filter_map(|cell| pattern.read(cell, &last));
        let scale =
            moments.map(|moment| moment.fraction.places()).max().unwrap_or(0).min(FINEST_SCALE);
        let format = TimeFormat { pattern, scale: scale as u8 };

        let mut text = CellText::default();
        let mut times = Vec::new();
        for &cell in cells {
            if let Some(Ticks { ticks, places, .. }) = format.read(cell, &last)
                && format.write(ticks, Places::Fixed(places), &mut last, &mut text).is_some()
                && text.get() == Some(cell)
            {
                times.push(ticks);
            }
        }
        let travel =
            times.windows(2).map(|pair| pair[0].abs_diff(pair[1])).fold(0, u64::saturating_add);
        Self { format, exact: times.len(), travel }
    }
}
