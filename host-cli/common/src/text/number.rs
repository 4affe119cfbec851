//! Reading one number, however it is spelled.

use hufflet::contract::Value;
use hufflet_archive::cell::digits::{ZEROS, non_digits, number_of};
use hufflet_archive::cell::{Decimal, Exact, Written, time_len};

use super::fields::{split, trim, unquote, without_trailing_separators};

/// What a command takes for a number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cells {
    /// Integers alone, for a command that has `--text` for all else.
    Integers,
    /// Decimals and times too.
    Readings,
}

/// Why a field is not a number that we take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Empty,
    Missing,
    Word,
    Fraction,
    Grouped,
    /// Such as `1.240`, where commas are decimal marks.
    GroupedByPoints,
    OutOfRange,
    Hexadecimal,
    Time,
    /// In a column of times, anything but one in that column's spelling.
    OtherTime,
}

impl Flaw {
    /// Whether a reading is absent, and nothing is wrong.
    pub fn is_gap(self) -> bool {
        matches!(self, Self::Empty | Self::Missing)
    }

    /// The rest of a sentence that starts with the field, and the way out.
    pub const fn explain(self, wanted: Cells) -> &'static str {
        use Cells::{Integers, Readings};
        match (self, wanted) {
            (Self::Empty, _) => "has an empty cell; fill it in, or remove the row",
            (Self::Missing, _) => {
                "marks a missing or infinite value; replace it, or remove the row"
            }
            (Self::Word, Integers) => "is not an integer; correct or remove it",
            (Self::Word, Readings) => {
                "is not an integer, a decimal or a date; correct or remove it"
            }
            (Self::Fraction, Integers) => {
                "is not a whole number; use `hufflet pack`, which scales decimals"
            }
            (Self::Fraction, Readings) => {
                "is not a whole number, and has more digits than 64 bits hold; round it with --decimals"
            }
            (Self::Grouped, Integers) => {
                "may hold a thousands separator; save the numbers without grouping"
            }
            (Self::Grouped, Readings) => {
                "may hold a thousands separator; save the numbers without grouping, or add --decimal-comma if it is one"
            }
            (Self::GroupedByPoints, _) => {
                "may hold a thousands separator, since commas are decimal marks here; save the numbers without grouping"
            }
            (Self::OutOfRange, Integers) => {
                "is out of range (-2147483648 to 4294967295); subtract an offset"
            }
            (Self::OutOfRange, Readings) => "is out of range, even for 64 bits; remove the row",
            (Self::Hexadecimal, _) => "may be hexadecimal; write the values in decimal",
            (Self::Time, Integers) => "is a date or a time; use `hufflet pack`, which reads those",
            (Self::Time, Readings) => {
                "is a date or a time, but its column does not start with a valid one; remove the odd rows"
            }
            (Self::OtherTime, _) => {
                "is no valid time in the spelling and zone of its column; check --date-order, or remove the row"
            }
        }
    }
}

/// Reads the clean spelling, and only that: the `len` bytes at the start of `padded`.
#[inline(always)]
pub fn parse_clean(padded: &[u8], len: usize) -> Option<i64> {
    let word = u64::from_le_bytes(*padded.first_chunk()?);
    let leading_zero = (word as u8 == b'0') & (len > 1);
    match digits(word, len) {
        Some(value) if !leading_zero => Some(value.into()),
        _ => parse_long_or_negative(padded, len),
    }
}

#[inline]
fn parse_long_or_negative(padded: &[u8], len: usize) -> Option<i64> {
    let negative = padded[0] == b'-';
    let text = &padded[usize::from(negative)..];
    let len = len.checked_sub(negative.into())?;
    let part = |start: usize, len| {
        digits(u64::from_le_bytes(*text.get(start..)?.first_chunk()?), len).map(i64::from)
    };
    let size = match len {
        _ if text[0] == b'0' => return None,
        9 | 10 => part(0, len - 8)? * 100_000_000 + part(len - 8, 8)?,
        _ => part(0, len)?,
    };
    Some(if negative { -size } else { size }).filter(|value| Value::RANGE.contains(value))
}

/// The number that the first `len` bytes of `word` spell, if they are one to eight digits.
#[inline(always)]
fn digits(word: u64, len: usize) -> Option<u32> {
    if !(1..=8).contains(&len) {
        return None;
    }
    let digits = (word ^ ZEROS) << (64 - 8 * len);
    (non_digits(digits) == 0).then(|| number_of(digits))
}

/// Reads any spelling of a whole number. Also tells whether it would be written back otherwise.
pub fn parse(field: &[u8]) -> Result<(i64, bool), Flaw> {
    let field = bare(field);
    let (negative, text) = without_sign(field).ok_or(Flaw::Empty)?;
    let size = magnitude(text)?;
    let value = Value::new(if negative { -size } else { size }).ok_or(Flaw::OutOfRange)?.get();
    let clean_len = size.checked_ilog10().unwrap_or(0) as usize + 1 + usize::from(value < 0);
    Ok((value, field.len() != clean_len || !text.iter().all(u8::is_ascii_digit)))
}

/// Reads a decimal or an integer of 64 bits. Also tells whether a whole number would be written
/// back otherwise.
pub fn exact(field: &[u8], has_decimal_commas: bool) -> Result<(Exact, bool), Flaw> {
    let whole = parse(field);
    match whole {
        Ok((value, false)) => return Ok((Exact::whole(value), false)),
        Ok(_) | Err(Flaw::Fraction | Flaw::OutOfRange) => {}
        Err(Flaw::Grouped) if has_decimal_commas => {}
        Err(flaw) => return Err(flaw),
    }
    let (negative, text) = without_sign(bare(field)).ok_or(Flaw::Empty)?;
    let point = if text.contains(&b',') { b',' } else { b'.' };
    let written = Written::read(text, point).filter(|written| written.len == text.len());
    match written.and_then(|written| Exact::of(Decimal { negative, ..written.value })) {
        Some(exact) => Ok((exact, whole.is_ok())),
        None => whole.map(|(value, _)| (Exact::whole(value), true)),
    }
}

/// Likewise, rounded to at most so many `places`, with a half going away from zero.
pub fn rounded(field: &[u8], has_decimal_commas: bool, places: u8) -> Result<(Exact, bool), Flaw> {
    match exact(field, has_decimal_commas) {
        Ok((value, is_respelled)) => Ok((value.rounded(places), is_respelled)),
        // It has more digits than a double, so it loses no more by way of one.
        Err(Flaw::Fraction) => {
            let text =
                String::from_utf8_lossy(bare(field)).replace(',', ".").replace('\u{2212}', "-");
            let float: f64 = text.parse().map_err(|_| Flaw::Fraction)?;
            exact(format!("{float:.*}", places.into()).as_bytes(), false)
        }
        Err(flaw) => Err(flaw),
    }
}

/// The value of `field`, if [`exact`] reads it.
pub fn exact_number(field: &[u8], has_decimal_commas: bool) -> Option<Exact> {
    exact(field, has_decimal_commas).ok().map(|(value, _)| value)
}

/// Without quotes, and the no-break spaces of the one-byte code pages.
pub fn bare(field: &[u8]) -> &[u8] {
    let mut field = unquote(field);
    while let [0xA0, rest @ ..] | [rest @ .., 0xA0] = field {
        field = trim(rest);
    }
    field
}

/// Whether `field` is negative, and the rest, unless it is empty.
fn without_sign(field: &[u8]) -> Option<(bool, &[u8])> {
    match field {
        [] => None,
        [b'-', rest @ ..] | [0xE2, 0x88, 0x92, rest @ ..] => Some((true, rest)),
        [b'+', rest @ ..] | rest => Some((false, rest)),
    }
}

/// Whether `row` could as well be one number as several, such as `1,234` or `7,0`.
pub fn could_be_one(row: &[u8], separator: u8) -> bool {
    let row = without_trailing_separators(row);
    let has_decimal_comma = separator == b',' && parse(row).is_ok();
    matches!(separator, b',' | b' ')
        && (has_decimal_comma || could_be_grouped(split(row, separator)))
}

/// Whether `field` is such as `1.240`.
pub fn could_be_grouped_by_points(field: &[u8]) -> bool {
    without_sign(bare(field))
        .is_some_and(|(_, text)| could_be_grouped(text.split(|&byte| byte == b'.')))
}

/// Whether `field` was meant as a number, even if it is not one.
pub fn looks_numeric(field: &[u8]) -> bool {
    let text = String::from_utf8_lossy(unquote(field));
    let starts_like_one = text
        .chars()
        .find(|&first| !"+-\u{2212}\u{ff0d}.($'\"".contains(first))
        .is_some_and(char::is_numeric);
    starts_like_one || !matches!(parse(field), Err(Flaw::Word | Flaw::Empty))
}

/// Whether `text` stands for a value that is missing or infinite.
pub fn is_missing(text: &[u8]) -> bool {
    const MISSING: [&str; 8] = ["nan", "inf", "infinity", "na", "n/a", "#n/a", "null", "none"];
    // Spreadsheets write errors such as `#DIV/0!` and `#NAME?`.
    let is_name = |name: &[u8]| name.iter().all(|byte| matches!(byte, b'A'..=b'Z' | b'/' | b'0'));
    let is_error = matches!(text, [b'#', name @ .., b'!' | b'?'] if is_name(name));
    is_error || MISSING.iter().any(|word| text.eq_ignore_ascii_case(word.as_bytes()))
}

fn magnitude(text: &[u8]) -> Result<i64, Flaw> {
    if is_missing(text) {
        return Err(Flaw::Missing);
    }
    let (whole, rest) = split_digits(text);
    let (fraction, rest) = match rest {
        [b'.' | b',', rest @ ..] => split_digits(rest),
        _ => (&rest[..0], rest),
    };
    // Programs write `1e3` and `1.2E3`, but hardly `01e3` or `12E3`.
    let may_be_hexadecimal = |letter: u8| {
        whole.len() + rest.len() == text.len()
            && whole.len() > 1
            && (whole[0] == b'0' || letter == b'E')
    };
    let exponent = match rest {
        [_, ..] if time_len(text).is_some() => return Err(Flaw::Time),
        [b'x' | b'X', _, ..] if whole == b"0" => return Err(Flaw::Hexadecimal),
        _ if whole.is_empty() && fraction.is_empty() => return Err(Flaw::Word),
        [] if text.get(whole.len()) == Some(&b',') && could_be_grouped([whole, fraction]) => {
            return Err(Flaw::Grouped);
        }
        [] => 0,
        [letter @ (b'e' | b'E'), b'0'..=b'9', ..] if may_be_hexadecimal(*letter) => {
            return Err(Flaw::Hexadecimal);
        }
        [b'e' | b'E', exponent @ ..] => Value::parse(exponent).ok_or(Flaw::Word)?.get(),
        _ if could_be_grouped(
            text.split(|byte| b",.'_ ".contains(byte) || *byte > 0x7F)
                .filter(|group| !group.is_empty()),
        ) =>
        {
            return Err(Flaw::Grouped);
        }
        _ => return Err(Flaw::Word),
    };

    // Exact decimal arithmetic, so that no rounding can pass a fraction off as whole.
    let point = whole.len() as i64 + exponent;
    let mut value = 0i64;
    for (place, digit) in
        (0..).zip(whole.iter().chain(fraction)).filter(|(_, digit)| **digit != b'0')
    {
        match point - place - 1 {
            ..0 => return Err(Flaw::Fraction),
            power @ 0..=10 => value += i64::from(digit - b'0') * 10i64.pow(power as u32),
            _ => return Err(Flaw::OutOfRange),
        }
    }
    Ok(value)
}

/// Whether `groups` could be the thousands groups of one number, as in `1,234`.
pub fn could_be_grouped<'a>(groups: impl IntoIterator<Item = &'a [u8]>) -> bool {
    let mut groups =
        groups.into_iter().map(|group| split_digits(group.strip_prefix(b"-").unwrap_or(group)));
    let leads =
        matches!(groups.next(), Some(([b'1'..=b'9'] | [b'1'..=b'9', _] | [b'1'..=b'9', _, _], [])));
    let mut rest = groups.peekable();
    leads && rest.peek().is_some() && rest.all(|group| matches!(group, ([_, _, _], [])))
}

fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_parser_takes_exactly_the_clean_spellings() {
        let numbers = (0..12).flat_map(|power| [-1, 0, 7].map(|offset| 10i64.pow(power) + offset));
        let edges = [1 << 31, (1 << 31) + 1, (1 << 32) - 1, 1 << 32];
        for number in numbers.chain(edges).flat_map(|number| [number, -number]) {
            let clean = number.to_string().into_bytes();
            for (at, byte) in (0..=clean.len()).flat_map(|at| (0..=255).map(move |byte| (at, byte)))
            {
                let mut padded = [&clean[..], &[b'5'; 20]].concat();
                padded[at] = byte;
                let field = &padded[..clean.len()];
                let expected = parse(field)
                    .ok()
                    .map(|parsed| parsed.0)
                    .filter(|value| value.to_string().as_bytes() == field);
                assert_eq!(parse_clean(&padded, field.len()), expected, "{}", field.escape_ascii());
            }
        }
    }
}
