//! Dates and times of day, as a pattern spells them.

use jiff::SignedDuration;
use jiff::civil::{Date, date};
use serde::{Deserialize, Serialize};

use super::decimal::{Decimal, read_digits};
use super::text::CellText;

const EPOCH: Date = date(1970, 1, 1);
const DAY: i64 = 86_400;
pub(super) const MONTHS: [&[u8; 3]; 12] = [
    b"Jan", b"Feb", b"Mar", b"Apr", b"May", b"Jun", b"Jul", b"Aug", b"Sep", b"Oct", b"Nov", b"Dec",
];
/// For dates without a year. It is a leap year, so it has them all.
const SOME_YEAR: i64 = 2000;

/// A part of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Item {
    Byte(u8),
    /// Four digits.
    Year,
    /// Two digits, for 1970 to 2069.
    ShortYear,
    Month(Pad),
    /// Three letters, in English.
    MonthName,
    Day(Pad),
    Hour(Pad),
    /// 1 to 12.
    HalfDayHour(Pad),
    Minute,
    Second,
    /// Where the fraction of a second goes, if there is one.
    Fraction,
    /// `AM` or `PM`.
    HalfDay,
}

/// What makes up two digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Pad {
    Zero,
    Space,
    Nothing,
}

/// A time that has been read.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    /// From the start of 1970, or of the day if there is no date. No time zone is applied.
    pub seconds: i64,
    /// The fraction of a second, with as many places as were written.
    pub fraction: Decimal,
    /// The length of its text.
    pub len: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pattern {
    /// The spelling of the date, with what parts it from the time.
    pub(super) date: Vec<Item>,
    pub(super) time: Vec<Item>,
}

/// The start of the last time that was written. Most cells have the date of the one before, and
/// many its minute too.
#[derive(Default)]
pub struct LastDate {
    /// Counted from 1970.
    day: Option<i64>,
    minute: Option<i64>,
    date: CellText,
    up_to_minute: CellText,
}

#[derive(Default)]
struct Fields {
    year: i64,
    month: i64,
    day: i64,
    hour: i64,
    minute: i64,
    second: i64,
    fraction: Decimal,
}

impl Pattern {
    pub fn has_date(&self) -> bool {
        !self.date.is_empty()
    }

    /// The time that `text` starts with, if it is in this pattern and exists.
    #[inline]
    pub fn read(&self, text: &[u8], last: &LastDate) -> Option<Moment> {
        let mut fields = Fields::default();
        let mut at = 0;
        let (start, unread) = if let Some((minute, known)) =
            last.minute.zip(last.up_to_minute.get())
            && text.starts_with(known)
        {
            at = known.len();
            (60 * minute, self.split_after_minute().1)
        } else {
            (DAY * self.read_date(text, &mut at, last)?, &self.time[..])
        };
        fields.read(unread, text, &mut at)?;
        let Fields { hour, minute, second, fraction, .. } = fields;
        let seconds = start + hour * 3600 + minute * 60 + second;
        (hour < 24 && minute < 60 && second < 60).then_some(Moment { seconds, fraction, len: at })
    }

    /// If `text` starts with the minute that was written `last` and then its seconds, the time up to
    /// their fraction; and the items that are still to come.
    #[inline]
    pub(super) fn read_in_minute(&self, text: &[u8], last: &LastDate) -> Option<(Moment, &[Item])> {
        let (minute, known) = last.minute.zip(last.up_to_minute.get())?;
        let [Item::Byte(mark), Item::Second, later @ ..] = self.split_after_minute().1 else {
            return None;
        };
        let &[found, tens @ b'0'..=b'5', ones @ b'0'..=b'9'] =
            text.strip_prefix(known)?.first_chunk()?
        else {
            return None;
        };
        let seconds = 60 * minute + i64::from(10 * (tens - b'0') + (ones - b'0'));
        (found == *mark).then_some((
            Moment { seconds, fraction: Decimal::default(), len: known.len() + 3 },
            later,
        ))
    }

    /// The minute that was written `last` and its text up to the seconds, if nothing follows their fraction.
    pub(super) fn last_minute(&self, last: &LastDate) -> Option<(i64, Vec<u8>)> {
        let [Item::Byte(mark), Item::Second, Item::Fraction] = *self.split_after_minute().1 else {
            return None;
        };
        Some((last.minute?, [last.up_to_minute.get()?, &[mark]].concat()))
    }

    /// The day that `text` starts with.
    fn read_date(&self, text: &[u8], at: &mut usize, last: &LastDate) -> Option<i64> {
        match last.day.zip(last.date.get()) {
            // Without a byte after it, `1/1/1` could be the start of `1/1/10`.
            Some((day, date)) if !self.time.is_empty() && text.starts_with(date) => {
                *at = date.len();
                Some(day)
            }
            _ if self.date.is_empty() => Some(0),
            _ => {
                let mut fields = Fields { year: SOME_YEAR, ..Fields::default() };
                fields.read(&self.date, text, at)?;
                let date =
                    Date::new(fields.year as i16, fields.month as i8, fields.day as i8).ok()?;
                Some(date.duration_since(EPOCH).as_secs() / DAY)
            }
        }
    }

    /// The items of the time that tell the minute, if its first ones do, and the others.
    #[inline]
    fn split_after_minute(&self) -> (&[Item], &[Item]) {
        let starts_with_minute =
            matches!(self.time[..], [Item::Hour(_), Item::Byte(_), Item::Minute, ..]);
        self.time.split_at(if starts_with_minute { 3 } else { 0 })
    }

    /// Leaves the text for `seconds` in `out`. `fraction` appends its part, with the point.
    #[inline]
    pub fn write(
        &self,
        seconds: i64,
        fraction: impl Fn(&mut CellText),
        last: &mut LastDate,
        out: &mut CellText,
    ) -> Option<()> {
        let (up_to_minute, rest) = self.split_after_minute();
        // Most times differ from the last only in their seconds, and this takes half as long.
        if let Some(minute) = last.minute
            && let Ok(second @ ..60) = u8::try_from(seconds.wrapping_sub(60 * minute))
            && let [Item::Byte(mark), Item::Second, Item::Fraction] = *rest
        {
            out.copy_from(&last.up_to_minute);
            out.push(mark);
            out.push_digits(second.into(), 2);
            fraction(out);
            return out.get().map(drop);
        }
        let day = seconds.div_euclid(DAY);
        let of_day = seconds.rem_euclid(DAY);
        let fields = Fields {
            hour: of_day / 3600,
            minute: of_day / 60 % 60,
            second: of_day % 60,
            ..Fields::default()
        };
        let minute = seconds.div_euclid(60);
        if last.minute != Some(minute) {
            last.minute = None;
            if last.day != Some(day) {
                self.write_date(day, last)?;
            }
            last.up_to_minute.copy_from(&last.date);
            fields.write(up_to_minute, |_| {}, &mut last.up_to_minute);
            last.minute = (!up_to_minute.is_empty()).then_some(minute);
        }
        out.copy_from(&last.up_to_minute);
        fields.write(rest, fraction, out);
        out.get().map(drop)
    }

    #[inline(never)]
    fn write_date(&self, day: i64, last: &mut LastDate) -> Option<()> {
        let date = EPOCH.checked_add(SignedDuration::from_secs(day.checked_mul(DAY)?)).ok()?;
        let (year, month) = (date.year().into(), date.month().into());
        last.date.clear();
        Fields { year, month, day: date.day().into(), ..Fields::default() }.write(
            &self.date,
            |_| (),
            &mut last.date,
        );
        last.day = Some(day);
        Some(())
    }
}

impl Fields {
    #[inline(always)]
    fn read(&mut self, items: &[Item], text: &[u8], at: &mut usize) -> Option<()> {
        for &item in items {
            let rest = text.get(*at..)?;
            match item {
                Item::Byte(byte) if rest.first() == Some(&byte) => *at += 1,
                Item::Byte(_) => return None,
                Item::Year => self.year = number(text, at, 4)?,
                Item::ShortYear => self.year = 1970 + (number(text, at, 2)? + 30) % 100,
                Item::Month(_) => self.month = number(text, at, 2)?,
                Item::MonthName => {
                    self.month = 1 + MONTHS.iter().position(|name| rest.starts_with(*name))? as i64;
                    *at += 3;
                }
                Item::Day(pad) => {
                    *at += usize::from(pad == Pad::Space && rest.first() == Some(&b' '));
                    self.day = number(text, at, 2)?;
                }
                Item::Hour(_) => self.hour = number(text, at, 2)?,
                Item::HalfDayHour(_) => {
                    self.hour = number(text, at, 2).filter(|&hour| hour <= 12)? % 12
                }
                Item::Minute => self.minute = number(text, at, 2)?,
                Item::Second => self.second = number(text, at, 2)?,
                Item::Fraction => {
                    if let [b'.', b'0'..=b'9', ..] = rest {
                        *at += 1;
                        let places = read_digits(text, at, &mut self.fraction.mantissa)?;
                        self.fraction.exponent = -(places as i32);
                    }
                }
                Item::HalfDay => {
                    self.hour +=
                        12 * [b"AM", b"PM"].iter().position(|half| rest.starts_with(*half))? as i64;
                    *at += 2;
                }
            }
        }
        Some(())
    }

    #[inline(always)]
    fn write(&self, items: &[Item], fraction: impl Fn(&mut CellText), out: &mut CellText) {
        let two_digits = |number: i64, pad: Pad, out: &mut CellText| {
            let tens = (number / 10) as u8;
            match pad {
                Pad::Space if tens == 0 => out.push(b' '),
                Pad::Nothing if tens == 0 => {}
                _ => out.push(b'0' + tens),
            }
            out.push(b'0' + (number % 10) as u8);
        };
        for &item in items {
            match item {
                Item::Byte(byte) => out.push(byte),
                Item::Year => out.push_digits(self.year.unsigned_abs(), 4),
                Item::ShortYear => out.push_digits(self.year.unsigned_abs(), 2),
                Item::Month(pad) => two_digits(self.month, pad, out),
                Item::MonthName => out.extend(MONTHS[(self.month.max(1) - 1) as usize]),
                Item::Day(pad) => two_digits(self.day, pad, out),
                Item::Hour(pad) => two_digits(self.hour, pad, out),
                Item::HalfDayHour(pad) => two_digits((self.hour + 11) % 12 + 1, pad, out),
                Item::Minute => two_digits(self.minute, Pad::Zero, out),
                Item::Second => two_digits(self.second, Pad::Zero, out),
                Item::Fraction => fraction(out),
                Item::HalfDay => out.extend(if self.hour < 12 { b"AM" } else { b"PM" }),
            }
        }
    }
}

/// One to `most` digits.
#[inline(always)]
fn number(text: &[u8], at: &mut usize, most: usize) -> Option<i64> {
    let digits = text.get(*at..)?.iter().take(most).take_while(|byte| byte.is_ascii_digit());
    let (count, number) = digits
        .fold((0, 0), |(count, number), digit| (count + 1, 10 * number + i64::from(digit - b'0')));
    *at += count;
    (count > 0).then_some(number)
}
