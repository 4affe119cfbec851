//! Going through an archive's frames with as little read of each as will do.

use std::io::{self, Read, Seek, SeekFrom};

use super::frame::FrameHead;
use super::scanner::{Found, Place, Scanner};
use crate::body;
use crate::error::{Error, Fault};

pub struct Frames<R> {
    scanner: Scanner<R>,
    /// Where the archive starts in its file, and its length when this began.
    start: u64,
    len: u64,
}

/// A frame that has been found, and can be fetched again.
#[derive(Clone, Copy)]
pub struct Frame {
    head: FrameHead,
    /// Where the archive starts in its file, and the frame in the archive.
    start: u64,
    offset: u64,
    len: usize,
}

/// What comes next in an archive.
pub struct Sighting {
    pub damage: Option<Error>,
    /// With the front of its body, or all of that.
    pub frame: Option<(Frame, Vec<u8>)>,
}

impl<R: Read + Seek> Frames<R> {
    /// For the archive that starts where `reader` is.
    pub fn new(mut reader: R) -> io::Result<Self> {
        let start = reader.stream_position()?;
        let len = reader.seek(SeekFrom::End(0))?.saturating_sub(start);
        reader.seek(SeekFrom::Start(start))?;
        Ok(Self { scanner: Scanner::new(reader), start, len })
    }

    /// Unless the `whole` frame is to be checked, only its front is read, if it has one.
    pub fn next(&mut self, whole: bool) -> io::Result<Option<Sighting>> {
        let mut found = Found::default();
        let is_front = !whole && self.scanner.take_front(self.len, &mut found)?;
        if !is_front && !self.scanner.next(&mut found)? {
            return Ok(None);
        }
        let Found { damage, head, body, len } = found;
        let offset = self.scanner.place().offset - len as u64;
        let frame = head.map(|head| (Frame { head, start: self.start, offset, len }, body));
        Ok(Some(Sighting { damage, frame }))
    }

    /// Whether `damage` is only where a writer has stopped, with no frame behind a torn one.
    pub fn is_open_end(&self, damage: &Error) -> bool {
        match damage {
            Error::Unfinished { .. } => true,
            Error::CutShort { .. } => !self.scanner.holds_magic(),
            _ => false,
        }
    }

    /// All the body of a frame that was found earlier.
    pub fn fetch(&mut self, frame: &Frame) -> io::Result<Vec<u8>> {
        let here: Place = self.scanner.place();
        let position = self.scanner.reader.stream_position()?;
        let body = frame.fetch(&mut self.scanner.reader);
        self.scanner.reader.seek(SeekFrom::Start(position))?;
        self.scanner.go_to(here).and(body)
    }
}

impl Frame {
    /// The length of its chunk.
    pub fn chunk_len(&self) -> usize {
        self.head.len as usize
    }

    pub fn is_last(&self) -> bool {
        self.head.is_last
    }

    pub fn body_len(&self) -> usize {
        self.head.body_len as usize
    }

    /// Reads and checks its body. Damage is an [`Error`] inside the [`io::Error`].
    pub fn fetch(&self, mut reader: impl Read + Seek) -> io::Result<Vec<u8>> {
        let (chunk, offset) = (self.head.before.chunks, self.offset);
        let mut bytes = vec![0; self.len];
        reader.seek(SeekFrom::Start(self.start + offset))?;
        reader.read_exact(&mut bytes).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Error::CutShort { chunk, offset }.into(),
            _ => error,
        })?;
        // The file may have been replaced since.
        let is_same = FrameHead::parse(&bytes).is_ok_and(|found| found.head == self.head);
        let body = self.head.body(&bytes).filter(|_| is_same);
        Ok(body.ok_or(Error::Damaged { chunk, offset })?.to_vec())
    }

    /// Its chunk, from its whole `body`.
    pub fn decode(&self, body: &[u8]) -> Result<Vec<u8>, Error> {
        let mut chunk = Vec::new();
        match body::decode(body, self.chunk_len(), &mut chunk) {
            Ok(_) if self.head.is_of(&chunk) => Ok(chunk),
            Ok(_) => Err(self.blame(Fault::Mismatch)),
            Err(fault) => Err(self.blame(fault)),
        }
    }

    pub fn blame(&self, fault: Fault) -> Error {
        Error::Undecodable { chunk: self.head.before.chunks, fault }
    }
}
