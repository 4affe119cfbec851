//! `hufflet decompress`.

use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::files::Files;
use super::options::without_extension;
use crate::input::{Kind, Source};
use crate::{archive, report};

const EXAMPLES: &str = "\
Examples:
  hufflet decompress log.csv.hfz         writes log.csv
  hufflet decompress -c *.hfz | grep ERROR";

/// Give back the very bytes that were compressed
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Write the intact chunks of a damaged archive, say which bytes are missing, and exit with 1
    #[arg(long)]
    salvage: bool,
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        self.files.for_each(|input| one(&self.files, input, self.salvage, threads))
    }
}

pub fn one(files: &Files, input: &Path, salvage: bool, threads: usize) -> Result<()> {
    let mut source = Source::open(input)?;
    let name = source.name().to_owned();
    match Kind::of(source.preview()) {
        Some(Kind::Archive) => {}
        Some(other) => bail!("{name}: this is {other}, not a .hfz archive; {}", other.advice()),
        None if source.preview().is_empty() => bail!("{name}: it is empty, not a .hfz archive"),
        // Its first bytes may be what is damaged.
        None => ensure!(
            salvage,
            "{name}: this is not a .hfz archive, or chunk 0 is damaged; \
             `hufflet compress` makes one, and --salvage recovers what is intact"
        ),
    }
    let mut output = files.open(input, &source, || without_extension(input, "hfz"), false)?;
    source.show_progress("decompressing");
    let mut is_intact = true;
    let damaged = |damage| {
        ensure!(
            salvage,
            "{name}: {damage}; `hufflet decompress --salvage` recovers what is intact"
        );
        report::error(format_args!("{name}: {damage}"));
        is_intact = false;
        Ok(())
    };
    let totals = archive::decompress(
        |buffer| source.fill(buffer),
        threads,
        |bytes, _| output.write(bytes),
        damaged,
    )?;
    if is_intact {
        return files.finish(input, &source, output, |_| Ok(()));
    }
    ensure!(totals.chunks > 0, "{name} has no intact chunk");
    let written_to = output.name().to_owned();
    output.finish()?;
    bail!("{name} is damaged; the rest was written to {written_to}")
}
