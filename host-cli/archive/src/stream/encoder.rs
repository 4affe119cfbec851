//! Writing an archive.

use std::io::{self, Write};
use std::mem;

use super::frame::{FrameHead, Progress};
use super::members::Members;
use super::pool::{Job, Pool};
use crate::body::{self, Body, MAX_CHUNK, Region};
use crate::effort::Effort;
use crate::options::Options;

/// A chunk of up to this many bytes is soon done at any effort.
const BRIEF: usize = 256 << 10;

/// Compresses what is written to it, in chunks of up to 4 MiB.
///
/// [`flush`](Write::flush) ends a chunk early, so that all that was written so far can be read.
/// Call [`finish`](Self::finish) at the end. Dropping the encoder writes nothing, so an archive that
/// was given up never looks whole.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = hufflet_archive::Encoder::new(Vec::new());
/// for second in 0..3600 {
///     writeln!(encoder, "{second},21.5")?;
/// }
/// let archive = encoder.finish()?;
/// assert!(archive.len() < 200);
/// # Ok::<(), std::io::Error>(())
/// ```
#[must_use = "the archive is whole only after `finish`"]
pub struct Encoder<W> {
    writer: W,
    level: u8,
    members: Members,
    /// The bytes that are in no chunk yet.
    filling: Vec<u8>,
    pool: Pool<Chunk>,
    /// The buffers of chunks that have been written.
    spare: Vec<Vec<u8>>,
    written: Progress,
    has_begun: bool,
    /// After a failed write, nobody knows how much of the frame is there.
    has_failed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    Full,
    Flush,
    Finish,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(writer: W) -> Self {
        Self::with_options(writer, Options::default())
    }

    /// An encoder with the level, the threads and the record of `options`.
    pub fn with_options(writer: W, options: Options) -> Self {
        Self {
            writer,
            level: options.level,
            members: Members::new(options.record.as_ref()),
            filling: Vec::new(),
            pool: Pool::new(options.threads),
            spare: Vec::new(),
            written: Progress::default(),
            has_begun: false,
            has_failed: false,
        }
    }

    /// The writer. Between calls it has been given whole frames only.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    /// How many of the original bytes can be read from what the writer has been given.
    pub fn stored(&self) -> u64 {
        self.written.bytes
    }

    /// Like [`flush`](Write::flush), but in text an unfinished last line waits for its end.
    ///
    /// So if the program is killed and another appends to the archive, no two half lines become one.
    pub fn flush_lines(&mut self) -> io::Result<()> {
        let len = self.members.outer.whole_lines(&self.filling);
        let unfinished = self.filling.split_off(len);
        let flushed = self.flush();
        self.filling.extend(unfinished);
        flushed
    }

    /// Writes the last chunk, flushes the writer, and returns it.
    pub fn finish(mut self) -> io::Result<W> {
        self.end_chunk(Reason::Finish)?;
        self.flush()?;
        Ok(self.writer)
    }

    fn end_chunk(&mut self, reason: Reason) -> io::Result<()> {
        let regions = self.members.cut(&self.filling, reason != Reason::Full);
        let len: usize = regions.iter().map(|region| region.len).sum();
        let mut next = self.spare.pop().unwrap_or_default();
        next.clear();
        next.extend_from_slice(&self.filling[len..]);
        self.filling.truncate(len);

        let is_first = !mem::replace(&mut self.has_begun, true);
        let is_brief = match reason {
            Reason::Full => false,
            Reason::Flush => is_first || len <= BRIEF,
            Reason::Finish => is_first,
        };
        let chunk = Chunk {
            bytes: mem::replace(&mut self.filling, next),
            regions,
            effort: Effort::at(self.level, is_brief),
            is_first,
            is_last: reason == Reason::Finish,
            checksum: 0,
            body: Body::default(),
        };
        let oldest = if self.pool.is_full() { self.pool.finish_oldest() } else { None };
        match reason {
            Reason::Full => self.pool.start(chunk),
            Reason::Flush | Reason::Finish => self.pool.run_here(chunk),
        }
        oldest.map_or(Ok(()), |chunk| self.write_frame(chunk))
    }

    /// Writes the chunks that `next` gives.
    fn write_frames(&mut self, next: fn(&mut Pool<Chunk>) -> Option<Chunk>) -> io::Result<()> {
        while let Some(chunk) = next(&mut self.pool) {
            self.write_frame(chunk)?;
        }
        self.check_health()
    }

    fn write_frame(&mut self, chunk: Chunk) -> io::Result<()> {
        self.check_health()?;
        let head = FrameHead {
            before: self.written,
            is_last: chunk.is_last,
            len: chunk.bytes.len() as u64,
            checksum: chunk.checksum.to_le_bytes(),
            body_len: chunk.body.bytes.len() as u64,
        };
        self.writer.write_all(&head.frame(&chunk.body)).inspect_err(|_| self.has_failed = true)?;
        self.written = head.after();
        self.spare.push(chunk.bytes);
        Ok(())
    }

    fn check_health(&self) -> io::Result<()> {
        match self.has_failed {
            true => Err(io::Error::other("an earlier write failed, so the archive cannot go on")),
            false => Ok(()),
        }
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Only a further byte shows that a full chunk is not the last.
        if self.filling.len() == MAX_CHUNK && !bytes.is_empty() {
            self.end_chunk(Reason::Full)?;
        }
        self.write_frames(Pool::oldest_if_done)?;
        let count = bytes.len().min(MAX_CHUNK - self.filling.len());
        if self.filling.len() + count > BRIEF {
            self.filling.reserve_exact(MAX_CHUNK - self.filling.len());
        }
        self.filling.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.filling.is_empty() {
            self.end_chunk(Reason::Flush)?;
        }
        self.write_frames(Pool::finish_oldest)?;
        self.writer.flush()
    }
}

struct Chunk {
    bytes: Vec<u8>,
    regions: Vec<Region>,
    effort: Effort,
    is_first: bool,
    is_last: bool,
    checksum: u32,
    body: Body,
}

impl Job for Chunk {
    fn run(&mut self) {
        self.checksum = crc32fast::hash(&self.bytes);
        let regions = mem::take(&mut self.regions);
        self.body = body::encode(&self.bytes, &regions, self.effort, self.is_first);
    }
}
