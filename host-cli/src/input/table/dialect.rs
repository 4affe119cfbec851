//! How the rows of one file are written, found from its heading and its first rows.

use anyhow::{Context, Result};
use hufflet_archive::cell::{Pattern, TimeFormat, time_len};

use super::heading::Heading;
use super::request::Request;
use crate::input::text::fields::{self, split, trim, unquote, without_trailing_separators};
use crate::input::text::number::{self, Cells, Flaw};
use crate::terminal::show;

pub struct Dialect {
    pub cells: Cells,
    pub separator: u8,
    pub columns: usize,
    /// The columns that are read, in order.
    pub picks: Vec<Pick>,
    /// Where tabs may part cells, how many stand before the first.
    pub indent: Option<usize>,
    /// Whether `1,234` is a decimal.
    pub has_decimal_commas: bool,
    /// Whether a bad last row is dropped.
    pub salvages: bool,
    /// As in the [`Request`].
    pub skips_gaps: bool,
    pub decimals: Option<u8>,
    /// The number of the first row's line.
    pub first_line: u64,
    /// The lines above the data, which a reboot may repeat among it.
    pub headers: Vec<Vec<u8>>,
}

pub struct Pick {
    pub column: usize,
    pub time: Option<Pattern>,
    /// Whether commas are decimal marks, and nothing shows that its points are too.
    pub points_may_group: bool,
}

impl Dialect {
    /// Every column holds integers.
    pub fn of_integers(heading: &Heading) -> Self {
        let (separator, columns) = heading.columns();
        Self::with_columns(heading, separator, columns)
    }

    fn with_columns(heading: &Heading, separator: u8, columns: usize) -> Self {
        let row = heading.first_row.as_ref().map_or(&[][..], |row| &row.1);
        let indent = match separator {
            b'\t' if split(row, separator).count() == columns => Some(0),
            b'\t' => Some(fields::leading_tabs(row)),
            _ => (columns == 1 && row.contains(&b'\t')).then(|| fields::leading_tabs(row)),
        };
        Self {
            cells: Cells::Integers,
            separator,
            columns,
            picks: (0..columns)
                .map(|column| Pick { column, time: None, points_may_group: false })
                .collect(),
            indent,
            has_decimal_commas: false,
            salvages: false,
            skips_gaps: false,
            decimals: None,
            first_line: heading.first_row.as_ref().map_or(0, |row| row.0),
            headers: Vec::new(),
        }
    }

    /// For a log that starts with `rows`. What had to be guessed is added to `remarks`.
    pub fn of_log(
        heading: &Heading,
        rows: &[&[u8]],
        request: &Request<'_>,
        remarks: &mut Vec<String>,
    ) -> Result<Self> {
        if heading.first_row.is_none() {
            return Ok(Self::of_integers(heading));
        }
        let is_told = request.choices.decimal_comma
            || is_one_column_of_decimals(heading, rows, request, remarks);
        let (separator, columns) =
            if is_told { heading.columns_without_commas() } else { heading.columns() };
        let mut dialect = Self {
            cells: Cells::Readings,
            salvages: request.choices.salvage,
            skips_gaps: request.skips_gaps,
            decimals: request.decimals,
            headers: heading.lines().map(<[u8]>::to_vec).collect(),
            ..Self::with_columns(heading, separator, columns)
        };
        let cells: Vec<Vec<&[u8]>> = rows.iter().filter_map(|row| dialect.split(row)).collect();
        let has_decimal_comma =
            |cell: &&[u8]| cell.contains(&b',') && number::parse(cell) == Err(Flaw::Fraction);
        dialect.has_decimal_commas =
            is_told || (columns > 1 && cells.iter().flatten().any(has_decimal_comma));

        let names =
            heading.names(separator, columns).map_or(vec![Vec::new(); columns], |(_, names)| names);
        let known = request.known.map_or(&[][..], |(columns, _)| columns);
        dialect.picks.clear();
        let mut picks = request.picks(&names)?;
        // LabVIEW keeps a column for times, even if it writes none.
        let is_unused = names[0] == b"X_Value"
            && cells.iter().all(|row| row.first().is_none_or(|cell| unquote(cell).is_empty()));
        picks.retain(|&column| column > 0 || !is_unused || !request.choices.columns.is_empty());
        for (at, column) in picks.into_iter().enumerate() {
            let time = match known.get(at) {
                Some(known) => known.time.clone().map(|(pattern, _)| pattern),
                None => {
                    let is_gap = |cell: &&[u8]| number::parse(cell).is_err_and(Flaw::is_gap);
                    let cells = cells.iter().filter_map(|row| Some(unquote(row.get(column)?)));
                    let cells =
                        Vec::from_iter(cells.filter(|cell| !(request.skips_gaps && is_gap(cell))));
                    time_pattern(&cells, request.choices.date_order.as_deref(), remarks)?
                }
            };
            let has_decimal_point =
                |cell: &&[u8]| cell.contains(&b'.') && !number::could_be_grouped_by_points(cell);
            let points_may_group = dialect.has_decimal_commas
                && !cells.iter().filter_map(|row| row.get(column)).any(has_decimal_point);
            dialect.picks.push(Pick { column, time, points_may_group });
        }
        Ok(dialect)
    }

    /// Whether a row of clean integers can be taken just as it stands.
    pub fn takes_clean_rows(&self) -> bool {
        let is_plain = |(at, pick): (usize, &Pick)| pick.column == at && pick.time.is_none();
        self.picks.len() == self.columns
            && self.picks.iter().enumerate().all(is_plain)
            && self.indent.unwrap_or(0) == 0
    }

    /// The cells of `line` up to the last that is filled, unless its indent is too short.
    pub fn split<'a>(&self, line: &'a [u8]) -> Option<Vec<&'a [u8]>> {
        let row = without_trailing_separators(line);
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

    /// A file with one column has no separator, so a row that has several shows its own.
    pub fn separator_in(&self, row: &[u8]) -> u8 {
        match self.columns {
            1 if self.has_decimal_commas => fields::separator_besides_commas(row),
            1 => fields::separator_of(row),
            _ => self.separator,
        }
    }
}

/// Whether rows such as `21,05` are one number each. Where they only may be, that is remarked on.
fn is_one_column_of_decimals(
    heading: &Heading,
    rows: &[&[u8]],
    request: &Request<'_>,
    remarks: &mut Vec<String>,
) -> bool {
    let is_digits = |text: &[u8]| !text.is_empty() && text.iter().all(u8::is_ascii_digit);
    let is_number = |row: &[u8]| {
        row.strip_prefix(b"-").unwrap_or(row).splitn(2, |&byte| byte == b',').all(is_digits)
    };
    let rows = || rows.iter().map(|row| trim(row));
    if !rows().all(is_number)
        || heading.names(b',', 2).is_some()
        || request.expected_channels() == Some(2)
    {
        return false;
    }
    // No program writes an integer as `-0`, and few write one as `05`.
    let has_padding =
        |row: &&[u8]| matches!(row.split(|&byte| byte == b',').nth(1), Some([b'0', _, ..]));
    let padded = rows().find(has_padding);
    if rows().any(|row| row.starts_with(b"-0,"))
        || (padded.is_some() && heading.names(b' ', 1).is_some())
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

/// The pattern of a column that starts with `cells`, if they are times.
fn time_pattern(
    cells: &[&[u8]],
    order: Option<&str>,
    remarks: &mut Vec<String>,
) -> Result<Option<Pattern>> {
    let Some((&first, len)) = cells.first().and_then(|first| Some((first, time_len(first)?)))
    else {
        return Ok(None);
    };
    let zone = &first[len..];
    let is_zone = match zone.trim_ascii_start() {
        [b'+' | b'-', offset @ ..] => offset.iter().all(|byte| b"0123456789:".contains(byte)),
        name => name.iter().all(u8::is_ascii_uppercase),
    };
    let times: Vec<&[u8]> =
        cells.iter().filter_map(|cell| cell.strip_suffix(zone)).filter(|_| is_zone).collect();
    let patterns: Vec<Pattern> =
        TimeFormat::best_for(&times).0.into_iter().map(|format| format.pattern).collect();
    let Some(likeliest) = patterns.first() else { return Ok(None) };

    let shown = show::quoted(first);
    let pattern = match order {
        Some(order) if likeliest.date_order().len() == 3 => {
            let in_order = patterns.iter().find(|pattern| pattern.date_order() == order);
            in_order.with_context(|| {
                format!(
                    "dates such as {shown} are not all in the order {order}; check --date-order"
                )
            })?
        }
        _ => likeliest,
    };
    if order.is_none() && patterns.iter().any(|other| other.date_order() != pattern.date_order()) {
        remarks.push(format!(
            "read {shown} in the order {}; --date-order chooses another",
            pattern.date_order()
        ));
    }
    Ok(Some(pattern.clone().followed_by(zone)))
}
