//! Cutting text into chunks of whole lines.

use std::fmt::Display;
use std::sync::Arc;

use anyhow::{Error, Result, anyhow, ensure};
use hufflet_common::text::SAMPLE_LEN;
use hufflet_common::text::fields::trim;

use super::scan::{BLOCK, Ends};
use crate::input::bytes::source::Source;
use crate::terminal::show;

/// The size of a chunk, and so the limit on a line. The first one tells the dialect.
const CHUNK: usize = SAMPLE_LEN;

/// Whole lines, each ending in a line feed whatever the file has.
#[derive(Default)]
pub struct Chunk {
    file: Arc<str>,
    /// The number of the line at `start`.
    first_line: u64,
    pub(in crate::input) padded: Vec<u8>,
    pub(in crate::input) start: usize,
    pub(in crate::input) end: usize,
    /// Whether nothing follows it.
    pub(in crate::input) is_last: bool,
}

impl Chunk {
    /// Each line's number and its text, without the line feed.
    #[inline]
    pub fn lines(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let mut start = self.start;
        let text = move |end: usize| &self.padded[std::mem::replace(&mut start, end + 1)..end];
        (self.first_line..).zip(Ends::new(&self.padded, self.start, self.end, b'\n').map(text))
    }

    pub fn error(&self, line: u64, cause: impl Display) -> Error {
        anyhow!("{}, line {line}: {cause}", self.file)
    }

    /// The number of the line that holds the byte at `position`.
    pub(in crate::input) fn line_at(&self, position: usize) -> u64 {
        self.first_line
            + memchr::memchr_iter(b'\n', &self.padded[self.start..position]).count() as u64
    }

    fn unify_line_ends(&mut self) {
        let Some(first) = memchr::memchr(b'\r', &self.padded[..self.end]) else {
            return;
        };
        let text = &mut self.padded[..self.end];
        let mut kept = first;
        let mut after_cr = false;
        for at in first..text.len() {
            let byte = text[at];
            text[kept] = if byte == b'\r' { b'\n' } else { byte };
            kept += usize::from(!(after_cr && byte == b'\n'));
            after_cr = byte == b'\r';
        }
        self.end = kept;
    }
}

pub struct Lines {
    source: Source,
    /// The start of the line that the last chunk could not finish.
    carried: Vec<u8>,
    next_line: u64,
    /// What `skip_while` left of its last chunk.
    put_back: Option<Chunk>,
    salvages: bool,
    /// A remark on the end of the input, if that was dropped.
    dropped: Option<String>,
}

impl Lines {
    pub fn new(source: Source) -> Result<Self> {
        source.show_progress("reading");
        Ok(Self {
            source: source.into_text()?,
            carried: Vec::new(),
            next_line: 1,
            put_back: None,
            salvages: false,
            dropped: None,
        })
    }

    /// Drops what a power cut leaves: a last line with no end, and a tail of NUL bytes.
    pub fn salvaging(mut source: Source) -> Result<Self> {
        source.overlook_nul_tail();
        Ok(Self { salvages: true, ..Self::new(source)? })
    }

    pub fn dropped(&self) -> Option<&str> {
        self.dropped.as_deref()
    }

    /// The lines of the next chunk, which stay to be read.
    pub fn peek(&mut self) -> Result<impl Iterator<Item = (u64, &[u8])>> {
        let mut chunk = Chunk::default();
        self.put_back = self.next(&mut chunk)?.then_some(chunk);
        Ok(self.put_back.iter().flat_map(Chunk::lines))
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Drops leading lines while `skip` says so. It sees each line's chunk, number and text.
    pub fn skip_while(
        &mut self,
        mut skip: impl FnMut(&Chunk, u64, &[u8]) -> Result<bool>,
    ) -> Result<()> {
        let mut chunk = Chunk::default();
        while self.next(&mut chunk)? {
            let mut start = chunk.start;
            let mut kept = None;
            for (line, text) in chunk.lines() {
                if !skip(&chunk, line, text)? {
                    kept = Some(line);
                    break;
                }
                start += text.len() + 1;
            }
            if let Some(first_line) = kept {
                self.put_back = Some(Chunk { start, first_line, ..chunk });
                break;
            }
        }
        Ok(())
    }

    /// Fills `chunk` with the next lines, or returns `false`.
    pub fn next(&mut self, chunk: &mut Chunk) -> Result<bool> {
        if let Some(put_back) = self.put_back.take() {
            *chunk = put_back;
            return Ok(true);
        }
        if chunk.padded.is_empty() {
            chunk.file = self.source.name().into();
            chunk.padded = vec![0; CHUNK + BLOCK];
        }
        let carried = self.carried.len();
        chunk.padded[..carried].copy_from_slice(&self.carried);
        let mut filled = carried + self.source.fill_lines(&mut chunk.padded[carried..CHUNK])?;
        let mut nuls = 0;
        if self.salvages
            && let Some(first) = memchr::memchr(0, &chunk.padded[..filled])
        {
            nuls = self.count_nul_tail(&chunk.padded[first..filled])?;
            filled = first;
        }
        chunk.is_last = self.source.has_ended();
        let text = &chunk.padded[..filled];
        let whole = match text {
            _ if chunk.is_last && (self.salvages || self.source.was_stopped()) => {
                filled = self.drop_torn_end(text, nuls);
                filled
            }
            _ if chunk.is_last => filled,
            // A last carriage return may be half of a line end.
            [rest @ .., b'\r'] | rest => {
                memchr::memrchr2(b'\n', b'\r', rest).map(|end| end + 1).ok_or_else(|| {
                    let cause =
                        "is longer than the limit of 256 KiB; put one value or row on each line";
                    chunk.error(self.next_line, format_args!("{} {cause}", show::quoted(text)))
                })?
            }
        };
        self.carried.clear();
        self.carried.extend(&text[whole..filled]);

        chunk.first_line = self.next_line;
        chunk.start = 0;
        chunk.end = whole;
        chunk.unify_line_ends();
        if chunk.padded[..chunk.end].last().is_some_and(|&last| last != b'\n') {
            chunk.padded[chunk.end] = b'\n';
            chunk.end += 1;
        }
        self.next_line = chunk.line_at(chunk.end);
        Ok(chunk.end > 0)
    }

    /// Reads to the end of the input, which from `start` on must be NUL bytes, and counts them.
    fn count_nul_tail(&mut self, start: &[u8]) -> Result<usize> {
        let mut piece = start.to_vec();
        let mut count = 0;
        while !piece.is_empty() {
            ensure!(
                piece.iter().all(|&byte| byte == 0),
                "{}: it has NUL bytes among its text, not only at its end; remove them, as with `tr -d '\\0'`",
                self.source.name()
            );
            count += piece.len();
            piece.clear();
            self.source.append(CHUNK, &mut piece)?;
        }
        Ok(count)
    }

    /// The length of the whole lines of `text`, which is the last, but for so many `nuls`.
    fn drop_torn_end(&mut self, text: &[u8], nuls: usize) -> usize {
        let whole = memchr::memrchr2(b'\n', b'\r', text).map_or(0, |end| end + 1);
        let torn = Some(trim(&text[whole..])).filter(|row| !row.is_empty());
        let torn = torn.map(|row| format!("the torn last row {}", show::quoted(row)));
        let nuls = (nuls > 0).then(|| show::counted(nuls as u64, "NUL byte"));
        let dropped: Vec<String> = torn.into_iter().chain(nuls).collect();
        if !dropped.is_empty() {
            self.dropped = Some(format!("dropped {}", dropped.join(" and ")));
        }
        whole
    }
}
