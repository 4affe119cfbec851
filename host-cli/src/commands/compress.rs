//! `hufflet compress`.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use hufflet_common::media::{Encoding, Layout};

use super::decompress;
use super::files::Files;
use crate::archive::{self, MAX_CHANNELS};
use crate::input::Source;
use crate::terminal::report;

const EXAMPLES: &str = "\
Examples:
  hufflet compress log.csv                            writes log.csv.hfz
  logger | hufflet compress > log.hfz                 Ctrl-C ends the archive properly
  hufflet compress imu.raw --type i16 --channels 6    raw little-endian samples
  tar -I 'hufflet compress' -cf logs.tar.hfz logs/";

/// Compress any file byte for byte into a .hfz; best on logs, WAV, NumPy and PGM files
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Decompress instead
    #[arg(short, long)]
    decompress: bool,
    /// The input is raw samples of this type, with no header
    #[arg(long = "type", value_name = "TYPE", value_parser = encoding())]
    encoding: Option<Encoding>,
    /// Interleaved channels of raw samples
    #[arg(
        long,
        value_name = "N",
        requires = "encoding",
        value_parser = clap::value_parser!(u16).range(1..=MAX_CHANNELS as i64)
    )]
    channels: Option<u16>,
    /// Raw samples have their most significant byte first
    #[arg(long, requires = "encoding")]
    big_endian: bool,
}

fn encoding() -> impl TypedValueParser<Value = Encoding> {
    PossibleValuesParser::new(Encoding::NAMES)
        .try_map(|name| Encoding::named(&name).ok_or("unknown type"))
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        self.files.for_each(|input| match self.decompress {
            true => decompress::one(&self.files, input, false, threads),
            false => self.one(input, threads),
        })
    }

    fn one(&self, input: &Path, threads: usize) -> Result<()> {
        let mut source = Source::open_live(input)?;
        let mut output =
            self.files.open(input, &source, || Ok(input.with_added_extension("hfz")), true)?;
        let raw = self.encoding.map(|encoding| {
            let encoding = Encoding { is_big_endian: self.big_endian, ..encoding };
            Layout::raw(encoding, self.channels.map_or(1, usize::from))
        });
        source.show_progress("compressing");
        let written = archive::compress(
            |buffer| source.fill(buffer),
            raw,
            threads,
            |frame| output.write(frame),
        )?;
        if source.has_changed() {
            report::note(format_args!(
                "{} changed while it was being read; the archive holds the {} bytes that were",
                source.name(),
                written.bytes
            ));
        }
        self.files.finish(input, &source, output, |path| {
            let mut archive = Source::open(path)?;
            archive.show_progress("checking");
            let fill = |buffer: &mut [u8]| archive.fill(buffer);
            let read =
                archive::decompress(fill, threads, |_, _| Ok(()), |damage| bail!("{damage}"))?;
            ensure!(read.last == written, "its archive reads back otherwise than it was written");
            Ok(())
        })
    }
}
