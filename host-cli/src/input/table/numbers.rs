//! A text file of numbers, in one column or several.

use std::fmt::Display;

use anyhow::{Context, Result, bail};
use hufflet_common::packed::Column;
use hufflet_common::text::fields::{trim, unquote, without_trailing_separators};
use hufflet_common::text::number::{Cells, could_be_one};
use hufflet_common::text::{Dialect, Heading, Names, SAMPLE_ROWS};

use super::batch::{Batch, Origin};
use super::oddities::Oddities;
use super::parser::{Pick, RowParser};
use super::request::Request;
use crate::input::bytes::source::Source;
use crate::input::text::lines::{Chunk, Lines};
use crate::terminal::{report, show};
use crate::work::parallel;

pub struct Numbers {
    lines: Lines,
    heading: Heading,
    parser: RowParser,
    /// What had to be guessed.
    remarks: Vec<String>,
}

impl Numbers {
    /// Reads up to the first row of a file of integers, for a command that has `--text`.
    pub fn of_integers(source: Source) -> Result<Self> {
        let mut lines = Lines::new(source)?;
        let heading = read_heading(&mut lines, Cells::Integers)?;
        let parser = RowParser::of_integers(&heading);
        Ok(Self { lines, heading, parser, remarks: Vec::new() })
    }

    /// Reads up to the first row of a log, which may have decimals and times.
    pub fn of_log(source: Source, request: &Request<'_>) -> Result<Self> {
        let mut lines =
            if request.choices.salvage { Lines::salvaging(source)? } else { Lines::new(source)? };
        let heading = read_heading(&mut lines, Cells::Readings)?;
        let name = lines.source().name().to_owned();
        let rows = lines
            .peek()?
            .map(|(_, text)| text)
            .filter(|text| !without_trailing_separators(text).is_empty());
        let rows: Vec<&[u8]> = rows.take(SAMPLE_ROWS).collect();
        let mut remarks = Vec::new();
        let parser = RowParser::of_log(&heading, &rows, request, &mut remarks).context(name)?;
        let mut numbers = Self { lines, heading, parser, remarks };
        if request.expected_channels().is_none() {
            numbers.remarks.extend(numbers.doubt());
        }
        Ok(numbers)
    }

    pub fn is_empty(&self) -> bool {
        self.heading.first_row.is_none()
    }

    /// The columns that are read, with their names and the patterns of their times.
    pub fn columns(&self) -> Vec<Column> {
        let names = self.header().unwrap_or_default().1;
        let picks = self.parser.picks.iter();
        let column = |pick: &Pick| Column {
            name: names.get(pick.column).cloned().unwrap_or_default(),
            time: pick.time.clone().map(|pattern| (pattern, 0)),
            ..Column::default()
        };
        picks.map(column).collect()
    }

    pub fn separator(&self) -> u8 {
        self.parser.dialect.separator
    }

    /// Fails unless `is_right`, which is about the number of columns. `wanted` goes on "has N columns, but".
    pub fn check_columns(&self, is_right: bool, wanted: impl Display) -> Result<()> {
        let Some((line, row)) = self.heading.first_row.as_ref().filter(|_| !is_right) else {
            return Ok(());
        };
        // Words are the likelier trouble in a line such as `12 apples`.
        if self.parser.dialect.separator == b' ' {
            self.parser
                .check_row(row)
                .or_else(|cause| bail!("{}, line {line}: {cause}", self.name()))?;
        }
        let doubt = match self.parser.cells {
            _ if self.doubt().is_none() => "",
            Cells::Readings if self.parser.dialect.separator == b',' => {
                "; if that is one number, add --decimal-comma"
            }
            _ => "; if that is one number, save it as plain digits",
        };
        let columns = show::counted(self.parser.picks.len() as u64, "column");
        bail!(
            "{}, line {line}: {} has {columns}, but {wanted}{doubt}",
            self.name(),
            show::quoted(row)
        )
    }

    /// Parses the rows on `threads` threads, as [`parallel::in_order`] does its jobs. `keeps_header`
    /// says whether the columns' names will come back.
    ///
    /// Returns each job's state, and the number of bytes read.
    pub fn read<S: Default + Send>(
        mut self,
        threads: usize,
        keeps_header: bool,
        work: impl Fn(&mut S, &Batch) + Sync,
        mut commit: impl FnMut(&mut S, &Batch) -> Result<()> + Send,
    ) -> Result<(Vec<S>, u64)> {
        let mut oddities = Oddities::default();
        let mut values = 0;
        // A thread that waits for a live input would hold up an error.
        let threads = if self.lines.source().is_live() { 1 } else { threads };
        let jobs = parallel::in_order(
            threads,
            |(_, batch): &mut (S, Batch)| self.lines.next(&mut batch.chunk),
            |(state, batch)| {
                batch.truncate(0);
                batch.origin = Origin::Lines { columns: self.parser.picks.len() };
                batch.oddities = Oddities::default();
                self.parser.parse(batch)?;
                work(state, batch);
                Ok(())
            },
            |(state, batch)| {
                oddities.add(&batch.oddities);
                values += batch.values.len() as u64;
                commit(state, batch)
            },
        )?;

        let is_log = self.parser.cells == Cells::Readings;
        let mut remarks =
            Vec::from_iter(oddities.remarks(if is_log { "" } else { " (--text keeps it)" }));
        let first_row =
            self.heading.first_row.as_ref().filter(|_| is_log && self.parser.dialect.columns == 1);
        let gap = first_row.and_then(|(line, _)| oddities.gap(*line, values));
        remarks.extend(gap.map(|line| {
            format!("skipped blank lines, the first at line {line}: a gap will not come back")
        }));
        self.remark(keeps_header, remarks);
        Ok((jobs.into_iter().map(|(state, _)| state).collect(), self.lines.source().bytes_read()))
    }

    /// Gives `take` each row's line and its picked cells as text. Tells whether commas are decimal.
    pub fn read_cells(mut self, mut take: impl FnMut(u64, &[&[u8]])) -> Result<bool> {
        let mut chunk = Chunk::default();
        let mut oddities = Oddities::default();
        while self.lines.next(&mut chunk)? {
            for (line, text) in chunk.lines() {
                let RowParser { dialect, picks, .. } = &self.parser;
                if dialect.is_header(text) {
                    oddities.headers.push(line);
                } else if !without_trailing_separators(text).is_empty() {
                    let columns = dialect.columns;
                    let cells =
                        dialect.split(text).filter(|cells| dialect.has_all(text, cells.len()));
                    let cells = cells.ok_or_else(|| {
                        let text = show::quoted(text);
                        chunk.error(
                            line,
                            format_args!("{text} does not have the table's {columns} columns"),
                        )
                    })?;
                    let cell =
                        |pick: &Pick| cells.get(pick.column).map_or(&[][..], |cell| unquote(cell));
                    take(line, &picks.iter().map(cell).collect::<Vec<_>>());
                }
            }
        }
        self.remark(true, oddities.remarks("").collect());
        Ok(self.parser.dialect.has_decimal_commas)
    }

    /// Makes one note of all that will not come back as it was.
    fn remark(&mut self, keeps_header: bool, found: Vec<String>) {
        let mut remarks = Vec::from_iter(self.lost_heading(keeps_header));
        remarks.append(&mut self.remarks);
        remarks.extend(found);
        remarks.extend(self.lines.dropped().map(str::to_owned));
        if !remarks.is_empty() {
            report::note(format_args!("{}: {}", self.name(), remarks.join("; ")));
        }
    }

    fn name(&self) -> &str {
        self.lines.source().name()
    }

    fn header(&self) -> Option<Names> {
        self.parser.dialect.names(&self.heading)
    }

    fn lost_heading(&self, keeps_header: bool) -> Option<String> {
        let kept = self.header().filter(|_| keeps_header).map(|(line, _)| line);
        let (dropped, (line, text)) = self.heading.dropped(kept)?;
        let text = show::quoted(trim(text));
        let lines = show::counted(dropped, "line");
        Some(format!(
            "skipped {lines} above the data (line {line}: {text}): a title, header or comment will not come back"
        ))
    }

    /// A remark on a first row that could as well be one number, such as `1,234` or `7,0`.
    fn doubt(&self) -> Option<String> {
        let Dialect { separator, columns, .. } = self.parser.dialect;
        let (line, row) = self.heading.first_row.as_ref()?;
        let has_one_name = self.parser.dialect.has_one_name_for_two(&self.heading);
        let option = if separator == b',' { " (--decimal-comma reads one)" } else { "" };
        (self.header().is_none() && (has_one_name || could_be_one(row, separator))).then(|| {
            format!(
                "read {} (line {line}) as {columns} columns, not as one number{option}",
                show::quoted(row)
            )
        })
    }
}

/// Reads up to the first line of data.
fn read_heading(lines: &mut Lines, cells: Cells) -> Result<Heading> {
    let (mut heading, way_out) = match cells {
        Cells::Integers => (Heading::default(), "use --text to take each line as it is"),
        Cells::Readings => {
            (Heading::of_log(&Vec::from_iter(lines.peek()?)), "`hufflet compress` keeps any file")
        }
    };
    lines.skip_while(|_, line, text| Ok(heading.take(line, text)))?;

    let file = lines.source().name();
    if let (None, Some((line, title))) = (&heading.first_row, heading.titles().first()) {
        let title = show::quoted(trim(title));
        bail!("{file}, line {line}: {title} is not an integer, and no numbers follow; {way_out}")
    } else if let Some((line, title)) = heading.misplaced_reading() {
        bail!(
            "{file}, line {line}: {} looks like a reading, not a title, but is no decimal number; \
             correct or remove it, or put # before it; {way_out}",
            show::quoted(trim(title))
        )
    }
    Ok(heading)
}
