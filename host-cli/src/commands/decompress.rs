//! `hufflet decompress`.

use std::cell::Cell;
use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use hufflet_archive::{Decoder, Error};

use super::files::Files;
use super::inputs::Wanted;
use super::options::without_extension;
use super::salvage::Salvage;
use crate::archive::OpenEnd;
use crate::input::{Kind, Source};
use crate::output::Output;
use crate::terminal::report;
use crate::{archive, output};

const EXAMPLES: &str = "\
Examples:
  hufflet decompress log.csv.hfz         writes log.csv
  hufflet decompress -cf log* | grep ERROR
  hufflet decompress -l *.hfz";

/// Give back the very bytes that were compressed
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    reading: Reading,
    /// Has no effect; wrappers of gzip pass it
    #[arg(short = 'd', long = "decompress", hide = true)]
    _decompress: bool,
    /// Write the intact chunks of a damaged archive, say which bytes are missing, and exit with 1
    #[arg(long)]
    salvage: bool,
    /// Salvage, and write zeros for the missing bytes, so that later ones keep their places
    #[arg(long)]
    fill: bool,
}

/// What to do about damage.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AtDamage {
    Stop,
    CloseTheGap,
    FillTheGap,
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        let at_damage = match (self.fill, self.salvage) {
            (true, _) => AtDamage::FillTheGap,
            (_, true) => AtDamage::CloseTheGap,
            _ => AtDamage::Stop,
        };
        self.reading.run(&self.files, at_damage, threads)
    }
}

#[derive(clap::Args)]
pub struct Reading {
    /// Check archives, and write nothing
    #[arg(short, long, conflicts_with = "list")]
    test: bool,
    /// List the sizes of archives
    #[arg(short, long)]
    list: bool,
}

impl Reading {
    pub fn only_looks(&self) -> bool {
        self.test || self.list
    }

    pub fn run(&self, files: &Files, at_damage: AtDamage, threads: usize) -> Result<()> {
        let archives = || files.inputs.batch(Wanted::Archives);
        if self.list {
            output::print(format!("{:>14} {:>14} {:>8}  file\n", "archive", "original", "share"))?;
            archives().in_turn(|input| list(input, threads))
        } else if self.test {
            archives().side_by_side(threads, test)
        } else {
            files.for_each(Wanted::Archives, threads, |input, threads| {
                decompress(files, input, at_damage, threads)
            })
        }
    }
}

fn decompress(files: &Files, input: &Path, at_damage: AtDamage, threads: usize) -> Result<()> {
    let salvage = at_damage != AtDamage::Stop;
    let mut source = Source::open(input)?;
    let name = source.name().to_owned();
    let is_copied = files.passes_through(input) && !salvage && !is_archive(&source);
    if !is_copied {
        refuse_others(&mut source, salvage)?;
    }
    let mut output = files.open(input, &source, || without_extension(input, "hfz"), false)?;
    if is_copied {
        let mut buffer = vec![0; 1 << 16];
        while let count @ 1.. = source.fill(&mut buffer)? {
            output.write(&buffer[..count])?;
        }
        return output.finish().map(drop);
    }

    source.show_progress("decompressing");
    let salvage = Salvage::new(&name, salvage, "`hufflet decompress --salvage`");
    let (mut unfinished, mut missing, gap) = (None, 0, Cell::new(0u64));
    let totals = archive::read(
        &mut source,
        threads,
        |bytes, _| {
            salvage.intact(bytes.len())?;
            let gap = gap.take();
            missing = gap.saturating_add(missing);
            if at_damage == AtDamage::FillTheGap {
                write_zeros(gap, &mut output)?;
            }
            output.write(bytes)
        },
        |damage| match damage {
            // A live archive whose writer was killed needs no option.
            Error::Unfinished { .. } => {
                unfinished.get_or_insert(damage);
                Ok(())
            }
            Error::Missing { ref bytes, .. } => {
                gap.set(gap.get().saturating_add(bytes.end.saturating_sub(bytes.start)));
                salvage.damaged(damage)
            }
            _ => salvage.damaged(damage),
        },
    )?;
    let flaw = match (salvage.finish()?, unfinished) {
        (false, None) => return files.finish(input, &source, output, |_| Ok(())),
        (false, Some(end)) => format!(": {end}; all that it holds"),
        (true, Some(end)) => format!(" is damaged, and {end}; the rest"),
        (true, None) => " is damaged; the rest".to_owned(),
    };
    ensure!(totals.chunks > 0, "{name} has no intact chunk");
    let written_to = output.name().to_owned();
    output.finish()?;
    let gaps = match at_damage {
        _ if missing == 0 => String::new(),
        AtDamage::FillTheGap => format!(", with zeros for {missing} missing bytes"),
        _ => ", where later bytes have moved up; --fill keeps their places, as a tar needs"
            .to_owned(),
    };
    bail!("{name}{flaw} was written to {written_to}{gaps}")
}

fn write_zeros(mut count: u64, output: &mut Output) -> Result<()> {
    static ZEROS: [u8; 4096] = [0; _];
    while count > 0 {
        let len = count.min(ZEROS.len() as u64);
        output.write(&ZEROS[..len as usize])?;
        count -= len;
    }
    Ok(())
}

fn test(input: &Path, threads: usize) -> Result<()> {
    let mut source = Source::open(input)?;
    refuse_others(&mut source, false)?;
    source.show_progress("checking");
    let name = source.name().to_owned();
    let totals =
        archive::read(&mut source, threads, |_, _| Ok(()), |damage| bail!("{name}: {damage}"))?;
    report::summary(source.bytes_read(), totals.bytes, format_args!("{} is intact", source.name()));
    Ok(())
}

fn list(input: &Path, threads: usize) -> Result<()> {
    let mut source = Source::open(input)?;
    let name = source.name().to_owned();
    refuse_others(&mut source, false)?;
    // Heads alone give the length of a sound file. Any other is read through.
    let hopped = source.identity().filter(|_| input != "-").and_then(|identity| {
        let end = File::open(input).and_then(|file| Decoder::new(file).seek(SeekFrom::End(0)));
        Some((identity.metadata.len(), end.ok()?))
    });
    let (stored, original) = match hopped {
        Some(sizes) => sizes,
        None => {
            let mut end = OpenEnd::default();
            let totals = archive::read(&mut source, threads, |_, _| Ok(()), |it| Ok(end.take(it)?));
            let totals = totals.context(name.clone())?;
            end.note(&name, totals)?;
            (source.bytes_read(), totals.bytes)
        }
    };
    let share = match original {
        0 => "-".to_owned(),
        _ => format!("{:.1} %", 100.0 * stored as f64 / original as f64),
    };
    output::print(format!("{stored:>14} {original:>14} {share:>8}  {name}\n"))
}

fn is_archive(source: &Source) -> bool {
    Kind::of(source.preview()) == Some(Kind::Archive)
}

/// Says what `source` is, if it is no archive. In a `salvage`, its first bytes may be the damage.
fn refuse_others(source: &mut Source, salvage: bool) -> Result<()> {
    let name = source.name().to_owned();
    match Kind::of(source.preview()) {
        Some(Kind::Archive) => Ok(()),
        Some(other) => bail!("{name}: this is {other}, not a .hfz archive; {}", other.advice()),
        None if source.preview().is_empty() => bail!("{name}: it is empty, not a .hfz archive"),
        None if salvage => Ok(()),
        None if has_intact_chunk(source)? => bail!(
            "{name}: {}; `hufflet decompress --salvage` recovers what is intact",
            Error::NotAnArchive
        ),
        None => bail!("{name}: this is not a .hfz archive; `hufflet compress` makes one"),
    }
}

/// Looks at the room of some chunks only, since the input may have no end.
fn has_intact_chunk(source: &mut Source) -> Result<bool> {
    Ok(archive::read(source.peek(16 << 20)?, 1, |_, _| Ok(()), |_| Ok(()))?.bytes > 0)
}
