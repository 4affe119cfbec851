//! Where `compress` and `decompress` write, and what becomes of their input: as with gzip and zstd.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::inputs::{Inputs, Wanted};
use super::options::open_output;
use crate::input::Source;
use crate::output::Output;
use crate::terminal::report;

#[derive(clap::Args)]
pub struct Files {
    #[command(flatten)]
    pub inputs: Inputs,
    /// Where to write, for one file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    stdout: bool,
    /// Replace an output that exists, or write an archive to a terminal; when decompressing to standard output, pass other files through
    #[arg(short, long)]
    force: bool,
    /// Keep the input, as is the default
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
    /// Remove the input once the output is on disk and has been checked
    #[arg(long, overrides_with = "keep")]
    pub rm: bool,
}

impl Files {
    /// Does `work` on each input, with the threads that are its share.
    pub fn for_each(
        &self,
        wanted: Wanted,
        threads: usize,
        work: impl Fn(&Path, usize) -> Result<()> + Sync,
    ) -> Result<()> {
        let batch = self.inputs.batch(wanted);
        ensure!(
            batch.len() < 2 || self.output.as_ref().is_none_or(|output| output == "-"),
            "-o names one output, but there are several files; use -c to join them"
        );
        match self.stdout || self.output.is_some() {
            true => batch.in_turn(|input| work(input, threads)),
            false => batch.side_by_side(threads, work),
        }
    }

    /// Whether any of the flags that gzip has too was given.
    pub fn has_a_flag(&self) -> bool {
        self.stdout || self.force || self.keep || self.rm
    }

    /// Whether `input` is to be copied if it is no archive, as `zcat -f` does.
    pub fn passes_through(&self, input: &Path) -> bool {
        self.force && self.output.as_ref().map_or(self.stdout || input == "-", |path| path == "-")
    }

    /// Opens the output for `input`, which is `default` unless the options or a pipe say otherwise.
    pub fn open(
        &self,
        input: &Path,
        source: &Source,
        default: impl FnOnce() -> Result<PathBuf>,
        is_binary: bool,
    ) -> Result<Output> {
        let path = match &self.output {
            Some(path) => path.clone(),
            None if self.stdout || input == "-" => PathBuf::from("-"),
            None => default()?,
        };
        let mut output = open_output(&path, self.force, is_binary, &[source.identity()])?;
        if let Some(identity) = source.identity().filter(|_| input != "-") {
            output.take_after(identity.metadata);
        }
        Ok(output)
    }

    /// Whether an earlier run over the same folder may have done `input`.
    pub fn may_be_done(&self, input: &Path) -> bool {
        self.inputs.was_found(input) && !self.force && !self.stdout && self.output.is_none()
    }

    /// For an `input` whose output is there already. With `--rm` it goes if `check` passes that.
    pub fn pass_over(
        &self,
        input: &Path,
        source: &Source,
        check: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        if self.rm { remove(input, source, check) } else { Ok(()) }
    }

    /// Puts `output` in place. With `--rm` it is then on disk, and `input` goes if `check` passes it.
    pub fn finish(
        &self,
        input: &Path,
        source: &Source,
        output: Output,
        check: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<()> {
        let name = output.name().to_owned();
        let removable =
            output.target().filter(|_| self.rm && input != "-" && source.identity().is_some());
        let written =
            if removable.is_some() { output.finish_on_disk()? } else { output.finish()? };
        report::summary(source.bytes_read(), written, name);
        match removable {
            Some(target) => remove(input, source, || check(&target))?,
            None if self.rm && input != "-" => {
                report::note(format_args!(
                    "{} was kept: --rm needs a file on both sides",
                    source.name()
                ));
            }
            None => {}
        }
        Ok(())
    }
}

fn remove(input: &Path, source: &Source, check: impl FnOnce() -> Result<()>) -> Result<()> {
    let kept = || format!("{} was kept", source.name());
    check().with_context(kept)?;
    ensure!(!source.has_changed(), "{}, because it changed while it was being read", kept());
    fs::remove_file(input).with_context(|| format!("cannot remove {}", source.name()))
}
