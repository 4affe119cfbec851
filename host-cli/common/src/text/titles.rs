//! Telling data from the titles, headers and units above it.

use super::fields::{
    leading_tabs, separator_of, split, trim, unquote, without_trailing_separators,
};
use super::number::{self, Flaw, looks_numeric};

/// A line's number and text.
pub type Line = (u64, Vec<u8>);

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

pub fn is_number(field: &[u8]) -> bool {
    !matches!(number::parse(field), Err(Flaw::Word | Flaw::Empty | Flaw::Missing))
}

/// Where rows such as `node,21.5,ok` start, above any of `lines` that is plainly data: at the first
/// that has numbers in the same places as the next two. An empty cell fits anything.
pub fn start_of_wordy_rows<'a>(lines: impl Iterator<Item = (u64, &'a [u8])>) -> Option<u64> {
    let lines = lines.take(200).map(|(line, text)| (line, text, without_trailing_separators(text)));
    let lines = Vec::from_iter(lines.filter(|(.., row)| !matches!(row, [] | [b'#', ..])));
    // For each cell that is not empty, whether it is a number.
    let shape = |at: usize| -> Vec<Option<bool>> {
        let (_, text, row) = lines[at];
        let cells = split(trim(text), separator_of(row));
        cells.map(|cell| (!unquote(cell).is_empty()).then(|| is_number(cell))).collect()
    };
    let agree = |one: &[Option<bool>], other: &[Option<bool>]| {
        let cell = |shape: &[Option<bool>], place| shape.get(place).copied().unwrap_or(Some(false));
        let mut pairs =
            (0..one.len().max(other.len())).map(|at| cell(one, at).zip(cell(other, at)));
        pairs.all(|pair| pair.is_none_or(|(one, other)| one == other))
    };
    let starts_rows = |&at: &usize| {
        let first = shape(at);
        first.contains(&Some(true))
            && (at..lines.len()).take(3).all(|later| agree(&first, &shape(later)))
    };
    (0..lines.len()).take_while(|&at| !is_data(lines[at].2)).find(starts_rows).map(|at| lines[at].0)
}

/// The number of the last of `lines` that is a title or a header, though it may hold numbers.
///
/// Such are the settings above a header, and a header that numbers its channels. No line that could
/// be one of the table's rows is among them.
pub fn end_of_preamble<'a>(lines: impl Iterator<Item = (u64, &'a [u8])>) -> Option<u64> {
    let lines = lines.map(|(number, text)| Sketch::new(number, text));
    let lines = Vec::from_iter(lines.filter(|line| !matches!(line.row, [] | [b'#', ..])).take(200));
    let starts_table = |&at: &usize| {
        let is_row = |line: &Sketch<'_>| line.is_plain && line.cells.len() == lines[at].cells.len();
        lines[at..].iter().take(2).all(is_row)
    };
    let (above, table) = lines.split_at((0..lines.len()).find(starts_table)?);
    let columns = table[0].cells.len();

    // A header that a reboot repeats has rows above it.
    let is_header = |&at: &usize| {
        !is_data(above[at].row) && above[..at].iter().all(|earlier| earlier.row != above[at].row)
    };
    let header = (0..above.len()).rfind(is_header);
    let has_names = header.is_some_and(|at| above[at].cells.len() >= columns.max(2));
    let is_only_header = match above {
        [only] => only.is_indented && only.numbers_all_but_the_first_of(columns),
        [first, second] => {
            second.has_only_units() && [first, second].iter().all(|it| it.cells.len() == columns)
        }
        _ => false,
    };
    let is_title = |(at, line): &(usize, &Sketch<'_>)| {
        let is_above_header = header.is_some_and(|header| *at < header);
        match line.cells.len() == columns {
            _ if is_only_header || !is_data(line.row) => true,
            fits if line.is_plain => !fits && is_above_header && has_names,
            fits => {
                !fits || is_above_header || (at + 1 == above.len() && names_channels(&line.cells))
            }
        }
    };
    above.iter().enumerate().take_while(is_title).last().map(|(_, line)| line.number)
}

/// A line near the start of a file.
struct Sketch<'a> {
    number: u64,
    row: &'a [u8],
    cells: Vec<&'a [u8]>,
    /// Whether it starts like a number, or like one behind an empty cell.
    is_plain: bool,
    is_indented: bool,
}

impl<'a> Sketch<'a> {
    fn new(number: u64, text: &'a [u8]) -> Self {
        let row = without_trailing_separators(text);
        let cells: Vec<&[u8]> = split(row, separator_of(row)).collect();
        let is_plain = match cells[..] {
            [[], second, ..] => looks_numeric(second) && !names_channels(&cells),
            [first, ..] => looks_numeric(first),
            [] => false,
        };
        Self { number, row, cells, is_plain, is_indented: leading_tabs(text) == 1 }
    }

    /// Whether it is pandas' header for an index and the rest of so many `columns`, less its first tab.
    fn numbers_all_but_the_first_of(&self, columns: usize) -> bool {
        let cells = [&[&self.row[..0]], &self.cells[..]].concat();
        cells.len() == columns && names_channels(&cells)
    }

    /// Whether it is surely a line of units: a row may have gaps and dashes too.
    fn has_only_units(&self) -> bool {
        let is_filled = |cell: &&[u8]| !matches!(unquote(cell), b"" | b"-");
        let filled = Vec::from_iter(self.cells.iter().copied().filter(is_filled));
        filled.len() > 1 && is_units(&filled) && !filled.iter().any(|cell| looks_numeric(cell))
    }
}

/// Whether `cells` are such as `time,1,2` or `nm,400,410`: a name, and then whole numbers that rise.
pub fn names_channels(cells: &[&[u8]]) -> bool {
    let [name, rest @ ..] = cells else { return false };
    let whole = |cell: &&[u8]| number::parse(cell).ok().map(|(value, _)| value);
    let numbers: Option<Vec<i64>> = rest.iter().map(whole).collect();
    match (name, numbers.as_deref()) {
        // pandas gives its index no name, and numbers other columns from 0.
        ([], Some(numbers)) => numbers.iter().copied().eq(0..numbers.len() as i64),
        (name, Some(numbers @ ([1] | [_, _, ..]))) => {
            !is_fault(name) && numbers.is_sorted_by(|one, next| one < next)
        }
        _ => false,
    }
}

fn is_fault(field: &[u8]) -> bool {
    FAULTS.iter().any(|fault| unquote(field).eq_ignore_ascii_case(fault.as_bytes()))
}

/// Whether at least half of `names` are units of measurement.
pub fn is_units(names: &[&[u8]]) -> bool {
    // So start the two lines below a Campbell logger's header, whose units are free text.
    if matches!(names, [b"TS", b"RN", ..] | [b"\"TS\"", b"\"RN\"", ..] | [b"\"\"", b"\"\"", ..]) {
        return true;
    }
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
        let title = trim(title);
        title.len() == first_row.len() && title.iter().all(u8::is_ascii_hexdigit)
    };
    let is_word = |title: &[u8]| title.iter().all(u8::is_ascii_alphanumeric);
    let is_reading = |&(at, (_, title)): &(usize, &Line)| {
        // A word that comes twice, and is not the header that a reboot repeats.
        let title = trim(title);
        let is_repeated = is_word(title)
            && title != trim(&titles[0].1)
            && titles[at + 1..].iter().any(|later| trim(&later.1) == title);
        is_repeated || (at > 0 && split(title, separator_of(title)).all(is_fault))
    };
    // One name may well look hexadecimal, as `A0` and `ADC` do.
    let hex = titles.iter().find(is_hex).filter(|_| titles.iter().filter(is_hex).count() > 1);
    hex.or(titles.iter().enumerate().find(is_reading).map(|(_, title)| title))
}
