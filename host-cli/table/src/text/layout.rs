//! Which lines of a text are rows, and what their fields are called.

use hufflet_common::show::decoded;
use hufflet_common::text::fields::{self, split, trim, unquote, without_trailing_separators};
use hufflet_common::text::number::{could_be_grouped_by_points, is_missing, looks_numeric};
use hufflet_common::text::titles::is_units;
use hufflet_common::text::{Commas, Dialect, Heading, SAMPLE_ROWS};

use super::cells::{is_time, is_word, may_be_time};
use super::lines::{Ending, Line, Lines};
use crate::schema::{Title, name_and_unit};

pub struct Layout {
    pub dialect: Dialect,
    /// The most cells in a row: the header may name more than the first row has.
    pub width: usize,
    /// The fields in which the first row has numbers or times, if it has several. A line with words
    /// in them all is a header or a banner.
    pub numeric: Vec<usize>,
    /// The first field in which it has a time. A line with anything else there is a sum or is garbled.
    pub clock: Option<usize>,
}

/// What a line is.
pub enum Role<'a> {
    Row(Vec<&'a [u8]>),
    /// It has no values, or is a comment or a header.
    Aside,
    Misfit,
}

/// What the start of a text has shown.
pub struct Start {
    pub layout: Layout,
    /// Their names are empty if there is no header.
    pub titles: Vec<Title>,
    /// A row that may as well be one number, and a cell whose point may as well part thousands.
    pub one_number: Option<Vec<u8>>,
    pub grouped: Option<Vec<u8>>,
}

impl Layout {
    /// That of the text which begins with `lines`, unless it is no table.
    pub fn learn(lines: Lines<'_>, commas: Commas) -> Option<Start> {
        let lines = Vec::from_iter(lines.map(|line| (line.index + 1, line.text)));
        let mut heading = Heading::of_log(&lines);
        let above = lines.iter().take_while(|(number, text)| heading.take(*number, text)).count();
        if heading.first_row.is_none() {
            heading.take_words_for_rows();
        } else if let Some(&(first, _)) = heading.misplaced_reading() {
            heading.drop_titles(|&(number, _)| number >= first);
        }
        let first_row = heading.first_row.clone()?.1;
        let rows = lines[above.min(lines.len() - 1)..].iter().map(|&(_, text)| text);
        let rows =
            rows.filter(|row| !without_trailing_separators(row).is_empty()).take(SAMPLE_ROWS);
        let (rows, mut doubts) = (Vec::from_iter(rows), Vec::new());
        let mut dialect = Dialect::of_log(&heading, &rows, commas, &mut doubts);
        // Any other may be the end of a text in the last column.
        let ending = &trim(&first_row)[without_trailing_separators(&first_row).len()..];
        let (separator, is_alone) = (dialect.separator, dialect.columns == 1);
        dialect.trailers.retain(|mark| is_alone || *mark == separator || ending.contains(mark));

        let cells = dialect.split(&first_row)?;
        let numeric = Vec::from_iter((0..cells.len()).filter(|&field| looks_numeric(cells[field])));
        let clock = cells.iter().position(|cell| is_time(cell));
        let (header, mut titles) = titles(&heading, &dialect);
        let has_words = |line: &[u8]| {
            let cells = dialect.split(line).unwrap_or_default();
            cells.is_empty()
                || numeric.iter().any(|&field| cells.get(field).is_some_and(|it| is_word(it)))
        };
        heading.drop_titles(|(number, line)| {
            header.is_some_and(|it| *number > it) && !has_words(line)
        });
        let below =
            heading.titles().iter().find(|(number, _)| header.is_some_and(|it| *number > it));
        let units = below.and_then(|(_, line)| dialect.split(line)).unwrap_or_default();
        if is_units(&units[..units.len().min(dialect.columns)]) {
            for (title, unit) in titles.iter_mut().zip(units).filter(|(title, _)| !title.is_spare) {
                title.unit = decoded(unquote(unit)).trim_matches(['(', ')', '[', ']']).to_owned();
            }
        }
        dialect.headers = heading.lines().map(<[u8]>::to_vec).collect();

        let numeric = if numeric.len() > 1 { numeric } else { Vec::new() };
        let layout = Self { dialect, width: titles.len(), numeric, clock };
        let some = || rows.iter().step_by(rows.len() / 64 + 1);
        let is_misfit = |row: &&&[u8]| matches!(layout.role_of(row), Role::Misfit);
        let is_table = rows.len() < 8 || 2 * some().filter(is_misfit).count() < some().count();
        let one_number = (!doubts.is_empty()).then_some(first_row.clone());
        let grouped = grouped_cell(&layout.dialect, &rows).map(<[u8]>::to_vec);
        is_table.then_some(Start { layout, titles, one_number, grouped })
    }

    pub fn lines<'a>(&self, text: &'a [u8]) -> Lines<'a> {
        Lines::new(text, self.dialect.separator)
    }

    pub fn role<'a>(&self, line: &Line<'a>) -> Role<'a> {
        match self.role_of(line.text) {
            Role::Row(_) if line.ending == Ending::Torn => Role::Misfit,
            role => role,
        }
    }

    fn role_of<'a>(&self, line: &'a [u8]) -> Role<'a> {
        let Self { dialect, numeric, clock, .. } = self;
        if without_trailing_separators(line).is_empty() || dialect.is_header(line) {
            return Role::Aside;
        }
        let is_banner = |cells: &Vec<&[u8]>| {
            let is_word = |&field: &usize| cells.get(field).is_some_and(|cell| is_word(cell));
            !numeric.is_empty() && numeric.iter().all(is_word)
        };
        let keeps_time = |cells: &Vec<&[u8]>| {
            clock.and_then(|it| cells.get(it)).is_none_or(|it| may_be_time(it))
        };
        let cells = self.cells(line).filter(|cells| keeps_time(cells) && !is_banner(cells));
        let first = cells.iter().flatten().next().copied().unwrap_or(trim(line));
        match cells {
            // A comment that could be a row is counted.
            Some(_) if self.starts_comment(first) && dialect.columns > 1 => Role::Misfit,
            _ if self.starts_comment(first) => Role::Aside,
            cells => cells.map_or(Role::Misfit, Role::Row),
        }
    }

    /// Those of `line`, if it has as many as a row.
    pub fn cells<'a>(&self, line: &'a [u8]) -> Option<Vec<&'a [u8]>> {
        let Self { dialect, width, .. } = self;
        let fits =
            |len: usize| (dialect.columns..=*width).contains(&len) || dialect.has_all(line, len);
        dialect.split(line).filter(|cells| fits(cells.len()))
    }

    /// Whether a line is a comment if it starts with this `cell`.
    pub fn starts_comment(&self, cell: &[u8]) -> bool {
        match cell {
            [b'#', ..] => !is_missing(cell),
            [b'%', ..] | [b'/', b'/', ..] => self.dialect.columns == 1,
            _ => false,
        }
    }
}

/// Between semicolons, the first cell such as `1.000` in a column where nothing shows that points
/// are decimal.
fn grouped_cell<'a>(dialect: &Dialect, rows: &[&'a [u8]]) -> Option<&'a [u8]> {
    let rows = rows.iter().filter(|_| dialect.separator == b';' && !dialect.has_decimal_commas);
    let rows = Vec::from_iter(rows.filter_map(|row| dialect.split(row)));
    (0..dialect.columns).find_map(|field| {
        let mut pointed =
            rows.iter().filter_map(|row| row.get(field).copied()).filter(|it| it.contains(&b'.'));
        let first = pointed.clone().next();
        first.filter(|_| pointed.all(could_be_grouped_by_points))
    })
}

/// The number of the header's line if there is one, and a title for each field.
fn titles(heading: &Heading, dialect: &Dialect) -> (Option<u64>, Vec<Title>) {
    let &Dialect { separator, columns, indent, .. } = dialect;
    let names_in = |line: &[u8]| {
        let cells = split(without_trailing_separators(line), separator);
        Vec::from_iter(cells.map(|cell| fields::name(cell).into_owned()))
    };
    let is_wider = |(_, line): &&(u64, Vec<u8>)| {
        let names = names_in(line);
        separator != b' ' && names.len() > columns && names.iter().all(|name| !looks_numeric(name))
    };
    let uneven = || {
        let leaves_names_out = |(_, line): &&(u64, Vec<u8>)| {
            names_in(line).len() > 1 && split(line, separator).count() == columns
        };
        let mut titles = heading.titles().iter();
        let (number, line) = titles.rfind(|title| is_wider(title) || leaves_names_out(title))?;
        let mut names = names_in(line);
        names.resize(columns, Vec::new());
        Some((*number, names))
    };
    let Some((header, mut names)) = dialect.names(heading).or_else(uneven) else {
        return (None, (0..columns).map(|_| Title::default()).collect());
    };
    let line = heading.titles().iter().find(|title| title.0 == header && is_wider(title));
    names.extend(
        line.into_iter().flat_map(|(_, line)| names_in(line)).skip(indent.unwrap_or(0) + columns),
    );
    let title = |(field, name): (usize, Vec<u8>)| {
        let name = decoded(&name).into_owned();
        Title { unit: name_and_unit(&name).1.to_owned(), name, is_spare: field >= columns }
    };
    (Some(header), names.into_iter().enumerate().map(title).collect())
}
