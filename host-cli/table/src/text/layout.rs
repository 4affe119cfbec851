//! Which lines of a text are rows.

use hufflet_common::text::fields::{trim, without_trailing_separators};
use hufflet_common::text::number::{
    self, bare, could_be_grouped_by_points, is_missing, looks_numeric,
};
use hufflet_common::text::{Commas, Dialect, Heading, SAMPLE_ROWS, titles};

use super::cells::{is_name, is_time, is_word, may_be_time};
use super::header::{self, Header};
use super::lines::{Ending, Line, Lines, unpadded};
use super::sample::{Sample, are_mostly};
use crate::schema::Title;

/// One word in place of a number is a sensor's fault.
pub const BANNER_WORDS: usize = 2;

pub struct Layout {
    pub dialect: Dialect,
    /// The most cells in a row: the header may name more than most rows have.
    pub width: usize,
    /// The fields in which most rows have numbers or times. A line with several words in them, and
    /// nothing else, is a header or a banner.
    pub numeric: Vec<usize>,
    /// The first field in which they have times. A line with a word there is a sum or is garbled.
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
    /// A line that was taken for a title, and may as well be the header.
    pub rival: Option<titles::Line>,
    /// A row that may as well be one number, and a cell whose point may as well part thousands.
    pub one_number: Option<Vec<u8>>,
    pub grouped: Option<Vec<u8>>,
}

impl Layout {
    /// That of the text which begins with `lines`, unless it is no table.
    pub fn learn(lines: Lines<'_>, commas: Commas) -> Option<Start> {
        let lines = Vec::from_iter(lines.map(|line| (line.index + 1, line.text)));
        let mut heading = Heading::of_log(&lines);
        lines.iter().take_while(|(number, text)| heading.take(*number, text)).for_each(drop);
        if heading.first_row.is_none() {
            heading.take_words_for_rows();
        } else if let Some(&(first, _)) = heading.misplaced_reading() {
            heading.drop_lines(|&(number, _)| number >= first);
        }
        heading.take_comment_for_header();
        let (first_line, first_row) = heading.first_row.clone()?;
        let rows = lines.iter().filter(|line| line.0 >= first_line).map(|&(_, text)| text);
        let rows =
            rows.filter(|row| !without_trailing_separators(row).is_empty()).take(SAMPLE_ROWS);
        let (rows, mut doubts) = (Vec::from_iter(rows), Vec::new());
        let mut dialect = Dialect::of_log(&heading, &rows, commas, &mut doubts);
        let is_unnamed = dialect.separator == b' ' && dialect.names(&heading).is_none();
        if is_unnamed && dialect.columns > 1 && are_mostly(&rows, |row| is_time(trim(row))) {
            dialect.join_columns();
        }
        // Any other may be the end of a text in the last column.
        let ends_rows = |mark: &u8| {
            are_mostly(&rows, |row| {
                trim(row)[without_trailing_separators(row).len()..].contains(mark)
            })
        };
        let (separator, is_alone) = (dialect.separator, dialect.columns == 1);
        dialect.trailers.retain(|mark| is_alone || *mark == separator || ends_rows(mark));

        let sample = Sample::new(&dialect, &rows);
        header::release_rows(&mut heading, &dialect, &sample);
        let Header { names, rival } = header::find(&heading, &dialect, &sample);
        let titles = header::take_titles(names, &mut heading, &dialect, &sample);
        dialect.headers = heading.lines().map(<[u8]>::to_vec).collect();

        let fields = || 0..dialect.columns;
        let numeric = Vec::from_iter(fields().filter(|&at| sample.has_mostly(at, looks_numeric)));
        let clock = fields().find(|&at| sample.has_mostly(at, is_time));
        let layout = Self { dialect, width: titles.len(), numeric, clock };
        let is_table =
            rows.len() < 8 || are_mostly(&rows, |row| !matches!(layout.role_of(row), Role::Misfit));
        let is_one_number = |row: &[u8]| number::exact(trim(row), true).is_ok();
        let lacks_name =
            layout.dialect.has_one_name_for_two(&heading) && are_mostly(&rows, is_one_number);
        let one_number = (lacks_name || !doubts.is_empty()).then_some(first_row);
        let grouped = grouped_cell(&layout.dialect, &rows).map(<[u8]>::to_vec);
        is_table.then_some(Start { layout, titles, rival, one_number, grouped })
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
            let placed = || numeric.iter().map(|&at| cells.get(at).copied().unwrap_or_default());
            let filled = || placed().filter(|cell| !bare(cell).is_empty());
            filled().all(is_name) && filled().any(is_word) && filled().count() >= BANNER_WORDS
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
        let cells = dialect.split(line).filter(|cells| fits(cells.len()))?;
        Some(cells.into_iter().map(unpadded).collect())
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
        let is_ambiguous = |cell: &[u8]| {
            could_be_grouped_by_points(cell) && memchr::memchr_iter(b'.', cell).count() == 1
        };
        first.filter(|_| pointed.all(is_ambiguous))
    })
}
