//! Reading dates and times of any spelling.

use hufflet_archive::cell::{CellText, LastDate, Pattern, Shape};

pub const SECOND: i128 = 1_000_000_000;
pub const DAY: i128 = 86_400 * SECOND;
/// Nanoseconds in 64 bits reach a little further than so many days from 1970.
const FARTHEST_DAY: i128 = 106_000;

/// The orders that a date of three numbers may have, the likeliest first.
pub const ORDERS: [&str; 3] = ["dmy", "mdy", "ymd"];

/// What all the times in a column have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    pub has_date: bool,
    /// Whether any has a time of day.
    pub has_time: bool,
    /// Whether they name their zones, and so count in UTC.
    pub is_utc: bool,
    /// Whether any needs nanoseconds, and whether any lies beyond the reach of those.
    pub is_fine: bool,
    pub is_far: bool,
    /// For each of the [`ORDERS`], whether all are dates if they are read in it.
    pub orders: [bool; 3],
    /// Whether any reads otherwise with day and month swapped, and any with the year in front.
    pub may_swap: bool,
    pub may_lead_with_year: bool,
}

impl Clock {
    pub const PLAIN: Self = Self {
        has_date: true,
        has_time: true,
        is_utc: false,
        is_fine: false,
        is_far: false,
        orders: [true; 3],
        may_swap: false,
        may_lead_with_year: false,
    };

    /// That of the times of both, unless no one column can hold them.
    pub fn join(self, other: Self) -> Option<Self> {
        let joined = Self {
            has_time: self.has_time || other.has_time,
            is_fine: self.is_fine || other.is_fine,
            is_far: self.is_far || other.is_far,
            orders: [0, 1, 2].map(|order| self.orders[order] && other.orders[order]),
            may_swap: self.may_swap || other.may_swap,
            may_lead_with_year: self.may_lead_with_year || other.may_lead_with_year,
            ..self
        };
        let are_alike = (self.has_date, self.is_utc) == (other.has_date, other.is_utc);
        let fits = !(joined.is_fine && joined.is_far) && joined.orders.contains(&true);
        (are_alike && fits).then_some(joined)
    }

    pub fn is_ambiguous(self) -> bool {
        self.may_swap && self.orders[0] && self.orders[1]
    }

    /// The index of the likeliest order.
    pub fn order(self) -> usize {
        self.orders.iter().position(|&fits| fits).unwrap_or(0)
    }

    /// The nanoseconds in the unit of its column.
    pub fn unit(self) -> i64 {
        if self.is_fine { 1 } else { 1000 }
    }
}

/// A time that has been read.
pub struct Reading {
    pub clock: Clock,
    /// For each order, the nanoseconds from the start of 1970 or of the day.
    pub in_order: [Option<i128>; 3],
}

#[derive(Default)]
pub struct TimeReader {
    /// That of the last time, with its patterns and the order that each has, if it has a choice.
    shape: Option<Shape>,
    patterns: Vec<(Pattern, Option<usize>)>,
    no_date: LastDate,
}

impl TimeReader {
    /// The time that all of `text` is. One with no year is none.
    pub fn read(&mut self, text: &[u8]) -> Option<Reading> {
        let (shape, len) = Shape::of(text)?;
        if self.shape.replace(shape) != Some(shape) {
            self.patterns = patterns_of(shape);
        }
        let zone = match zone(&text[len..])? {
            Zone::Unknown if shape.has_zone_letter() => Zone::Offset(0),
            _ if shape.has_zone_letter() || (len < text.len() && !shape.has_time()) => return None,
            zone => zone,
        };
        let has_date = self.patterns.first()?.0.has_date();
        let (is_utc, offset) = match zone {
            Zone::Offset(offset) if has_date => (true, offset),
            Zone::Unknown | Zone::Offset(0) => (false, 0),
            Zone::Offset(_) => return None,
        };

        let mut clock = Clock { has_date, has_time: shape.has_time(), is_utc, ..Clock::PLAIN };
        let mut in_order = [None; 3];
        for (pattern, order) in &self.patterns {
            let Some(moment) = pattern.read(text, &self.no_date) else { continue };
            let local =
                i128::from(moment.seconds) * SECOND + i128::from(moment.fraction.to_scaled(9)?);
            clock.is_fine = local % 1000 != 0;
            clock.is_far = local.div_euclid(DAY).abs() > FARTHEST_DAY;
            match order {
                Some(order) => in_order[*order] = Some(local - offset),
                None => in_order = [Some(local - offset); 3],
            }
        }
        clock.orders = in_order.map(|time| time.is_some());
        clock.may_swap = in_order[0] != in_order[1];
        clock.may_lead_with_year = self.patterns.len() == ORDERS.len();
        Some(Reading { clock: clock.join(clock)?, in_order })
    }
}

fn patterns_of(shape: Shape) -> Vec<(Pattern, Option<usize>)> {
    let mut patterns = shape.patterns();
    patterns.retain(|pattern| !pattern.has_date() || pattern.date_order().len() == 3);
    let has_choice = patterns.len() > 1;
    let with_order = |pattern: Pattern| {
        let order = ORDERS.iter().position(|order| has_choice && *order == pattern.date_order());
        (pattern, order)
    };
    patterns.into_iter().map(with_order).collect()
}

pub enum Zone {
    /// None is given, or a name such as `CST`, which stands for several.
    Unknown,
    /// So many nanoseconds ahead of UTC.
    Offset(i128),
}

/// The zone that `text` gives behind a time, unless it is something else.
pub fn zone(text: &[u8]) -> Option<Zone> {
    let text = text.trim_ascii_start();
    let offset = text.strip_prefix(b"UTC").or(text.strip_prefix(b"GMT")).unwrap_or(text);
    let (sign, digits) = match offset {
        [] if text.is_empty() => return Some(Zone::Unknown),
        [] => return Some(Zone::Offset(0)),
        [b'+', digits @ ..] => (1, digits),
        [b'-', digits @ ..] => (-1, digits),
        name => {
            let is_name = (3..=5).contains(&name.len()) && name.iter().all(u8::is_ascii_uppercase);
            return is_name.then_some(Zone::Unknown);
        }
    };
    let (hours, minutes) = match *digits {
        [tens, ones] => ([tens, ones], *b"00"),
        [tens, ones, b':', high, low] | [tens, ones, high, low] => ([tens, ones], [high, low]),
        _ => return None,
    };
    let number = |[tens, ones]: [u8; 2]| {
        Some(10 * char::from(tens).to_digit(10)? + char::from(ones).to_digit(10)?)
    };
    Some(Zone::Offset(sign * i128::from(60 * number(hours)? + number(minutes)?) * 60 * SECOND))
}

/// `nanoseconds` as ISO 8601 has it, with as many places as they need.
pub fn spelled(nanoseconds: i128, clock: Clock) -> String {
    let notation = match (clock.has_date, clock.is_utc) {
        (false, _) => "%H:%M:%S",
        (true, false) => "%Y-%m-%d %H:%M:%S",
        (true, true) => "%Y-%m-%d %H:%M:%SZ",
    };
    let (pattern, _) = Pattern::from_notation(notation).expect("these are sound");
    let fraction = format!(".{:09}", nanoseconds.rem_euclid(SECOND));
    let fraction = fraction.trim_end_matches('0').trim_end_matches('.').as_bytes();
    let mut text = CellText::default();
    let written = i64::try_from(nanoseconds.div_euclid(SECOND)).ok().and_then(|seconds| {
        pattern.write(seconds, |out| out.extend(fraction), &mut LastDate::default(), &mut text)
    });
    match written.and(text.get()) {
        Some(text) => String::from_utf8_lossy(text).into_owned(),
        None => nanoseconds.to_string(),
    }
}
