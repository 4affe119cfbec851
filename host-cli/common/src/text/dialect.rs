//! How the rows of one file are written, found from its heading and its first rows.

use hufflet_archive::show;

use super::fields::{self, split, trim, without_trailing};
use super::heading::{Heading, Names};
use super::number::{self, Flaw};

/// One of so many first rows is like most of the others, or the text is no table.
const MOST_MODELS: usize = 8;

#[derive(Clone)]
pub struct Dialect {
    pub separator: u8,
    pub columns: usize,
    /// Where tabs may part cells, how many stand before the first.
    pub indent: Option<usize>,
    /// What may end a row, and is then no part of its last cell.
    pub trailers: Vec<u8>,
    /// Whether `1,234` is a decimal.
    pub has_decimal_commas: bool,
    /// For each column, whether commas are decimal marks, and nothing shows that its points are too.
    pub points_may_group: Vec<bool>,
    /// The lines above the data, which a reboot may repeat among it.
    pub headers: Vec<Vec<u8>>,
}

/// What a user has said of rows such as `21,05`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Commas {
    Unknown,
    Decimal,
    PartTwoColumns,
}

impl Dialect {
    /// Every column holds integers.
    pub fn of_integers(heading: &Heading) -> Self {
        Self::of_first_row(heading, fields::separator_of)
    }

    fn of_first_row(heading: &Heading, separator_of: fn(&[u8]) -> u8) -> Self {
        Self::of_row(heading, heading.first_row.as_ref().map_or(b"0", |row| &row.1), separator_of)
    }

    fn of_row(heading: &Heading, row: &[u8], separator_of: fn(&[u8]) -> u8) -> Self {
        let (separator, columns) = heading.columns(row, separator_of);
        let indent = match separator {
            b'\t' if split(row, separator).count() == columns => Some(0),
            b'\t' => Some(fields::leading_tabs(row)),
            _ => (columns == 1 && row.contains(&b'\t')).then(|| fields::leading_tabs(row)),
        };
        Self {
            separator,
            columns,
            indent,
            trailers: b",;".to_vec(),
            has_decimal_commas: false,
            points_may_group: vec![false; columns],
            headers: Vec::new(),
        }
    }

    /// For a log that starts with `rows`. What had to be guessed is added to `remarks`.
    pub fn of_log(
        heading: &Heading,
        rows: &[&[u8]],
        commas: Commas,
        remarks: &mut Vec<String>,
    ) -> Self {
        let is_told = match commas {
            Commas::Unknown => is_one_column_of_decimals(heading, rows, remarks),
            told => told == Commas::Decimal,
        };
        let separator_of =
            if is_told { fields::separator_besides_commas } else { fields::separator_of };
        let mut dialect = Self::of_most_rows(heading, rows, separator_of);
        dialect.headers = heading.lines().map(<[u8]>::to_vec).collect();

        let cells: Vec<Vec<&[u8]>> = rows.iter().filter_map(|row| dialect.split(row)).collect();
        let has_decimal_comma =
            |cell: &&[u8]| cell.contains(&b',') && number::parse(cell) == Err(Flaw::Fraction);
        dialect.has_decimal_commas =
            is_told || (dialect.columns > 1 && cells.iter().flatten().any(has_decimal_comma));
        let has_decimal_point =
            |cell: &&[u8]| cell.contains(&b'.') && !number::could_be_grouped_by_points(cell);
        for (column, may_group) in dialect.points_may_group.iter_mut().enumerate() {
            *may_group = dialect.has_decimal_commas
                && !cells.iter().filter_map(|row| row.get(column)).any(has_decimal_point);
        }
        dialect
    }

    /// That of the first row, unless most `rows` are like one of the next instead.
    fn of_most_rows(heading: &Heading, rows: &[&[u8]], separator_of: fn(&[u8]) -> u8) -> Self {
        let has_number = |row: &&[u8]| split(row, separator_of(row)).any(number::looks_numeric);
        let rows = Vec::from_iter(rows.iter().copied().filter(|row| !trim(row).starts_with(b"#")));
        let fits_most = |dialect: &Self| {
            let fits = |row: &&&[u8]| {
                dialect.split(row).is_some_and(|cells| dialect.has_all(row, cells.len()))
            };
            2 * rows.iter().filter(fits).count() > rows.len()
        };
        let first = Self::of_first_row(heading, separator_of);
        if fits_most(&first) {
            return first;
        }
        // Messages among the readings make no table, however many they are.
        let are_words = !rows.iter().any(has_number);
        let models = rows.iter().copied().take(MOST_MODELS);
        let models = models.filter(|row| are_words || has_number(row));
        models.map(|row| Self::of_row(heading, row, separator_of)).find(fits_most).unwrap_or(first)
    }

    /// Those that `heading` has for its columns.
    pub fn names(&self, heading: &Heading) -> Option<Names> {
        heading.names(self.separator, self.indent.unwrap_or(0), self.columns)
    }

    /// Whether `heading` has one name for rows that a comma parts in two.
    pub fn has_one_name_for_two(&self, heading: &Heading) -> bool {
        (self.separator, self.columns) == (b',', 2)
            && self.names(heading).is_none()
            && heading.names(b' ', 0, 1).is_some()
    }

    /// Whether `line` repeats one above the data.
    pub fn is_header(&self, line: &[u8]) -> bool {
        let line = trim(line);
        self.headers.iter().any(|header| header == line)
    }

    /// Whether `line`, of which so many cells are `filled`, has a place for each column. Empty cells
    /// at the end need their separators, or the row may be torn.
    pub fn has_all(&self, line: &[u8], filled: usize) -> bool {
        filled == self.columns
            || (filled < self.columns && split(line, self.separator).count() >= self.columns)
    }

    /// The cells of `line` up to the last that is filled, unless its indent is too short.
    pub fn split<'a>(&self, line: &'a [u8]) -> Option<Vec<&'a [u8]>> {
        let row = without_trailing(&self.trailers, line);
        let empty = match self.indent.map(|indent| fields::leading_tabs(line).checked_sub(indent)) {
            // A lone value may lack the first row's indent, unless a tab behind it makes up for that.
            Some(None) if self.columns > 1 || line.ends_with(b"\t") => return None,
            tabs => tabs.flatten().unwrap_or(0),
        };
        Some(
            std::iter::repeat_n(&line[..0], empty)
                .chain(split(row, self.separator_in(row)))
                .collect(),
        )
    }

    /// Makes one cell of a row that spaces would part. A lone column is parted only by a separator
    /// of its own, if it has one.
    pub fn join_columns(&mut self) {
        (self.separator, self.columns) = (b',', 1);
        self.points_may_group.truncate(1);
    }

    /// A file with one column has no separator, so a row that has several shows its own.
    pub fn separator_in(&self, row: &[u8]) -> u8 {
        match (self.columns, self.separator) {
            (1, b' ') if self.has_decimal_commas => fields::separator_besides_commas(row),
            (1, b' ') => fields::separator_of(row),
            _ => self.separator,
        }
    }
}

/// Whether rows such as `21,05` are one number each. Where they only may be, that is remarked on.
fn is_one_column_of_decimals(heading: &Heading, rows: &[&[u8]], remarks: &mut Vec<String>) -> bool {
    let is_digits = |text: &[u8]| !text.is_empty() && text.iter().all(u8::is_ascii_digit);
    let is_number = |row: &[u8]| {
        row.strip_prefix(b"-").unwrap_or(row).splitn(2, |&byte| byte == b',').all(is_digits)
    };
    let rows = || rows.iter().map(|row| trim(row));
    if !rows().all(is_number) || heading.names(b',', 0, 2).is_some() {
        return false;
    }
    // No program writes an integer as `-0`, and few write one as `05`.
    let has_padding =
        |row: &&[u8]| matches!(row.split(|&byte| byte == b',').nth(1), Some([b'0', _, ..]));
    let padded = rows().find(has_padding);
    if rows().any(|row| row.starts_with(b"-0,"))
        || (padded.is_some() && heading.names(b' ', 0, 1).is_some())
    {
        return true;
    }
    remarks.extend(padded.map(|row| {
        format!(
            "{} may be one number or two: --decimal-comma reads one, and --channels 2 reads two",
            show::quoted(row)
        )
    }));
    false
}
