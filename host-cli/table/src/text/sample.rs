//! What most of a table's first rows are like, so that no odd one decides.

use hufflet_common::text::Dialect;
use hufflet_common::text::fields::unquote;

/// So many rows are looked at, spread over those at hand.
const MOST_ROWS: usize = 64;

pub struct Sample<'a> {
    rows: Vec<Vec<&'a [u8]>>,
}

impl<'a> Sample<'a> {
    /// Of those `lines` that have a place for each column.
    pub fn new(dialect: &Dialect, lines: &[&'a [u8]]) -> Self {
        let cells = |line: &'a [u8]| {
            let cells = dialect.split(line)?;
            (cells.len() > dialect.columns || dialect.has_all(line, cells.len())).then_some(cells)
        };
        Self { rows: spread(lines).filter_map(cells).collect() }
    }

    /// How many rows have `such` a cell in `field`.
    pub fn count(&self, field: usize, such: impl Fn(&[u8]) -> bool) -> usize {
        self.rows.iter().filter_map(|row| row.get(field)).filter(|cell| such(cell)).count()
    }

    pub fn has_mostly(&self, field: usize, such: impl Fn(&[u8]) -> bool) -> bool {
        2 * self.count(field, such) > self.rows.len()
    }

    /// Whether `cell` comes in `field` more often than a reboot would repeat a name.
    pub fn has_often(&self, field: usize, cell: &[u8]) -> bool {
        self.count(field, |other| other == cell) > 1 + self.rows.len() / 10
    }

    /// The fields up to the last that has something in it.
    pub fn used_fields(&self) -> usize {
        let last = |row: &Vec<&[u8]>| row.iter().rposition(|cell| !unquote(cell).is_empty());
        self.rows.iter().filter_map(last).max().map_or(0, |last| last + 1)
    }
}

/// Whether more than half of `lines` are `such`, to judge by some.
pub fn are_mostly(lines: &[&[u8]], such: impl Fn(&[u8]) -> bool) -> bool {
    2 * spread(lines).filter(|line| such(line)).count() > spread(lines).count()
}

fn spread<'a>(lines: &[&'a [u8]]) -> impl Iterator<Item = &'a [u8]> {
    lines.iter().copied().step_by(lines.len() / MOST_ROWS + 1)
}
