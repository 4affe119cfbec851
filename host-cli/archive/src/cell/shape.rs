//! Telling dates and times by their looks, and guessing their patterns.

use super::pattern::{Item, MONTHS, Pad, Pattern};

/// The length of what looks like a date or a time at the start of `text`, whether it exists or not.
pub fn time_len(text: &[u8]) -> Option<usize> {
    Shape::of(text).map(|(_, len)| len)
}

/// Patterns that may have given the start of `text`. Day and month are tried in both orders.
pub fn guesses(text: &[u8]) -> Vec<Pattern> {
    // A program pads its day and month alike, and perhaps the hour too.
    const PADS: [(Pad, Pad); 5] = [
        (Pad::Zero, Pad::Zero),
        (Pad::Nothing, Pad::Zero),
        (Pad::Nothing, Pad::Nothing),
        (Pad::Zero, Pad::Nothing),
        (Pad::Space, Pad::Zero),
    ];
    let Some((shape, _)) = Shape::of(text) else { return Vec::new() };
    let mut guesses = Vec::new();
    for date in shape.dates() {
        for (date_pad, hour_pad) in PADS {
            let padded = |item| match item {
                Item::Month(_) => Item::Month(date_pad),
                Item::Day(_) => Item::Day(date_pad),
                Item::Hour(_) => Item::Hour(hour_pad),
                Item::HalfDayHour(_) => Item::HalfDayHour(hour_pad),
                other => other,
            };
            let date = date.iter().copied().map(padded).collect();
            let guess = Pattern { date, time: shape.time().into_iter().map(padded).collect() };
            if !guesses.contains(&guess) {
                guesses.push(guess);
            }
        }
    }
    guesses
}

const MONTH: Item = Item::Month(Pad::Zero);
const DAY: Item = Item::Day(Pad::Zero);

/// The looks of a date or a time. All with the same are read by the same patterns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    date: Option<DateShape>,
    /// What stands between date and time.
    gap: Option<u8>,
    time: Option<TimeShape>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum DateShape {
    /// `2022-03-21`
    YearFirst(u8),
    /// `21.03.2022`, `3/21/22`
    YearLast(u8, Item),
    /// `21-Mar-2022`
    Named(u8, Item),
    /// `Mar 21`, as in system logs.
    Yearless,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct TimeShape {
    has_seconds: bool,
    has_half_day: bool,
    has_zone_letter: bool,
}

impl Shape {
    /// That of the start of `text`, and its length.
    pub fn of(text: &[u8]) -> Option<(Self, usize)> {
        let mut rest = Cursor(text);
        let date = rest.attempt(DateShape::read);
        let mut gap = None;
        let time = rest.attempt(|rest| {
            if date.is_some() {
                gap = Some(rest.one_of(b" T_:")?);
            }
            TimeShape::read(rest)
        });
        let is_whole =
            time.is_some() || date.is_some_and(|date| !matches!(date, DateShape::Yearless));
        let len = text.len() - rest.0.len();
        is_whole.then_some((Self { date, gap: gap.filter(|_| time.is_some()), time }, len))
    }

    /// A pattern that reads it for each order that its date may have. Reading overlooks padding.
    pub fn patterns(self) -> Vec<Pattern> {
        self.dates().into_iter().map(|date| Pattern { date, time: self.time() }).collect()
    }

    pub fn has_time(self) -> bool {
        self.time.is_some()
    }

    pub fn has_zone_letter(self) -> bool {
        self.time.is_some_and(|time| time.has_zone_letter)
    }

    fn dates(self) -> Vec<Vec<Item>> {
        use Item::{Byte, MonthName, ShortYear, Year};
        let mut dates = match self.date {
            None => vec![vec![]],
            Some(DateShape::YearFirst(mark)) => {
                vec![vec![Year, Byte(mark), MONTH, Byte(mark), DAY]]
            }
            Some(DateShape::Named(mark, year)) => {
                vec![vec![DAY, Byte(mark), MonthName, Byte(mark), year]]
            }
            Some(DateShape::Yearless) => vec![vec![MonthName, Byte(b' '), DAY]],
            Some(DateShape::YearLast(mark, year)) => {
                let orders = [[DAY, MONTH, year], [MONTH, DAY, year], [ShortYear, MONTH, DAY]];
                let count = if year == ShortYear { 3 } else { 2 };
                orders[..count]
                    .iter()
                    .map(|&[a, b, c]| vec![a, Byte(mark), b, Byte(mark), c])
                    .collect()
            }
        };
        dates.iter_mut().for_each(|date| date.extend(self.gap.map(Byte)));
        dates
    }

    fn time(self) -> Vec<Item> {
        let Some(time) = self.time else { return Vec::new() };
        let hour =
            if time.has_half_day { Item::HalfDayHour(Pad::Zero) } else { Item::Hour(Pad::Zero) };
        let mut items = vec![hour, Item::Byte(b':'), Item::Minute];
        if time.has_seconds {
            items.extend([Item::Byte(b':'), Item::Second, Item::Fraction]);
        }
        if time.has_half_day {
            items.extend([Item::Byte(b' '), Item::HalfDay]);
        }
        items.extend(time.has_zone_letter.then_some(Item::Byte(b'Z')));
        items
    }
}

impl DateShape {
    fn read(rest: &mut Cursor<'_>) -> Option<Self> {
        if rest.month_name().is_some() {
            rest.one_of(b" ")?;
            rest.one_of(b" ");
            return rest.digits(1, 2).map(|_| Self::Yearless);
        }
        let first_digits = rest.digits(1, 4).filter(|&count| count != 3)?;
        let mark = rest.one_of(b"-/. ")?;
        let is_named = first_digits < 4 && rest.month_name().is_some();
        if !is_named {
            rest.digits(1, 2).filter(|_| mark != b' ')?;
        }
        rest.one_of(&[mark])?;
        let shape = match (first_digits, rest.digits(1, 4)?) {
            (4, 1 | 2) => Self::YearFirst(mark),
            (1 | 2, digits @ (2 | 4)) => {
                let year = if digits == 4 { Item::Year } else { Item::ShortYear };
                if is_named { Self::Named(mark, year) } else { Self::YearLast(mark, year) }
            }
            _ => return None,
        };
        // A fourth number makes it an address or a version.
        (mark == b' ' || rest.one_of(&[mark]).is_none()).then_some(shape)
    }
}

impl TimeShape {
    fn read(rest: &mut Cursor<'_>) -> Option<Self> {
        rest.digits(1, 2)?;
        rest.one_of(b":")?;
        rest.digits(2, 2)?;
        let has_seconds =
            rest.attempt(|rest| rest.one_of(b":").and_then(|_| rest.digits(2, 2))).is_some();
        if has_seconds {
            rest.attempt(|rest| rest.one_of(b".").and_then(|_| rest.digits(1, 9)));
        }
        let has_half_day = rest.word(b" AM").or_else(|| rest.word(b" PM")).is_some();
        Some(Self { has_seconds, has_half_day, has_zone_letter: rest.word(b"Z").is_some() })
    }
}

/// Text that is being read. A method that finds nothing takes nothing.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    fn one_of(&mut self, bytes: &[u8]) -> Option<u8> {
        self.attempt(|rest| rest.0.split_off_first().copied().filter(|byte| bytes.contains(byte)))
    }

    fn word(&mut self, word: &[u8]) -> Option<()> {
        self.0.strip_prefix(word).map(|rest| self.0 = rest)
    }

    fn month_name(&mut self) -> Option<()> {
        self.0.first().filter(|letter| letter.is_ascii_uppercase())?;
        MONTHS.iter().find_map(|name| self.word(*name))
    }

    /// All the digits that follow, if they are this many.
    fn digits(&mut self, least: usize, most: usize) -> Option<usize> {
        let count = self.0.iter().take(most + 1).take_while(|byte| byte.is_ascii_digit()).count();
        (least..=most).contains(&count).then(|| self.0 = &self.0[count..])?;
        Some(count)
    }
}
