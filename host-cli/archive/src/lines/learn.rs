//! Finding a chunk's skeletons, and what is in their holes, on a sample of its lines.

use std::cmp::Reverse;

use hufflet_common::cell::{Places, Style, TimeFormat, Written, time_len};
use indexmap::IndexMap;

use super::fields::Splitter;
use super::numbers::number_column;
use super::table::{Column, Kind, MAX_COLUMNS, MAX_TABLES, Table};
use crate::effort::Effort;

/// Fewer lines than this do not pay for a table.
const LEAST_ROWS: usize = 12;
/// A longer integer is cut in two before its last so many digits.
const MOST_DIGITS: usize = 18;

pub struct Skeletons<'a> {
    pub splitter: Splitter,
    /// By the marks of their lines, the commonest first.
    pub tables: IndexMap<Vec<u8>, Table<'a>>,
}

impl<'a> Skeletons<'a> {
    pub fn learn(text: &'a [u8], line_end: u8, effort: Effort) -> Self {
        let lines = sample(text, line_end, effort);
        let splitter = Splitter::for_lines(&lines);
        let mut groups: IndexMap<Vec<u8>, Vec<&[u8]>> = IndexMap::new();
        for &line in &lines {
            let mut marks = Vec::new();
            splitter.marks(line, MAX_COLUMNS + 1, &mut marks);
            groups.entry(marks).or_default().push(line);
        }
        // Each line of the sample stands for this many.
        let weight = text.len() / lines.iter().map(|line| line.len()).sum::<usize>().max(1);
        groups.retain(|marks, lines| {
            marks.len() <= MAX_COLUMNS && lines.len() > 2 && weight * lines.len() >= LEAST_ROWS
        });
        groups.sort_by_cached_key(|_, lines| Reverse(lines.len()));
        let tables = groups.into_iter().map(|(marks, lines)| {
            (marks, Table { likely_rows: (weight + 1) * lines.len(), ..table(&lines, splitter) })
        });
        let tables = tables.filter(|(_, table)| {
            let has_values = table.columns.iter().any(|column| !matches!(column.kind, Kind::Words));
            has_values && table.columns.len() <= MAX_COLUMNS
        });
        Self { splitter, tables: tables.take(MAX_TABLES).collect() }
    }
}

/// Stretches of whole lines from all over `text`.
fn sample(text: &[u8], line_end: u8, effort: Effort) -> Vec<&[u8]> {
    let (stretches, lines_each) = match effort {
        Effort::Fast | Effort::Quick => (12, 24),
        Effort::Thorough => (32, 64),
    };
    let mut lines = Vec::new();
    let mut reached = 0;
    for stretch in 0..stretches {
        let mut start = reached;
        let wanted = text.len() / stretches * stretch;
        if wanted > reached {
            start =
                memchr::memchr(line_end, &text[wanted..]).map_or(text.len(), |at| wanted + at + 1);
        }
        reached = start;
        for end in memchr::memchr_iter(line_end, &text[start..]).take(lines_each) {
            lines.push(&text[reached..=start + end]);
            reached = start + end + 1;
        }
    }
    lines
}

/// The table for `lines`, which have the same marks.
fn table<'a>(lines: &[&[u8]], splitter: Splitter) -> Table<'a> {
    let mut builder = Builder { table: Table::default(), point: splitter.point };
    let mut splits: Vec<_> = lines.iter().map(|line| splitter.split(line)).collect();
    while let Some(fields) = splits.iter_mut().map(Iterator::next).collect::<Option<Vec<_>>>() {
        builder.add_field(fields.iter().map(|&(field, _)| field).collect());
        builder.add_text(&[fields[0].1]);
    }
    builder.table
}

struct Builder<'a> {
    table: Table<'a>,
    point: u8,
}

impl<'a> Builder<'a> {
    fn add_text(&mut self, text: &[u8]) {
        match self.table.columns.last_mut() {
            Some(column) => column.after.extend(text),
            None => self.table.start.extend(text),
        }
    }

    /// Adds what the lines have in one field: fixed text, a column, or some of each.
    fn add_field(&mut self, mut cells: Vec<&[u8]>) {
        let spaces = |cell: &[u8]| cell.iter().take_while(|&&byte| byte == b' ').count();
        let padding = spaces(cells[cells.len() / 2]);
        if cells.iter().all(|cell| spaces(cell) == padding) {
            self.add_text(&cells[0][..padding]);
            cells.iter_mut().for_each(|cell| *cell = &cell[padding..]);
        }
        let filled = cells.iter().filter(|cell| !cell.trim_ascii().is_empty()).count();
        if self.add_time(&cells, filled) || self.add_number(&cells, filled) {
            return;
        }
        // A header may have the marks of the rows below it.
        let usual = cells[cells.len() / 2];
        let unusual = cells.iter().filter(|&&cell| cell != usual).count();
        if unusual == 0 || (unusual == 1 && cells[0] != usual) {
            self.add_text(usual);
        } else if !self.add_numbers_in_text(&cells) {
            self.table.columns.push(Column::new(Kind::Words, Vec::new()));
        }
    }

    fn add_time(&mut self, cells: &[&[u8]], filled: usize) -> bool {
        let times: Vec<&[u8]> =
            cells.iter().copied().filter(|cell| time_len(cell) == Some(cell.len())).collect();
        let (formats, exact) = TimeFormat::best_for(&times);
        let Some(format) = formats.into_iter().next().filter(|_| 2 * exact > filled) else {
            return false;
        };
        let places = format.likeliest_places(&times);
        let styles = [places, Places::Fixed(0)].map(|places| Style::plain(places, b'.'));
        self.table.columns.push(Column::new(Kind::Time(format), styles.into()));
        true
    }

    fn add_number(&mut self, cells: &[&[u8]], filled: usize) -> bool {
        let is_number = |cell: &&[u8]| {
            Written::read(cell, self.point).is_some_and(|number| number.len == cell.len())
        };
        let is_long =
            |cell: &&[u8]| cell.len() > MOST_DIGITS && cell.iter().all(u8::is_ascii_digit);
        let is_too_long = |cell: &&[u8]| {
            is_long(cell) && str::from_utf8(cell).is_ok_and(|cell| cell.parse::<i64>().is_err())
        };
        if 10 * cells.iter().copied().filter(is_too_long).count() > filled {
            let halves = cells
                .iter()
                .copied()
                .filter(is_long)
                .map(|cell| cell.split_at(cell.len() - MOST_DIGITS));
            let (high, low): (Vec<_>, Vec<_>) = halves.unzip();
            self.table
                .columns
                .push(Column { leaves_digits: MOST_DIGITS, ..number_column(&high, self.point) });
            self.table.columns.push(number_column(&low, self.point));
            return true;
        }
        // Among names and hexadecimal numbers, some look decimal by chance.
        let (numbers, others): (Vec<&[u8]>, Vec<&[u8]>) =
            cells.iter().copied().partition(is_number);
        let lookalikes = others.iter().filter(|cell| cell.iter().any(u8::is_ascii_digit)).count();
        let is_numeric = 10 * numbers.len() > filled && 4 * lookalikes < numbers.len();
        if is_numeric {
            self.table.columns.push(number_column(&numbers, self.point));
        }
        is_numeric
    }

    /// For fields such as `21.5C` or `10.0.0.7`, in which nearly all have the same text around numbers.
    fn add_numbers_in_text(&mut self, cells: &[&[u8]]) -> bool {
        let usual = pieces(cells[cells.len() / 2], self.point);
        let is_alike = |pieces: &Vec<&[u8]>| pieces.iter().step_by(2).eq(usual.iter().step_by(2));
        let alike: Vec<Vec<&[u8]>> =
            cells.iter().map(|cell| pieces(cell, self.point)).filter(is_alike).collect();
        if usual.len() == 1 || 10 * alike.len() < 9 * cells.len() {
            return false;
        }
        for (at, text) in usual.into_iter().enumerate() {
            if at % 2 == 0 {
                self.add_text(text);
            } else {
                let numbers: Vec<&[u8]> = alike.iter().map(|pieces| pieces[at]).collect();
                self.table.columns.push(number_column(&numbers, self.point));
            }
        }
        true
    }
}

/// Text and numbers in turn, with text first and last.
fn pieces(cell: &[u8], point: u8) -> Vec<&[u8]> {
    let mut pieces = Vec::new();
    let mut text_start = 0;
    let mut at = 0;
    while at < cell.len() {
        // Straight after a number, a sign or a point only parts it from the next.
        let may_start = cell[at].is_ascii_digit() || at > text_start || at == 0;
        match Written::read(&cell[at..], point).filter(|_| may_start) {
            Some(number) => {
                pieces.extend([&cell[text_start..at], &cell[at..at + number.len]]);
                at += number.len;
                text_start = at;
            }
            None => at += 1,
        }
    }
    pieces.push(&cell[text_start..]);
    pieces
}
