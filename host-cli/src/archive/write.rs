//! Writing an archive, from a file or from a logger that may run for months.

use std::collections::VecDeque;
use std::io::Write;
use std::time::{Duration, Instant};

use anyhow::Result;
use hufflet_archive::{Encoder, Options};

use super::memory;
use crate::input::Source;
use crate::output::Output;

/// Small enough to stay in the cache on its way to the encoder.
const BYTES_AT_ONCE: usize = 128 << 10;

/// Compresses all of `source`. On a pipe, no byte waits much longer than `patience` to be on disk,
/// but for an unfinished line.
/// Returns the CRC-32 of the input, if it `needs_checksum`.
pub fn write(
    source: &mut Source,
    output: &mut Output,
    options: Options,
    patience: Option<Duration>,
    needs_checksum: bool,
) -> Result<Option<u32>> {
    memory::keep_freed();
    let is_pipe = source.identity().is_none();
    let started = Instant::now();
    let is_due = |since: Instant| is_pipe && patience.is_some_and(|most| since.elapsed() >= most);
    let mut encoder = Encoder::with_options(Vec::new(), options);
    let mut checksum = needs_checksum.then(crc32fast::Hasher::new);
    let mut arrivals = Arrivals::default();
    let mut buffer = vec![0; BYTES_AT_ONCE];
    while !source.has_ended() {
        let count = source.take_what_has_come(&mut buffer)?;
        let bytes = &buffer[..count];
        encoder.write_all(bytes)?;
        checksum.iter_mut().for_each(|checksum| checksum.update(bytes));
        arrivals.note(source.bytes_read(), encoder.stored());

        let is_late = arrivals.oldest().is_some_and(is_due);
        if is_late {
            encoder.flush_lines()?;
        }
        let frames = encoder.get_mut();
        if frames.is_empty() {
            continue;
        }
        output.write(frames)?;
        frames.clear();
        // What came from a pipe cannot be read again. But an old file is not given up at once.
        if is_pipe && (!output.is_replacing() || is_due(started)) {
            output.publish(is_late)?;
        }
    }
    output.write(&encoder.finish()?)?;
    Ok(checksum.map(crc32fast::Hasher::finalize))
}

/// When the bytes came that are not stored yet: for each moment, how many had come by its end.
#[derive(Default)]
struct Arrivals {
    moments: VecDeque<(Instant, u64)>,
    arrived: u64,
}

impl Arrivals {
    const MOMENT: Duration = Duration::from_millis(50);

    fn note(&mut self, arrived: u64, stored: u64) {
        while self.moments.pop_front_if(|&mut (_, end)| end <= stored).is_some() {}
        if std::mem::replace(&mut self.arrived, arrived) < arrived {
            match self.moments.back_mut() {
                Some((start, end)) if start.elapsed() < Self::MOMENT => *end = arrived,
                _ => self.moments.push_back((Instant::now(), arrived)),
            }
        }
    }

    fn oldest(&self) -> Option<Instant> {
        self.moments.front().map(|&(start, _)| start)
    }
}
