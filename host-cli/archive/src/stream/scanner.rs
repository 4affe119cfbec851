//! Finding an archive's intact frames, even behind damage.

use std::io::{self, Read, Seek};

use super::frame::{Extent, Flaw, FrameHead, MAGIC, MAX_HEAD, Progress};
use crate::error::Error;
use crate::read_ahead::ReadAhead;

/// Some damage, and then perhaps a frame.
#[derive(Default)]
pub struct Found {
    pub damage: Option<Error>,
    pub head: Option<FrameHead>,
    pub body: Vec<u8>,
    /// Of the whole frame.
    pub len: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    /// A frame must follow.
    #[default]
    Within,
    /// An archive has ended, and another may follow.
    Between,
    /// There was no frame where one should be.
    Searching,
    Ended,
}

/// A place that a scanner can go back to. The default is the start.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub offset: u64,
    state: State,
    expected: Progress,
}

pub struct Scanner<R> {
    pub reader: R,
    input: ReadAhead,
    state: State,
    expected: Progress,
}

impl<R: Read> Scanner<R> {
    pub fn new(reader: R) -> Self {
        let (input, state, expected) = Default::default();
        Self { reader, input, state, expected }
    }

    /// Tells whether there was more. Damage comes back before the search for the next frame starts,
    /// since the input may have no end.
    pub fn next(&mut self, found: &mut Found) -> io::Result<bool> {
        (found.damage, found.head, found.len) = (None, None, 0);
        while found.damage.is_none() {
            if self.state == State::Between {
                self.skip_zeros()?;
            }
            let is_at_end = self.ahead(1)?.is_empty();
            if self.state == State::Ended || (is_at_end && self.state != State::Within) {
                return Ok(false);
            }
            let offset = self.input.offset();
            match self.frame(&mut found.body)? {
                Ok(head) => {
                    found.len = (self.input.offset() - offset) as usize;
                    self.accept(head, offset, found);
                    break;
                }
                Err(flaw) => {
                    let damage = self.name(flaw, is_at_end);
                    self.skip_towards_magic()?;
                    found.damage = damage;
                    self.state = if is_at_end { State::Ended } else { State::Searching };
                }
            }
        }
        Ok(true)
    }

    /// Takes the frame that comes next, if it is intact.
    fn frame(&mut self, body: &mut Vec<u8>) -> io::Result<Result<FrameHead, Flaw>> {
        let Extent { head, len, .. } = match FrameHead::parse(self.ahead(MAX_HEAD)?) {
            Ok(parsed) => parsed,
            Err(flaw) => return Ok(Err(flaw)),
        };
        let Some(frame) = self.ahead(len)?.get(..len) else { return Ok(Err(Flaw::CutShort)) };
        let Some(found) = head.body(frame) else { return Ok(Err(Flaw::Damaged)) };
        body.clear();
        body.extend_from_slice(found);
        self.input.skip(len);
        Ok(Ok(head))
    }

    /// What it means that there is no frame here, unless that has been said.
    fn name(&self, flaw: Flaw, is_at_end: bool) -> Option<Error> {
        let (chunk, offset) = (self.expected.chunks, self.input.offset());
        Some(match flaw {
            _ if self.state == State::Searching => return None,
            _ if offset == 0 && (is_at_end || flaw == Flaw::NoMagic) => Error::NotAnArchive,
            _ if is_at_end => Error::Unfinished { chunk, offset },
            Flaw::NoMagic if self.state == State::Between => Error::Trailing { offset },
            Flaw::NoMagic | Flaw::Damaged => Error::Damaged { chunk, offset },
            Flaw::CutShort => Error::CutShort { chunk, offset },
            Flaw::Oversized(len) => Error::Oversized { chunk, offset, len },
            Flaw::UnknownVersion(version) => Error::UnknownVersion { chunk, offset, version },
        })
    }

    fn accept(&mut self, head: FrameHead, offset: u64, found: &mut Found) {
        let Progress { chunks, bytes, .. } = self.expected;
        let before = head.before;
        if before.chunks > chunks {
            found.damage =
                Some(Error::Missing { chunks: chunks..before.chunks, bytes: bytes..before.bytes });
        } else if before.chunks == 0 && chunks > 0 {
            // Another archive starts. If this one was cut inside a frame, that has been said.
            found.damage = (self.state == State::Within)
                .then_some(Error::Unfinished { chunk: chunks, offset });
        } else if before != self.expected {
            found.damage = Some(Error::Foreign { chunk: before.chunks });
            self.state = State::Searching;
            return;
        }
        found.head = Some(head);
        self.state = if head.is_last { State::Between } else { State::Within };
        self.expected = if head.is_last { Progress::default() } else { head.after() };
    }

    /// Whether a frame may start among the bytes that have been fetched and are unread.
    pub fn holds_magic(&self) -> bool {
        memchr::memmem::find(self.input.held(), MAGIC).is_some()
    }

    /// Tapes and `bsdtar` fill a file's last block with them.
    fn skip_zeros(&mut self) -> io::Result<()> {
        while let count @ 1.. = self.ahead(1)?.iter().take_while(|&&byte| byte == 0).count() {
            self.input.skip(count);
        }
        Ok(())
    }

    /// Skips at least a byte, up to where a frame may start.
    fn skip_towards_magic(&mut self) -> io::Result<()> {
        let ahead = self.ahead(1 << 16)?;
        let later = ahead.get(1..).unwrap_or_default();
        let without_magic = ahead.len().saturating_sub(MAGIC.len()).max(1).min(ahead.len());
        let len = memchr::memmem::find(later, MAGIC).map_or(without_magic, |at| at + 1);
        self.input.skip(len);
        Ok(())
    }

    /// The unread bytes: at least `len`, unless the input ends.
    fn ahead(&mut self, len: usize) -> io::Result<&[u8]> {
        self.input.fetch(len, &mut self.reader)
    }
}

impl<R: Read + Seek> Scanner<R> {
    pub fn place(&self) -> Place {
        Place { offset: self.input.offset(), state: self.state, expected: self.expected }
    }

    pub fn go_to(&mut self, place: Place) -> io::Result<()> {
        // From where the reader is, since the archive may start in the middle of a file.
        let fetched = self.input.offset() + self.input.held().len() as u64;
        self.reader.seek_relative(place.offset.wrapping_sub(fetched).cast_signed())?;
        self.input = ReadAhead::at(place.offset);
        (self.state, self.expected) = (place.state, place.expected);
        Ok(())
    }

    /// Takes the front of the next frame as its body, if that is intact and in its place, and the
    /// frame ends within an archive of `archive_len` bytes. Tells whether it was.
    pub fn take_front(&mut self, archive_len: u64, found: &mut Found) -> io::Result<bool> {
        let offset = self.input.offset();
        let Ok(extent @ Extent { head, len, front_end: Some(front_end), .. }) =
            FrameHead::parse(self.ahead(MAX_HEAD)?)
        else {
            return Ok(false);
        };
        let end = offset + len as u64;
        let fits = head.before == self.expected && end <= archive_len;
        let Some(front) = extent.front(self.ahead(front_end)?).filter(|_| fits) else {
            return Ok(false);
        };
        (found.body, found.len) = (front.to_vec(), len);
        self.accept(head, offset, found);
        self.go_to(Place { offset: end, ..self.place() }).map(|()| true)
    }

    /// Passes over a frame by its head alone, and returns the length of its chunk. The next head
    /// shows whether that was right, so an archive's last frame is never passed over.
    pub fn hop(&mut self) -> io::Result<Option<u64>> {
        match FrameHead::parse(self.ahead(MAX_HEAD)?) {
            Ok(Extent { head, len, .. }) if head.before == self.expected && !head.is_last => {
                let offset = self.input.offset() + len as u64;
                self.go_to(Place { offset, state: State::Within, expected: head.after() })?;
                Ok(Some(head.len))
            }
            _ => Ok(None),
        }
    }
}
