//! A time's pattern in the notation of `strftime`.

use super::pattern::{Item, Pad, Pattern};

const CODES: [(&str, Item); 18] = [
    ("%Y", Item::Year),
    ("%y", Item::ShortYear),
    ("%m", Item::Month(Pad::Zero)),
    ("%_m", Item::Month(Pad::Space)),
    ("%-m", Item::Month(Pad::Nothing)),
    ("%b", Item::MonthName),
    ("%d", Item::Day(Pad::Zero)),
    ("%_d", Item::Day(Pad::Space)),
    ("%-d", Item::Day(Pad::Nothing)),
    ("%H", Item::Hour(Pad::Zero)),
    ("%_H", Item::Hour(Pad::Space)),
    ("%-H", Item::Hour(Pad::Nothing)),
    ("%I", Item::HalfDayHour(Pad::Zero)),
    ("%_I", Item::HalfDayHour(Pad::Space)),
    ("%-I", Item::HalfDayHour(Pad::Nothing)),
    ("%M", Item::Minute),
    ("%S", Item::Second),
    ("%p", Item::HalfDay),
];

impl Pattern {
    /// Such as `%Y-%m-%d %H:%M:%S%.3f`, for a fraction of three `places`.
    pub fn to_notation(&self, places: u8) -> String {
        let code = |&item: &Item| match item {
            Item::Byte(byte) => char::from(byte).to_string(),
            Item::Fraction if places == 0 => String::new(),
            Item::Fraction => format!("%.{places}f"),
            _ => CODES.iter().filter(|code| code.1 == item).map(|code| code.0).collect(),
        };
        self.date.iter().chain(&self.time).map(code).collect()
    }

    /// Undoes [`to_notation`](Self::to_notation).
    pub fn from_notation(notation: &str) -> Option<(Self, u8)> {
        let mut rest = notation.as_bytes();
        let mut date = Vec::new();
        let mut places = 0;
        loop {
            rest = match *rest {
                [] => break,
                [b'%', b'.', digit @ b'0'..=b'9', b'f', ..] => {
                    places = digit - b'0';
                    &rest[4..]
                }
                [b'%', ..] => {
                    let &(code, item) =
                        CODES.iter().find(|code| rest.starts_with(code.0.as_bytes()))?;
                    date.push(item);
                    date.extend((item == Item::Second).then_some(Item::Fraction));
                    &rest[code.len()..]
                }
                [byte, ..] => {
                    date.push(Item::Byte(Some(byte).filter(|byte| matches!(byte, b' '..=b'~'))?));
                    &rest[1..]
                }
            };
        }
        let hour =
            date.iter().position(|item| matches!(item, Item::Hour(_) | Item::HalfDayHour(_)));
        let time = date.split_off(hour.unwrap_or(date.len()));
        Some((Self { date, time }, places))
    }

    /// The order of year, month and day, such as `dmy`.
    pub fn date_order(&self) -> String {
        let letter = |item: &Item| match item {
            Item::Year | Item::ShortYear => Some('y'),
            Item::Month(_) | Item::MonthName => Some('m'),
            Item::Day(_) => Some('d'),
            _ => None,
        };
        self.date.iter().filter_map(letter).collect()
    }

    /// The same with fixed `text` at its end, such as a time zone.
    pub fn followed_by(mut self, text: &[u8]) -> Self {
        self.time.extend(text.iter().copied().map(Item::Byte));
        self
    }
}
