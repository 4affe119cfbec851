//! Splitting a line into fields.

use std::borrow::Cow;

/// Strips white space of all kinds, byte-order marks and Ctrl-Z from UTF-8 text.
#[inline]
pub fn trim(mut text: &[u8]) -> &[u8] {
    const BLANKS: [&str; 8] =
        ["\u{a0}", "\u{feff}", "\u{1a}", "\u{b}", "\u{2009}", "\u{200b}", "\u{202f}", "\u{3000}"];
    loop {
        text = text.trim_ascii();
        if text.first().is_none_or(u8::is_ascii_graphic)
            && text.last().is_none_or(u8::is_ascii_graphic)
        {
            return text;
        }
        let strip = |blank: &&str| {
            text.strip_prefix(blank.as_bytes()).or(text.strip_suffix(blank.as_bytes()))
        };
        match BLANKS.iter().find_map(strip) {
            Some(shorter) => text = shorter,
            None => return text,
        }
    }
}

/// What stands between the columns of `line`. A line with one column gives a space.
pub fn separator_of(line: &[u8]) -> u8 {
    let line = without_trailing_separators(line);
    let splits = |separator: u8| split_with(line, separator, Quotes::new(b' ')).nth(1).is_some();
    // A comma may be a decimal mark beside the other two, and a tab may be padding beside a comma.
    let tabs_pad =
        || split(line, b'\t').any(|field| field.ends_with(b",") || field.starts_with(b","));
    let found = [b';', b'\t', b',']
        .into_iter()
        .find(|&byte| splits(byte) && !(byte == b'\t' && tabs_pad()));
    found.unwrap_or(b' ')
}

/// Likewise, where commas are decimal marks.
pub fn separator_besides_commas(line: &[u8]) -> u8 {
    let line = without_trailing_separators(line);
    [b';', b'\t'].into_iter().find(|&byte| split(line, byte).nth(1).is_some()).unwrap_or(b' ')
}

pub fn leading_tabs(line: &[u8]) -> usize {
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    line.iter().take_while(|byte| b" \t".contains(byte)).filter(|&&byte| byte == b'\t').count()
}

pub fn without_trailing_separators(line: &[u8]) -> &[u8] {
    without_trailing(b",;", line)
}

pub fn without_trailing<'a>(marks: &[u8], line: &'a [u8]) -> &'a [u8] {
    let mut line = trim(line);
    while let [rest @ .., last] = line
        && marks.contains(last)
    {
        line = trim(rest);
    }
    line
}

/// Follows a line byte by byte, and tells what lies between quotes.
pub struct Quotes {
    spaces_part_fields: bool,
    is_inside: bool,
    /// A quote opens only at the start of a field, or doubles one. Others are inches or seconds.
    may_open: bool,
}

impl Quotes {
    pub fn new(separator: u8) -> Self {
        Self { spaces_part_fields: separator == b' ', is_inside: false, may_open: true }
    }

    /// Whether a quote is open after `byte`.
    #[inline]
    pub fn step(&mut self, byte: u8) -> bool {
        match byte {
            b'"' => self.is_inside = !self.is_inside && self.may_open,
            _ if self.is_inside => {}
            b',' | b';' | b'\t' => self.may_open = true,
            b' ' | b'=' if self.spaces_part_fields => self.may_open = true,
            // A byte-order mark or a blank may stand before a quote.
            b' ' | 0xEF | 0xBB | 0xBF | 0xC2 | 0xA0 => {}
            _ => self.may_open = false,
        }
        self.is_inside
    }
}

/// The trimmed fields of `line`, quotes still on. A space as `separator` means any white space.
pub fn split(line: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    split_with(line, separator, Quotes::new(separator))
}

fn split_with(line: &[u8], separator: u8, mut quotes: Quotes) -> impl Iterator<Item = &[u8]> {
    let is_gap = move |&byte: &u8| {
        !quotes.step(byte)
            && (byte == separator || (separator == b' ' && byte.is_ascii_whitespace()))
    };
    line.split(is_gap).map(trim).filter(move |field| separator != b' ' || !field.is_empty())
}

pub fn unquote(field: &[u8]) -> &[u8] {
    match field {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => trim(inner),
        _ => field,
    }
}

/// A column's name: like `unquote`, and a doubled quote stands for one.
pub fn name(field: &[u8]) -> Cow<'_, [u8]> {
    let [b'"', inner @ .., b'"'] = field else {
        return field.into();
    };
    let mut name = inner.to_vec();
    let mut after_quote = false;
    name.retain(|&byte| {
        after_quote = byte == b'"' && !after_quote;
        byte != b'"' || after_quote
    });
    name.into()
}
