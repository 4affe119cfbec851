//! An output: standard output, a device, or a file that is renamed into place when it is whole.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use hufflet_archive::{Encoder, Options};
use same_file::Handle;
use tempfile::{NamedTempFile, TempPath};

use super::reserve::reserve;
use crate::input::Identity;
use crate::terminal::{show, signals};
use crate::work::spool::scratch_file;

/// What to do if the file exists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    /// Give it up only once the new one is on disk.
    Replace,
    /// Do not wait for the disk, since the inputs stay and give the same again.
    Overwrite,
    Refuse,
}

enum Sink {
    Stdout,
    Device(File),
    /// A file that has its name already, and is still written to.
    Published(File),
    Staged {
        file: NamedTempFile,
        target: PathBuf,
        existing: Existing,
    },
}

pub struct Output {
    name: String,
    sink: Sink,
    written: u64,
    /// The file whose owner, permissions and time of modification it gets.
    model: Option<Metadata>,
    /// While there is one, all that is written goes there.
    detour: Option<Encoder<File>>,
}

impl Output {
    /// Opens `path`, or standard output for `-`. It refuses to be any of `inputs`.
    pub fn create(path: &Path, existing: Existing, inputs: &[Option<Identity>]) -> Result<Self> {
        let name = if path == "-" { "standard output".to_owned() } else { show::path(path) };
        let metadata = fs::metadata(path).ok().filter(|_| path != "-");
        let handle = match &metadata {
            _ if path == "-" => Handle::stdout().ok(),
            Some(metadata) if metadata.is_file() => Handle::from_path(path).ok(),
            _ => None,
        };
        let is_input = inputs.iter().flatten().any(|input| Some(&*input.handle) == handle.as_ref());
        ensure!(!is_input, "{name} is also the input; choose another output");

        // `/dev/stdout` may lead to a regular file, which must be written to and not replaced.
        let names_stdout =
            path.starts_with("/dev") && handle.is_some() && handle == Handle::stdout().ok();
        let sink = match &metadata {
            _ if path == "-" || names_stdout => Ok(Sink::Stdout),
            Some(metadata) if !metadata.is_file() => {
                File::options().write(true).open(path).map(Sink::Device)
            }
            Some(_) if existing == Existing::Refuse => {
                bail!("{name} already exists; use -f to replace it")
            }
            _ => stage(path, existing, metadata, inputs),
        };
        let sink = sink.with_context(|| format!("cannot write {name}"))?;
        Ok(Self { sink, name, written: 0, model: None, detour: None })
    }

    /// Gives a file the owner, the permissions and the time of modification of `model`.
    pub fn take_after(&mut self, model: Metadata) {
        self.model = Some(model);
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn is_terminal(&self) -> bool {
        match &self.sink {
            Sink::Stdout => io::stdout().is_terminal(),
            Sink::Device(file) => file.is_terminal(),
            Sink::Published(_) | Sink::Staged { .. } => false,
        }
    }

    /// Where large temporary files go: beside the output, whose disk needs room anyway.
    pub fn scratch_folder(&self) -> PathBuf {
        match &self.sink {
            Sink::Staged { target, .. } => folder_of(target).to_owned(),
            Sink::Stdout | Sink::Device(_) | Sink::Published(_) => std::env::temp_dir(),
        }
    }

    /// Sends what is written from now on to a temporary archive, so that a part can be picked.
    pub fn begin_detour(&mut self, threads: usize) -> Result<()> {
        let file = scratch_file(&self.scratch_folder())?;
        self.detour =
            Some(Encoder::with_options(file, Options::default().level(1).threads(threads)));
        Ok(())
    }

    /// That archive, at its start.
    pub fn end_detour(&mut self) -> Result<Option<File>> {
        let rewound = |mut file: File| file.rewind().map(|()| file);
        let file = self.detour.take().map(|archive| archive.finish().and_then(rewound));
        file.transpose().context("cannot write a temporary file")
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if let Some(archive) = &mut self.detour {
            return archive.write_all(bytes).context("cannot write a temporary file");
        }
        let offset = self.written;
        self.written += bytes.len() as u64;
        let written = match &mut self.sink {
            Sink::Stdout => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            Sink::Device(file) | Sink::Published(file) => file.write_all(bytes),
            Sink::Staged { file, .. } => {
                reserve(file.as_file(), offset, bytes.len());
                file.as_file_mut().write_all(bytes)
            }
        };
        written.with_context(|| format!("cannot write {}", self.name))
    }

    /// Gives a file its name before it is whole. If it `must_last`, what it has outlasts a power cut.
    pub fn publish(&mut self, must_last: bool) -> Result<()> {
        let failure = || format!("cannot write {}", self.name);
        match &self.sink {
            Sink::Staged { file, .. } => {
                let same = Sink::Published(file.as_file().try_clone().with_context(failure)?);
                let sink = std::mem::replace(&mut self.sink, same);
                let staged =
                    Self { sink, name: self.name.clone(), written: 0, model: None, detour: None };
                staged.finish_on_disk().map(drop)
            }
            Sink::Published(file) if must_last => file.sync_data().with_context(failure),
            _ => Ok(()),
        }
    }

    /// Puts the file in place, and returns its size.
    pub fn finish(self) -> Result<u64> {
        let syncs = self.is_replacing();
        self.place(syncs)
    }

    /// Whether a file would be given up that the inputs may not give again.
    pub fn is_replacing(&self) -> bool {
        matches!(&self.sink, Sink::Staged { target, existing: Existing::Replace, .. } if target.exists())
    }

    /// Likewise, and waits until it would outlast a power cut.
    pub fn finish_on_disk(self) -> Result<u64> {
        self.place(true)
    }

    fn place(self, syncs: bool) -> Result<u64> {
        let Sink::Staged { file, target, existing } = self.sink else { return Ok(self.written) };
        if let Some(model) = &self.model {
            take_after(file.as_file(), model);
        }
        let placed = || {
            if syncs {
                file.as_file().sync_all()?;
            }
            match existing {
                Existing::Refuse => drop(file.persist_noclobber(&target)?),
                _ if syncs => drop(file.persist(&target)?),
                _ => overwrite(file, &target)?,
            }
            if syncs && cfg!(unix) { File::open(folder_of(&target))?.sync_all() } else { Ok(()) }
        };
        placed().with_context(|| format!("cannot write {}", self.name))?;
        Ok(self.written)
    }

    /// Puts two files in place that only make sense together, and returns their total size.
    ///
    /// No system renames two files at once. So both old ones step aside first: a kill then leaves
    /// a file missing, which no decoder overlooks, and the old pair whole under hidden names.
    pub fn finish_pair(pair: [Self; 2]) -> Result<u64> {
        let _no_signals = signals::temporaries();
        let mut set_aside = Vec::new();
        let mut placed = Vec::new();
        let swap = || {
            for output in &pair {
                if let Some(target) = output.target().filter(|target| target.exists()) {
                    let old = step_aside(&target)
                        .with_context(|| format!("cannot replace {}", output.name))?;
                    set_aside.push((old, target));
                }
            }
            pair.into_iter().try_fold(0, |total, output| {
                let target = output.target();
                output.finish().inspect(|_| placed.extend(target)).map(|written| total + written)
            })
        };
        let result = { swap }();
        if result.is_err() {
            placed.iter().for_each(|new| drop(fs::remove_file(new)));
            for (old, target) in set_aside {
                // If it cannot go back, it at least stays.
                let _ = old.persist(target).map_err(|error| error.path.keep());
            }
        }
        result
    }

    /// The path of a regular file.
    pub fn target(&self) -> Option<PathBuf> {
        match &self.sink {
            Sink::Staged { target, .. } => Some(target.clone()),
            Sink::Stdout | Sink::Device(_) | Sink::Published(_) => None,
        }
    }
}

fn stage(
    path: &Path,
    existing: Existing,
    old: Option<Metadata>,
    inputs: &[Option<Identity>],
) -> io::Result<Sink> {
    // A symbolic link stays, and the file that it leads to is replaced.
    let links = std::iter::successors(Some(path.to_owned()), |link| {
        Some(folder_of(link).join(fs::read_link(link).ok()?))
    });
    let target = links.take(40).last().unwrap_or_default();

    let mut temporaries = signals::temporaries();
    let create = |path: &Path| private_as(inputs).write(true).create_new(true).open(path);
    let file = tempfile::Builder::new()
        .prefix(".hufflet-")
        .suffix(".tmp")
        .make_in(folder_of(&target), create)?;
    temporaries.push(file.path().to_owned());
    if let Some(old) = old {
        // Some file systems have no permissions to set.
        let _ = file.as_file().set_permissions(old.permissions());
    }
    Ok(Sink::Staged { file, target, existing })
}

/// Does what the user may, and what the file system keeps.
fn take_after(file: &File, model: &Metadata) {
    let _ = model.modified().and_then(|time| file.set_modified(time));
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // One at a time: a member of the group may set that, but only root the owner.
        let _ = fchown(file, None, Some(model.gid()));
        let _ = fchown(file, Some(model.uid()), None);
    }
    // Last, since a change of owner clears the set-ID bits.
    let _ = file.set_permissions(model.permissions());
}

/// Options for a new file that nobody may read who may not read the inputs.
#[cfg(unix)]
fn private_as(inputs: &[Option<Identity>]) -> fs::OpenOptions {
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
    let readers =
        inputs.iter().flatten().fold(0o044, |readers, input| readers & input.metadata.mode());
    File::options().mode(0o600 | readers | readers >> 1).clone()
}

#[cfg(not(unix))]
fn private_as(_: &[Option<Identity>]) -> fs::OpenOptions {
    File::options()
}

/// Puts `file` in the place of `target`, in one step.
fn overwrite(file: NamedTempFile, target: &Path) -> io::Result<()> {
    // Renaming over a file makes ext4 start writing the new one out first, which can take as long
    // as making it. An exchange does not, and dropping `file` then deletes the old one.
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        if target.is_file()
            && renameat_with(CWD, file.path(), CWD, target, RenameFlags::EXCHANGE).is_ok()
        {
            return Ok(());
        }
    }
    file.persist(target).map(drop).map_err(|error| error.error)
}

/// Renames `target` to a hidden name that is deleted when the result is dropped.
fn step_aside(target: &Path) -> io::Result<TempPath> {
    let mut suffix = std::ffi::OsString::from(".old.");
    suffix.push(target.file_name().unwrap_or_default());
    let rename = |aside: &Path| match aside.exists() {
        true => Err(io::ErrorKind::AlreadyExists.into()),
        false => fs::rename(target, aside),
    };
    Ok(tempfile::Builder::new()
        .prefix(".hufflet-")
        .suffix(&suffix)
        .make_in(folder_of(target), rename)?
        .into_temp_path())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != "").unwrap_or(".".as_ref())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_forced_replacement_waits_for_the_disk() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        let waits = |existing| Output::create(&path, existing, &[]).unwrap().is_replacing();
        assert!(!waits(Existing::Replace));
        fs::write(&path, "old").unwrap();
        assert!(waits(Existing::Replace) && !waits(Existing::Overwrite));
    }
}
