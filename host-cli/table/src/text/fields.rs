//! Finding which of a chunk's columns make each field of its rows, with none of them decoded.
//!
//! A *specimen* is a row with a placeholder for each cell. The plain way splits it, and that holds
//! for every row if no cell can do anything but fill its place.

use std::ops::Range;

use hufflet_archive::cell::{Grid, Places, Style};
use hufflet_archive::inside::{Column, Kind, Outline, Scribe};
use hufflet_common::text::fields::{trim, without_trailing_separators};
use hufflet_common::text::number::bare;

use super::cells::{CellReader, is_name, is_word, may_be_time};
use super::layout::{BANNER_WORDS, Layout};
use super::lines::Ending;
use crate::time::zone;
use crate::types::Type;

const PLACEHOLDER: u8 = b'0';

/// The fields of one of a chunk's tables.
#[derive(Default)]
pub struct Fields {
    pub fields: Vec<Field>,
    /// The line ends in each row.
    pub line_ends: u64,
}

/// Some columns, with what follows each but the last, between fixed bytes.
#[derive(Clone, Default)]
pub struct Field {
    pub table: usize,
    pub before: Vec<u8>,
    pub columns: Range<usize>,
    pub after: Vec<u8>,
}

/// The fields of each table of `outline`, if all their rows are sure to be rows of `layout`, and no
/// line of the rest runs on into one of them.
pub fn fields_of(outline: &Outline<'_>, layout: &Layout) -> Option<Vec<Fields>> {
    let mut is_in_order = vec![false; outline.rows.len()];
    for (at, run) in outline.runs_with_rest().enumerate() {
        let (run, rest) = run.ok()?;
        let mut lines = layout.lines(rest);
        lines.by_ref().for_each(drop);
        if !lines.rest.is_empty() && at + 1 < outline.runs.len() {
            return None;
        }
        run.table().into_iter().for_each(|table| is_in_order[table] = true);
    }
    let of_table = |(table, is_in_order)| match is_in_order {
        true => Fields::of(outline, table, layout),
        false => Some(Fields::default()),
    };
    is_in_order.into_iter().enumerate().map(of_table).collect()
}

impl Fields {
    fn of(outline: &Outline<'_>, table: usize, layout: &Layout) -> Option<Self> {
        let own = Some(&outline.description.tables[table]).filter(|own| own.check.is_none())?;
        let (mut specimen, mut holes) = (own.start.clone(), Vec::new());
        for column in &own.columns {
            holes.push(specimen.len());
            specimen.push(PLACEHOLDER);
            specimen.extend(&column.after);
        }
        let mut lines = layout.lines(&specimen);
        let line = lines.next().filter(|line| line.ending == Ending::Whole)?;
        let cells = layout.cells(line.text)?;
        if !lines.all(|line| line.text.is_empty()) || !lines.rest.is_empty() {
            return None;
        }

        let field = |cell: &[u8]| {
            let Some(start) = cell.first().and_then(|first| specimen.element_offset(first)) else {
                return Field { table, ..Field::default() };
            };
            let [first, end] =
                [start, start + cell.len()].map(|at| holes.partition_point(|&hole| hole < at));
            let (before, after) = match holes[first..end] {
                [] => (cell, &[][..]),
                [only] => (&cell[..only - start], &cell[only + 1 - start..]),
                [first, .., last] => (&cell[..first - start], &cell[last + 1 - start..]),
            };
            Field { table, before: before.to_vec(), columns: first..end, after: after.to_vec() }
        };
        let mut fields = Vec::from_iter(cells.into_iter().map(field));
        fields.resize(layout.width, Field { table, ..Field::default() });
        let fields = Self { fields, line_ends: lines.count };
        let are_inert = fields.fields.iter().all(|field| field.is_inert(outline, layout));
        (are_inert && !fields.may_be_no_row(outline, layout)).then_some(fields)
    }

    /// Whether its words may make a blank line, a comment, a header, a banner or a sum.
    fn may_be_no_row(&self, outline: &Outline<'_>, layout: &Layout) -> bool {
        let fields = &self.fields;
        let is_blank = |text: &[u8]| without_trailing_separators(text).is_empty();
        let may_spell = |header: &Vec<u8>| {
            let cells = layout.dialect.split(header).unwrap_or_default();
            let fits = |(at, field): (usize, &Field)| {
                field.may_spell(cells.get(at).copied().unwrap_or_default(), outline)
            };
            (1..=fields.len()).contains(&cells.len()) && fields.iter().enumerate().all(fits)
        };
        let may_have_word = |field: &&Field| {
            let has_digits_first = field.columns.is_empty() || field.is_decimal(outline);
            !has_digits_first || field.may_have(outline, is_name)
        };
        let may_lack_number = |field: &Field| {
            may_have_word(&field) || field.may_have(outline, |text| bare(text).is_empty())
        };
        let numeric = || layout.numeric.iter().map(|&at| &fields[at]);
        let may_lose_time = |field: &Field| {
            (field.has_values(outline) && field.ticks(outline).is_none())
                || field.may_have(outline, |text| !may_be_time(text))
        };
        fields.iter().all(|field| field.may_have(outline, is_blank))
            || layout.clock.is_some_and(|clock| may_lose_time(&fields[clock]))
            || fields[0].may_have(outline, |text| layout.starts_comment(text))
            || layout.starts_comment(&fields[0].around(&[PLACEHOLDER]))
            || layout.dialect.headers.iter().any(may_spell)
            || (numeric().all(may_lack_number)
                && numeric().filter(may_have_word).count() >= BANNER_WORDS)
    }
}

impl Field {
    /// Its column, if it has just one.
    pub fn only<'a>(&self, outline: &'a Outline<'_>) -> Option<&'a Column<'a>> {
        (self.columns.len() == 1).then(|| outline.column(self.table, self.columns.start))
    }

    /// Its text, if its only column has `cell`. If it has no column, `cell` is empty.
    pub fn around(&self, cell: &[u8]) -> Vec<u8> {
        trim(&[&self.before, cell, &self.after].concat()).to_vec()
    }

    /// Its texts that have no value in them. With several columns it may have others.
    pub fn words(&self, outline: &Outline<'_>) -> Vec<Vec<u8>> {
        match self.columns.len() {
            0 => vec![self.around(&[])],
            _ => outline
                .column(self.table, self.columns.start)
                .words
                .iter()
                .map(|it| self.around(it))
                .collect(),
        }
    }

    pub fn has_values(&self, outline: &Outline<'_>) -> bool {
        self.columns.clone().any(|column| outline.column(self.table, column).kind.has_values())
    }

    fn has_words(&self, outline: &Outline<'_>) -> bool {
        self.columns.clone().any(|column| !outline.column(self.table, column).words.is_empty())
    }

    /// Whether a text with a word in it may be `such`.
    fn may_have(&self, outline: &Outline<'_>, such: impl Fn(&[u8]) -> bool) -> bool {
        match self.columns.len() {
            0 | 1 => self.words(outline).iter().any(|word| such(word)),
            _ => self.has_words(outline),
        }
    }

    fn may_spell(&self, cell: &[u8], outline: &Outline<'_>) -> bool {
        (self.has_values(outline)
            && cell.iter().any(u8::is_ascii_hexdigit)
            && !(self.is_decimal(outline) && is_word(cell)))
            || self.may_have(outline, |word| word == cell)
    }

    /// Whether each of its values starts as a number or a time does.
    fn is_decimal(&self, outline: &Outline<'_>) -> bool {
        let starts_so = |column: &Column<'_>| match &column.kind {
            Kind::Time(format) => format.pattern.date_order().len() != 2,
            kind => !matches!(kind, Kind::Digits(_)),
        };
        matches!(self.before[..], [] | [b'"'])
            && starts_so(outline.column(self.table, self.columns.start))
    }

    /// Whether no cell of it can end it, or its row, or be missing from it.
    fn is_inert(&self, outline: &Outline<'_>, layout: &Layout) -> bool {
        let dialect = &layout.dialect;
        let spaces_part = dialect.separator == b' ' || dialect.columns == 1;
        let is_mark = |byte: &u8| {
            b"\"\r\n\0".contains(byte)
                || *byte == dialect.separator
                || dialect.trailers.contains(byte)
                || (spaces_part && b" \t\x0C,;".contains(byte))
                || (dialect.indent.is_some() && *byte == b'\t')
        };
        let is_column_inert = |at: usize| {
            let column = outline.column(self.table, at);
            let may_pad = at == self.columns.start && self.before.is_empty();
            let is_inert = |text: &[u8]| {
                let unpadded =
                    &text[text.iter().take_while(|&&byte| may_pad && byte == b' ').count()..];
                !(unpadded.iter().any(is_mark) || (spaces_part && trim(text).is_empty()))
            };
            let is_style_inert = |(number, style): (usize, &Style)| match &column.kind {
                Kind::Time(_) => (Scribe::default().write(&column.kind, &column.styles, number, 0))
                    .and_then(|text| text.get().map(is_inert))
                    .unwrap_or(false),
                kind => {
                    let is_padded = style.spaces > 0 || style.width > 0 || style.plus == Some(b' ');
                    (is_whole(kind, style) || !is_mark(&style.point))
                        && (!is_padded || is_inert(b" 0"))
                }
            };
            !matches!(column.kind, Kind::Field(_) | Kind::Rows { .. })
                && column.words.iter().all(|word| is_inert(word))
                && column.styles.iter().enumerate().all(is_style_inert)
        };
        let has_late_quote = !self.before.starts_with(b"\"") && self.after.contains(&b'"');
        !has_late_quote && self.columns.clone().all(is_column_inert)
    }

    /// A type that holds all its values, if they are numbers that `reader` takes as they are stored.
    pub fn number_type(&self, outline: &Outline<'_>, reader: &CellReader) -> Option<Type> {
        let Column { kind, styles, .. } = self.only(outline)?;
        let is_read = |style: &Style| match style.point {
            _ if is_whole(kind, style) => true,
            b'.' => reader.trusts_points,
            point => point == b',' && reader.trusts_commas,
        };
        let is_number = matches!(kind, Kind::Number(_) | Kind::TrueMinus(_) | Kind::NearF32(_));
        let is_bare = bare(&self.around(&[PLACEHOLDER])) == [PLACEHOLDER];
        let are_whole = styles.iter().all(|style| is_whole(kind, style));
        (is_number && is_bare && styles.iter().all(is_read)).then_some(if are_whole {
            Type::Integer
        } else {
            Type::Double
        })
    }

    /// The ticks in a day and the nanoseconds in a tick, if it is a time with at most a zone behind it.
    pub fn ticks(&self, outline: &Outline<'_>) -> Option<(i64, i64)> {
        let Kind::Time(format) = &self.only(outline)?.kind else { return None };
        zone(bare(&self.around(&[PLACEHOLDER])).strip_prefix(&[PLACEHOLDER])?)?;
        let tick = 10i64.pow(9u32.checked_sub(format.scale.into())?);
        Some((86_400 * 10i64.pow(format.scale.into()), tick))
    }

    /// Its text if its only column has `value`, in its first style.
    pub fn with_value(&self, outline: &Outline<'_>, value: i64) -> Option<Vec<u8>> {
        let Column { kind, styles, .. } = self.only(outline)?;
        Some(self.around(Scribe::default().write(kind, styles, 0, value)?.get()?))
    }
}

/// Whether it writes each value as plain digits, with no point and no exponent.
fn is_whole(kind: &Kind, style: &Style) -> bool {
    matches!(
        kind,
        Kind::Number(Grid::Fixed { scale: 0 }) | Kind::TrueMinus(Grid::Fixed { scale: 0 })
    ) && matches!(style.places, Places::Fixed(0) | Places::AtLeast(0))
        && style.exponent.is_none()
        && !style.has_bare_point
}
