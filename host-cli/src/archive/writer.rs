//! Cutting an input into chunks, and writing their frames in order.

use std::collections::VecDeque;
use std::io::Read;

use anyhow::Result;
use hufflet_archive::body;
use hufflet_archive::effort::Effort;
use hufflet_archive::frame::{FrameHead, MAX_CHUNK, Progress};
use hufflet_archive::lines::line_end;
use hufflet_archive::samples::{MAX_CHANNELS, Placed};
use hufflet_common::media::Layout;

use crate::work::parallel;

/// Compresses all that `fill` gives, which is less than asked for only at the end. `raw` is the
/// layout of samples that have no header. Returns how far the archive got.
pub fn compress(
    mut fill: impl FnMut(&mut [u8]) -> Result<usize> + Send,
    raw: Option<Layout>,
    threads: usize,
    mut write: impl FnMut(&[u8]) -> Result<()> + Send,
) -> Result<Progress> {
    let mut cutter = Cutter { layout: raw, ..Cutter::default() };
    let mut framer = Framer::default();
    parallel::in_order(
        threads,
        |chunk: &mut Chunk| cutter.next(&mut fill, chunk),
        |chunk| {
            chunk.encode();
            Ok(())
        },
        |chunk| write(framer.frame(chunk)),
    )?;
    Ok(framer.progress)
}

/// Like [`compress`] on one thread, for a caller that hands the input over piece by piece.
#[derive(Default)]
pub struct Compressor {
    waiting: VecDeque<u8>,
    cutter: Cutter,
    chunk: Chunk,
    framer: Framer,
}

impl Compressor {
    /// Takes `bytes`, and returns the frames that they complete.
    pub fn push(&mut self, bytes: &[u8]) -> Result<Vec<u8>> {
        let mut frames = Vec::new();
        for piece in bytes.chunks(MAX_CHUNK) {
            self.waiting.extend(piece);
            while self.cutter.carried.len() + self.waiting.len() > MAX_CHUNK {
                self.next_frame(&mut frames)?;
            }
        }
        Ok(frames)
    }

    /// Returns the last frame.
    pub fn finish(&mut self) -> Result<Vec<u8>> {
        let mut frame = Vec::new();
        self.next_frame(&mut frame).map(|()| frame)
    }

    fn next_frame(&mut self, frames: &mut Vec<u8>) -> Result<()> {
        let fill = |room: &mut [u8]| {
            let len = room.len().min(self.waiting.len());
            self.waiting.read_exact(&mut room[..len])?;
            Ok(len)
        };
        if self.cutter.next(fill, &mut self.chunk)? {
            self.chunk.encode();
            frames.extend(self.framer.frame(&self.chunk));
        }
        Ok(())
    }
}

#[derive(Default)]
struct Chunk {
    /// The chunk is the first `len` of these.
    buffer: Vec<u8>,
    len: usize,
    samples: Option<Placed>,
    effort: Effort,
    is_last: bool,
    checksum: u32,
    body: Vec<u8>,
}

impl Chunk {
    fn encode(&mut self) {
        let bytes = &self.buffer[..self.len];
        self.checksum = crc32fast::hash(bytes);
        self.body = body::encode(bytes, self.samples, self.effort);
    }
}

/// Ends each chunk with a whole line or row, where it can.
#[derive(Default)]
struct Cutter {
    /// Of the samples that are still to come, with its start counted from the next chunk.
    layout: Option<Layout>,
    /// What has been read beyond the last chunk.
    carried: Vec<u8>,
    has_begun: bool,
    has_ended: bool,
}

impl Cutter {
    fn next(
        &mut self,
        mut fill: impl FnMut(&mut [u8]) -> Result<usize>,
        chunk: &mut Chunk,
    ) -> Result<bool> {
        if self.has_ended {
            return Ok(false);
        }
        // One byte more shows whether this chunk is the last.
        if chunk.buffer.is_empty() {
            chunk.buffer = vec![0; MAX_CHUNK + 1];
        }
        let (start, room) = chunk.buffer.split_at_mut(self.carried.len());
        start.copy_from_slice(&self.carried);
        let filled = self.carried.len() + fill(room)?;
        self.has_ended = filled <= MAX_CHUNK;

        let bytes = &chunk.buffer[..filled.min(MAX_CHUNK)];
        if !self.has_begun {
            self.layout = self.layout.or_else(|| Layout::of(bytes)).map(with_few_channels);
        }
        chunk.samples = self.place_samples(bytes.len());
        chunk.len = match chunk.samples {
            _ if self.has_ended => bytes.len(),
            Some(placed) => placed.end(),
            None => last_line_end(bytes),
        };
        chunk.effort =
            if self.has_ended && !self.has_begun { Effort::Thorough } else { Effort::Quick };
        chunk.is_last = self.has_ended;
        self.has_begun = true;
        self.carried.clear();
        self.carried.extend(&chunk.buffer[chunk.len..filled]);
        Ok(true)
    }

    /// Takes the whole rows of samples that lie in the next `len` bytes.
    fn place_samples(&mut self, len: usize) -> Option<Placed> {
        let layout = self.layout.take()?;
        let available = layout.len.unwrap_or(u64::MAX).min((len - layout.start) as u64) as usize;
        let rows = available / layout.row_len();
        let left = layout.len.map(|len| len - (rows * layout.row_len()) as u64);
        self.layout = Some(Layout { start: 0, len: left, ..layout }).filter(|_| rows > 0);
        let Layout { start, encoding, channels, .. } = layout;
        (rows > 0).then_some(Placed { start, encoding, channels, rows })
    }
}

/// Long rows, as in an image, are better taken as one channel that repeats.
fn with_few_channels(layout: Layout) -> Layout {
    if layout.channels > MAX_CHANNELS { Layout { channels: 1, ..layout } } else { layout }
}

/// After the last line end in the second half of `bytes`, or else after them all.
fn last_line_end(bytes: &[u8]) -> usize {
    let half = bytes.len() / 2;
    memchr::memrchr(line_end(bytes), &bytes[half..]).map_or(bytes.len(), |at| half + at + 1)
}

#[derive(Default)]
struct Framer {
    progress: Progress,
    frame: Vec<u8>,
}

impl Framer {
    fn frame(&mut self, chunk: &Chunk) -> &[u8] {
        let head = FrameHead {
            before: self.progress,
            is_last: chunk.is_last,
            len: chunk.len as u64,
            checksum: chunk.checksum.to_le_bytes(),
            body_len: chunk.body.len() as u64,
        };
        self.progress = head.after();
        head.write(&chunk.body, &mut self.frame);
        &self.frame
    }
}
