//! The frame around each chunk. An archive is nothing but frames.

use serde::{Deserialize, Serialize};

use crate::body::{Body, MAX_CHUNK};
use crate::wire;

/// What each frame starts with.
pub const MAGIC: &[u8; 4] = b"\x89HFZ";
/// Earlier versions have no fronts, and fewer methods.
const VERSION: u8 = 3;
/// The general compressor stays below this for any chunk.
const MAX_BODY: usize = MAX_CHUNK + MAX_CHUNK / 64;
/// The most bytes before a body.
pub const MAX_HEAD: usize = 48;
const CHECKSUM_LEN: usize = 4;

/// Whether a file that begins with these bytes is an archive. Four are enough.
pub fn is_archive(start: &[u8]) -> bool {
    start.starts_with(MAGIC)
}

/// How far an archive has got, before or after a chunk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Progress {
    pub chunks: u64,
    /// The original bytes so far, and their checksum. So no chunk of another archive fits in.
    pub bytes: u64,
    pub checksum: [u8; CHECKSUM_LEN],
}

impl Progress {
    /// After one more chunk of `len` original bytes, whose own checksum is `checksum`.
    pub fn after(self, len: usize, checksum: u32) -> Self {
        let mut all = crc32fast::Hasher::new_with_initial(u32::from_le_bytes(self.checksum));
        all.combine(&crc32fast::Hasher::new_with_initial_len(checksum, len as u64));
        let bytes = self.bytes.wrapping_add(len as u64);
        Self { chunks: self.chunks.wrapping_add(1), bytes, checksum: all.finalize().to_le_bytes() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FrameHead {
    pub before: Progress,
    pub is_last: bool,
    /// The chunk's original bytes, and their checksum.
    pub len: u64,
    pub checksum: [u8; CHECKSUM_LEN],
    pub body_len: u64,
}

/// A frame's head, and where its parts lie.
#[derive(Clone, Copy)]
pub struct Extent {
    pub head: FrameHead,
    body_start: usize,
    /// Where the front of the body ends, if it has one.
    pub front_end: Option<usize>,
    pub len: usize,
}

impl Extent {
    /// The front of the body in the `start` of its frame, if its checksum is right.
    pub fn front<'a>(&self, start: &'a [u8]) -> Option<&'a [u8]> {
        let (head, front) = start.get(..self.front_end?)?.split_at(self.body_start);
        let (fields, stored) = head.split_last_chunk()?;
        (front_checksum(fields, front) == *stored).then_some(front)
    }
}

fn front_checksum(fields: &[u8], front: &[u8]) -> [u8; CHECKSUM_LEN] {
    let mut checksum = crc32fast::Hasher::new_with_initial(crc32fast::hash(fields));
    checksum.update(front);
    checksum.finalize().to_le_bytes()
}

/// Why there is no frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    NoMagic,
    UnknownVersion(u8),
    Oversized(u64),
    CutShort,
    Damaged,
}

impl FrameHead {
    /// The head that `bytes` start with.
    pub fn parse(bytes: &[u8]) -> Result<Extent, Flaw> {
        let (version, mut rest) = match bytes.strip_prefix(MAGIC) {
            Some([version @ 1..=VERSION, rest @ ..]) => (*version, rest),
            Some([version, ..]) => return Err(Flaw::UnknownVersion(*version)),
            _ if MAGIC.starts_with(bytes) => return Err(Flaw::CutShort),
            _ => return Err(Flaw::NoMagic),
        };
        let flaw = if bytes.len() < MAX_HEAD { Flaw::CutShort } else { Flaw::Damaged };
        let head: Self = wire::take(&mut rest).or(Err(flaw))?;
        if head.len > MAX_CHUNK as u64 || head.body_len > MAX_BODY as u64 {
            return Err(Flaw::Oversized(head.len.max(head.body_len)));
        }
        let front_len: u64 = if version < 3 { 0 } else { wire::take(&mut rest).or(Err(flaw))? };
        if front_len > head.body_len {
            return Err(Flaw::Damaged);
        }
        let has_front = front_len > 0;
        let body_start = bytes.len() - rest.len() + if has_front { CHECKSUM_LEN } else { 0 };
        Ok(Extent {
            head,
            body_start,
            front_end: has_front.then_some(body_start + front_len as usize),
            len: body_start + head.body_len as usize + CHECKSUM_LEN,
        })
    }

    /// Whether `chunk` has the checksum of the original.
    pub fn is_of(&self, chunk: &[u8]) -> bool {
        crc32fast::hash(chunk).to_le_bytes() == self.checksum
    }

    /// The body of the whole `frame` that this head starts, if its checksum is right.
    pub fn body<'a>(&self, frame: &'a [u8]) -> Option<&'a [u8]> {
        let (checked, stored) = frame.split_last_chunk()?;
        let body = checked.get(checked.len().checked_sub(self.body_len as usize)?..);
        body.filter(|_| crc32fast::hash(checked) == u32::from_le_bytes(*stored))
    }

    pub fn after(&self) -> Progress {
        self.before.after(self.len as usize, u32::from_le_bytes(self.checksum))
    }

    /// The frame of this head and `body`.
    pub fn frame(&self, Body { bytes: body, front_len }: &Body) -> Vec<u8> {
        let mut frame = Vec::with_capacity(MAX_HEAD + body.len() + CHECKSUM_LEN);
        frame.extend(MAGIC);
        frame.push(VERSION);
        wire::put(&(self, front_len), &mut frame);
        if *front_len > 0 {
            frame.extend(front_checksum(&frame, &body[..*front_len]));
        }
        frame.extend_from_slice(body);
        frame.extend(crc32fast::hash(&frame).to_le_bytes());
        frame
    }
}
