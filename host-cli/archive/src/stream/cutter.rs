//! Ending each chunk with a whole line, row or message, where it can.
//!
//! This alone sees the chunks one after another, so it carries over what earlier ones have told.

use crate::body::Region;
use crate::lines::{line_end, text_share};
use crate::records::{Cuts, LONGEST_MESSAGE, Shape, Walker, recognise};
use crate::stated_fields::Record;
use crate::utf16::Utf16;

/// Text that has no line end within its first so many bytes is taken to have no lines.
const LONGEST_FIRST_LINE: usize = 4 << 10;
/// A long text's first chunk ends soon after this much, which tells a reader of tables its dialect.
/// Whoever wants a few rows from elsewhere then has little more to fetch.
pub const OPENING_LEN: usize = 256 << 10;

pub struct Cutter {
    shape: Option<Shape>,
    walker: Option<Walker>,
    /// Where in the input the next chunk starts.
    offset: u64,
    /// Whether a flush has found a line end.
    has_lines: bool,
    is_member: bool,
}

impl Cutter {
    pub fn new(record: Option<&Record>) -> Self {
        Self {
            shape: record.and_then(Shape::of_record),
            walker: None,
            offset: 0,
            has_lines: false,
            is_member: false,
        }
    }

    pub fn of_member() -> Self {
        Self { is_member: true, ..Self::new(None) }
    }

    /// The next `len` bytes as a region of which nothing is known.
    pub fn pass_over(&mut self, len: usize) -> Region {
        self.offset += len as u64;
        Region { len, cuts: None, is_member: false }
    }

    /// How many of `bytes` the next chunk has, and what is known of it. It has all if it `must`.
    pub fn cut(&mut self, bytes: &[u8], must: bool) -> (usize, Option<Cuts>) {
        if self.offset == 0 && self.shape.is_none() {
            self.shape = Shape::of_header(bytes);
        }
        let cuts = self.rows(bytes.len()).or_else(|| self.messages(bytes, must));
        let len = match &cuts {
            _ if must => bytes.len(),
            Some(Cuts::Rows(rows, _)) => rows.end,
            Some(Cuts::Messages(messages)) => messages.end,
            None if self.offset == 0
                && !self.is_member
                && let Some(len) = opening_len(bytes) =>
            {
                len
            }
            None => last_line_end(bytes),
        };
        self.offset += len as u64;
        (len, cuts)
    }

    /// How many of `bytes` are whole lines, if they are text. Otherwise all of them.
    pub fn whole_lines(&mut self, bytes: &[u8]) -> usize {
        let is_utf16 = Utf16::order_of(bytes).is_some();
        if self.shape.is_some() || !(is_utf16 || text_share(bytes) > 0.5) {
            return bytes.len();
        }
        let end = memchr::memrchr(b'\n', bytes).or_else(|| memchr::memrchr(b'\r', bytes));
        self.has_lines |= end.is_some();
        match end {
            Some(at) if is_utf16 => bytes.len().min((at + 1).next_multiple_of(2)),
            Some(at) => at + 1,
            None if self.has_lines || bytes.len() <= LONGEST_FIRST_LINE => 0,
            None => bytes.len(),
        }
    }

    /// The whole rows that lie in the next `len` bytes.
    fn rows(&self, len: usize) -> Option<Cuts> {
        let shape = self.shape.as_ref()?;
        let row_len = shape.layout.row_len() as u64;
        let first = shape.start + self.offset.saturating_sub(shape.start).next_multiple_of(row_len);
        let end = shape.start.saturating_add(shape.len.unwrap_or(u64::MAX));
        let rows = end.min(self.offset + len as u64).checked_sub(first)? / row_len;
        let start = (first - self.offset) as usize;
        let range = start..start + (rows * row_len) as usize;
        (rows > 0).then(|| Cuts::Rows(range, shape.layout.clone()))
    }

    fn messages(&mut self, bytes: &[u8], must: bool) -> Option<Cuts> {
        // A message that starts near the end of the bytes at hand may not be whole yet.
        let limit = bytes.len() - if must { 0 } else { LONGEST_MESSAGE };
        let split = |walker: &mut Walker| {
            Some(walker.split(bytes, limit)).filter(|found| found.accounted_for() > limit / 16)
        };
        if text_share(bytes) > 0.98 {
            return None;
        }
        // The walker stays if no other takes over, since it may have learnt what is not said again.
        let found = self.walker.as_mut().and_then(split);
        found.or_else(|| split(self.walker.insert(recognise(bytes)?))).map(Cuts::Messages)
    }
}

fn opening_len(bytes: &[u8]) -> Option<usize> {
    let later = bytes.get(OPENING_LEN..2 * OPENING_LEN).filter(|_| text_share(bytes) > 0.98)?;
    memchr::memchr(b'\n', later).map(|at| OPENING_LEN + at + 1)
}

/// After the last line end in the second half of `bytes`, or else after them all.
fn last_line_end(bytes: &[u8]) -> usize {
    let half = bytes.len() / 2;
    let end =
        memchr::memrchr(line_end(bytes), &bytes[half..]).map_or(bytes.len(), |at| half + at + 1);
    if Utf16::order_of(bytes).is_some() { end.next_multiple_of(2) } else { end }
}
