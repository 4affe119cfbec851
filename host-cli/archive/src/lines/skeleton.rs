//! Finding what is fixed in lines that have the same marks, and what is in the holes.

use super::fixed_width::{self, Piece};
use super::hexadecimal::{Run, run_in};
use super::numbers::number_column;
use super::punctuation::{Punctuation, starts_sentence};
use crate::cell::{Places, Style, TimeFormat, Written, time_len};
use crate::records::BYTE;
use crate::tables::{Check, Column, Digits, Field, Kind, Sum, TRUE_MINUS, Table, with_hyphens};

/// A longer integer is cut in two before its last so many digits.
pub const MOST_DIGITS: usize = 18;

pub struct Skeleton {
    pub table: Table<'static>,
    /// The columns that leave their last [`MOST_DIGITS`] to the next.
    pub high_halves: Vec<usize>,
    punctuation: Punctuation,
    /// Whether the hyphens in the field at hand stand for true minus signs.
    has_true_minus: bool,
}

impl Skeleton {
    pub fn of(lines: &[&[u8]], punctuation: Punctuation) -> Self {
        let (table, high_halves) = Default::default();
        let mut skeleton = Self { table, high_halves, punctuation, has_true_minus: false };
        let mut splits: Vec<_> = lines.iter().map(|line| punctuation.split(line)).collect();
        while let Some(fields) = splits.iter_mut().map(Iterator::next).collect::<Option<Vec<_>>>() {
            let cells: Vec<&[u8]> = fields.iter().map(|&(field, _)| field).collect();
            if skeleton.add_checksum(&cells).is_none() {
                skeleton.add_field(cells);
            }
            skeleton.add_text(&[fields[0].1]);
        }
        skeleton
    }

    fn add_text(&mut self, text: &[u8]) {
        for byte in text.chunks(1) {
            self.table.push_fixed(if self.has_true_minus && byte == b"-" {
                TRUE_MINUS
            } else {
                byte
            });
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
        let has_no_hyphen = cells.iter().all(|cell| !cell.contains(&b'-'));
        if self.punctuation.has_true_minus && has_no_hyphen {
            let plain: Vec<_> = cells.iter().map(|cell| with_hyphens(cell)).collect();
            self.has_true_minus = true;
            self.add_cells(&plain.iter().map(|cell| &**cell).collect::<Vec<_>>());
            self.has_true_minus = false;
        } else {
            self.add_cells(&cells);
        }
    }

    fn add_cells(&mut self, cells: &[&[u8]]) {
        let filled = cells.iter().filter(|cell| !cell.trim_ascii().is_empty()).count();
        if self.add_time(cells, filled)
            || self.add_packed(cells)
            || self.add_digits(cells)
            || self.add_number(cells, filled)
        {
            return;
        }
        // A header may have the marks of the rows below it.
        let usual = cells[cells.len() / 2];
        let unusual = cells.iter().filter(|&&cell| cell != usual).count();
        if unusual == 0 || (unusual == 1 && cells[0] != usual) {
            self.add_text(usual);
        } else if !self.add_numbers_in_text(cells) {
            self.table.columns.push(Column::new(Kind::Words, Vec::new()));
        }
    }

    fn add_time(&mut self, cells: &[&[u8]], filled: usize) -> bool {
        let usual = cells[cells.len() / 2];
        let zone = &usual[time_len(usual).unwrap_or(usual.len())..];
        let times = cells.iter().filter_map(|cell| cell.strip_suffix(zone));
        let times: Vec<&[u8]> = times.filter(|cell| time_len(cell) == Some(cell.len())).collect();
        // A row with another zone would fit no table. So if the zone changes, it is a column too.
        if !zone.is_empty() && 100 * times.len() < 99 * filled {
            return false;
        }
        let step = (times.len() / 128) | 1;
        let times: Vec<&[u8]> = times.into_iter().step_by(step).collect();
        let (formats, exact) = TimeFormat::best_for(&times);
        let Some(format) = formats.into_iter().next().filter(|_| 2 * step * exact > filled) else {
            return false;
        };
        let places = format.likeliest_places(&times);
        let styles = [places, Places::Fixed(0)].map(|places| Style::plain(places, b'.'));
        self.table.columns.push(Column::new(Kind::Time(format), styles.into()));
        self.add_text(zone);
        true
    }

    fn add_packed(&mut self, cells: &[&[u8]]) -> bool {
        let Some(pieces) = fixed_width::pieces(cells) else { return false };
        for piece in pieces {
            let kind = match piece {
                Piece::Fixed(byte) => {
                    self.add_text(&[byte]);
                    continue;
                }
                Piece::Letter => Kind::Field(Field { encoding: BYTE, scale: None }),
                Piece::Number(padded) => Kind::Padded(padded),
            };
            self.table.columns.push(Column::new(kind, Vec::new()));
        }
        true
    }

    fn add_digits(&mut self, cells: &[&[u8]]) -> bool {
        let before = self.table.columns.last().and_then(|column| match column.kind {
            Kind::Digits(digits) if column.after.len() <= 4 => Some(digits),
            _ => None,
        });
        let Some(Run { prefix, digits, count }) = run_in(cells, before) else { return false };
        self.add_text(prefix);
        self.table.columns.extend(vec![Column::new(Kind::Digits(digits), Vec::new()); count]);
        true
    }

    /// Makes the next field the checksum of a sentence, if one has begun and a star ends it.
    fn add_checksum(&mut self, cells: &[&[u8]]) -> Option<()> {
        let fixed: Vec<&[u8]> = self.table.fixed_parts().collect();
        fixed.last().filter(|last| self.punctuation.has_sentences && last.ends_with(b"*"))?;
        let from = fixed.iter().position(|part| part.iter().any(starts_sentence))?;
        let is_upper = !cells.iter().any(|cell| cell.iter().any(u8::is_ascii_lowercase));
        let digits = Digits { bits: 4, least: 2, most: 2, is_upper };
        self.table.check = Some(Check { from, column: self.table.columns.len(), sum: Sum::XOR });
        self.table.columns.push(Column::new(Kind::Digits(digits), Vec::new()));
        Some(())
    }

    fn add_numbers(&mut self, cells: &[&[u8]]) {
        let mut column = number_column(cells, self.punctuation.point);
        if let Kind::Number(grid) = column.kind
            && self.has_true_minus
        {
            column.kind = Kind::TrueMinus(grid);
        }
        self.table.columns.push(column);
    }

    fn add_number(&mut self, cells: &[&[u8]], filled: usize) -> bool {
        let is_number = |cell: &&[u8]| {
            Written::read(cell, self.punctuation.point)
                .is_some_and(|number| number.len == cell.len())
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
            self.high_halves.push(self.table.columns.len());
            self.add_numbers(&high);
            self.add_numbers(&low);
            return true;
        }
        // Among names and hexadecimal numbers, some look decimal by chance.
        let (numbers, others): (Vec<&[u8]>, Vec<&[u8]>) =
            cells.iter().copied().partition(is_number);
        let lookalikes = others.iter().filter(|cell| cell.iter().any(u8::is_ascii_digit)).count();
        let is_numeric = 10 * numbers.len() > filled && 4 * lookalikes < numbers.len();
        if is_numeric {
            self.add_numbers(&numbers);
        }
        is_numeric
    }

    /// For fields such as `21.5C` or `10.0.0.7`, in which nearly all have the same text around numbers.
    fn add_numbers_in_text(&mut self, cells: &[&[u8]]) -> bool {
        let usual = pieces(cells[cells.len() / 2], self.punctuation.point);
        let is_alike = |pieces: &Vec<&[u8]>| pieces.iter().step_by(2).eq(usual.iter().step_by(2));
        let alike: Vec<Vec<&[u8]>> = cells
            .iter()
            .map(|cell| pieces(cell, self.punctuation.point))
            .filter(is_alike)
            .collect();
        if usual.len() == 1 || 10 * alike.len() < 9 * cells.len() {
            return false;
        }
        for (at, text) in usual.into_iter().enumerate() {
            if at % 2 == 0 {
                self.add_text(text);
            } else {
                let numbers: Vec<&[u8]> = alike.iter().map(|pieces| pieces[at]).collect();
                self.add_numbers(&numbers);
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
