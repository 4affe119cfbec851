//! Decoding one block of a dump, with the schemas that it holds.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::convert::Infallible;
use core::ops::Range;

use super::finding::Fact;
use super::scan::Block;
use crate::journal::block::decoder::Decoded;
use crate::journal::block::item::Blob;
use crate::journal::block::state::{SLOTS, Tally};
use crate::journal::blocking_io::replay::{Replay, Step};
use crate::journal::error::SchemaError;
use crate::journal::memory::{Memory, Workspace};
use crate::journal::record::{Kind, Values};

/// What a record of a [`Dump`](super::Dump) holds.
#[derive(Clone, Debug)]
pub enum Content<'a> {
    /// The kind's place among the [`kinds`](super::Dump::kinds), and the values.
    Record(usize, Values<'a>),
    /// An event that was pushed as text.
    Text(&'a [u8]),
    /// An event of any bytes.
    Bytes(&'a [u8]),
}

/// Memory for any block.
pub fn host_memory() -> Box<Workspace> {
    Box::new(Memory::<{ u8::MAX as usize }>::new())
}

/// The tally at the end of `block`, if all its sound commits can be decoded.
pub fn end_of(block: &Block<'_>) -> Option<Tally> {
    let mut memory = host_memory();
    let Ok(refusal) =
        decode::<Infallible>(block, 0..u64::MAX, &mut memory, |_| Some(0), |_, _, _| Ok(()));
    refusal.is_none().then_some(memory.state.tally)
}

/// Gives `take` the records of `block` that have these `numbers`, and goes no further.
/// Returns why it stopped sooner, if the block's checks are right but not what they vouch for.
pub fn decode<E>(
    block: &Block<'_>,
    numbers: Range<u64>,
    Workspace { buffer, state, .. }: &mut Workspace,
    mut place_of: impl FnMut(&[u8]) -> Option<usize>,
    mut take: impl FnMut(u64, Option<i64>, Content<'_>) -> Result<(), E>,
) -> Result<Option<Fact>, E> {
    let mut replay = Replay::new(&block.header, 0..block.bytes.len() as u32, state);
    let mut schemas = Vec::new();
    let (mut kinds, mut next_time) = ([0; SLOTS], None);
    while let number = state.tally.next
        && number < numbers.end
    {
        let Ok(step) = replay.next(&mut &*block.bytes, &mut buffer.0, state);
        let time = next_time.take();
        let slot = usize::from(state.current);
        let mut take =
            |content| if number < numbers.start { Ok(()) } else { take(number, time, content) };
        match step {
            Step::Item(Decoded::Record) => {
                take(Content::Record(kinds[slot], Values::new(state.channels(state.current))))?;
            }
            Step::Item(Decoded::Blob(blob, place)) => {
                match (blob, &replay.commit(&buffer.0)[place]) {
                    (Blob::Text, text) => take(Content::Text(text))?,
                    (Blob::Bytes, bytes) => take(Content::Bytes(bytes))?,
                    (Blob::Schema, part) => schemas.extend(part),
                }
            }
            Step::Item(Decoded::Definition { outline, schema_len }) => {
                let schema = &schemas[schemas.len().saturating_sub(schema_len)..];
                let fits = |kind: Kind<'_>| {
                    if kind.outline == outline { Ok(()) } else { Err(SchemaError::Malformed) }
                };
                if let Err(error) = Kind::new(schema).and_then(fits) {
                    return Ok(Some(Fact::BadSchema { error, block: block.place() }));
                }
                let Some(place) = place_of(schema) else {
                    return Ok(Some(Fact::TooManyKinds(block.place())));
                };
                kinds[slot] = place;
                schemas.clear();
            }
            Step::Item(Decoded::Time(time)) => next_time = Some(time),
            Step::Commit | Step::Item(Decoded::Other) => {}
            Step::Undecodable(_) => {
                return Ok(Some(Fact::Damaged { record: number, block: block.place() }));
            }
            Step::End => break,
        }
    }
    Ok(None)
}
