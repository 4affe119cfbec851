//! Writing records as a table or as JSON, whether a journal or parcels have held them.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use hufflet_common::dump::Remark;
use hufflet_common::records::{Contents, Line};
use serde_json::json;

use super::Args;
use crate::commands::options::{UsageError, without_extension};
use crate::input::{Identity, Lines, Source};
use crate::journal::{Table, write_json};
use crate::lorawan::{read_parcels, schemas_in};
use crate::output::Output;
use crate::packed::text_cell;
use crate::terminal::report;

/// How much output is gathered before it is written.
const BUFFER: usize = 64 << 10;

type Write<'a> = Box<dyn FnMut(Line<'_>, &mut Vec<u8>) + 'a>;

pub(super) struct LinesOfRecords<'a> {
    write: Write<'a>,
    /// What names each device, if there are several, and how far into a line it stands.
    devices: Vec<Vec<u8>>,
    indent: usize,
    wanted: Range<u64>,
    rows: u64,
    text: Vec<u8>,
    output: Output,
}

impl Args {
    pub(super) fn parcels(&self, source: Source) -> Result<()> {
        ensure!(!self.raw, UsageError("--raw cannot be used with parcels"));
        self.log.refuse()?;
        let schemas = self.schema.as_deref().map(Source::open).transpose()?;
        let (name, inputs) = (
            source.name().to_owned(),
            [source.identity(), schemas.as_ref().and_then(Source::identity)],
        );
        let mut parcels = schemas.map(schemas_in).transpose()?.unwrap_or_default();
        parcels.port = self.port;
        let mut input = Lines::new(source)?;
        let mut is_whole = read_parcels(&mut input, &mut parcels)? == 0;
        let survey = parcels.survey(&name, "--schema");
        for Remark { sentence, is_loss, .. } in &survey.remarks {
            if *is_loss {
                report::error(sentence)
            } else {
                report::note(sentence)
            }
            is_whole &= !is_loss;
        }
        ensure!(is_whole || survey.records > 0, "{name} has no record that can be read");
        ensure!(is_whole || self.salvage, "{name} is not whole; --salvage gives the rest");

        let mut lines =
            self.lines_of_records(&survey.contents, parcels.labels(), &name, "hex", &inputs)?;
        parcels.try_for_each(&survey, |device, line| lines.write(device, line))?;
        let output = lines.finish(self).context(name.clone())?;
        self.finish(
            output,
            input.source().bytes_read(),
            (!is_whole).then(|| format!("{name} is not whole")),
        )
    }

    /// Opens the output for the input `name`, whose own `extension` a table's name goes without.
    pub(super) fn lines_of_records<'a>(
        &self,
        contents: &Contents<'a>,
        labels: Option<Vec<String>>,
        name: &str,
        extension: &'static str,
        inputs: &[Option<Identity>],
    ) -> Result<LinesOfRecords<'a>> {
        let device = |label: &str| match self.json {
            true => format!(r#""device":{},"#, json!(label)).into_bytes(),
            false => [text_cell(label.as_bytes(), b','), vec![b',']].concat(),
        };
        let mut text = Vec::new();
        let write: Write<'a> = if self.json {
            Box::new(write_json(contents))
        } else {
            let mut table = Table::new(contents, name, self.record.as_deref())?;
            text = table.header();
            if labels.is_some() && !text.is_empty() {
                text.splice(..0, device("device"));
            }
            Box::new(move |line, out| table.write(line, out))
        };
        let default = || match without_extension(&self.input, extension) {
            Ok(path) if !self.json && path.extension().is_some() => Ok(path),
            _ => Ok(self.input.with_added_extension(if self.json { "jsonl" } else { "csv" })),
        };
        let (first, end) = self.range.unwrap_or_default();
        Ok(LinesOfRecords {
            write,
            devices: labels.iter().flatten().map(|label| device(label)).collect(),
            indent: self.json.into(),
            wanted: first..end.unwrap_or(u64::MAX),
            rows: 0,
            text,
            output: self.open_output(default, false, inputs)?,
        })
    }
}

impl LinesOfRecords<'_> {
    pub(super) fn write(&mut self, device: usize, line: Line<'_>) -> Result<()> {
        let start = self.text.len();
        (self.write)(line, &mut self.text);
        if self.text.len() == start {
            return Ok(());
        } else if !self.wanted.contains(&self.rows) {
            self.text.truncate(start);
        } else if let Some(label) = self.devices.get(device) {
            self.text.splice(start + self.indent..start + self.indent, label.iter().copied());
        }
        self.rows += 1;
        if self.text.len() > BUFFER {
            self.output.write(&std::mem::take(&mut self.text))
        } else {
            Ok(())
        }
    }

    pub(super) fn finish(mut self, args: &Args) -> Result<Output> {
        args.rows(self.rows)?;
        self.output.write(&self.text)?;
        Ok(self.output)
    }
}
