//! A text file of integers, in one column or several.

use std::fmt::Display;

use anyhow::{Error, Result, bail};

use super::fields::without_trailing_separators;
use super::heading::Heading;
use super::rows::{Dialect, Oddities};
use super::{Chunk, Lines, Source};
use crate::{parallel, report, show};

/// Some rows of the file.
#[derive(Default)]
pub struct Batch {
    /// Row by row, each within `Value::RANGE`.
    pub values: Vec<i64>,
    columns: usize,
    chunk: Chunk,
    oddities: Oddities,
}

impl Batch {
    /// An error about `values[index]`, which `cause` follows.
    pub fn error(&self, index: usize, cause: impl Display) -> Error {
        let mut rows =
            self.chunk.lines().filter(|(_, text)| !without_trailing_separators(text).is_empty());
        let line = rows.nth(index / self.columns).map_or(0, |(line, _)| line);
        self.chunk.error(line, format_args!("`{}` {cause}", self.values[index]))
    }
}

pub struct Numbers {
    lines: Lines,
    heading: Heading,
    dialect: Dialect,
    /// The line of the header, if its names will come back.
    kept_header: Option<u64>,
}

impl Numbers {
    /// Reads up to the first row. `offers_text` says whether the command has `--text`.
    pub fn open(source: Source, offers_text: bool) -> Result<Self> {
        let mut lines = Lines::new(source)?;
        let heading = Heading::read(&mut lines, offers_text)?;
        let (separator, columns) = heading.columns();
        Ok(Self {
            lines,
            heading,
            dialect: Dialect { separator, columns, offers_text },
            kept_header: None,
        })
    }

    pub fn columns(&self) -> usize {
        self.dialect.columns
    }

    pub fn separator(&self) -> u8 {
        self.dialect.separator
    }

    /// The columns' names with a line feed between them, if any. The caller will give them back.
    pub fn keep_names(&mut self) -> Vec<u8> {
        let names = self.heading.names();
        self.kept_header = names.as_ref().map(|(line, _)| *line);
        names.unwrap_or_default().1.join(&b'\n')
    }

    /// Fails unless `is_right` takes the number of columns. `wanted` goes on "has N columns, but".
    pub fn check_columns(&self, is_right: bool, wanted: impl Display) -> Result<()> {
        let Some((line, row)) = self.heading.first_row.as_ref().filter(|_| !is_right) else {
            return Ok(());
        };
        // Words are the likelier trouble in a line such as `12 apples`.
        self.dialect
            .check_row(row)
            .or_else(|cause| bail!("{}, line {line}: {cause}", self.name()))?;
        let doubt = if self.heading.is_ambiguous() {
            "; if that is one number, save it as plain digits"
        } else {
            ""
        };
        let columns = show::counted(self.columns() as u64, "column");
        bail!(
            "{}, line {line}: {} has {columns}, but {wanted}{doubt}",
            self.name(),
            show::quoted(row)
        )
    }

    /// Parses the rows on `threads` threads, as [`parallel::in_order`] does its jobs.
    ///
    /// Returns each job's state, and the number of bytes read.
    pub fn read<S: Default + Send>(
        mut self,
        threads: usize,
        work: impl Fn(&mut S, &Batch) + Sync,
        mut commit: impl FnMut(&mut S, &Batch) -> Result<()> + Send,
    ) -> Result<(Vec<S>, u64)> {
        let (dialect, mut oddities) = (self.dialect, Oddities::default());
        let jobs = parallel::in_order(
            threads,
            |(_, batch): &mut (S, Batch)| self.lines.next(&mut batch.chunk),
            |(state, batch)| {
                batch.values.clear();
                batch.columns = dialect.columns;
                dialect.parse(&batch.chunk, &mut batch.values, &mut batch.oddities)?;
                work(state, batch);
                Ok(())
            },
            |(state, batch)| {
                let found = std::mem::take(&mut batch.oddities);
                oddities.respelled = oddities.respelled.take().or(found.respelled);
                oddities.empty_row = oddities.empty_row.or(found.empty_row);
                commit(state, batch)
            },
        )?;
        let remarks = self.remarks(oddities);
        if !remarks.is_empty() {
            report::note(format_args!("{}: {}", self.name(), remarks.join("; ")));
        }
        Ok((jobs.into_iter().map(|(state, _)| state).collect(), self.lines.source().bytes_read()))
    }

    fn name(&self) -> &str {
        self.lines.source().name()
    }

    /// What will not come back as it was, and how doubtful text was read.
    fn remarks(&self, oddities: Oddities) -> Vec<String> {
        let heading = self.heading.dropped(self.kept_header).map(|(dropped, (line, text))| {
            let (text, lines) = (show::quoted(text), show::counted(dropped, "line"));
            format!(
                "skipped {lines} above the data (line {line}: {text}): a title, \
                 header or comment will not come back"
            )
        });
        let ambiguous = self.heading.first_row.as_ref().filter(|_| self.heading.is_ambiguous());
        let ambiguous = ambiguous.map(|(line, row)| {
            format!(
                "read {} (line {line}) as {} columns, not as one number",
                show::quoted(row),
                self.columns()
            )
        });
        let respelled = oddities.respelled.map(|(line, text, value)| {
            let offer = if self.dialect.offers_text { " (--text keeps it)" } else { "" };
            format!("read {text} (line {line}) as {value}: such spelling will not come back{offer}")
        });
        let empty = oddities
            .empty_row
            .map(|line| format!("skipped rows with no values, the first at line {line}"));
        [heading, ambiguous, respelled, empty].into_iter().flatten().collect()
    }
}
