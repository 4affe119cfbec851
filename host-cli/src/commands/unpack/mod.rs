//! `hufflet unpack`: its arguments, and which kind of input it has.

mod dumps;
mod files;
mod packets;
mod records;
mod selection;

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use hufflet::packed::{Form, SampleType};

use super::options::{Destination, LogChoice, UsageError};
use crate::input::{Identity, Kind, Source};
use crate::lorawan::{are_parcels, are_uplinks};
use crate::output::Output;
use crate::packed::{CodebookFile, LogFile, Renderer};
use crate::terminal::{report, show};
use selection::Selection;

const EXAMPLES: &str = "\
Examples:
  hufflet unpack log.csv.hfl                       writes log.csv
  hufflet unpack log.csv.hfl --range 100..200 -o -
  hufflet unpack log.csv.hfz --columns time,ax --since \"2026-03-01 02:00\" --tail 20
  hufflet unpack flash.bin                         a journal or a log; writes flash.bin.csv
  hufflet unpack flash.bin --record Battery -o -   one of a journal's kinds of record
  hufflet unpack uplinks.hex --schema flash.bin    parcels; writes uplinks.hex.csv
  hufflet unpack packets.hex --codebook sensor.hfb -o log.csv";

/// Give back what was packed, or some columns and rows of an archive
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A .hfl or .hfz file, a journal, a log or a flash dump, lines of parcels, or lines of packets with --codebook; - is standard input
    #[arg(value_name = "FILE")]
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// Only these rows, counted from 0, B excluded; either end may be left out
    #[arg(long, value_name = "A..B", value_parser = parse_range)]
    range: Option<(u64, Option<u64>)>,
    /// Write raw little-endian samples, whatever was packed
    #[arg(long)]
    raw: bool,
    /// Write text, even if raw samples were packed
    #[arg(long, conflicts_with = "raw")]
    text: bool,
    /// Write the intact parts of a damaged file, say which are missing, and exit with 1
    #[arg(long)]
    salvage: bool,
    /// The codebook of a log, or of packets one a line: hexadecimal, base64 or a LoRaWAN server's JSON
    #[arg(long, value_name = "FILE")]
    codebook: Option<PathBuf>,
    /// A journal, a dump or other parcels with the schemas of these parcels, if those are not among them
    #[arg(long, value_name = "FILE", conflicts_with = "codebook")]
    schema: Option<PathBuf>,
    /// Of a LoRaWAN server's events, only the uplinks on this port
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    port: Option<u8>,
    #[command(flatten)]
    log: LogChoice,
    /// Which of a journal's kinds of record, by name, or `events`
    #[arg(long, value_name = "NAME", conflicts_with_all = ["raw", "json"])]
    record: Option<String>,
    /// Write all of a journal's records and events as JSON, one a line
    #[arg(long, conflicts_with = "raw")]
    json: bool,
    #[command(flatten)]
    selection: Selection,
}

fn parse_range(text: &str) -> Result<(u64, Option<u64>)> {
    let (start, end) = text.split_once("..").context("expected two row numbers, as in 100..200")?;
    let row = |text: &str| Some(text).filter(|text| !text.is_empty()).map(str::parse).transpose();
    let (start, end) = (row(start)?.unwrap_or(0), row(end)?);
    ensure!(end.is_none_or(|end| start <= end), "the range ends before it starts");
    Ok((start, end))
}

impl Args {
    pub fn run(mut self, threads: usize) -> Result<()> {
        self.selection.threads = threads;
        self.text |= self.selection.is_given();
        let codebook = self.codebook.as_deref().map(CodebookFile::open).transpose()?;
        let open = if codebook.is_some() { Source::open_by_line } else { Source::open };
        let source = open(&self.input)?.through_image(self.salvage)?.through_export()?;
        ensure!(
            self.port.is_none() || are_uplinks(&source),
            UsageError("--port is only for a LoRaWAN server's events")
        );
        let (name, flaws) = (source.name().to_owned(), source.image_flaws());
        self.any_kind(source, codebook, threads)?;
        ensure!(flaws == 0, "{name} is damaged; the rest was written");
        Ok(())
    }

    fn any_kind(
        &self,
        mut source: Source,
        codebook: Option<CodebookFile>,
        threads: usize,
    ) -> Result<()> {
        if self.selection.is_given() && Kind::of(source.preview()) == Some(Kind::Archive) {
            return self.archive(source);
        }
        if self.schema.is_some() || (codebook.is_none() && are_parcels(&mut source)?) {
            return self.parcels(source);
        }
        let is_log = if codebook.is_some() { LogFile::may_be } else { LogFile::must_be };
        if is_log(&source) || (self.log.number.is_some() && LogFile::must_be(&source)) {
            return self.log(source, codebook.as_ref());
        }
        self.log.refuse()?;
        self.refuse_what_is_for_journals()?;
        match &codebook {
            Some(codebook) => self.packets(source, codebook),
            None => self.files(source, threads),
        }
    }

    /// A part of a table must not take the original's name, so the default is standard output.
    fn archive(&self, source: Source) -> Result<()> {
        self.log.refuse()?;
        self.refuse_what_is_for_journals()?;
        ensure!(self.range.is_none(), UsageError("--range cannot be used with an archive"));
        let (name, inputs) = (source.name().to_owned(), [source.identity()]);
        let mut output = self.destination.open(&self.input, || Ok("-".into()), false, &inputs)?;
        let archive = source.into_file()?;
        let len = archive.metadata()?.len();
        let is_whole = self.selection.write(&name, archive, self.salvage, &mut output)?;
        self.finish(output, len, (!is_whole).then(|| format!("{name} is damaged")))
    }

    /// Opens the output. If only a part of the rows is wanted, they are held until [`Self::finish`].
    fn open_output(
        &self,
        default: impl FnOnce() -> Result<PathBuf>,
        is_binary: bool,
        inputs: &[Option<Identity>],
    ) -> Result<Output> {
        if !self.selection.is_given() {
            return self.destination.open(&self.input, default, is_binary, inputs);
        }
        let mut output = self.destination.open(&self.input, || Ok("-".into()), false, inputs)?;
        output.begin_detour(self.selection.threads).map(|()| output)
    }

    /// Keeps the output even after a `loss`, which the exit status then shows.
    fn finish(&self, mut output: Output, bytes_read: u64, loss: Option<String>) -> Result<()> {
        if let Some(rows) = output.end_detour()? {
            self.selection.write(&show::path(&self.input), rows, false, &mut output)?;
        }
        let name = output.name().to_owned();
        let written = output.finish()?;
        if let Some(loss) = loss {
            bail!("{loss}; the rest was written to {name}");
        }
        report::summary(bytes_read, written, name);
        Ok(())
    }

    fn refuse_what_is_for_journals(&self) -> Result<()> {
        let is_asked = self.json || self.record.is_some();
        ensure!(!is_asked, UsageError("--record and --json are only for journals"));
        Ok(())
    }

    fn rows(&self, rows: u64) -> Result<Range<u64>> {
        let (start, end) = self.range.unwrap_or_default();
        let end = end.unwrap_or(rows);
        ensure!(start.max(end) <= rows, "--range reaches past the end: the file has {rows} rows");
        Ok(start..end)
    }

    fn renderer<'a>(
        &self,
        form: Form<'a>,
        sample_type: SampleType,
        channels: usize,
    ) -> Renderer<'a> {
        let form = match form {
            _ if self.raw => Form::Raw,
            Form::Raw if self.text => Form::Columns { separator: b',', names: &[] },
            form => form,
        };
        Renderer::new(form, sample_type, channels)
    }
}
