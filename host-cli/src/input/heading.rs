//! What stands above the data, and what the first row says about the columns.

use anyhow::{Result, bail};

use super::Lines;
use super::fields::{self, separator_of, split, trim, without_trailing_separators};
use super::number::{self, Flaw, could_be_grouped, looks_numeric};
use crate::show;

/// More lines of words than this are data of the wrong kind, not a title.
const MOST_TITLES: usize = 100;

/// A line's number and text.
pub type Line = (u64, Vec<u8>);

#[derive(Default)]
pub struct Heading {
    /// The first line of data.
    pub first_row: Option<Line>,
    /// The titles and headers above it.
    titles: Vec<Line>,
    /// How many comments stand above it, and the first of them.
    comments: (u64, Option<Line>),
}

impl Heading {
    /// Reads up to the first line of data.
    pub fn read(lines: &mut Lines, offers_text: bool) -> Result<Self> {
        let mut heading = Self::default();
        lines.skip_while(|_, line, text| {
            let (row, kept) = (without_trailing_separators(text), || (line, trim(text).to_vec()));
            match row {
                [] => {}
                _ if is_data(row) => heading.first_row = Some(kept()),
                [b'#', ..] => {
                    heading.comments =
                        (heading.comments.0 + 1, heading.comments.1.take().or_else(|| Some(kept())))
                }
                _ => heading.titles.push(kept()),
            }
            Ok(heading.first_row.is_none() && heading.titles.len() <= MOST_TITLES)
        })?;
        if let (None, Some((line, title))) = (&heading.first_row, heading.titles.first()) {
            let way_out = if offers_text {
                "use --text to take each line as it is"
            } else {
                "only integers can be read"
            };
            let (file, title) = (lines.source().name(), show::quoted(title));
            bail!(
                "{file}, line {line}: {title} is not an integer, and no numbers follow; {way_out}"
            );
        }
        Ok(heading)
    }

    /// The separator and the number of columns.
    pub fn columns(&self) -> (u8, usize) {
        let row = self.first_row.as_ref().map_or(&b"0"[..], |row| &row.1);
        // Behind a separator at the end of the row there is a cell only if the header names it.
        let named = |(_, header): &Line| {
            (separator_of(header), fields_of(header, separator_of(header)).len())
        };
        match self.titles.last().map(named) {
            Some((separator @ (b',' | b';'), columns @ 2..))
                if split(row, separator).count() == columns =>
            {
                (separator, columns)
            }
            _ => (separator_of(row), fields_of(row, separator_of(row)).len()),
        }
    }

    /// The line that has a name for each column, and the names.
    pub fn names(&self) -> Option<(u64, Vec<Vec<u8>>)> {
        let (separator, columns) = self.columns();
        let titles = self.titles.iter().filter(|(_, title)| !title.starts_with(b"sep="));
        let mut fitting = titles
            .map(|(line, title)| (*line, fields_of(title, separator)))
            .filter(|(_, names)| names.len() == columns);
        // A row of units may follow a header. But a title in words may well have as many of them.
        let (line, names) = if separator == b' ' { fitting.next_back() } else { fitting.next() }?;
        Some((line, names.into_iter().map(|field| fields::name(field).into_owned()).collect()))
    }

    /// How many lines above the data are lost if line `kept` is not, and the first of them.
    pub fn dropped(&self, kept: Option<u64>) -> Option<(u64, &Line)> {
        let titles = || self.titles.iter().filter(|(line, _)| Some(*line) != kept);
        Some((titles().count() as u64 + self.comments.0, titles().chain(&self.comments.1).min()?))
    }

    /// Whether the first row could as well be one number, such as `1,234` or `7,0`.
    pub fn is_ambiguous(&self) -> bool {
        let (Some((_, row)), (separator, columns), None) =
            (&self.first_row, self.columns(), self.names())
        else {
            return false;
        };
        let row = without_trailing_separators(row);
        let decimal_comma = separator == b',' && columns == 2 && number::parse(row).is_ok();
        matches!(separator, b',' | b' ')
            && (decimal_comma || could_be_grouped(split(row, separator)))
    }
}

fn fields_of(line: &[u8], separator: u8) -> Vec<&[u8]> {
    split(without_trailing_separators(line), separator).collect()
}

/// A line is data if it starts like a number, so that a mistyped value is an error and no title.
fn is_data(row: &[u8]) -> bool {
    let separator = separator_of(row);
    let mut fields = split(row, separator);
    let starts_like_number = row == b"\"\"" || fields.next().is_some_and(looks_numeric);
    let is_number =
        |field| !matches!(number::parse(field), Err(Flaw::Word | Flaw::Empty | Flaw::Missing));
    let mut rest = fields.peekable();
    // `Run 7` is a title, but `x,7` is a row with a bad first cell.
    let rest_are_numbers = separator != b' ' && rest.peek().is_some() && rest.all(is_number);
    starts_like_number || (rest_are_numbers && !row.starts_with(b"#"))
}
