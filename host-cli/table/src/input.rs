//! Where a table's bytes come from.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use hufflet_archive::show;

use crate::error::{Error, Result};

pub trait Stream: Read + Seek + Send {}

impl<T: Read + Seek + Send> Stream for T {}

/// A file to read a table from.
#[derive(Clone)]
pub struct Input {
    name: String,
    place: Place,
}

#[derive(Clone)]
enum Place {
    /// It is opened for each use, since a table may have more files than can be open.
    Path(PathBuf),
    Bytes(Arc<dyn AsRef<[u8]> + Send + Sync>),
    Reader(Arc<Mutex<Shared>>),
}

struct Shared {
    reader: Box<dyn Stream>,
    /// Where it was when it was first used.
    start: Option<u64>,
}

impl Input {
    /// The file at `path`.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { name: show::path(&path), place: Place::Path(path) }
    }

    /// A file in memory, which messages call `name`.
    pub fn bytes(name: impl Into<String>, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self { name: name.into(), place: Place::Bytes(Arc::new(bytes)) }
    }

    /// The file from where `reader` is. It may be far away, so of an archive only what is needed is
    /// read, and damage to its columns shows only when their rows are due.
    pub fn reader(name: impl Into<String>, reader: impl Read + Seek + Send + 'static) -> Self {
        let shared = Shared { reader: Box::new(reader), start: None };
        Self { name: name.into(), place: Place::Reader(Arc::new(Mutex::new(shared))) }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Whether reading all of it costs little beside decoding.
    pub(crate) fn is_near(&self) -> bool {
        !matches!(self.place, Place::Reader(_))
    }

    /// Lets `read` have it from its start.
    pub(crate) fn with<T>(&self, read: impl FnOnce(&mut dyn Stream) -> Result<T>) -> Result<T> {
        match &self.place {
            Place::Path(path) => read(&mut File::open(path).map_err(|cause| self.failure(cause))?),
            Place::Bytes(bytes) => read(&mut Cursor::new((**bytes).as_ref())),
            Place::Reader(shared) => {
                let Shared { reader, start } =
                    &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
                let at = reader.seek(start.map_or(SeekFrom::Current(0), SeekFrom::Start));
                *start = Some(at.map_err(|cause| self.failure(cause))?);
                read(&mut **reader)
            }
        }
    }

    /// Its first `most` bytes.
    pub(crate) fn start(&self, most: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.with(|file| file.take(most).read_to_end(&mut bytes).map_err(|it| self.failure(it)))?;
        Ok(bytes)
    }

    pub(crate) fn failure(&self, cause: io::Error) -> Error {
        match cause.downcast::<hufflet_archive::Error>() {
            Ok(damage) => self.damage(damage),
            Err(cause) => Error::Io(self.name.clone(), cause),
        }
    }

    pub(crate) fn damage(&self, damage: impl std::fmt::Display) -> Error {
        Error::Damaged(format!("{}: {damage}", self.name))
    }
}
