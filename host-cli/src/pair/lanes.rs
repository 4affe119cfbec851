//! Cutting a payload into jobs, and decoding each job's lanes from where their codes likely start.

use std::ops::Range;

use anyhow::Result;
use hufflet::code::Lookup;

use super::table::Lengths;
use super::texts::{Rendered, Texts};
use crate::input::Source;

/// Stretches that one thread decodes in turn, so that one's table lookups overlap the others'.
const LANES: usize = 4;

/// How a payload is cut up, in bytes.
#[derive(Clone, Copy)]
pub struct Sizes {
    lane: usize,
    run_up: usize,
    /// Room for the longest code, and the byte that might be the last.
    look_ahead: usize,
    /// In bits: codes start only at multiples of this. Off them, a run-up never falls into step.
    grain: usize,
}

impl Sizes {
    pub fn of(Lengths { shortest, longest, grain }: Lengths) -> Self {
        // Short codes give many values a byte, and a job's text should stay near the cache.
        let lane = shortest.clamp(4, 16) << 11;
        Self { lane, run_up: lane / 16, look_ahead: longest / 8 + 2, grain: grain.max(1) }
    }
}

/// Reads the payload in pieces that overlap by a run-up and a look-ahead.
pub struct Feed<'a> {
    payload: &'a mut Source,
    sizes: Sizes,
    carried: Vec<u8>,
    /// The place of `carried` in the payload, and of the next body in `carried`.
    offset: u64,
    start: usize,
    ended: bool,
}

impl<'a> Feed<'a> {
    pub fn new(payload: &'a mut Source, sizes: Sizes) -> Self {
        Self { payload, sizes, carried: Vec::new(), offset: 0, start: 0, ended: false }
    }

    pub fn next(&mut self, job: &mut Job) -> Result<bool> {
        if self.ended {
            return Ok(false);
        }
        let carried = self.carried.len();
        let fresh = LANES * self.sizes.lane;
        job.bytes.resize(carried + fresh, 0);
        job.bytes[..carried].copy_from_slice(&self.carried);
        let filled = self.payload.fill(&mut job.bytes[carried..])?;
        job.bytes.truncate(carried + filled);
        self.ended = filled < fresh;

        let end = job.bytes.len().saturating_sub(self.sizes.look_ahead).max(self.start);
        job.offset = self.offset;
        job.body = 8 * self.start..8 * end;
        job.is_last = self.ended;
        let kept = end.saturating_sub(self.sizes.run_up);
        self.carried.clear();
        self.carried.extend(&job.bytes[kept..]);
        self.offset += kept as u64;
        self.start = end - kept;
        Ok(true)
    }
}

#[derive(Default)]
pub struct Job {
    pub bytes: Vec<u8>,
    /// The place of `bytes` in the payload.
    pub offset: u64,
    /// The job decodes the codes that start in these bits.
    pub body: Range<usize>,
    pub is_last: bool,
    pub lanes: [Lane; LANES],
}

impl Job {
    pub fn guess(&mut self, lookup: &Lookup, sizes: Sizes) {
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
                ranks[step] = rank;
                *position += len;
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
pub struct Lane {
    /// From the lane's first code to where no further code of its own may start.
    pub bits: Range<usize>,
    pub position: usize,
    pub ranks: Vec<u32>,
    pub text: Vec<u8>,
    pub rendered: Rendered,
}

impl Lane {
    pub fn restart(&mut self, position: usize) {
        self.bits.start = position;
        self.position = position;
        self.ranks.clear();
    }

    pub fn finish(&mut self, lookup: &Lookup, bytes: &[u8]) {
        let mut position = self.position;
        while position < self.bits.end
            && let Some((rank, len)) = lookup.decode(bytes, position)
        {
            self.ranks.push(rank);
            position += len;
        }
        self.position = position;
    }

    pub fn render(&mut self, texts: &Texts) {
        self.rendered = texts.render(&self.ranks, &mut self.text);
    }
}
