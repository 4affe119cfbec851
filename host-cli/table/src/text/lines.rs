//! Cutting text into lines. A cell in quotes may have line ends in it.

use hufflet_common::text::fields::{Quotes, separator_of, split, without_trailing};

/// A quote that stays open for longer was never meant to be closed.
const LONGEST_QUOTED_ROW: usize = 256 << 10;
/// More NUL bytes than this are no padding of a field.
const LONGEST_PADDING: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Whole,
    /// It ends inside quotes, or in the NUL bytes of a power cut.
    Torn,
    /// The text ends with it.
    Missing,
}

pub struct Line<'a> {
    pub text: &'a [u8],
    pub ending: Ending,
    /// How many line ends lie before it.
    pub index: u64,
}

pub struct Lines<'a> {
    /// Once the lines are through, what has to wait for more text.
    pub rest: &'a [u8],
    /// The line ends so far.
    pub count: u64,
    separator: u8,
    is_last: bool,
}

impl<'a> Lines<'a> {
    /// Those of a `text` that more may follow.
    pub fn new(text: &'a [u8], separator: u8) -> Self {
        Self { rest: text, count: 0, separator, is_last: false }
    }

    /// Those of a `text` that nothing follows.
    pub fn of_last(text: &'a [u8], separator: u8) -> Self {
        Self { is_last: true, ..Self::new(text, separator) }
    }

    /// Where the next line end or power cut is, unless only more text can tell. NUL bytes before a
    /// separator only pad a field.
    fn first_end(&self) -> Option<usize> {
        let mut from = 0;
        while let Some(found) = memchr::memchr3(b'\n', b'\r', 0, &self.rest[from..]) {
            let later = &self.rest[from + found..];
            let nuls = later.iter().take(LONGEST_PADDING + 1).take_while(|&&it| it == 0).count();
            match (nuls, later.get(nuls)) {
                (1..=LONGEST_PADDING, None) if !self.is_last => return None,
                (1..=LONGEST_PADDING, Some(b',' | b';' | b'\t')) => from += found + nuls,
                _ => return Some(from + found),
            }
        }
        (self.is_last && !self.rest.is_empty()).then_some(self.rest.len())
    }

    /// The length of the next line, which has a quote and a line end at `first_end`, and whether its
    /// quotes are sound. Gives nothing if only more text can tell.
    fn with_quotes(&self, first_end: usize) -> Option<(usize, bool)> {
        let mut quotes = Quotes::new(self.separator);
        let mut is_open = false;
        self.rest[..first_end].iter().for_each(|&byte| is_open = quotes.step(byte));
        if !is_open {
            return Some((first_end, true));
        }
        let reach = &self.rest[first_end..self.rest.len().min(first_end + LONGEST_QUOTED_ROW)];
        let is_end =
            |&byte: &u8| (!quotes.step(byte) && matches!(byte, b'\n' | b'\r')) || byte == 0;
        let end = match reach.iter().position(is_end) {
            Some(end) => first_end + end,
            None if reach.len() == LONGEST_QUOTED_ROW => return Some((first_end, false)),
            None => self.is_last.then_some(self.rest.len())?,
        };
        let has_line_end = |cell: &&[u8]| memchr::memchr2(b'\n', b'\r', cell).is_some();
        let line = &self.rest[..end];
        // A space also stands for a separator that is not known yet.
        let separator = if self.separator == b' ' { separator_of(line) } else { self.separator };
        let mut long_cells = split(line, separator).filter(has_line_end).peekable();
        let is_sound = long_cells.peek().is_some() && long_cells.all(is_well_quoted);
        Some((if is_sound { end } else { first_end }, is_sound))
    }
}

/// Without the NUL bytes that fill it up to a fixed width.
pub fn unpadded(cell: &[u8]) -> &[u8] {
    if cell.last() == Some(&0) { without_trailing(b"\0", cell) } else { cell }
}

fn is_well_quoted(cell: &[u8]) -> bool {
    let [b'"', inner @ .., b'"'] = cell else { return false };
    inner.chunk_by(u8::eq).all(|run| run[0] != b'"' || run.len() % 2 == 0)
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        let first_end = self.first_end()?;
        let (len, is_sound) = match memchr::memchr(b'"', &self.rest[..first_end]) {
            Some(_) => self.with_quotes(first_end)?,
            None => (first_end, true),
        };
        let (text, later) = self.rest.split_at(len);
        let (ending, end_len, ends) = match later {
            [] => (Ending::Missing, 0, 0),
            // A C string was written with its terminator.
            [0, b'\r', b'\n', ..] => (Ending::Whole, 3, 1),
            [0, b'\r' | b'\n', ..] => (Ending::Whole, 2, 1),
            [0, ..] => (Ending::Torn, later.iter().take_while(|&&byte| byte == 0).count(), 0),
            [b'\r', b'\n', ..] => (Ending::Whole, 2, 1),
            _ => (Ending::Whole, 1, 1),
        };
        let line =
            Line { text, ending: if is_sound { ending } else { Ending::Torn }, index: self.count };
        self.count += ends + memchr::memchr_iter(b'\n', &text[first_end..]).count() as u64;
        self.rest = &later[end_len..];
        Some(line)
    }
}
