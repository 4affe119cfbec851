//! `hufflet verify`.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use hufflet::packed::{Form, Unpacker};
use hufflet_common::dump::Holdings;
use hufflet_common::packed::read_pages;

use super::inputs::{Batch, Wanted};
use super::options::LogChoice;
use crate::input::{Kind, Source};
use crate::packed::{
    CodebookFile, Held, Integer, LogFile, PackedFile, Verdict, read_blocks, with_wide_type,
};
use crate::terminal::{report, show};
use crate::{archive, output};

/// Check any of Hufflet's files, or a flash dump, and name each damaged part
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  hufflet verify *.hfl\n  hufflet verify -r logs/")]
pub struct Args {
    /// .hfz, .hfl or .hfb files, journals, logs or flash dumps; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// In folders, check the files that end in .hfz, .hfl, .hfb, .hfj or .hfp
    #[arg(short, long)]
    recursive: bool,
    /// Decode the pages of trained logs too; without it, only their checksums are checked
    #[arg(long, value_name = "FILE")]
    codebook: Option<PathBuf>,
    #[command(flatten)]
    log: LogChoice,
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        let codebook = self.codebook.as_deref().map(CodebookFile::open).transpose()?;
        let (files, mut failed) =
            Batch::within(&self.files, self.recursive, Wanted::Ours).into_paths();
        let total = files.len() + failed;
        ensure!(total > 0, "there is none of Hufflet's files to check");
        for path in &files {
            match verify(path, codebook.as_ref(), &self.log, threads)
                .inspect_err(|error| report::error(format_args!("{error:#}")))
            {
                Ok(true) if report::is_quiet() => {}
                Ok(true) => match output::print(format!("{}: ok\n", show::path(path))) {
                    // The exit status is the verdict, whether or not anyone still reads.
                    Err(error) if output::is_closed_pipe(&error) => {}
                    printed => printed?,
                },
                Ok(false) | Err(_) => failed += 1,
            }
        }
        ensure!(
            failed == 0,
            "{failed} of {} failed the check",
            show::counted(total as u64, "file")
        );
        Ok(())
    }
}

/// Tells whether the file is intact, after reporting the damage.
fn verify(
    path: &Path,
    codebook: Option<&CodebookFile>,
    log: &LogChoice,
    threads: usize,
) -> Result<bool> {
    let mut source = Source::open(path)?.through_image(false)?;
    let is_named_as_archive = path.extension().is_some_and(|extension| extension == "hfz");
    let kind = Kind::of(source.preview()).or(is_named_as_archive.then_some(Kind::Archive));
    if kind != Some(Kind::Archive) && LogFile::must_be(&source) {
        return pages(&LogFile::read(&mut source)?, log.number, codebook);
    }
    log.refuse()?;
    match kind {
        Some(Kind::Codebook) => return CodebookFile::read(source)?.form().map(|_| true),
        Some(Kind::Archive) => return chunks(source, threads),
        _ => {}
    }
    let mut intact = true;
    loop {
        let file = PackedFile::open(&mut source)?;
        let sample_type = file.header.sample_type();
        if !with_wide_type!(sample_type, |T| blocks::<T>(&mut source, &file, threads, &mut intact))?
        {
            return Ok(intact);
        }
    }
}

fn chunks(mut source: Source, threads: usize) -> Result<bool> {
    let name = source.name().to_owned();
    let mut intact = true;
    source.show_progress("verifying");
    let damaged = |damage| note_damage(&name, damage, &mut intact);
    archive::read(&mut source, threads, |_, _| Ok(()), damaged)?;
    Ok(intact)
}

fn pages(log: &LogFile, number: Option<usize>, given: Option<&CodebookFile>) -> Result<bool> {
    let holdings = Holdings::of(&log.bytes);
    let (held, verdict) = log.open(&holdings, number, PackedFile::SOMETHING_ELSE)?;
    let mut intact = verdict == Verdict::Intact;
    let Held::Pages(dump) = held else { return Ok(intact) };
    let first = dump.pages()[0];
    if first.codebook_tag().is_some() && given.is_none() {
        return Ok(intact);
    }
    let codebook = log.codebook_for(&first, given)?.map(CodebookFile::codebook).transpose()?;
    let damaged = |damage| note_damage(&log.name, damage, &mut intact);
    with_wide_type!(first.sample_type(), |T| {
        read_pages::<T, _>(&dump, codebook.as_ref(), 0..dump.rows(), |_| Ok(()), damaged)
    })?;
    Ok(intact)
}

/// Tells whether another packed file follows.
fn blocks<T: Integer>(
    source: &mut Source,
    file: &PackedFile,
    threads: usize,
    intact: &mut bool,
) -> Result<bool> {
    let name = source.name().to_owned();
    let unpacker = Unpacker::<T>::new(&file.head).context(name.clone())?;
    Form::of(&file.head).context(name.clone())?;
    source.show_progress("verifying");
    let damaged = |damage| note_damage(&name, damage, intact);
    read_blocks(
        source,
        &unpacker,
        0..file.header.rows(),
        threads,
        |(), _| (),
        |(), _| Ok(()),
        damaged,
    )
}

fn note_damage(name: &str, damage: impl Display, intact: &mut bool) -> Result<()> {
    report::error(format_args!("{name}: {damage}"));
    *intact = false;
    Ok(())
}
