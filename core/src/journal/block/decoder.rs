//! Taking the items out of a commit whose check was right.

use core::ops::Range;

use super::commit;
use super::item::{Blob, Head, parts};
use super::state::State;
use crate::journal::channel::Channel;
use crate::journal::record::Outline;
use crate::packed::coder::input::Input;

/// An item that the state has taken in.
#[derive(Clone, Debug)]
pub enum Decoded {
    /// Its values are in the channels of the current slot.
    Record,
    /// With its place in the commit.
    Blob(Blob, Range<usize>),
    #[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "only a host reads schemas"))]
    Definition { outline: Outline, schema_len: usize },
    /// The event that comes next has this time.
    Time(i64),
    /// A mark, a word on the clock, or the first part of a record.
    Other,
}

/// Why a commit cannot be decoded any further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecodable {
    /// It breaks the rules of the format.
    Invalid,
    /// It needs so many channels.
    MemoryTooSmall(u8),
}

/// A place in a commit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Decoder {
    position: u16,
    /// The records that a run still owes.
    run: u16,
}

impl Decoder {
    pub fn new(commit: &[u8], word: usize) -> Self {
        Self { position: commit::items_start(commit, word) as u16, run: 0 }
    }

    /// How many more records `commit` releases. That takes no state, for a mark comes first.
    pub fn mark(&self, commit: &[u8]) -> u64 {
        if let Some(Head::Mark(more)) = Head::take(&mut self.input(commit)) { more } else { 0 }
    }

    fn input<'a>(&self, commit: &'a [u8]) -> Input<'a> {
        Input { position: self.position.into(), ..Input::new(&[], commit::body(commit)) }
    }

    /// The next item, or `None` after the last.
    #[inline(never)]
    pub fn next(
        &mut self,
        commit: &[u8],
        state: &mut State,
    ) -> Result<Option<Decoded>, Undecodable> {
        let mut input = self.input(commit);
        let head = match self.run {
            0 => Head::take(&mut input).ok_or(Undecodable::Invalid)?,
            owed => Head::Run(owed),
        };
        let decoded = match head {
            Head::End => return Ok(None),
            Head::Same | Head::Record { .. } | Head::Run(_) => {
                let (slot, skips_calm) = match head {
                    Head::Record { slot, skips_calm } => (slot, skips_calm),
                    _ => (state.current, true),
                };
                if let Head::Run(count) = head {
                    self.run = count.checked_sub(1).ok_or(Undecodable::Invalid)?;
                }
                record(slot, skips_calm, &mut input, state)
            }
            Head::FirstPart { slot, skips_calm } => {
                take_values(parts(state.channels_mut(slot)).0, skips_calm, &mut input)
                    .map(|()| Decoded::Other)
            }
            Head::Blob(blob, len) => {
                let start = input.position / 8;
                input.position += 8 * usize::from(len);
                let is_event = blob != Blob::Schema;
                let is_valid = !input.has_overrun() && (!is_event || state.has_room_for_a_record());
                state.tally.next += u64::from(is_valid && is_event);
                is_valid.then_some(Decoded::Blob(blob, start..start + usize::from(len)))
            }
            Head::Definition { outline, alone, .. } if !state.fits(&outline, alone) => {
                let needed = u8::try_from(state.channels_with(&outline, alone));
                return Err(needed.map_or(Undecodable::Invalid, Undecodable::MemoryTooSmall));
            }
            Head::Definition { outline, schema_len, alone } => {
                state.define(outline, alone);
                Some(Decoded::Definition { outline, schema_len: schema_len.into() })
            }
            Head::Release(back) => release(state.tally.next.wrapping_sub(back), state),
            Head::Mark(more) => release(state.tally.released + more, state),
            Head::Time(time) => {
                state.tally.note_time(time);
                Some(Decoded::Time(time))
            }
            Head::Clock { is_utc } => {
                state.tally.is_utc = is_utc;
                Some(Decoded::Other)
            }
        };
        self.position = input.position as u16;
        decoded.filter(|_| !input.has_overrun()).map(Some).ok_or(Undecodable::Invalid)
    }
}

fn release(end: u64, state: &mut State) -> Option<Decoded> {
    if end > state.tally.next {
        return None;
    }
    state.tally.released = end;
    Some(Decoded::Other)
}

fn record(slot: u8, skips_calm: bool, input: &mut Input<'_>, state: &mut State) -> Option<Decoded> {
    state.fingerprint(slot).filter(|_| state.has_room_for_a_record())?;
    take_values(parts(state.channels_mut(slot)).1, skips_calm, input)?;
    if input.has_overrun() {
        return None;
    }
    state.learn(slot);
    Some(Decoded::Record)
}

pub fn take_values(
    channels: &mut [Channel],
    skips_calm: bool,
    input: &mut Input<'_>,
) -> Option<()> {
    channels.iter_mut().try_for_each(|channel| channel.take(skips_calm, input))
}
