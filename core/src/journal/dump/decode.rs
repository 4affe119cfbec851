//! Decoding one block of a dump, with the schemas that it holds.

use alloc::vec::Vec;

use super::finding::Fact;
use super::scan::Block;
use crate::journal::block::decoder::Decoded;
use crate::journal::block::header::Header;
use crate::journal::block::item::Blob;
use crate::journal::block::state::SLOTS;
use crate::journal::blocking_io::replay::{Replay, Step};
use crate::journal::error::SchemaError;
use crate::journal::memory::Workspace;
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

/// Gives `take` the records of `block` up to the first of the `next`, which has the last word.
/// Returns why it stopped sooner, if the block's checks are right but not what they vouch for.
pub fn decode<E>(
    block: &Block<'_>,
    next: Option<&Header>,
    Workspace { buffer, state, .. }: &mut Workspace,
    mut place_of: impl FnMut(&[u8]) -> Option<usize>,
    mut take: impl FnMut(u64, Content<'_>) -> Result<(), E>,
) -> Result<Option<Fact>, E> {
    let mut replay = Replay::new(&block.header, 0..block.bytes.len() as u32, state);
    let mut schemas = Vec::new();
    let mut kinds = [0; SLOTS];
    while let number = state.tally.next
        && next.is_none_or(|next| number < next.tally.next)
    {
        let Ok(step) = replay.next(&mut &*block.bytes, &mut buffer.0, state);
        let slot = usize::from(state.current);
        match step {
            Step::Item(Decoded::Record) => {
                take(
                    number,
                    Content::Record(kinds[slot], Values::new(state.channels(state.current))),
                )?;
            }
            Step::Item(Decoded::Blob(blob, place)) => {
                match (blob, &replay.commit(&buffer.0)[place]) {
                    (Blob::Text, text) => take(number, Content::Text(text))?,
                    (Blob::Bytes, bytes) => take(number, Content::Bytes(bytes))?,
                    (Blob::Schema, part) => schemas.extend(part),
                }
            }
            Step::Item(Decoded::Definition { outline, schema_len }) => {
                let schema = &schemas[schemas.len().saturating_sub(schema_len)..];
                let fits = |kind: Kind<'_>| {
                    (kind.outline == outline).then_some(()).ok_or(SchemaError::Malformed)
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
            Step::Commit | Step::Item(Decoded::Other) => {}
            Step::Undecodable(_) => {
                return Ok(Some(Fact::Damaged { record: number, block: block.place() }));
            }
            Step::End => break,
        }
    }
    Ok(None)
}
