//! Reading archives frame by frame, and finding the intact frames of a damaged one.

use std::fmt;
use std::ops::Range;

use anyhow::{Result, bail, ensure};
use hufflet_archive::body;
use hufflet_archive::frame::{
    Flaw, FrameHead, MAGIC, MAX_CHUNK, MAX_HEAD, Progress, VERSION, is_archive,
};
use hufflet_archive::part::Part;
use hufflet_common::read_ahead::ReadAhead;

use crate::work::parallel;

/// What is said of an input that does not start as an archive does.
pub const NO_ARCHIVE: &str = "this is not a .hfz archive";

/// Something wrong with an archive. Chunks count from 0.
#[derive(Clone, Debug)]
pub enum Damage {
    /// The frame of this chunk should start here.
    NoFrame { chunk: u64, offset: u64, flaw: Flaw },
    /// These chunks, which hold these original bytes, were not found.
    Missing { chunks: Range<u64>, bytes: Range<u64> },
    /// This chunk is intact, but does not follow from the one before.
    Foreign { chunk: u64 },
    /// This chunk's frame is intact, but does not give the original bytes.
    Undecodable { chunk: u64 },
    /// Bytes that are no archive follow a whole one.
    Trailing { offset: u64 },
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoFrame { chunk, offset, flaw } => {
                write!(f, "chunk {chunk}, at byte {offset}, ")?;
                match flaw {
                    Flaw::CutShort => write!(f, "is cut short"),
                    Flaw::NoMagic | Flaw::Damaged => write!(f, "is damaged"),
                    Flaw::UnknownVersion(version) => {
                        write!(
                            f,
                            "has the unknown format version {version}; this release reads version {VERSION}"
                        )
                    }
                    Flaw::Oversized(len) => {
                        write!(
                            f,
                            "is damaged: it claims {len} bytes, and the limit is {} MiB",
                            MAX_CHUNK >> 20
                        )
                    }
                }
            }
            Self::Missing { chunks, bytes } => {
                match chunks.end - chunks.start {
                    1 => write!(f, "without chunk {}", chunks.start)?,
                    _ => write!(f, "without chunks {} to {}", chunks.start, chunks.end - 1)?,
                }
                write!(f, ", bytes {bytes:?} of the original are missing")
            }
            Self::Foreign { chunk } => {
                write!(f, "chunk {chunk} is out of place, or belongs to another archive")
            }
            Self::Undecodable { chunk } => {
                write!(f, "chunk {chunk} does not decode to the bytes that were compressed")
            }
            Self::Trailing { offset } => {
                write!(f, "the bytes from {offset} on are no part of the archive")
            }
        }
    }
}

/// What was found in all the archives of an input.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub chunks: u64,
    pub bytes: u64,
    /// How far the last archive got.
    pub last: Progress,
}

/// Decompresses all that `fill` gives, which is less than asked for only at the end. `write` gets
/// each intact chunk and where its bytes went; `damaged` hears of what is wrong, in its place.
pub fn decompress(
    fill: impl FnMut(&mut [u8]) -> Result<usize> + Send,
    threads: usize,
    mut write: impl FnMut(&[u8], Vec<Part>) -> Result<()> + Send,
    mut damaged: impl FnMut(Damage) -> Result<()> + Send,
) -> Result<Totals> {
    let mut scanner = Scanner::new(fill);
    let mut totals = Totals::default();
    parallel::in_order(
        threads,
        |job: &mut Job| scanner.next(job),
        |job| {
            job.decode();
            Ok(())
        },
        |job| {
            job.damage.drain(..).try_for_each(&mut damaged)?;
            let Some((head, parts)) = job.head.zip(job.parts.take()) else { return Ok(()) };
            totals = Totals {
                chunks: totals.chunks + 1,
                bytes: totals.bytes + head.len,
                last: head.after(),
            };
            write(&job.original, parts)
        },
    )?;
    Ok(totals)
}

/// Like [`decompress`] on one thread, for a caller that asks for each chunk.
pub struct Decompressor<F> {
    scanner: Scanner<F>,
    job: Job,
}

impl<F: FnMut(&mut [u8]) -> Result<usize>> Decompressor<F> {
    /// `fill` gives less than asked for only at the end.
    pub fn new(fill: F) -> Self {
        Self { scanner: Scanner::new(fill), job: Job::default() }
    }

    /// The next chunk's original bytes, or `None` at the end. Damage is an error from then on.
    pub fn next_chunk(&mut self) -> Result<Option<&[u8]>> {
        let has_begun = self.scanner.input.offset() > 0;
        ensure!(has_begun || is_archive(self.scanner.ahead(MAGIC.len())?), NO_ARCHIVE);
        if self.job.damage.is_empty() {
            if !self.scanner.next(&mut self.job)? {
                return Ok(None);
            }
            self.job.decode();
        }
        match self.job.damage.first() {
            Some(damage) => bail!("{damage}"),
            None => Ok(Some(&self.job.original)),
        }
    }
}

/// Some damage, and then perhaps a chunk.
#[derive(Default)]
struct Job {
    damage: Vec<Damage>,
    head: Option<FrameHead>,
    body: Vec<u8>,
    original: Vec<u8>,
    /// Once the chunk has been decoded and found right.
    parts: Option<Vec<Part>>,
}

impl Job {
    fn decode(&mut self) {
        let Some(head) = self.head else { return };
        let parts = body::decode(&self.body, head.len as usize, &mut self.original);
        self.parts =
            parts.filter(|_| crc32fast::hash(&self.original).to_le_bytes() == head.checksum);
        if self.parts.is_none() {
            self.damage.push(Damage::Undecodable { chunk: head.before.chunks });
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// A frame must follow.
    Within,
    /// An archive has ended, and another may follow.
    Between,
    /// There was no frame where one should be.
    Searching,
    Ended,
}

struct Scanner<F> {
    fill: F,
    input: ReadAhead,
    state: State,
    expected: Progress,
}

impl<F: FnMut(&mut [u8]) -> Result<usize>> Scanner<F> {
    fn new(fill: F) -> Self {
        Self {
            fill,
            input: ReadAhead::default(),
            state: State::Within,
            expected: Progress::default(),
        }
    }

    /// Damage is a job of its own, so it is reported before the search for the next frame starts.
    fn next(&mut self, job: &mut Job) -> Result<bool> {
        job.head = None;
        loop {
            let is_at_end = self.ahead(1)?.is_empty();
            if self.state == State::Ended || (is_at_end && self.state != State::Within) {
                return Ok(false);
            }
            let flaw = match self.frame(&mut job.body)? {
                Ok(head) => {
                    self.accept(head, job);
                    return Ok(true);
                }
                Err(flaw) => flaw,
            };
            let offset = self.input.offset();
            job.damage.extend(match self.state {
                State::Searching => None,
                State::Between if flaw == Flaw::NoMagic => Some(Damage::Trailing { offset }),
                _ => Some(Damage::NoFrame { chunk: self.expected.chunks, offset, flaw }),
            });
            self.state = if is_at_end { State::Ended } else { State::Searching };
            self.skip_towards_magic()?;
            if !job.damage.is_empty() {
                return Ok(true);
            }
        }
    }

    /// Takes the frame that comes next, if it is intact.
    fn frame(&mut self, body: &mut Vec<u8>) -> Result<Result<FrameHead, Flaw>> {
        let (head, len) = match FrameHead::parse(self.ahead(MAX_HEAD)?) {
            Ok(parsed) => parsed,
            Err(flaw) => return Ok(Err(flaw)),
        };
        let Some(frame) = self.ahead(len)?.get(..len) else { return Ok(Err(Flaw::CutShort)) };
        let Some(found) = head.body(frame) else { return Ok(Err(Flaw::Damaged)) };
        body.clear();
        body.extend(found);
        self.input.skip(len);
        Ok(Ok(head))
    }

    fn accept(&mut self, head: FrameHead, job: &mut Job) {
        let Progress { chunks, bytes, .. } = self.expected;
        let found = head.before;
        if found.chunks > chunks {
            job.damage
                .push(Damage::Missing { chunks: chunks..found.chunks, bytes: bytes..found.bytes });
        } else if found.chunks == 0 && chunks > 0 {
            // Another archive starts. If this one was cut inside a frame, that has been said.
            let cut = Damage::NoFrame {
                chunk: chunks,
                offset: self.input.offset(),
                flaw: Flaw::CutShort,
            };
            job.damage.extend((self.state == State::Within).then_some(cut));
        } else if found != self.expected {
            job.damage.push(Damage::Foreign { chunk: found.chunks });
            self.state = State::Searching;
            return;
        }
        job.head = Some(head);
        self.state = if head.is_last { State::Between } else { State::Within };
        self.expected = if head.is_last { Progress::default() } else { head.after() };
    }

    /// Skips at least a byte, up to where a frame may start.
    fn skip_towards_magic(&mut self) -> Result<()> {
        let ahead = self.ahead(1 << 16)?;
        let later = ahead.get(1..).unwrap_or_default();
        let without_magic = ahead.len().saturating_sub(MAGIC.len()).max(1).min(ahead.len());
        let len = memchr::memmem::find(later, MAGIC).map_or(without_magic, |at| at + 1);
        self.input.skip(len);
        Ok(())
    }

    /// The unread bytes: at least `len`, unless the input ends.
    fn ahead(&mut self, len: usize) -> Result<&[u8]> {
        self.input.fetch(len, &mut self.fill)
    }
}
