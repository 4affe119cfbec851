//! The habits of gzip and zstd, which `compress` and `decompress` share.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::options::open_output;
use crate::input::Source;
use crate::output::{Output, is_closed_pipe};
use crate::terminal::{report, show, signals};

#[derive(clap::Args)]
pub struct Files {
    /// The files; none, or -, is standard input, which goes to standard output
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    inputs: Vec<PathBuf>,
    /// Where to write, for one file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    stdout: bool,
    /// Replace an output that exists, or write an archive to a terminal
    #[arg(short, long)]
    force: bool,
    /// Keep the input, as is the default
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
    /// Remove the input once the output is on disk and has been checked
    #[arg(long, overrides_with = "keep")]
    rm: bool,
}

impl Files {
    /// Does `work` on each input. One that fails is reported, and does not stop the others.
    pub fn for_each(&self, mut work: impl FnMut(&Path) -> Result<()>) -> Result<()> {
        if let [input] = &self.inputs[..] {
            return work(input);
        }
        ensure!(
            self.output.as_ref().is_none_or(|output| output == "-"),
            "-o names one output, but there are several files; use -c to join them"
        );
        let mut failed = 0;
        for input in self.inputs.iter().take_while(|_| !signals::was_asked_to_stop()) {
            match work(input) {
                Err(error) if is_closed_pipe(&error) && failed == 0 => return Err(error),
                Err(error) => {
                    report::error(format_args!("{error:#}"));
                    failed += 1;
                }
                Ok(()) => {}
            }
        }
        ensure!(
            failed == 0,
            "{failed} of {} failed",
            show::counted(self.inputs.len() as u64, "file")
        );
        Ok(())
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
            Some(target) => {
                let kept = || format!("{} was kept", source.name());
                check(&target).with_context(kept)?;
                ensure!(
                    !source.has_changed(),
                    "{}, because it changed while it was being read",
                    kept()
                );
                fs::remove_file(input)
                    .with_context(|| format!("cannot remove {}", source.name()))?;
            }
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
