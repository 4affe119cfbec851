//! Holding parsed input for a second pass.
//!
//! Input is read once, so pipes work and a file cannot differ between the passes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::{Context, Result};
use bytemuck::Pod;
use tempfile::SpooledTempFile;

use crate::terminal::show;

/// More than this goes to a file without a name, which even a kill does not leave behind.
const IN_MEMORY: usize = 4 << 20;

/// A file without a name in `folder`.
pub fn scratch_file(folder: &Path) -> Result<File> {
    tempfile::tempfile_in(folder)
        .with_context(|| format!("cannot write a temporary file in {}", show::path(folder)))
}

pub struct Spool {
    file: SpooledTempFile,
    folder: String,
    len: u64,
}

impl Spool {
    pub fn new(folder: &Path) -> Self {
        Self {
            file: tempfile::spooled_tempfile_in(IN_MEMORY, folder),
            folder: show::path(folder),
            len: 0,
        }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// Appends `bytes`. All writes come before the first read.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.len += bytes.len() as u64;
        self.file
            .write_all(bytes)
            .with_context(|| format!("cannot write a temporary file in {}", self.folder))
    }

    /// Leaves in `buffer` the `most` items from byte `offset` on, or as many as there are.
    pub fn read<T: Pod>(&mut self, offset: u64, most: usize, buffer: &mut Vec<T>) -> Result<()> {
        let left = self.len.saturating_sub(offset) / size_of::<T>() as u64;
        buffer.resize(left.min(most as u64) as usize, T::zeroed());
        let bytes = bytemuck::cast_slice_mut(buffer);
        let read: io::Result<()> =
            self.file.seek(SeekFrom::Start(offset)).and_then(|_| self.file.read_exact(bytes));
        read.with_context(|| format!("cannot read a temporary file in {}", self.folder))
    }
}
