//! What stands above the data, and what the first row says about the columns.

use std::collections::BTreeSet;

use super::fields::{self, separator_of, split, trim, without_trailing_separators};
use super::titles::{
    Line, end_of_preamble, is_data, is_units, misplaced_reading, start_of_wordy_rows,
};

/// More lines of words than this are data of the wrong kind, not a title.
const MOST_TITLES: usize = 100;

/// The number of a header's line, and the names in it.
pub type Names = (u64, Vec<Vec<u8>>);

#[derive(Default)]
pub struct Heading {
    /// The first line of data, untrimmed.
    pub first_row: Option<Line>,
    /// The titles and headers above it, likewise.
    titles: Vec<Line>,
    /// The first comments above it, and the last.
    comments: Vec<Line>,
    comment_count: u64,
    /// The numbers of the first row that has words too, and of the last title that has numbers too.
    wordy_start: Option<u64>,
    preamble_end: Option<u64>,
}

impl Heading {
    /// An empty one for a log that starts with these numbered `lines`. The default is for a file of
    /// integers, in which a line is data just if it looks so.
    pub fn of_log(lines: &[(u64, &[u8])]) -> Self {
        Self {
            wordy_start: start_of_wordy_rows(lines.iter().copied()),
            preamble_end: end_of_preamble(lines.iter().copied()),
            ..Self::default()
        }
    }

    /// Takes the next line, and tells whether the data is still to come.
    pub fn take(&mut self, line: u64, text: &[u8]) -> bool {
        let row = without_trailing_separators(text);
        let is_row = || is_data(row) || self.wordy_start == Some(line);
        match row {
            [] => {}
            _ if Some(line) > self.preamble_end && is_row() => {
                self.first_row = Some((line, text.to_vec()))
            }
            [b'#', rest @ ..] if !matches!(rest, [b',' | b';', ..]) => {
                self.comments.truncate(MOST_TITLES);
                self.comments.push((line, text.to_vec()));
                self.comment_count += 1;
            }
            _ => self.titles.push((line, text.to_vec())),
        }
        self.first_row.is_none() && self.titles.len() <= MOST_TITLES
    }

    /// For a table whose first column is called `#`: its last comment is the header, if it has a
    /// cell for each of the first row's and no header stands above it.
    pub fn take_comment_for_header(&mut self) {
        let Some((_, row)) = &self.first_row else { return };
        let is_header = |(number, text): &mut Line| {
            let separator = separator_of(text);
            let mut above = self.titles.iter().take_while(|title| title.0 < *number);
            separator != b' '
                && split(text, separator).next() == Some(b"#")
                && split(text, separator).count() == split(row, separator).count()
                && !above.any(|(_, title)| fields_of(title, separator).len() > 1)
        };
        if let Some(header) = self.comments.pop_if(is_header) {
            self.comment_count -= 1;
            self.titles.push(header);
            self.titles.sort();
        }
    }

    /// For a table with no number to tell its rows by: the first title with separators is the header,
    /// if the lines below it have as many cells.
    pub fn take_words_for_rows(&mut self) {
        let at = self.titles.iter().position(|(_, title)| separator_of(title) != b' ').unwrap_or(0);
        let Some(((_, header), rows)) = self.titles[at..].split_first() else { return };
        let separator = separator_of(header);
        let names = fields_of(header, separator);
        let is_row = |(_, row): &Line| {
            (fields_of(row, separator).len()..=split(row, separator).count()).contains(&names.len())
        };
        // JSON, XML, settings and syslog's lines show in their first cell.
        let is_markup = names.iter().take(1).any(|it| it.iter().any(|it| b"{<=:$".contains(it)));
        // One column of words is a log of states only if those recur.
        let states = BTreeSet::from_iter(rows.iter().map(|(_, row)| row));
        let is_prose =
            separator == b' ' && (names.len() > 1 || rows.is_empty() || states.len() > 16);
        if rows.iter().all(is_row) && !is_markup && !is_prose {
            self.first_row = rows.first().or(self.titles.get(at)).cloned();
            self.titles.truncate(at + 1);
        }
    }

    /// Takes out the titles and comments that may be rows after all.
    pub fn drop_lines(&mut self, may_be_row: impl Fn(&Line) -> bool) {
        self.titles.retain(|title| !may_be_row(title));
        self.comments.retain(|comment| !may_be_row(comment));
    }

    pub fn titles(&self) -> &[Line] {
        &self.titles
    }

    /// The first title that is more likely a reading.
    pub fn misplaced_reading(&self) -> Option<&Line> {
        misplaced_reading(&self.titles, trim(&self.first_row.as_ref()?.1))
    }

    /// The separator and the number of columns, if the rows are like `row`.
    pub fn columns(&self, row: &[u8], separator_of: fn(&[u8]) -> u8) -> (u8, usize) {
        let shape = |line: &[u8]| (separator_of(line), fields_of(line, separator_of(line)).len());
        // Beyond a separator at either end of the row there is a cell only if the header names it.
        match self.titles.last().map(|(_, header)| shape(header)) {
            Some((separator @ (b',' | b';' | b'\t'), columns @ 2..))
                if split(row, separator).count() == columns =>
            {
                (separator, columns)
            }
            _ => shape(row),
        }
    }

    /// Those of the line that has one for each of so many `columns`, behind an `indent` of tabs.
    pub fn names(&self, separator: u8, indent: usize, columns: usize) -> Option<Names> {
        fn fields(text: &[u8], separator: u8, columns: usize) -> Vec<&[u8]> {
            // The only column's name may have spaces in it.
            let is_one = columns == 1 && separator_of(text) == b' ';
            if is_one {
                vec![without_trailing_separators(text)]
            } else {
                fields_of(text, separator)
            }
        }
        if let Some(names) = self.names_with_unused(separator, indent, columns) {
            return Some(names);
        }
        let titles = self.titles.iter().filter(|(_, title)| !trim(title).starts_with(b"sep="));
        let titles = titles.map(|(line, title)| (*line, fields(title, separator, columns)));
        let fitting: Vec<_> = titles.filter(|(_, names)| names.len() == columns).collect();
        // A title may stand above a header, and a row of units below it. NumPy makes it a comment.
        let header =
            fitting.iter().rfind(|(_, names)| !is_units(names)).or(fitting.first()).cloned();
        let comment = self.comments.last().filter(|_| separator != b' ');
        let comment = comment.map(|(line, text)| (*line, fields_of(&trim(text)[1..], separator)));
        let (line, names) = header.or(comment.filter(|(_, names)| names.len() == columns))?;
        Some((line, names.into_iter().map(|field| fields::name(field).into_owned()).collect()))
    }

    /// LabVIEW names a first column that it may leave empty, and a last one for comments.
    fn names_with_unused(&self, separator: u8, indent: usize, columns: usize) -> Option<Names> {
        let (line, header) = self.titles.last()?;
        let all = fields_of(header, if indent > 0 { b'\t' } else { separator });
        let (names, unused) = all.get(indent..)?.split_at_checked(columns)?;
        let fits = all.len() > columns && matches!(unused, [] | [b"Comment" | b"\"Comment\""]);
        fits.then(|| (*line, names.iter().map(|name| fields::name(name).into_owned()).collect()))
    }

    /// The titles, headers and comments.
    pub fn lines(&self) -> impl Iterator<Item = &[u8]> {
        self.titles.iter().chain(&self.comments).map(|(_, text)| trim(text))
    }

    /// How many lines above the data are lost if line `kept` is not, and the first of them.
    pub fn dropped(&self, kept: Option<u64>) -> Option<(u64, &Line)> {
        let lost = self.titles.iter().chain(&self.comments).filter(|(line, _)| Some(*line) != kept);
        let count = self.titles.len() as u64 + self.comment_count - u64::from(kept.is_some());
        Some((count, lost.min()?))
    }
}

fn fields_of(line: &[u8], separator: u8) -> Vec<&[u8]> {
    split(without_trailing_separators(line), separator).collect()
}
