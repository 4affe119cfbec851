//! An open input: a file, a device or standard input.

use std::fs::{File, Metadata};
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use hufflet::packed::FileKind;
use same_file::Handle;

use crate::{report, show};

/// How much of a file is looked at to tell what it is.
const PREVIEW: usize = 4096;

/// Which file an input is, so that no output replaces it.
#[derive(Clone)]
pub struct Identity {
    pub handle: Arc<Handle>,
    pub metadata: Metadata,
}

pub struct Source {
    name: String,
    reader: Box<dyn Read + Send>,
    preview: Vec<u8>,
    /// Only for a regular file.
    identity: Option<Identity>,
    read: u64,
    ended: bool,
}

impl Source {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        let (name, mut reader, handle): (_, Box<dyn Read + Send>, _) = if path == "-" {
            ("standard input".to_owned(), Box::new(io::stdin()), Handle::stdin())
        } else {
            let file =
                File::open(path).with_context(|| format!("cannot open {}", show::path(path)))?;
            let handle = file.try_clone().and_then(Handle::from_file);
            (show::path(path), Box::new(file), handle)
        };
        let identity = handle.ok().and_then(|handle| {
            let metadata = handle.as_file().metadata().ok().filter(Metadata::is_file)?;
            Some(Identity { handle: Arc::new(handle), metadata })
        });
        let mut preview = Vec::new();
        let previewed = reader.by_ref().take(PREVIEW as u64).read_to_end(&mut preview);
        previewed.with_context(|| format!("cannot read {name}"))?;
        // A terminal would wait for a second end of input.
        let rest = reader.take(if preview.len() < PREVIEW { 0 } else { u64::MAX });
        let reader = Box::new(Cursor::new(preview.clone()).chain(rest));
        Ok(Self { name, reader, preview, identity, read: 0, ended: false })
    }

    /// The name for messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The first few thousand bytes. Reading still starts at the first.
    pub fn preview(&self) -> &[u8] {
        &self.preview
    }

    /// The whole lines among them that are not blank, as UTF-8. Binary data has none.
    pub fn preview_lines(&self) -> Vec<Vec<u8>> {
        let text = match self.utf16() {
            _ if self.not_text().is_some() => return Vec::new(),
            Some(encoding) => encoding.decode(&self.preview).0.as_bytes().to_vec(),
            None => self.preview.clone(),
        };
        let mut lines: Vec<&[u8]> = text.split(|byte| b"\r\n".contains(byte)).collect();
        lines.truncate(lines.len() - usize::from(self.preview.len() == PREVIEW));
        lines.into_iter().filter(|line| !super::trim(line).is_empty()).map(<[u8]>::to_vec).collect()
    }

    /// Whether it starts like a text file of integers: raw samples hardly ever do.
    pub fn looks_like_numbers(&self) -> bool {
        let lines = self.preview_lines();
        let is_row = |line: &&Vec<u8>| {
            super::trim(line).iter().all(|byte| b"0123456789+-.,;\"\t ".contains(byte))
        };
        lines.len() > 1 && 2 * lines.iter().filter(is_row).count() >= lines.len()
    }

    pub fn has_ended(&self) -> bool {
        self.ended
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
        let mut filled = 0;
        while filled < buffer.len() && !self.ended {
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

    /// Says what the input is, and what to do with it, if it is not text.
    fn not_text(&self) -> Option<&'static str> {
        Some(match (FileKind::of(&self.preview), &self.preview[..]) {
            (Some(FileKind::Packed), _) => "a packed file, not text; `hufflet unpack` reads it",
            (Some(_), _) => "a codebook, not text; it goes after --codebook",
            (_, [0x1F, 0x8B, ..]) => {
                "gzip data, not text; decompress it first, as in `zcat FILE | ... -`"
            }
            (_, [0x28, 0xB5, 0x2F, 0xFD, ..] | [0xFD, b'7', b'z', b'X', b'Z', ..]) => {
                "zstd or xz data, not text; decompress it first"
            }
            (_, [b'P', b'K', 3, 4, ..]) => {
                "a zip archive or a spreadsheet, not text; unzip it, or save it as CSV"
            }
            (_, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..]) => "UTF-32 text; save it as UTF-8",
            _ if self.utf16().is_some() => return None,
            (_, bytes) if bytes.iter().any(|byte| matches!(byte, 0..=6 | 0x10..=0x19)) => {
                "binary data, not text; for raw samples use `hufflet pack --type`"
            }
            _ => return None,
        })
    }

    /// The same input as UTF-8, or in whatever one-byte encoding it has.
    pub fn into_text(mut self) -> Result<Self> {
        if let Some(what) = self.not_text() {
            bail!("{}: this is {what}", self.name);
        }
        if let Some(encoding) = self.utf16() {
            let mut transcoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
            self.reader = Box::new(transcoder.encoding(Some(encoding)).build(self.reader));
        }
        Ok(self)
    }

    /// Goes by the byte-order mark, or else by ASCII text with every other byte zero.
    fn utf16(&self) -> Option<&'static Encoding> {
        let unmarked = |text: usize| {
            let pairs = || self.preview.as_chunks::<2>().0.iter();
            let is_text = |pair: &[u8; 2]| {
                pair[1 - text] == 0 && (pair[text] >= b' ' || pair[text].is_ascii_whitespace())
            };
            pairs().all(is_text) && pairs().any(|pair| matches!(pair[text], b'\n' | b'\r'))
        };
        match self.preview[..] {
            [0xFF, 0xFE, ..] => Some(UTF_16LE),
            [0xFE, 0xFF, ..] => Some(UTF_16BE),
            _ => [UTF_16LE, UTF_16BE]
                .into_iter()
                .zip(0..)
                .find(|&(_, text)| unmarked(text))
                .map(|found| found.0),
        }
    }

    fn end(&mut self) -> Result<()> {
        self.ended = true;
        let Some(Identity { handle, metadata: before }) = &self.identity else {
            return Ok(());
        };
        let stamp = |metadata: &Metadata| (metadata.len(), metadata.modified().ok());
        let unchanged = handle.as_file().metadata().is_ok_and(|now| stamp(&now) == stamp(before));
        ensure!(
            unchanged,
            "{} changed while it was being read; wait until it is complete, or copy it",
            self.name
        );
        Ok(())
    }
}
