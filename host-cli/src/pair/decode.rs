//! Decoding a payload on all threads, though nothing in it marks where a code starts.
//!
//! A decoder that starts at a wrong bit soon falls into step with the true codes. So each stretch
//! is entered with a run-up, and its result is kept if it then starts where the stretch before it
//! ended. If not, it is decoded again from there.

use anyhow::{Context, Result, bail};
use hufflet::bits::BitOrder;
use hufflet::code::Lookup;
use hufflet::contract::{DecodeError, decode_last_codes};

use super::Table;
use super::lanes::{Feed, Job, Lane, Sizes};
use super::texts::Rendered;
use crate::input::Source;
use crate::output::Output;
use crate::work::parallel;

/// What was decoded.
#[derive(Default)]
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
    order: BitOrder,
    count: Option<u64>,
    threads: usize,
    output: &mut Output,
) -> Result<Decoded> {
    let name = payload.name().to_owned();
    let sizes = Sizes::of(table.lengths);
    let mut feed = Feed::new(payload, sizes);
    let mut joiner = Joiner {
        name: &name,
        table,
        output,
        position: 0,
        left: count.unwrap_or(u64::MAX),
        decoded: Decoded::default(),
    };
    parallel::in_order(
        threads,
        |job: &mut Job| feed.next(job),
        |job| {
            if order != BitOrder::MsbFirst {
                job.bytes.iter_mut().for_each(|byte| *byte = order.convert(*byte));
            }
            job.guess(&table.lookup, sizes);
            job.lanes.iter_mut().for_each(|lane| lane.render(&table.texts));
            Ok(())
        },
        |job| joiner.join(job),
    )?;
    let decoded = joiner.decoded;
    match count {
        Some(count) if count > decoded.values => {
            bail!("{name}: it holds {} values, fewer than --count {count}", decoded.values)
        }
        Some(count) => Ok(Decoded { values: count, ..Decoded::default() }),
        None => Ok(decoded),
    }
}

/// Takes the lanes in order, and writes their lines.
struct Joiner<'a> {
    name: &'a str,
    table: &'a Table,
    output: &'a mut Output,
    /// The bit of the payload at which the next code starts.
    position: u64,
    /// How many more values may be written.
    left: u64,
    decoded: Decoded,
}

impl Joiner<'_> {
    fn join(&mut self, job: &mut Job) -> Result<()> {
        let mut at = (self.position - 8 * job.offset) as usize;
        for lane in &mut job.lanes {
            if lane.bits.start != at {
                lane.restart(at);
                lane.finish(&self.table.lookup, &job.bytes);
                lane.render(&self.table.texts);
            }
            self.write(lane)?;
            at = lane.position;
            if at < lane.bits.end {
                break;
            }
        }
        self.position = 8 * job.offset + at as u64;
        // A lane stops early at bits that are no code, and the core says what they mean.
        if job.is_last || at < job.body.end { self.end(job, at) } else { Ok(()) }
    }

    /// Decodes the last codes, from bit `at` of the job on.
    fn end(&mut self, job: &mut Job, at: usize) -> Result<()> {
        let Table { lookup, layout, texts, .. } = self.table;
        let lane = &mut job.lanes[0];
        lane.restart(at);
        let ending =
            decode_last_codes(lookup, *layout, &job.bytes, at, |rank| lane.ranks.push(rank));
        let ending = ending.map_err(|error| moved(error, job.offset));
        self.decoded.doubtful = ending.context(self.name.to_owned())?;
        self.decoded.has_leftover = has_bits_set_behind_codes(lookup, &job.bytes, at);
        lane.render(texts);
        self.write(lane)
    }

    fn write(&mut self, lane: &mut Lane) -> Result<()> {
        let mut ranks = &lane.ranks[..self.left.min(lane.ranks.len() as u64) as usize];
        self.left -= ranks.len() as u64;
        self.decoded.values += lane.ranks.len() as u64;
        let mut ready = Some(lane.rendered).filter(|ready| ready.lines <= ranks.len());
        while !ranks.is_empty() {
            let Rendered { lines, bytes } =
                ready.take().unwrap_or_else(|| self.table.texts.render(ranks, &mut lane.text));
            self.output.write(&lane.text[..bytes])?;
            ranks = &ranks[lines..];
        }
        Ok(())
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
