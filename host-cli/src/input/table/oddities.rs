//! What was read otherwise than it was written, for the one note that says so.

use std::collections::{BTreeMap, BTreeSet};

use crate::terminal::show;

#[derive(Default)]
pub struct Oddities {
    /// For each column the first whole number in a spelling of its own: its line, text and value.
    pub respelled: BTreeMap<usize, (u64, String, i64)>,
    /// The columns with a fraction, in which `7.0` is nothing odd.
    pub decimal_columns: BTreeSet<usize>,
    /// The line and the text of the first cell with a decimal comma.
    pub decimal_comma: Option<(u64, String)>,
    /// Between semicolons: for each column the first cell such as `1.000`, and the columns in which
    /// another cell shows that points are decimal.
    pub grouped: BTreeMap<usize, (u64, String)>,
    pub pointed_columns: BTreeSet<usize>,
    /// The line of the first row that holds separators and nothing else.
    pub empty_row: Option<u64>,
    pub first_blank_line: Option<u64>,
    pub blank_lines: u64,
    /// The lines that repeat one above the data. Of a whole file, only the first.
    pub headers: Vec<u64>,
    /// The lines of the rows that were left out for a gap. Of a whole file, the first and a count.
    pub gaps: Vec<u64>,
    gap_count: u64,
    /// The line and the text of a last row that was dropped.
    pub torn_row: Option<(u64, String)>,
}

impl Oddities {
    /// Adds what was found further on.
    pub fn add(&mut self, later: &Self) {
        for (&column, respelled) in &later.respelled {
            self.respelled.entry(column).or_insert_with(|| respelled.clone());
        }
        self.decimal_columns.extend(&later.decimal_columns);
        self.decimal_comma = self.decimal_comma.take().or_else(|| later.decimal_comma.clone());
        for (&column, grouped) in &later.grouped {
            self.grouped.entry(column).or_insert_with(|| grouped.clone());
        }
        self.pointed_columns.extend(&later.pointed_columns);
        self.empty_row = self.empty_row.or(later.empty_row);
        self.first_blank_line = self.first_blank_line.or(later.first_blank_line);
        self.blank_lines += later.blank_lines;
        self.headers.extend(later.headers.first());
        self.headers.truncate(1);
        self.gaps.extend(later.gaps.first());
        self.gaps.truncate(1);
        self.gap_count += later.gaps.len() as u64;
        self.torn_row = self.torn_row.take().or_else(|| later.torn_row.clone());
    }

    /// `offer` follows the remark on spelling.
    pub fn remarks(&self, offer: &str) -> impl Iterator<Item = String> {
        let respelled =
            self.respelled.iter().filter(|(column, _)| !self.decimal_columns.contains(column));
        let respelled = respelled.map(|(_, first)| first).min_by_key(|first| first.0).map(
            |(line, text, value)| {
                format!(
                    "read {text} (line {line}) as {value}: such spelling will not come back{offer}"
                )
            },
        );
        let empty = self
            .empty_row
            .map(|line| format!("skipped rows with no values, the first at line {line}"));
        let header = self
            .headers
            .first()
            .map(|line| format!("skipped a repeated header, the first at line {line}"));
        let gaps = self.gaps.first().map(|line| {
            let rows = show::counted(self.gap_count, "row");
            format!("left out {rows} with an empty cell or NaN, the first at line {line}")
        });
        let torn = self
            .torn_row
            .as_ref()
            .map(|(line, text)| format!("dropped the torn last row {text} (line {line})"));
        let comma = self.decimal_comma.as_ref().map(|(line, text)| {
            format!("decimal commas, as in {text} (line {line}), will come back as points")
        });
        let grouped =
            self.grouped.iter().filter(|(column, _)| !self.pointed_columns.contains(column));
        let grouped = grouped.map(|(_, first)| first).min().map(|(line, text)| {
            format!(
                "read the point in {text} (line {line}) as a decimal point; if it parts thousands, \
                 save the numbers without grouping, or keep the whole file with `hufflet compress`"
            )
        });
        [respelled, comma, grouped, empty, gaps, header, torn].into_iter().flatten()
    }

    /// The line of a blank one among `rows` values from `first_line` on, unless each has one behind it.
    pub fn gap(&self, first_line: u64, rows: u64) -> Option<u64> {
        self.first_blank_line.filter(|line| line - first_line < rows && self.blank_lines < rows)
    }
}
