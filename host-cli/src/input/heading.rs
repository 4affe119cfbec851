//! What stands above the data, and what the first row says about the columns.

use anyhow::Result;

use super::Lines;
use super::fields::{self, separator_of, split, trim, without_trailing_separators};
use super::number::{self, Flaw, could_be_grouped, looks_numeric};
use crate::show;

/// More lines of words than this are data of the wrong kind, not a title.
const MOST_TITLES: usize = 100;

#[derive(Default)]
pub struct Heading {
    /// The first line of data, with its number.
    pub first_row: Option<(u64, Vec<u8>)>,
    /// How many titles, headers and comments stand above it, and the first of them.
    pub lines: u64,
    pub first: Option<(u64, Vec<u8>)>,
    /// The last of them that is no comment.
    last_title: Vec<u8>,
}

impl Heading {
    /// Reads up to the first line of data.
    pub fn read(lines: &mut Lines, offers_text: bool) -> Result<Self> {
        let (mut heading, mut titles, mut first_title) = (Self::default(), 0, None);
        lines.skip_while(|chunk, line, text| {
            let row = without_trailing_separators(text);
            if row.is_empty() {
                return Ok(true);
            } else if is_data(row) {
                heading.first_row = Some((line, row.to_vec()));
                return Ok(false);
            }
            heading.lines += 1;
            heading.first.get_or_insert_with(|| (line, row.to_vec()));
            if !row.starts_with(b"#") {
                let way_out = if offers_text {
                    "use --text to take each line as it is"
                } else {
                    "only integers can be read"
                };
                let cause = || {
                    format!(
                        "{} is not an integer, and no numbers follow; {way_out}",
                        show::quoted(row)
                    )
                };
                first_title.get_or_insert_with(|| chunk.error(line, cause()));
                (heading.last_title, titles) = (trim(text).to_vec(), titles + 1);
            }
            Ok(titles <= MOST_TITLES)
        })?;
        first_title.filter(|_| heading.first_row.is_none()).map_or(Ok(heading), Err)
    }

    /// The separator and the number of columns.
    pub fn columns(&self) -> (u8, usize) {
        let row = self.first_row.as_ref().map_or(&b"0"[..], |row| &row.1);
        (separator_of(row), split(row, separator_of(row)).count())
    }

    /// The columns' names, if the line above the data has one for each.
    pub fn names(&self) -> Option<Vec<Vec<u8>>> {
        let (separator, columns) = self.columns();
        let header = without_trailing_separators(&self.last_title);
        let names: Vec<_> =
            split(header, separator).map(|field| fields::name(field).into_owned()).collect();
        (names.len() == columns && !header.starts_with(b"sep=")).then_some(names)
    }

    /// Whether the first row could as well be one number, such as `1,234` or `7,0`.
    pub fn is_ambiguous(&self) -> bool {
        let (Some((_, row)), (separator, columns), None) =
            (&self.first_row, self.columns(), self.names())
        else {
            return false;
        };
        let decimal_comma = separator == b',' && columns == 2 && number::parse(row).is_ok();
        matches!(separator, b',' | b' ')
            && (decimal_comma || could_be_grouped(split(row, separator)))
    }
}

/// A line is data if it starts like a number, so that a mistyped value is an error and no title.
fn is_data(row: &[u8]) -> bool {
    let separator = separator_of(row);
    let mut fields = split(row, separator);
    let starts_like_number = fields.next().is_some_and(looks_numeric);
    let is_number =
        |field| !matches!(number::parse(field), Err(Flaw::Word | Flaw::Empty | Flaw::Missing));
    let mut rest = fields.peekable();
    // `Run 7` is a title, but `x,7` is a row with a bad first cell.
    let rest_are_numbers = separator != b' ' && rest.peek().is_some() && rest.all(is_number);
    starts_like_number || (rest_are_numbers && !row.starts_with(b"#"))
}
