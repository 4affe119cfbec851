//! `hufflet compress`.

use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use clap::builder::PossibleValuesParser;
use hufflet_archive::media::Encoding;
use hufflet_archive::{Decoder, Options, Record};

use super::decompress::{AtDamage, Reading};
use super::files::Files;
use super::inputs::Wanted;
use super::level::Level;
use super::options::UsageError;
use crate::archive;
use crate::input::Source;
use crate::terminal::report;

const EXAMPLES: &str = "\
Examples:
  hufflet compress log.csv                            writes log.csv.hfz
  hufflet compress -r --rm logs/                      each file in the folder
  logger | hufflet compress -o log.hfz                readable up to the last five minutes
  hufflet compress sd.bin --record u32,3i16,f32       structs with this layout
  tar -I hufflet -cf logs.tar.hfz logs/";

/// Compress any file byte for byte into a .hfz; best on logs and samples
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Decompress instead
    #[arg(short, long)]
    decompress: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    level: Level,
    /// On a pipe, store what has waited this long; 0 is never
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds)]
    flush_every: Duration,
    /// The input is records with these fields, such as u32,3i16,f32be, and has no header
    #[arg(long, value_name = "FIELDS", conflicts_with = "sample_type")]
    record: Option<Record>,
    /// The input is raw samples of this type, with no header
    #[arg(long = "type", value_name = "TYPE", value_parser = PossibleValuesParser::new(Encoding::NAMES))]
    sample_type: Option<String>,
    /// Interleaved channels of raw samples
    #[arg(
        long,
        value_name = "N",
        requires = "sample_type",
        value_parser = clap::value_parser!(u16).range(1..)
    )]
    channels: Option<u16>,
    /// Raw samples have their most significant byte first
    #[arg(long, requires = "sample_type")]
    big_endian: bool,
    /// Whether the command line was `hufflet` alone, which with no data is a mistake.
    #[arg(skip)]
    pub is_bare: bool,
}

fn seconds(text: &str) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}

impl Args {
    /// Whether it can stand with no subcommand. A word alone is more likely a mistyped one than a file.
    pub fn is_plain_without_subcommand(&self) -> bool {
        self.reads_standard_input()
            || self.reads_archives()
            || self.level.0.is_some()
            || self.files.has_a_flag()
    }

    pub fn reads_standard_input(&self) -> bool {
        self.files.inputs.is_standard_input()
    }

    fn reads_archives(&self) -> bool {
        self.decompress || self.reading.only_looks()
    }

    pub fn run(self, threads: usize) -> Result<()> {
        if self.reads_archives() {
            return self.reading.run(&self.files, AtDamage::Stop, threads);
        }
        let options = self.options()?;
        self.files.for_each(Wanted::Originals, threads, |input, threads| {
            self.one(input, options.clone().threads(threads), threads)
        })
    }

    fn options(&self) -> Result<Options> {
        let order = if self.big_endian { "be" } else { "" };
        let channels = self.channels.unwrap_or(1);
        let samples =
            self.sample_type.as_ref().map(|name| format!("{channels}{name}{order}").parse());
        let mut options = Options::default();
        if let Some(record) = samples.transpose()?.or(self.record.clone()) {
            options = options.record(record);
        }
        Ok(self.level.0.into_iter().fold(options, Options::level))
    }

    fn one(&self, input: &Path, options: Options, threads: usize) -> Result<()> {
        let mut source = Source::open_live(input)?;
        if self.is_bare && source.identity().is_none() && source.peek(1)?.is_empty() {
            bail!(UsageError("no command and no data; `hufflet --help` lists the commands"));
        }
        let default = input.with_added_extension("hfz");
        if self.files.may_be_done(input) && is_archive_of(&default, &source) {
            return self.files.pass_over(input, &source, || {
                let checksum = checksum_of(&mut Source::open(input)?)?;
                check(
                    &default,
                    source.identity().map(|it| it.metadata.len()),
                    Some(checksum),
                    threads,
                )
            });
        }
        let mut output = self.files.open(input, &source, || Ok(default), true)?;
        source.show_progress("compressing");
        let patience = Some(self.flush_every).filter(|patience| !patience.is_zero());
        let written = archive::write(&mut source, &mut output, options, patience, self.files.rm)?;
        if source.has_changed() {
            report::note(format_args!(
                "{} changed while it was being read; the archive holds the {} bytes that were",
                source.name(),
                source.bytes_read()
            ));
        }
        self.files.finish(input, &source, output, |path| {
            check(path, Some(source.bytes_read()), written, threads)
        })
    }
}

/// Whether `archive` is whole, and has the length and the time of modification of `source`.
fn is_archive_of(archive: &Path, source: &Source) -> bool {
    let stamp = || {
        let file = File::open(archive).ok()?;
        Some((
            file.metadata().ok()?.modified().ok(),
            Decoder::new(file).seek(SeekFrom::End(0)).ok()?,
        ))
    };
    source
        .identity()
        .is_some_and(|it| stamp() == Some((it.metadata.modified().ok(), it.metadata.len())))
}

fn checksum_of(source: &mut Source) -> Result<u32> {
    let (mut checksum, mut buffer) = (crc32fast::Hasher::new(), vec![0; 1 << 16]);
    while let count @ 1.. = source.fill(&mut buffer)? {
        checksum.update(&buffer[..count]);
    }
    Ok(checksum.finalize())
}

/// Fails unless `archive` gives back an original with this `len` and `checksum`.
fn check(archive: &Path, len: Option<u64>, checksum: Option<u32>, threads: usize) -> Result<()> {
    let mut stored = Source::open(archive)?;
    stored.show_progress("checking");
    let mut read = crc32fast::Hasher::new();
    let add = |bytes: &[u8], _: &_| {
        read.update(bytes);
        Ok(())
    };
    let totals = archive::read(&mut stored, threads, add, |damage| bail!("{damage}"))?;
    ensure!(
        (Some(totals.bytes), Some(read.finalize())) == (len, checksum),
        "its archive reads back otherwise than it was written"
    );
    Ok(())
}
