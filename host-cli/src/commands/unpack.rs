//! `hufflet unpack`.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use hufflet::journal::{self, Content};
use hufflet::packed::{Dump, Form, SampleType, Unpacker};
use hufflet_common::packed::read_pages;

use super::options::{Destination, LogChoice, UsageError, without_extension};
use super::salvage::Salvage;
use crate::input::{Lines, Source};
use crate::journal::{Table, write_json};
use crate::lorawan::{Uplinks, are_uplinks};
use crate::output::Output;
use crate::packed::{
    CodebookFile, Held, Integer, LogFile, PackedFile, Renderer, Verdict, read_blocks, read_packets,
    with_wide_type,
};
use crate::terminal::{report, show};

const EXAMPLES: &str = "\
Examples:
  hufflet unpack log.csv.hfl                       writes log.csv
  hufflet unpack log.csv.hfl --range 100..200 -o -
  hufflet unpack flash.bin                         a journal or a log; writes flash.bin.csv
  hufflet unpack flash.bin --record Battery -o -   one of a journal's kinds of record
  hufflet unpack packets.hex --codebook sensor.hfb -o log.csv";

/// Give back what was packed, in the form that it had
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A .hfl file, a journal, a log or a flash dump, or lines of packets with --codebook; - is standard input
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
    #[command(flatten)]
    log: LogChoice,
    /// Which of a journal's kinds of record, by name, or `events`
    #[arg(long, value_name = "NAME", conflicts_with_all = ["raw", "json"])]
    record: Option<String>,
    /// Write all of a journal's records and events as JSON, one a line
    #[arg(long, conflicts_with = "raw")]
    json: bool,
}

fn parse_range(text: &str) -> Result<(u64, Option<u64>)> {
    let (start, end) = text.split_once("..").context("expected two row numbers, as in 100..200")?;
    let row = |text: &str| Some(text).filter(|text| !text.is_empty()).map(str::parse).transpose();
    let (start, end) = (row(start)?.unwrap_or(0), row(end)?);
    ensure!(end.is_none_or(|end| start <= end), "the range ends before it starts");
    Ok((start, end))
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        let codebook = self.codebook.as_deref().map(CodebookFile::open).transpose()?;
        let open = if codebook.is_some() { Source::open_by_line } else { Source::open };
        let source = open(&self.input)?.through_image(self.salvage)?;
        let (name, flaws) = (source.name().to_owned(), source.image_flaws());
        self.any_kind(source, codebook, threads)?;
        ensure!(flaws == 0, "{name} is damaged; the rest was written");
        Ok(())
    }

    fn any_kind(
        &self,
        source: Source,
        codebook: Option<CodebookFile>,
        threads: usize,
    ) -> Result<()> {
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

    fn files(&self, mut source: Source, threads: usize) -> Result<()> {
        let name = source.name().to_owned();
        let mut file = PackedFile::open(&mut source)?;
        let is_binary = self.file_renderer(&file).context(name.clone())?.is_binary();
        let default = || match source.was_image() {
            true => Ok(self.input.with_added_extension(if is_binary { "raw" } else { "csv" })),
            false => without_extension(&self.input, "hfl"),
        };
        let mut output =
            self.destination.open(&self.input, default, is_binary, &[source.identity()])?;
        let salvage = Salvage::new(&name, self.salvage, "--salvage");
        while with_wide_type!(file.header.sample_type(), |T| self.blocks::<T>(
            &mut source,
            &file,
            threads,
            &mut output,
            &salvage
        ))? {
            file = PackedFile::open(&mut source)?;
        }
        finish(output, source.bytes_read(), salvage.finish()?.then(|| format!("{name} is damaged")))
    }

    /// Tells whether another packed file follows that is wanted too.
    fn blocks<T: Integer>(
        &self,
        source: &mut Source,
        file: &PackedFile,
        threads: usize,
        output: &mut Output,
        salvage: &Salvage,
    ) -> Result<bool> {
        let name = source.name().to_owned();
        let unpacker = Unpacker::<T>::new(&file.head).context(name.clone())?;
        let rows = self.rows(file.header.rows()).context(name.clone())?;
        let renderer = self.file_renderer(file).context(name.clone())?;
        output.write(&renderer.header())?;

        source.show_progress("unpacking");
        let is_followed = read_blocks(
            source,
            &unpacker,
            rows,
            threads,
            |(text, len): &mut (Vec<u8>, usize), samples| *len = renderer.rows(samples, text),
            |(text, len), _| salvage.intact(*len).and_then(|()| output.write(&text[..*len])),
            |damage| salvage.damaged(damage),
        )?;
        Ok(is_followed && self.range.is_none())
    }

    fn log(&self, mut source: Source, given: Option<&CodebookFile>) -> Result<()> {
        let log = LogFile::read(&mut source)?;
        let otherwise = match given {
            Some(_) => "binary data, but no log; packets stand one a line in hexadecimal or base64",
            None => PackedFile::SOMETHING_ELSE,
        };
        let dump = match log.open(self.log.number, otherwise)? {
            Held::Pages(dump) => dump,
            Held::Journal(dump, page_logs) => {
                let is_intact = log.report_journal(&dump, page_logs);
                return self.journal(&source, &dump, is_intact);
            }
        };
        self.refuse_what_is_for_journals()?;
        let first = dump.pages()[0];
        let verdict = log.report(&dump);
        let file = log.codebook_for(&first, given)?;
        let loss = match verdict {
            Verdict::Intact => None,
            Verdict::Mixed => Some(("holds logs of different samples", "--log 1 gets the first")),
            Verdict::Damaged => Some(("is damaged", "--salvage recovers what is intact")),
        };
        if let Some((loss, advice)) = loss.filter(|_| !self.salvage) {
            bail!("{} {loss}; {advice}", log.name);
        }

        let form = file.map(CodebookFile::form).transpose()?;
        let form = form.unwrap_or(Form::Columns { separator: b',', names: &[] });
        let renderer = self.renderer(form, first.sample_type(), first.channels());
        let inputs = [source.identity(), given.and_then(|file| file.identity.clone())];
        // A dump has whatever name its tool gave it.
        let extension = if renderer.is_binary() { "raw" } else { "csv" };
        let default = || {
            without_extension(&self.input, "hfp")
                .or_else(|_| Ok(self.input.with_added_extension(extension)))
        };
        let mut output =
            self.destination.open(&self.input, default, renderer.is_binary(), &inputs)?;
        let wanted = self.rows(dump.rows()).context(log.name.clone())?;
        let salvage = Salvage::new(&log.name, self.salvage, "--salvage");
        with_wide_type!(first.sample_type(), |T| {
            write_pages::<T>(&dump, wanted, file, &renderer, &mut output, &salvage)
        })?;
        let loss = salvage.finish()?.then_some("is damaged").or(loss.map(|(loss, _)| loss));
        finish(output, source.bytes_read(), loss.map(|loss| format!("{} {loss}", log.name)))
    }

    fn journal(&self, source: &Source, dump: &journal::Dump<'_>, is_intact: bool) -> Result<()> {
        const BUFFER: usize = 64 << 10;
        let name = source.name();
        ensure!(!self.raw, UsageError("--raw cannot be used with a journal"));
        ensure!(is_intact || dump.records() > 0, "{name} has no intact record");
        ensure!(is_intact || self.salvage, "{name} is damaged; --salvage recovers what is intact");
        let mut text = Vec::new();
        let write: &mut dyn FnMut(u64, Content<'_>, &mut Vec<u8>) = if self.json {
            &mut write_json(dump)
        } else {
            let mut table = Table::new(dump, name, self.record.as_deref())?;
            text = table.header();
            &mut move |number, content, out| table.write(number, content, out)
        };
        let default = || match without_extension(&self.input, "hfj") {
            Ok(path) if !self.json && path.extension().is_some() => Ok(path),
            _ => Ok(self.input.with_added_extension(if self.json { "jsonl" } else { "csv" })),
        };
        let mut output =
            self.destination.open(&self.input, default, false, &[source.identity()])?;

        let (first, end) = self.range.unwrap_or_default();
        let mut rows = 0;
        dump.try_for_each(|number, content| {
            let before = text.len();
            write(number, content, &mut text);
            let is_wanted = (first..end.unwrap_or(u64::MAX)).contains(&rows);
            rows += u64::from(text.len() > before);
            text.truncate(if is_wanted { text.len() } else { before });
            if text.len() > BUFFER { output.write(&std::mem::take(&mut text)) } else { Ok(()) }
        })?;
        self.rows(rows).context(name.to_owned())?;
        output.write(&text)?;
        finish(output, source.bytes_read(), (!is_intact).then(|| format!("{name} is damaged")))
    }

    fn refuse_what_is_for_journals(&self) -> Result<()> {
        let is_asked = self.json || self.record.is_some();
        ensure!(!is_asked, UsageError("--record and --json are only for journals"));
        Ok(())
    }

    fn packets(&self, source: Source, file: &CodebookFile) -> Result<()> {
        if self.range.is_some() || self.salvage {
            bail!(UsageError("--range and --salvage cannot be used with packets"));
        }
        let codebook = file.codebook()?;
        let inputs = [source.identity(), file.identity.clone()];
        let renderer = self.renderer(file.form()?, codebook.sample_type(), codebook.channels());
        let has_events = are_uplinks(&source);
        let mut lines = Lines::new(source)?;
        let (bad, output) = with_wide_type!(codebook.sample_type(), |T| if has_events {
            let extension = if renderer.is_binary() { "raw" } else { "csv" };
            let default = || Ok(self.input.with_added_extension(extension));
            let mut output =
                self.destination.open(&self.input, default, renderer.is_binary(), &inputs)?;
            let uplinks = Uplinks::<T>::read(&mut lines, &codebook)?;
            ensure!(
                !(renderer.is_binary() && uplinks.has_several_devices()),
                UsageError("raw samples have no column for the device; use --text")
            );
            uplinks.write(&renderer, &mut output)?;
            (uplinks.bad_lines, output)
        } else {
            let default = || without_extension(&self.input, "hex");
            let mut output =
                self.destination.open(&self.input, default, renderer.is_binary(), &inputs)?;
            output.write(&renderer.header())?;
            (read_packets::<T>(&mut lines, &codebook, &renderer, &mut output)?, output)
        });
        let loss = (bad > 0)
            .then(|| format!("{} has {}", lines.source().name(), show::counted(bad, "bad line")));
        finish(output, lines.source().bytes_read(), loss)
    }

    fn rows(&self, rows: u64) -> Result<Range<u64>> {
        let (start, end) = self.range.unwrap_or_default();
        let end = end.unwrap_or(rows);
        ensure!(start.max(end) <= rows, "--range reaches past the end: the file has {rows} rows");
        Ok(start..end)
    }

    fn file_renderer<'a>(&self, file: &'a PackedFile) -> Result<Renderer<'a>> {
        Ok(self.renderer(Form::of(&file.head)?, file.header.sample_type(), file.header.channels()))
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

fn write_pages<T: Integer>(
    dump: &Dump<'_>,
    wanted: Range<u64>,
    file: Option<&CodebookFile>,
    renderer: &Renderer<'_>,
    output: &mut Output,
    salvage: &Salvage,
) -> Result<()> {
    let codebook = file.map(CodebookFile::codebook).transpose()?;
    output.write(&renderer.header())?;
    let mut text = Vec::new();
    let write = |samples: &[T]| {
        let len = renderer.rows(samples, &mut text);
        salvage.intact(len).and_then(|()| output.write(&text[..len]))
    };
    read_pages(dump, codebook.as_ref(), wanted, write, |damage| salvage.damaged(damage))
}

/// Keeps the output even after a `loss`, which the exit status then shows.
fn finish(output: Output, bytes_read: u64, loss: Option<String>) -> Result<()> {
    let name = output.name().to_owned();
    let written = output.finish()?;
    if let Some(loss) = loss {
        bail!("{loss}; the rest was written to {name}");
    }
    report::summary(bytes_read, written, name);
    Ok(())
}
