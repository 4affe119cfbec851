//! `hufflet decompress`.

use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::files::Files;
use super::options::without_extension;
use super::salvage::Salvage;
use crate::archive;
use crate::input::{Kind, Source};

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
        None if salvage => {}
        None => {
            let advice = match has_intact_chunk(&mut source)? {
                true => {
                    ", or chunk 0 is damaged; `hufflet decompress --salvage` recovers what is intact"
                }
                false => "; `hufflet compress` makes one",
            };
            bail!("{name}: this is not a .hfz archive{advice}")
        }
    }
    let mut output = files.open(input, &source, || without_extension(input, "hfz"), false)?;
    source.show_progress("decompressing");
    let salvage = Salvage::new(&name, salvage, "`hufflet decompress --salvage`");
    let totals = archive::decompress(
        |buffer| source.fill(buffer),
        threads,
        |bytes, _| salvage.intact(bytes.len()).and_then(|()| output.write(bytes)),
        |damage| salvage.damaged(damage),
    )?;
    if !salvage.finish()? {
        return files.finish(input, &source, output, |_| Ok(()));
    }
    ensure!(totals.chunks > 0, "{name} has no intact chunk");
    let written_to = output.name().to_owned();
    output.finish()?;
    bail!("{name} is damaged; the rest was written to {written_to}")
}

/// Looks at the room of some chunks only, since the input may have no end.
fn has_intact_chunk(source: &mut Source) -> Result<bool> {
    let mut start = source.peek(16 << 20)?;
    let fill = |buffer: &mut [u8]| Ok(start.read(buffer)?);
    Ok(archive::decompress(fill, 1, |_, _| Ok(()), |_| Ok(()))?.bytes > 0)
}
