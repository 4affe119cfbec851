//! Decoding a payload on all threads, though nothing in it marks where a code starts.
//!
//! A decoder that starts at a wrong bit soon falls into step with the true codes. So each stretch
//! is entered with a run-up, and its result is kept if it then starts where the stretch before it
//! ended. If not, it is decoded again from there.

use std::ops::Range;

use anyhow::{Context, Result, bail};
use hufflet::bits::BitOrder;
use hufflet::code::Lookup;
use hufflet::contract::{DecodeError, decode_last_codes};

use super::table::{Lengths, Table};
use super::texts::{Rendered, Texts};
use crate::input::Source;
use crate::output::Output;
use crate::parallel;

/// Stretches that one thread decodes in turn, so that one's table lookups overlap the others'.
const LANES: usize = 4;

/// What was decoded.
pub struct Decoded {
    pub values: u64,
    /// How many of the last values could be padding.
    pub doubtful: u8,
    /// Whether the bits behind the last whole code are no padding.
    pub has_leftover: bool,
}

/// Writes the values of `payload`, or only the first `count`, one a line.
pub fn decode(
    payload: &mut Source,
    table: &Table,
    (order, count): (BitOrder, Option<u64>),
    threads: usize,
    output: &mut Output,
) -> Result<Decoded> {
    let name = payload.name().to_owned();
    let Table { lookup, texts, .. } = table;
    let sizes = Sizes::of(table.lengths);
    let mut feed = Feed { payload, sizes, carried: Vec::new(), offset: 0, start: 0, ended: false };
    let mut writer = Writer { output, texts, left: count.unwrap_or(u64::MAX), values: 0 };
    // The bit of the payload at which the next code starts.
    let (mut position, mut doubtful) = (0u64, 0);
    let mut has_leftover = false;

    parallel::in_order(
        threads,
        |job: &mut Job| feed.next(job),
        |job| {
            if order != BitOrder::MsbFirst {
                job.bytes.iter_mut().for_each(|byte| *byte = order.convert(*byte));
            }
            job.guess(lookup, sizes);
            job.lanes.iter_mut().for_each(|lane| lane.render(texts));
            Ok(())
        },
        |job| {
            let mut at = (position - 8 * job.offset) as usize;
            for lane in &mut job.lanes {
                if lane.bits.start != at {
                    lane.restart(at);
                    lane.finish(lookup, &job.bytes);
                    lane.render(texts);
                }
                writer.write(lane)?;
                at = lane.position;
                if at < lane.bits.end {
                    break;
                }
            }
            position = 8 * job.offset + at as u64;
            // A lane stops early at bits that are no code, and the core says what they mean.
            if job.is_last || at < job.body.end {
                let lane = &mut job.lanes[0];
                lane.restart(at);
                let ending = decode_last_codes(lookup, table.layout, &job.bytes, at, |rank| {
                    lane.ranks.push(rank)
                });
                doubtful =
                    ending.map_err(|error| moved(error, job.offset)).context(name.clone())?;
                has_leftover = has_bits_set_behind_codes(lookup, &job.bytes, at);
                lane.render(texts);
                writer.write(lane)?;
            }
            Ok(())
        },
    )?;
    match count {
        Some(count) if count > writer.values => {
            bail!("{name}: it holds {} values, fewer than --count {count}", writer.values)
        }
        Some(count) => Ok(Decoded { values: count, doubtful: 0, has_leftover: false }),
        None => Ok(Decoded { values: writer.values, doubtful, has_leftover }),
    }
}

/// A code starts at bit `position` of `bytes`.
fn has_bits_set_behind_codes(lookup: &Lookup, bytes: &[u8], mut position: usize) -> bool {
    let end = 8 * bytes.len();
    while position < end
        && let Some((_, len)) =
            lookup.decode(bytes, position).filter(|code| position + code.1 <= end)
    {
        position += len;
    }
    bytes.last().is_some_and(|&last| last != 0 && position + (last.trailing_zeros() as usize) < end)
}

fn moved(error: DecodeError, by: u64) -> DecodeError {
    match error {
        DecodeError::NoSuchCode { offset } => DecodeError::NoSuchCode { offset: offset + by },
        other => other,
    }
}

/// How a payload is cut up, in bytes.
#[derive(Clone, Copy)]
struct Sizes {
    lane: usize,
    run_up: usize,
    /// Room for the longest code, and the byte that might be the last.
    look_ahead: usize,
    /// In bits: codes start only at multiples of this. Off them, a run-up never falls into step.
    grain: usize,
}

impl Sizes {
    fn of(Lengths { shortest, longest, grain }: Lengths) -> Self {
        // Short codes give many values a byte, and a job's text should stay near the cache.
        let lane = shortest.clamp(4, 16) << 11;
        Self { lane, run_up: lane / 16, look_ahead: longest / 8 + 2, grain: grain.max(1) }
    }
}

/// Reads the payload in pieces that overlap by a run-up and a look-ahead.
struct Feed<'a> {
    payload: &'a mut Source,
    sizes: Sizes,
    carried: Vec<u8>,
    /// The place of `carried` in the payload, and of the next body in `carried`.
    offset: u64,
    start: usize,
    ended: bool,
}

impl Feed<'_> {
    fn next(&mut self, job: &mut Job) -> Result<bool> {
        if self.ended {
            return Ok(false);
        }
        let (carried, fresh) = (self.carried.len(), LANES * self.sizes.lane);
        job.bytes.resize(carried + fresh, 0);
        job.bytes[..carried].copy_from_slice(&self.carried);
        let filled = self.payload.fill(&mut job.bytes[carried..])?;
        job.bytes.truncate(carried + filled);
        self.ended = filled < fresh;

        let end = job.bytes.len().saturating_sub(self.sizes.look_ahead).max(self.start);
        (job.offset, job.body, job.is_last) = (self.offset, 8 * self.start..8 * end, self.ended);
        let kept = end.saturating_sub(self.sizes.run_up);
        self.carried.clear();
        self.carried.extend(&job.bytes[kept..]);
        (self.offset, self.start) = (self.offset + kept as u64, end - kept);
        Ok(true)
    }
}

#[derive(Default)]
struct Job {
    bytes: Vec<u8>,
    /// The place of `bytes` in the payload.
    offset: u64,
    /// The job decodes the codes that start in these bits.
    body: Range<usize>,
    is_last: bool,
    lanes: [Lane; LANES],
}

impl Job {
    fn guess(&mut self, lookup: &Lookup, sizes: Sizes) {
        let border = |lane: usize| self.body.start + self.body.len() * lane / LANES;
        let to_grain = |bit: usize| {
            bit + (sizes.grain - ((8 * self.offset + bit as u64) % sizes.grain as u64) as usize)
                % sizes.grain
        };
        for (at, lane) in self.lanes.iter_mut().enumerate() {
            lane.bits.end = border(at);
            lane.restart(to_grain(border(at).saturating_sub(8 * sizes.run_up)));
        }
        decode_lanes(&mut self.lanes, lookup, &self.bytes);
        for (at, lane) in self.lanes.iter_mut().enumerate() {
            lane.bits.end = border(at + 1);
            lane.restart(lane.position);
        }
        decode_lanes(&mut self.lanes, lookup, &self.bytes);
    }
}

/// Decodes each lane to its end, or to bits that are no code.
fn decode_lanes(lanes: &mut [Lane; LANES], lookup: &Lookup, bytes: &[u8]) {
    const BATCH: usize = 64;
    let mut batch = [[0; BATCH]; LANES];
    // A batch that runs past a lane's end is thrown away, so the loop need not check as it goes.
    'batches: loop {
        let mut positions = lanes.each_ref().map(|lane| lane.position);
        for step in 0..BATCH {
            for (position, ranks) in positions.iter_mut().zip(&mut batch) {
                let Some((rank, len)) = lookup.decode(bytes, *position) else {
                    break 'batches;
                };
                (ranks[step], *position) = (rank, *position + len);
            }
        }
        if lanes.iter().zip(positions).any(|(lane, position)| position > lane.bits.end) {
            break;
        }
        for ((lane, position), ranks) in lanes.iter_mut().zip(positions).zip(&batch) {
            lane.position = position;
            lane.ranks.extend(ranks);
        }
    }
    lanes.iter_mut().for_each(|lane| lane.finish(lookup, bytes));
}

#[derive(Default)]
struct Lane {
    /// From the lane's first code to where no further code of its own may start.
    bits: Range<usize>,
    position: usize,
    ranks: Vec<u32>,
    text: Vec<u8>,
    rendered: Rendered,
}

impl Lane {
    fn restart(&mut self, position: usize) {
        (self.bits.start, self.position) = (position, position);
        self.ranks.clear();
    }

    fn finish(&mut self, lookup: &Lookup, bytes: &[u8]) {
        let mut position = self.position;
        while position < self.bits.end
            && let Some((rank, len)) = lookup.decode(bytes, position)
        {
            self.ranks.push(rank);
            position += len;
        }
        self.position = position;
    }

    fn render(&mut self, texts: &Texts) {
        self.rendered = texts.render(&self.ranks, &mut self.text);
    }
}

struct Writer<'a> {
    output: &'a mut Output,
    texts: &'a Texts,
    /// How many more values may be written, and how many were decoded.
    left: u64,
    values: u64,
}

impl Writer<'_> {
    fn write(&mut self, lane: &mut Lane) -> Result<()> {
        let mut ranks = &lane.ranks[..self.left.min(lane.ranks.len() as u64) as usize];
        (self.left, self.values) =
            (self.left - ranks.len() as u64, self.values + lane.ranks.len() as u64);
        let mut ready = Some(lane.rendered).filter(|ready| ready.lines <= ranks.len());
        while !ranks.is_empty() {
            let Rendered { lines, bytes } =
                ready.take().unwrap_or_else(|| self.texts.render(ranks, &mut lane.text));
            self.output.write(&lane.text[..bytes])?;
            ranks = &ranks[lines..];
        }
        Ok(())
    }
}
