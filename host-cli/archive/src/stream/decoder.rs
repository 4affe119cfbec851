//! Reading an archive.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::mem;

use super::cutter::OPENING_LEN;
use super::pool::{Job, Pool};
use super::scanner::{Found, Place, Scanner};
use crate::body::{self, MAX_CHUNK};
use crate::error::{Error, Fault};
use crate::options::Options;
use crate::part::Part;

/// Gives back the bytes of one archive, or of several that are joined end to end.
///
/// Each chunk is checked before any of it is given out. Damage is an [`Error`] inside an
/// [`io::Error`], and stays one until the next seek.
///
/// It can seek if its reader can, and then decodes only the chunks that are read.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let archive = hufflet_archive::compress(b"0,21.5\n1,21.6\n");
/// let mut decoder = hufflet_archive::Decoder::new(Cursor::new(archive));
/// decoder.seek(SeekFrom::End(-7))?;
/// assert_eq!(std::io::read_to_string(decoder)?, "1,21.6\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    scanner: Scanner<R>,
    pool: Pool<Chunk>,
    spare: Vec<Chunk>,
    /// Whether further chunks are fetched before they are asked for.
    is_reading_ahead: bool,
    /// After a seek, one chunk may be all that is wanted.
    has_jumped: bool,
    /// The reader's, to be returned after the chunks that came before it.
    read_error: Option<io::Error>,
    chunk: Chunk,
    /// Where in the original `chunk` starts, and where the next read does. That may be further on.
    chunk_start: u64,
    position: u64,
    salvages: bool,
    damage: Vec<Error>,
    /// The chunks' starts in the original and in the archive, as far as seeking has needed them.
    starts: Vec<(u64, Place)>,
}

/// What [`Decoder::next_piece`] finds.
#[derive(Debug)]
pub enum Piece<'a> {
    /// An intact chunk.
    #[non_exhaustive]
    Chunk {
        /// Its bytes of the original.
        bytes: &'a [u8],
        /// Where its bytes of the archive go.
        parts: &'a [Part],
    },
    /// Something wrong, in its place between the chunks.
    Damage(Error),
}

impl<R: Read> Decoder<R> {
    /// A decoder with the default options.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, Options::default())
    }

    /// A decoder with the threads and the salvage of `options`.
    pub fn with_options(reader: R, options: Options) -> Self {
        Self {
            scanner: Scanner::new(reader),
            pool: Pool::new(options.threads),
            spare: Vec::new(),
            is_reading_ahead: true,
            has_jumped: false,
            read_error: None,
            chunk: Chunk::default(),
            chunk_start: 0,
            position: 0,
            salvages: options.salvage,
            damage: Vec::new(),
            starts: vec![(0, Place::default())],
        }
    }

    /// The reader, which may have been read further than the bytes given out.
    pub fn into_inner(self) -> R {
        self.scanner.reader
    }

    /// The damage that a [salvage](Options::salvage) has read past since the last call.
    pub fn take_damage(&mut self) -> Vec<Error> {
        if self.salvages { mem::take(&mut self.damage) } else { Vec::new() }
    }

    /// Goes through the archive chunk by chunk and past all damage, for a program that checks or
    /// describes it. Only the reader's own failure is an error.
    pub fn next_piece(&mut self) -> io::Result<Option<Piece<'_>>> {
        loop {
            if let Some(error) = self.chunk.take_damage() {
                return Ok(Some(Piece::Damage(error)));
            }
            if mem::take(&mut self.chunk.is_unseen) {
                self.position = self.position.max(self.chunk_end());
                let Chunk { bytes, parts, .. } = &self.chunk;
                return Ok(Some(Piece::Chunk { bytes, parts }));
            }
            if !self.advance()? {
                return Ok(None);
            }
        }
    }

    fn chunk_end(&self) -> u64 {
        self.chunk_start + self.chunk.bytes.len() as u64
    }

    /// Moves on to the next chunk, if there is one.
    fn advance(&mut self) -> io::Result<bool> {
        if self.pool.is_empty() {
            self.is_reading_ahead = true;
            self.fetch();
        }
        let Some(next) = self.pool.finish_oldest() else {
            return self.read_error.take().map_or(Ok(false), Err);
        };
        self.chunk_start = self.chunk_end();
        self.spare.push(mem::replace(&mut self.chunk, next));
        if !self.pool.is_empty() {
            self.fetch();
        }
        Ok(true)
    }

    /// Starts on as many chunks as there are threads, unless they may not be wanted or not be there.
    fn fetch(&mut self) {
        while self.is_reading_ahead && self.read_error.is_none() && !self.pool.is_full() {
            let mut chunk = self.spare.pop().unwrap_or_default();
            match self.scanner.next(&mut chunk.found) {
                Ok(true) => {
                    self.is_reading_ahead = !mem::take(&mut self.has_jumped) && chunk.is_followed();
                    if self.is_reading_ahead || !self.pool.is_empty() {
                        self.pool.start(chunk);
                    } else {
                        self.pool.run_here(chunk);
                    }
                }
                Ok(false) => self.is_reading_ahead = false,
                Err(error) => self.read_error = Some(error),
            }
        }
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        loop {
            while let Some(error) = self.chunk.take_damage() {
                self.damage.push(error);
            }
            if let Some(error) = self.damage.first().filter(|_| !self.salvages) {
                return Err(error.clone().into());
            }
            if self.position < self.chunk_end() {
                return Ok(&self.chunk.bytes[(self.position - self.chunk_start) as usize..]);
            }
            if !self.advance()? {
                return Ok(&[]);
            }
        }
    }

    fn consume(&mut self, count: usize) {
        self.position += count as u64;
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

/// In a salvage, positions count only the bytes that are intact.
impl<R: Read + Seek> Seek for Decoder<R> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let target = match from {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.start_before(u64::MAX)?.0.checked_add_signed(distance),
        };
        let before_start = || io::Error::new(io::ErrorKind::InvalidInput, "a seek out of range");
        let target = target.ok_or_else(before_start)?;
        let has_failed = !self.salvages && !self.damage.is_empty();
        if has_failed || !(self.chunk_start..=self.chunk_end()).contains(&target) {
            let (start, place) = self.start_before(target)?;
            self.scanner.go_to(place)?;
            while self.pool.finish_oldest().is_some() {}
            self.damage.retain(|_| !has_failed);
            self.chunk.clear();
            (self.chunk_start, self.has_jumped, self.read_error) = (start, true, None);
        }
        self.position = target;
        Ok(target)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// The start of the chunk that holds `target`, or else the end. The scanner stays where it is.
    fn start_before(&mut self, target: u64) -> io::Result<(u64, Place)> {
        let here = self.scanner.place();
        let surveyed = self.survey(target);
        self.scanner.go_to(here)?;
        surveyed?;
        // Damage takes no bytes. So of equal starts the first counts, and the damage is met.
        let after = self.starts.partition_point(|&(start, _)| start <= target);
        let start = self.starts[after - 1].0;
        Ok(self.starts[self.starts.partition_point(|&(other, _)| other < start)])
    }

    /// Finds the chunks' starts up to one beyond `target`, and decodes none.
    fn survey(&mut self, target: u64) -> io::Result<()> {
        let (mut start, place) = self.starts[self.starts.len() - 1];
        let mut found = Found::default();
        self.scanner.go_to(place)?;
        while start <= target {
            // A salvage cannot trust a head until its frame has been checked.
            start += match if self.salvages { None } else { self.scanner.hop()? } {
                Some(len) => len,
                None if !self.scanner.next(&mut found)? => break,
                None => match found.damage.take() {
                    Some(error) if !self.salvages => return Err(error.into()),
                    _ => found.head.map_or(0, |head| head.len),
                },
            };
            self.starts.push((start, self.scanner.place()));
        }
        Ok(())
    }
}

/// What the scanner has found, and what that decodes to.
#[derive(Default)]
struct Chunk {
    found: Found,
    fault: Option<Error>,
    /// Empty unless it is intact.
    bytes: Vec<u8>,
    parts: Vec<Part>,
    /// Whether it is intact, and has not been a [`Piece`] yet.
    is_unseen: bool,
}

impl Chunk {
    /// Whether a frame is likely to follow at once. Behind a short chunk, a live writer may pause.
    fn is_followed(&self) -> bool {
        self.found.head.is_some_and(|head| {
            let least = if head.before.chunks == 0 { OPENING_LEN } else { MAX_CHUNK / 2 };
            !head.is_last && head.len >= least as u64
        })
    }

    fn take_damage(&mut self) -> Option<Error> {
        self.found.damage.take().or_else(|| self.fault.take())
    }

    fn clear(&mut self) {
        self.bytes.clear();
        (self.found.damage, self.fault, self.is_unseen) = (None, None, false);
    }
}

impl Job for Chunk {
    fn run(&mut self) {
        (self.fault, self.is_unseen) = (None, false);
        let Some(head) = self.found.head else { return self.bytes.clear() };
        let decoded = body::decode(&self.found.body, head.len as usize, &mut self.bytes);
        let is_right = head.is_of(&self.bytes);
        match decoded.and_then(|parts| is_right.then_some(parts).ok_or(Fault::Mismatch)) {
            Ok(parts) => (self.parts, self.is_unseen) = (parts, true),
            Err(fault) => {
                self.bytes.clear();
                self.fault = Some(Error::Undecodable { chunk: head.before.chunks, fault });
            }
        }
    }
}
