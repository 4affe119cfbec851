//! One line of `code_table.txt`.

use super::Value;

/// Why a line is not a table entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LineError {
    /// The line has one field.
    #[error("expected a value, a space and a code")]
    MissingField,
    /// The line has more than two fields.
    #[error("expected two fields, a value and a code, but there are more")]
    ExtraField,
    /// The second field is not made of `0` and `1`.
    #[error("a code holds only 0 and 1")]
    BadCode,
    /// Only the first field could be a code.
    #[error("the columns are swapped: the value comes first, then its code")]
    Swapped,
}

/// A symbol and its code, as text.
///
/// ```
/// use hufflet::contract::Entry;
///
/// let entry = Entry::parse(b"\"446\";\"110\"\r")?.unwrap();
/// assert_eq!((entry.symbol(), entry.code()), (&b"446"[..], &b"110"[..]));
/// # Ok::<(), hufflet::contract::LineError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry<'a> {
    symbol: &'a [u8],
    code: &'a [u8],
}

impl<'a> Entry<'a> {
    /// Reads a line; a blank one gives `None`.
    ///
    /// Besides the contract's form this takes white space around the fields, a tab, comma or
    /// semicolon between or after them, quotes around both, a byte-order mark and a Ctrl-Z.
    #[inline]
    pub fn parse(line: &'a [u8]) -> Result<Option<Self>, LineError> {
        let symbol_len = line.iter().take_while(|byte| byte.is_ascii_graphic()).count();
        match line.split_at_checked(symbol_len) {
            Some((symbol @ [_, ..], [b' ', code @ ..])) if is_code(code) => {
                Ok(Some(Self { symbol, code }))
            }
            _ => Self::parse_loosely(line),
        }
    }

    /// Like [`parse`](Self::parse), and also takes an arrow such as `===>`, `->` or `:` as a word
    /// between the fields. A [`TableReader`](super::TableReader) spares a device's flash that.
    #[inline]
    pub fn parse_with_arrow(line: &'a [u8]) -> Result<Option<Self>, LineError> {
        Self::parse(line).or_else(|error| Self::around_arrow(line).map(Some).ok_or(error))
    }

    #[cold]
    fn around_arrow(line: &'a [u8]) -> Option<Self> {
        let mut words = trim(line).split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let (symbol, arrow, code) = (words.next()?, words.next()?, words.next()?);
        let is_arrow = arrow.iter().all(|byte| b"=->:|".contains(byte));
        (is_arrow && is_code(code) && words.next().is_none()).then_some(Self { symbol, code })
    }

    fn parse_loosely(line: &'a [u8]) -> Result<Option<Self>, LineError> {
        let mut line = trim(line);
        while let [rest @ .., b',' | b';'] = line {
            line = trim(rest);
        }
        if line.is_empty() {
            return Ok(None);
        }
        // A symbol may hold commas, so the code is found from the end.
        let is_gap = |&byte: &u8| byte.is_ascii_whitespace() || matches!(byte, b',' | b';' | 0xA0);
        let code_start = line.iter().rposition(is_gap).ok_or(LineError::MissingField)? + 1;
        let (before, quoted_code) = line.split_at_checked(code_start).unwrap_or_default();
        let code = unquote(quoted_code);
        let symbol = match before {
            // The contract's own form: the symbol stands as it is, whatever it ends in.
            [symbol @ .., b' ']
                if code == quoted_code && !symbol.iter().any(u8::is_ascii_whitespace) =>
            {
                symbol
            }
            _ => match trim(before) {
                [symbol @ .., b',' | b';'] => unquote(trim(symbol)),
                symbol if code == quoted_code => symbol,
                symbol => unquote(symbol),
            },
        };
        if symbol.is_empty() {
            Err(LineError::MissingField)
        } else if symbol.iter().any(u8::is_ascii_whitespace) {
            Err(LineError::ExtraField)
        } else if is_code(code) {
            Ok(Some(Self { symbol, code }))
        } else if is_code(symbol) && Value::parse(code).is_some() {
            Err(LineError::Swapped)
        } else {
            Err(LineError::BadCode)
        }
    }

    /// Whether a line that is no entry may be skipped when it stands above the first entry: a
    /// title, a header or a comment, but not a mistyped entry.
    pub fn is_heading(line: &[u8]) -> bool {
        let mut text = trim(line).iter().skip_while(|byte| b"\"'+-,;".contains(byte));
        text.next().is_some_and(|first| !first.is_ascii_digit())
    }

    /// What the decoder writes for this code.
    pub const fn symbol(&self) -> &'a [u8] {
        self.symbol
    }

    /// The code, as ASCII `0`s and `1`s. It is never empty.
    pub const fn code(&self) -> &'a [u8] {
        self.code
    }

    /// `symbol` without one layer of what a spreadsheet adds: quotes, or a separator behind it.
    pub fn undress(symbol: &[u8]) -> &[u8] {
        match trim(symbol) {
            [bare @ .., b',' | b';'] | bare => unquote(trim(bare)),
        }
    }
}

#[inline]
fn is_code(field: &[u8]) -> bool {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let all_digits = |eight: &[u8; 8]| u64::from_ne_bytes(*eight) | ONES == ONES * b'1' as u64;
    match field.last_chunk() {
        Some(last) => all_digits(last) && field.as_chunks().0.iter().all(all_digits),
        None => !field.is_empty() && field.iter().all(|&digit| digit | 1 == b'1'),
    }
}

fn unquote(field: &[u8]) -> &[u8] {
    match field {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner,
        _ => field,
    }
}

/// Strips white space, no-break spaces, a byte-order mark and Ctrl-Z.
fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text.trim_ascii() {
            [0xEF, 0xBB, 0xBF, rest @ ..] | [0xC2, 0xA0, rest @ ..] => rest,
            [rest @ .., 0xC2, 0xA0] | [rest @ .., 0x1A] => rest,
            trimmed => return trimmed,
        };
    }
}
