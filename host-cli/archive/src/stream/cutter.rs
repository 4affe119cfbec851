//! Ending each chunk with a whole line or row, where it can.

use hufflet_common::media::Layout;

use crate::lines::line_end;
use crate::record::Record;
use crate::samples::{MAX_CHANNELS, Placed};

pub struct Cutter {
    /// Of the samples that are still to come, with its start counted from the next chunk.
    layout: Option<Layout>,
    has_begun: bool,
}

impl Cutter {
    pub fn new(record: Option<Record>) -> Self {
        let layout = record.map(|record| Layout::raw(record.fields[0], record.fields.len()));
        Self { layout, has_begun: false }
    }

    /// How many of `bytes` the next chunk has, and where its samples are. It has all if it `must`.
    pub fn cut(&mut self, bytes: &[u8], must: bool) -> (usize, Option<Placed>) {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.layout = self.layout.or_else(|| Layout::of(bytes)).map(with_few_channels);
        }
        let samples = self.place_samples(bytes.len());
        let len = match samples {
            _ if must => bytes.len(),
            Some(placed) => placed.end(),
            None => last_line_end(bytes),
        };
        (len, samples)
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
