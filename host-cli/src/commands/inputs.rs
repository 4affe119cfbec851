//! The files that a command is given, and working through them.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;

use crate::output::is_closed_pipe;
use crate::terminal::{report, show, signals};
use crate::work::parallel;

#[derive(clap::Args)]
pub struct Inputs {
    /// The files; none, or -, is standard input, which goes to standard output
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    paths: Vec<PathBuf>,
    /// Take the files in folders too
    #[arg(short, long)]
    recursive: bool,
}

/// Which of the files in a folder a command takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Archives,
    Originals,
    /// Any that are named as Hufflet's files are.
    Ours,
}

impl Inputs {
    pub fn is_standard_input(&self) -> bool {
        self.paths == [Path::new("-")]
    }

    pub fn batch(&self, wanted: Wanted) -> Batch {
        Batch::within(&self.paths, self.recursive, wanted)
    }

    /// Whether `path` was found in a folder.
    pub fn was_found(&self, path: &Path) -> bool {
        !self.paths.iter().any(|named| named == path)
    }
}

impl Wanted {
    fn has(self, path: &Path) -> bool {
        let is_ours =
            |ending: &&str| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(ending));
        match self {
            Self::Archives => is_named_as_archive(path),
            Self::Originals => !is_named_as_archive(path),
            Self::Ours => ["hfz", "hfl", "hfb", "hfj", "hfp"].iter().any(is_ours),
        }
    }

    /// About how many bytes of such a file are one chunk, which one thread works on.
    fn chunk_len(self) -> u64 {
        if self == Self::Archives { 1 << 19 } else { 4 << 20 }
    }
}

fn is_named_as_archive(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("hfz"))
}

/// Files to work on. If there are several, one that fails is reported and does not stop the others.
pub struct Batch {
    paths: Vec<PathBuf>,
    wanted: Wanted,
    failures: Failures,
}

impl Batch {
    pub fn of(paths: &[PathBuf]) -> Self {
        Self { paths: paths.to_vec(), wanted: Wanted::Originals, failures: Failures::default() }
    }

    /// With the `wanted` files in place of each folder among `paths`, if it is `recursive`.
    pub fn within(paths: &[PathBuf], recursive: bool, wanted: Wanted) -> Self {
        let mut batch = Self { wanted, ..Self::of(&[]) };
        for path in paths {
            if !(recursive && path != "-" && path.is_dir()) {
                batch.paths.push(path.clone());
                continue;
            }
            // As with gzip, links within the folder are left alone.
            for entry in WalkDir::new(path).sort_by_file_name() {
                match entry.with_context(|| format!("cannot list all of {}", show::path(path))) {
                    Ok(entry) if entry.file_type().is_file() && wanted.has(entry.path()) => {
                        batch.paths.push(entry.into_path());
                    }
                    Ok(_) => {}
                    Err(error) => batch.failures.add(&error),
                }
            }
        }
        batch
    }

    /// The files, and how many folders could not be listed.
    pub fn into_paths(self) -> (Vec<PathBuf>, usize) {
        (self.paths, self.failures.count)
    }

    pub fn len(&self) -> usize {
        self.paths.len() + self.failures.count
    }

    pub fn in_turn(mut self, mut work: impl FnMut(&Path) -> Result<()>) -> Result<()> {
        let total = self.len();
        if let ([path], 1) = (&self.paths[..], total) {
            return work(path);
        }
        for path in self.paths.iter().take_while(|_| !signals::was_asked_to_stop()) {
            self.failures.note(work(path))?;
        }
        self.failures.verdict(total)
    }

    /// A long file gets all the `threads`. Short ones cannot use them, and share them out.
    pub fn side_by_side(
        mut self,
        threads: usize,
        work: impl Fn(&Path, usize) -> Result<()> + Sync,
    ) -> Result<()> {
        let total = self.len();
        if total == 1 || self.may_write_an_input() {
            return self.in_turn(|path| work(path, threads));
        }
        let share = |path: &PathBuf| match fs::metadata(path) {
            Ok(file) if file.is_file() && path != "-" => {
                let chunks = file.len().div_ceil(self.wanted.chunk_len()).next_power_of_two();
                chunks.min(threads as u64) as usize
            }
            _ => threads,
        };
        let shares: Vec<_> = self.paths.iter().map(|path| (&**path, share(path))).collect();
        for alike in shares.chunk_by(|a, b| a.1 == b.1) {
            let each = alike[0].1;
            let lanes = (threads / each).min(alike.len());
            report::allow_progress(lanes == 1);
            let mut paths = alike.iter().take_while(|_| !signals::was_asked_to_stop());
            parallel::in_order(
                lanes,
                |(path, _): &mut (Option<&Path>, Option<Result<()>>)| {
                    *path = paths.next().map(|&(path, _)| path);
                    Ok(path.is_some())
                },
                |(path, result)| {
                    *result = path.map(|path| work(path, each));
                    Ok(())
                },
                |(_, result)| self.failures.note(result.take().unwrap_or(Ok(()))),
            )?;
        }
        self.failures.verdict(total)
    }

    /// With both `log` and `log.hfz` among the inputs, their order matters.
    fn may_write_an_input(&self) -> bool {
        let names: HashSet<_> = self.paths.iter().map(|path| path.file_name()).collect();
        self.paths.iter().any(|path| is_named_as_archive(path) && names.contains(&path.file_stem()))
    }
}

#[derive(Default)]
struct Failures {
    count: usize,
}

impl Failures {
    fn add(&mut self, error: &anyhow::Error) {
        report::error(format_args!("{error:#}"));
        self.count += 1;
    }

    /// Passes on only the error that ends the command.
    fn note(&mut self, result: Result<()>) -> Result<()> {
        match result {
            Err(error) if is_closed_pipe(&error) && self.count == 0 => return Err(error),
            Err(error) => self.add(&error),
            Ok(()) => {}
        }
        Ok(())
    }

    fn verdict(&self, total: usize) -> Result<()> {
        ensure!(
            self.count == 0,
            "{} of {} failed",
            self.count,
            show::counted(total as u64, "file")
        );
        Ok(())
    }
}
