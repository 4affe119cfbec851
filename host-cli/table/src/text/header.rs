//! Which of the lines above a table's data are its header and its units, and which are rows.

use std::collections::HashSet;

use hufflet_common::show::decoded;
use hufflet_common::text::fields::{self, split, unquote, without_trailing_separators};
use hufflet_common::text::number::{self, Flaw, looks_numeric};
use hufflet_common::text::titles::{Line, is_number, is_units, names_channels};
use hufflet_common::text::{Dialect, Heading, Names};

use super::cells::{is_name, is_word};
use super::lines::unpadded;
use super::sample::Sample;
use crate::schema::{Title, name_and_unit};

/// Takes out of `heading` its last lines that are rows with an odd cell, such as `,ok,5` or
/// `ovf,ok,5`. They would pass for its header.
pub fn release_rows(heading: &mut Heading, dialect: &Dialect, sample: &Sample<'_>) {
    let could_be_header = |(_, text): &Line| {
        let cells = dialect.split(text).unwrap_or_default();
        let is_wide = cells.len() > 1 && split(text, dialect.separator).count() >= dialect.columns;
        (is_wide || dialect.columns == 1) && !cells.into_iter().any(is_number)
    };
    let mut rows = Vec::new();
    for (at, title) in heading.titles().iter().enumerate().rev() {
        let cells = dialect.split(&title.1).unwrap_or_default();
        let above = &heading.titles()[..at];
        // Such as `about 36`, right below the name of the only column.
        let is_worded = dialect.columns == 1
            && split(unquote(without_trailing_separators(&title.1)), b' ').any(is_number)
            && above.last().is_some_and(|last| last.0 + 1 == title.0 && could_be_header(last));
        let fits = dialect.has_all(&title.1, cells.len());
        if is_worded || (fits && is_row(&cells, sample, above.iter().any(could_be_header))) {
            rows.push(title.0);
        } else if cells.len() >= dialect.columns.min(2) {
            break;
        }
    }
    heading.drop_lines(|(number, _)| rows.contains(number));
}

/// Whether `cells` show more signs of a row than they have names in place of numbers.
fn is_row(cells: &[&[u8]], sample: &Sample<'_>, has_header_above: bool) -> bool {
    let placed = || cells.iter().copied().enumerate();
    let in_numbers = || placed().filter(|&(field, _)| sample.has_mostly(field, looks_numeric));
    let is_hexadecimal = |cell: &[u8]| is_name(cell) && !is_word(cell);
    let is_foreign = |&(field, cell): &(usize, &[u8])| {
        is_word(cell) || (is_hexadecimal(cell) && sample.count(field, is_hexadecimal) == 0)
    };
    let has_number = in_numbers().any(|(_, cell)| is_number(cell)) && !names_channels(cells);
    let has_known_word =
        placed().any(|(field, cell)| is_name(cell) && sample.has_often(field, cell));
    let signs = [has_number, has_known_word, has_header_above];
    signs.into_iter().filter(|&sign| sign).count() > in_numbers().filter(is_foreign).count()
}

/// A title for each field, with no name if there is no header. Below the header, only lines of
/// units stay in `heading`: any other is a row, or is counted as none.
pub fn take_titles(
    header: Option<Names>,
    heading: &mut Heading,
    dialect: &Dialect,
    sample: &Sample<'_>,
) -> Vec<Title> {
    let Some((header, mut names)) = header else {
        return (0..dialect.columns).map(|_| Title::default()).collect();
    };
    let needed = dialect.columns.min(names.len().max(sample.used_fields()));
    names.resize(names.len().max(dialect.columns), Vec::new());
    let title = |(field, name): (usize, &Vec<u8>)| {
        let name = decoded(unpadded(name)).into_owned();
        Title { unit: name_and_unit(&name).1.to_owned(), name, is_spare: field >= needed }
    };
    let mut titles = Vec::from_iter(names.iter().enumerate().map(title));

    let has_units = |text: &[u8]| {
        let cells = dialect.split(text).unwrap_or_default();
        !cells.is_empty() && are_units(&cells[..cells.len().min(dialect.columns)])
    };
    heading.drop_lines(|(number, text)| *number > header && !has_units(text));
    let below = heading.titles().iter().find(|(number, _)| *number > header);
    let units = below.and_then(|(_, text)| dialect.split(text)).unwrap_or_default();
    for (title, unit) in titles.iter_mut().zip(units).filter(|(_, unit)| !is_setting(unit)) {
        let unit = match unquote(unit) {
            [b'(', inner @ .., b')'] | [b'[', inner @ .., b']'] => inner,
            bare => bare,
        };
        title.unit = decoded(unit).into_owned();
    }
    titles
}

pub struct Header {
    pub names: Option<Names>,
    /// A title that may as well be the header.
    pub rival: Option<Line>,
}

pub fn find(heading: &Heading, dialect: &Dialect, sample: &Sample<'_>) -> Header {
    let titles = heading.titles();
    let Some((line, names)) = last_names(heading, dialect, sample) else {
        // R names all columns but the first, and a new firmware may add one that has no name.
        let rival = titles.last().filter(|title| different_names(title, dialect).is_some());
        return Header { names: None, rival: rival.cloned() };
    };
    let mut rival = None;
    if let Some(above) = titles.iter().find(|title| title.0 + 1 == line)
        && let Some(others) = different_names(above, dialect)
        && others.len() == dialect.columns
    {
        // Types, underlines and units that we do not know recur from column to column.
        if !all_differ(&names) {
            return Header { names: Some((above.0, others)), rival: None };
        }
        // Above two columns, the last of several settings looks no different.
        if dialect.columns > 2 || titles.first() == Some(above) {
            rival = Some(above.clone());
        }
    }
    Header { names: Some((line, names)), rival }
}

/// The cells of a title, if it has several such. Spaces would part any title into them.
fn different_names((_, text): &Line, dialect: &Dialect) -> Option<Vec<Vec<u8>>> {
    let cells = dialect.split(text).filter(|cells| cells.len() > 1 && dialect.separator != b' ')?;
    let names = Vec::from_iter(cells.iter().map(|cell| fields::name(cell).into_owned()));
    (names.iter().all(|name| is_name(name)) && all_differ(&names)).then_some(names)
}

fn all_differ(names: &[Vec<u8>]) -> bool {
    HashSet::<&Vec<u8>>::from_iter(names).len() == names.len()
}

/// Those in the last line that has names. They may be more or fewer than the rows have cells.
fn last_names(heading: &Heading, dialect: &Dialect, sample: &Sample<'_>) -> Option<Names> {
    let &Dialect { separator, columns, indent, .. } = dialect;
    let uneven = |(number, text): &Line| {
        let unnamed = if separator == b'\t' { fields::leading_tabs(text) } else { 0 };
        let mut cells = vec![&text[..0]; unnamed];
        cells.extend(split(without_trailing_separators(text), separator));
        let has_only_names = separator != b' ' && !cells.iter().any(|cell| looks_numeric(cell));
        let names_all_used = has_only_names && cells.len() >= sample.used_fields();
        let leaves_names_out = (cells.len()..=split(text, separator).count()).contains(&columns);
        let unused = indent.unwrap_or(0).min(cells.len().saturating_sub(columns));
        let names = cells[unused..].iter().map(|cell| fields::name(cell).into_owned());
        (cells.len() > 1 && (names_all_used || leaves_names_out))
            .then(|| (*number, Vec::from_iter(names)))
    };
    let uneven = Vec::from_iter(heading.titles().iter().filter_map(uneven));
    let likeliest = uneven.iter().rfind(|(_, names)| !are_units(names));
    let Some((header, names)) = dialect.names(heading) else {
        return likeliest.or(uneven.first()).cloned();
    };
    let above_units = likeliest.filter(|(number, _)| *number < header && are_units(&names));
    let fuller = uneven.iter().find(|(number, all)| *number == header && all.len() > columns);
    above_units.or(fuller).cloned().or(Some((header, names)))
}

fn are_units(cells: &[impl AsRef<[u8]>]) -> bool {
    is_units(&Vec::from_iter(cells.iter().map(AsRef::as_ref).filter(|cell| !is_setting(cell))))
}

/// Whether `cell` is a fraction, such as the time step that oscilloscopes put beside their units.
fn is_setting(cell: &[u8]) -> bool {
    number::parse(cell) == Err(Flaw::Fraction)
}
