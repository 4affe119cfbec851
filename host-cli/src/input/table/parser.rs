//! What is read of a file's rows, and how strictly.

use anyhow::{Context, Result};
use hufflet_archive::cell::{Pattern, TimeFormat, time_len};
use hufflet_common::text::fields::unquote;
use hufflet_common::text::number::{self, Cells, Flaw};
use hufflet_common::text::{Commas, Dialect, Heading};

use super::request::Request;
use crate::terminal::show;

pub struct RowParser {
    pub dialect: Dialect,
    pub cells: Cells,
    /// The columns that are read, in order.
    pub picks: Vec<Pick>,
    /// Whether a bad last row is dropped.
    pub salvages: bool,
    /// As in the [`Request`].
    pub skips_gaps: bool,
    pub decimals: Option<u8>,
    /// The number of the first row's line.
    pub first_line: u64,
}

pub struct Pick {
    pub column: usize,
    pub time: Option<Pattern>,
}

impl RowParser {
    /// Every column holds integers.
    pub fn of_integers(heading: &Heading) -> Self {
        let dialect = Dialect::of_integers(heading);
        Self {
            picks: (0..dialect.columns).map(|column| Pick { column, time: None }).collect(),
            dialect,
            cells: Cells::Integers,
            salvages: false,
            skips_gaps: false,
            decimals: None,
            first_line: heading.first_row.as_ref().map_or(0, |row| row.0),
        }
    }

    /// For a log that starts with `rows`. What had to be guessed is added to `remarks`.
    pub fn of_log(
        heading: &Heading,
        rows: &[&[u8]],
        request: &Request<'_>,
        remarks: &mut Vec<String>,
    ) -> Result<Self> {
        let Some((first_line, _)) = heading.first_row else {
            return Ok(Self::of_integers(heading));
        };
        let commas = match request.expected_channels() {
            _ if request.choices.decimal_comma => Commas::Decimal,
            Some(2) => Commas::PartTwoColumns,
            _ => Commas::Unknown,
        };
        let dialect = Dialect::of_log(heading, rows, commas, remarks);
        let cells: Vec<Vec<&[u8]>> = rows.iter().filter_map(|row| dialect.split(row)).collect();

        let names =
            dialect.names(heading).map_or(vec![Vec::new(); dialect.columns], |(_, names)| names);
        let known = request.known.map_or(&[][..], |(columns, _)| columns);
        let mut picked = request.picks(&names)?;
        // LabVIEW keeps a column for times, even if it writes none.
        let is_unused = names[0] == b"X_Value"
            && cells.iter().all(|row| row.first().is_none_or(|cell| unquote(cell).is_empty()));
        picked.retain(|&column| column > 0 || !is_unused || !request.choices.columns.is_empty());
        let mut picks = Vec::new();
        for (at, column) in picked.into_iter().enumerate() {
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
            picks.push(Pick { column, time });
        }
        Ok(Self {
            dialect,
            cells: Cells::Readings,
            picks,
            salvages: request.choices.salvage,
            skips_gaps: request.skips_gaps,
            decimals: request.decimals,
            first_line,
        })
    }

    /// Whether a row of clean integers can be taken just as it stands.
    pub fn takes_clean_rows(&self) -> bool {
        let is_plain = |(at, pick): (usize, &Pick)| pick.column == at && pick.time.is_none();
        self.picks.len() == self.dialect.columns
            && self.picks.iter().enumerate().all(is_plain)
            && self.dialect.indent.unwrap_or(0) == 0
    }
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
