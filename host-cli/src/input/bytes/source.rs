//! An open input: a file, a device or standard input.

use std::fs::{File, Metadata};
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use hufflet_common::{events, flash_image};
use same_file::Handle;

use super::identity::Identity;
use super::live::LivePipe;
use crate::terminal::{report, show, signals};
use crate::work::spool::scratch_file;

/// How much of a file is looked at to tell what it is.
pub const PREVIEW: usize = 4096;

pub struct Source {
    name: String,
    reader: Box<dyn Read + Send>,
    preview: Vec<u8>,
    /// Bytes that come before the reader's.
    unread: Vec<u8>,
    /// Only for a regular file.
    identity: Option<Identity>,
    read: u64,
    ended: bool,
    may_change: bool,
    /// Whether it is a pipe whose lines are wanted as they come.
    is_live: bool,
    /// If its bytes are from an image, how many lines of that were bad.
    image_flaws: Option<u64>,
}

impl Source {
    /// Opens `path`, or standard input for `-`, and waits for its preview.
    pub fn open(path: &Path) -> Result<Self> {
        let mut source = Self::with_reader(path, |file, _| Box::new(file))?;
        let mut start = Vec::new();
        let previewed = source.reader.by_ref().take(PREVIEW as u64).read_to_end(&mut start);
        previewed.with_context(|| format!("cannot read {}", source.name))?;
        source.ended = start.len() < PREVIEW;
        Ok(source.with_preview(start))
    }

    /// Opens an input that may still be written to. It has no preview, a file may change, and
    /// Ctrl-C ends a pipe.
    pub fn open_live(path: &Path) -> Result<Self> {
        let source = Self::with_reader(path, |file, is_regular| match is_regular {
            true => Box::new(file),
            false => Box::new(LivePipe::new(file)),
        })?;
        Ok(Self { may_change: true, ..source })
    }

    /// Opens an input whose lines are wanted as they come, if it is a pipe. Its preview is then
    /// what has come with the first line, and Ctrl-C ends it.
    pub fn open_by_line(path: &Path) -> Result<Self> {
        let source = Self::open_live(path)?;
        let mut source = Self { may_change: false, is_live: source.identity.is_none(), ..source };
        let mut start = vec![0; PREVIEW];
        let len = source.fill_lines(&mut start)?;
        start.truncate(len);
        Ok(source.with_preview(start))
    }

    /// Starts again, after `preview` has been read.
    fn with_preview(self, preview: Vec<u8>) -> Self {
        // A terminal would wait for a second end of input.
        let rest = self.reader.take(if self.ended { 0 } else { u64::MAX });
        let reader = Box::new(Cursor::new(preview.clone()).chain(rest));
        Self { reader, preview, read: 0, ended: false, ..self }
    }

    fn with_reader(path: &Path, reader: fn(File, bool) -> Box<dyn Read + Send>) -> Result<Self> {
        let (name, handle) = match path == "-" {
            true => ("standard input".to_owned(), Handle::stdin()),
            false => (show::path(path), Handle::from_path(path)),
        };
        let opened = handle.and_then(|handle| Ok((handle.as_file().try_clone()?, handle)));
        let (file, handle) = opened.with_context(|| format!("cannot open {name}"))?;
        let identity = Identity::new(handle);
        let reader = reader(file, identity.is_some());
        Ok(Self {
            name,
            reader,
            preview: Vec::new(),
            unread: Vec::new(),
            identity,
            read: 0,
            ended: false,
            may_change: false,
            is_live: false,
            image_flaws: None,
        })
    }

    /// The name for messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The first few thousand bytes. Reading still starts at the first.
    pub fn preview(&self) -> &[u8] {
        &self.preview
    }

    pub fn shorten_preview(&mut self, len: usize) {
        self.preview.truncate(len);
    }

    pub fn is_live(&self) -> bool {
        self.is_live
    }

    /// Whether a signal has ended it, perhaps inside a line.
    pub fn was_stopped(&self) -> bool {
        self.is_live && signals::was_asked_to_stop()
    }

    pub fn has_ended(&self) -> bool {
        self.ended && self.unread.is_empty()
    }

    pub fn identity(&self) -> Option<Identity> {
        self.identity.clone()
    }

    pub fn bytes_read(&self) -> u64 {
        self.read
    }

    /// Shows the reading of this input as the current `activity`.
    pub fn show_progress(&self, activity: &'static str) {
        report::begin(activity, self.identity.as_ref().map(|identity| identity.metadata.len()));
    }

    /// Fills `buffer`, or as much of it as there is input. A short count means the end.
    pub fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        self.fill_until(buffer, |_| false)
    }

    /// Likewise, but a live input gives what it has as soon as that holds the end of a line.
    pub fn fill_lines(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let is_live = self.is_live;
        // A last carriage return may be half of a line end.
        let has_line_end = |text: &[u8]| {
            memchr::memrchr2(b'\n', b'\r', text.strip_suffix(b"\r").unwrap_or(text)).is_some()
        };
        self.fill_until(buffer, |text| is_live && has_line_end(text))
    }

    /// Likewise, but gives what has come after a short wait, which from a pipe may be nothing.
    pub fn take_what_has_come(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut has_waited = !self.unread.is_empty();
        self.fill_until(buffer, |_| std::mem::replace(&mut has_waited, true))
    }

    fn fill_until(
        &mut self,
        buffer: &mut [u8],
        mut is_enough: impl FnMut(&[u8]) -> bool,
    ) -> Result<usize> {
        let mut filled = self.unread.len().min(buffer.len());
        buffer[..filled].copy_from_slice(self.unread.drain(..filled).as_slice());
        while filled < buffer.len() && !self.ended && !is_enough(&buffer[..filled]) {
            match self.reader.read(&mut buffer[filled..]) {
                Ok(0) => self.end()?,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error).context(format!("cannot read {}", self.name)),
            }
        }
        self.read += filled as u64;
        report::advance(filled);
        Ok(filled)
    }

    /// Appends `count` bytes to `buffer`, and tells whether there were that many.
    pub fn append(&mut self, count: usize, buffer: &mut Vec<u8>) -> Result<bool> {
        let start = buffer.len();
        buffer.resize(start + count, 0);
        let filled = self.fill(&mut buffer[start..])?;
        buffer.truncate(start + filled);
        Ok(filled == count)
    }

    /// The next `count` bytes, or all that are left. They stay to be read.
    pub fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let missing = count.saturating_sub(self.unread.len());
        if missing > 0 && !self.ended {
            let read = self.reader.by_ref().take(missing as u64).read_to_end(&mut self.unread);
            if read.with_context(|| format!("cannot read {}", self.name))? < missing {
                self.end()?;
            }
        }
        Ok(&self.unread[..count.min(self.unread.len())])
    }

    /// The rest of the input as `convert` makes it.
    pub fn converted<R: Read + Send + 'static>(
        mut self,
        convert: impl FnOnce(Box<dyn Read + Send>) -> R,
    ) -> Self {
        let rest = self.reader.take(if self.ended { 0 } else { u64::MAX });
        let bytes = Cursor::new(std::mem::take(&mut self.unread)).chain(rest);
        Self { reader: Box::new(convert(Box::new(bytes))), ended: false, ..self }
    }

    /// What it holds, if it is an image of flash. To `salvage` is to go on past bad lines.
    pub fn through_image(mut self, salvage: bool) -> Result<Self> {
        if !flash_image::is_image(&self.preview) {
            return Ok(self);
        }
        let mut image = Vec::new();
        while self.append(PREVIEW, &mut image)? {}
        let (name, mut flaws) = (&self.name, 0);
        let contents = flash_image::read_image(&image, |flaw| {
            ensure!(salvage, "{name}, {flaw}; `unpack --salvage` reads the rest");
            report::error(format_args!("{name}, {flaw}"));
            flaws += 1;
            Ok(())
        })?;
        if let Some(remark) = contents.remark {
            report::note(format_args!("{name}: {remark}"));
        }
        Ok(Self { image_flaws: Some(flaws), ..self.replaced_by(contents.bytes) })
    }

    /// Its events as lines, if it is what a LoRaWAN server's console exports.
    pub fn through_export(mut self) -> Result<Self> {
        if !(self.is_text() && events::is_export(&self.preview)) {
            return Ok(self);
        }
        let mut export = Vec::new();
        while self.append(PREVIEW, &mut export)? {}
        let lines =
            events::export_as_lines(&export).map_err(|cause| cause.context(self.name.clone()))?;
        let name = format!("{} (an event a line, oldest first)", self.name);
        Ok(Self { name, ..self.replaced_by(lines) })
    }

    fn replaced_by(self, bytes: Vec<u8>) -> Self {
        let preview = bytes[..bytes.len().min(PREVIEW)].to_vec();
        Self {
            reader: Box::new(Cursor::new(bytes)),
            preview,
            read: 0,
            ended: false,
            is_live: false,
            ..self
        }
    }

    /// The input as a file that can seek, at its start. A pipe is copied. Nothing has been read yet.
    pub fn into_file(mut self) -> Result<File> {
        let name = self.name.clone();
        let mut file = match &self.identity {
            Some(identity) => {
                let mut file = identity.handle.as_file().try_clone()?;
                return Ok(file.seek_relative(-(self.preview.len() as i64)).map(|()| file)?);
            }
            None => scratch_file(&std::env::temp_dir())?,
        };
        io::copy(&mut self, &mut file).with_context(|| format!("cannot copy {name}"))?;
        Ok(file.rewind().map(|()| file)?)
    }

    pub fn was_image(&self) -> bool {
        self.image_flaws.is_some()
    }

    pub fn image_flaws(&self) -> u64 {
        self.image_flaws.unwrap_or(0)
    }

    /// Takes back `bytes`, the last that were read, as a new start.
    pub fn start_over_with(&mut self, bytes: &[u8]) {
        self.preview = bytes[..bytes.len().min(PREVIEW)].to_vec();
        self.read -= bytes.len() as u64;
        self.unread = [bytes, &self.unread].concat();
    }

    /// Whether a regular file is no longer as it was when it was opened.
    pub fn has_changed(&self) -> bool {
        let stamp = |metadata: &Metadata| (metadata.len(), metadata.modified().ok());
        self.identity.as_ref().is_some_and(|Identity { handle, metadata: before }| {
            !handle.as_file().metadata().is_ok_and(|now| stamp(&now) == stamp(before))
        })
    }

    fn end(&mut self) -> Result<()> {
        self.ended = true;
        ensure!(
            self.may_change || !self.has_changed(),
            "{} changed while it was being read; wait until it is complete, or copy it",
            self.name
        );
        Ok(())
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill(buffer).map_err(io::Error::other)
    }
}
