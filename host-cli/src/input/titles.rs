//! Telling data from the titles, headers and units above it.

use super::fields::{separator_of, split, unquote, without_trailing_separators};
use super::heading::Line;
use super::number::{self, Flaw, looks_numeric};

/// What loggers write in place of a reading.
const FAULTS: [&str; 9] =
    ["err", "fail", "failed", "ovf", "overflow", "over", "invalid", "timeout", "?"];
#[rustfmt::skip]
const UNITS: [&str; 42] = [
    "", "-", "%", "s", "ms", "us", "ns", "sec", "min", "mm", "cm", "m", "km", "g", "mg", "kg", "V", "mV",
    "Volt", "A", "mA", "W", "kW", "kWh", "C", "K", "degC", "degF", "Pa", "hPa", "kPa", "bar", "Hz", "deg",
    "rad", "dB", "lux", "ppm", "rpm", "counts", "Avg", "Smp",
];

/// A line is data if it starts like a number, so that a mistyped value is an error and no title.
pub fn is_data(row: &[u8]) -> bool {
    let separator = separator_of(row);
    let mut fields = split(row, separator);
    let starts_like_number = row == b"\"\"" || fields.next().is_some_and(looks_numeric);
    let mut rest = fields.peekable();
    // `Run 7` is a title, but `x,7` is a row with a bad first cell.
    let rest_are_numbers = separator != b' ' && rest.peek().is_some() && rest.all(is_number);
    starts_like_number || (rest_are_numbers && !row.starts_with(b"#"))
}

fn is_number(field: &[u8]) -> bool {
    !matches!(number::parse(field), Err(Flaw::Word | Flaw::Empty | Flaw::Missing))
}

/// Where rows such as `node,21.5,ok` start, in `lines` of which none is plainly data: at the first
/// that has numbers in the same places as the next two.
pub fn start_of_wordy_rows<'a>(lines: impl Iterator<Item = (u64, &'a [u8])>) -> Option<u64> {
    let mut shapes: Vec<(u64, Vec<usize>)> = Vec::new();
    for (line, text) in lines.take(200) {
        match without_trailing_separators(text) {
            row if is_data(row) => return None,
            [] | [b'#', ..] => {}
            row => {
                let numbers =
                    split(row, separator_of(row)).enumerate().filter(|(_, field)| is_number(field));
                shapes.push((line, numbers.map(|(place, _)| place).collect()));
            }
        }
    }
    let starts_rows = |at: &usize| {
        let shape = &shapes[*at].1;
        !shape.is_empty() && shapes[*at..].iter().take(3).all(|later| later.1 == *shape)
    };
    (0..shapes.len()).find(starts_rows).map(|at| shapes[at].0)
}

/// Whether at least half of `names` are units of measurement.
pub fn is_units(names: &[&[u8]]) -> bool {
    let is_unit = |name: &&&[u8]| match unquote(name) {
        [b'(', .., b')'] | [b'[', .., b']'] | [0xB0, _] | [0xC2, 0xB0 | 0xB5, ..] => true,
        name => name
            .split(|&byte| byte == b'/')
            .next()
            .is_some_and(|first| UNITS.iter().any(|unit| unit.as_bytes() == first)),
    };
    2 * names.iter().filter(is_unit).count() >= names.len()
}

/// The first of `titles` that is more likely a reading than a title of `first_row`.
pub fn misplaced_reading<'a>(titles: &'a [Line], first_row: &[u8]) -> Option<&'a Line> {
    let is_hex = |(_, title): &&Line| {
        title.len() == first_row.len() && title.iter().all(u8::is_ascii_hexdigit)
    };
    let is_fault = |field: &[u8]| {
        FAULTS.iter().any(|fault| unquote(field).eq_ignore_ascii_case(fault.as_bytes()))
    };
    let is_word = |title: &[u8]| title.iter().all(u8::is_ascii_alphanumeric);
    let is_reading = |&(at, (_, title)): &(usize, &Line)| {
        // A word that comes twice, and is not the header that a reboot repeats.
        let is_repeated = is_word(title)
            && *title != titles[0].1
            && titles[at + 1..].iter().any(|later| later.1 == *title);
        is_repeated || (at > 0 && split(title, separator_of(title)).all(is_fault))
    };
    // One name may well look hexadecimal, as `A0` and `ADC` do.
    let hex = titles.iter().find(is_hex).filter(|_| titles.iter().filter(is_hex).count() > 1);
    hex.or(titles.iter().enumerate().find(is_reading).map(|(_, title)| title))
}
