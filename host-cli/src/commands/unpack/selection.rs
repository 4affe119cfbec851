//! Some columns and rows of a table, with each cell as it is written.

use std::fs::File;

use anyhow::Result;
use hufflet_table::{Input, Query, Table};

use crate::output::Output;
use crate::packed::text_cell;
use crate::terminal::report;

#[derive(clap::Args)]
#[command(next_help_heading = "A part of a table")]
#[group(id = "selection", multiple = true, conflicts_with_all = ["raw", "json"])]
pub struct Selection {
    /// Only these columns, in this order, by name or by number from 1
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    columns: Vec<String>,
    /// Only rows from this time on, such as "2026-03-01 02:00"
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    since: Option<String>,
    /// Only rows before this time
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    until: Option<String>,
    /// The column of times or numbers that those go by [default: the first of times]
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// Only the last N of those rows
    #[arg(long, value_name = "N")]
    tail: Option<usize>,
    /// The order in dates such as 03/04/05
    #[arg(long, value_name = "ORDER", value_parser = ["dmy", "mdy", "ymd"])]
    date_order: Option<String>,
    /// Every comma is a decimal mark
    #[arg(long)]
    decimal_comma: bool,
    #[arg(skip)]
    pub threads: usize,
}

impl Selection {
    pub fn is_given(&self) -> bool {
        let Self { columns, since, until, time, tail, .. } = self;
        !columns.is_empty()
            || since.is_some()
            || until.is_some()
            || time.is_some()
            || tail.is_some()
    }

    /// Writes it of the table in `archive`, which messages call `name`. Tells whether that is whole.
    pub fn write(
        &self,
        name: &str,
        archive: File,
        salvage: bool,
        output: &mut Output,
    ) -> Result<bool> {
        let mut query = Query::default();
        (query.columns, query.time) = (self.columns.clone(), self.time.clone());
        (query.since, query.until) = (self.since.clone(), self.until.clone());
        (query.date_order, query.decimal_comma) = (self.date_order.clone(), self.decimal_comma);
        (query.salvage, query.threads, query.is_for_commands) = (salvage, self.threads, true);
        let table = query.open([Input::reader(name, archive)])?;
        let tell = if table.is_whole() { report::note } else { report::error };
        table.warnings().iter().for_each(tell);

        if table.has_header() {
            let names =
                table.names().iter().map(|name| text_cell(name.as_bytes(), table.separator()));
            output
                .write(&[Vec::from_iter(names).join(&table.separator()), vec![b'\n']].concat())?;
        }
        match self.tail {
            Some(count) => output.write(&last_rows(&table, count)?.concat())?,
            None => table.lines(false).try_for_each(|lines| output.write(&lines?.concat()))?,
        }
        Ok(table.is_whole())
    }
}

fn last_rows(table: &Table, count: usize) -> Result<Vec<Vec<u8>>> {
    let (mut rows, mut parts) = (Vec::new(), table.lines(true));
    while rows.len() < count
        && let Some(lines) = parts.next()
    {
        rows.extend(lines?.into_iter().rev().take(count - rows.len()));
    }
    rows.reverse();
    Ok(rows)
}
