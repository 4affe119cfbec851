//! Filling a commit with items. It knows no storage.

use super::commit::{self, CHECK_LEN, Chain, ECHO_MARK_BITS, LENGTH_BITS, MAX_LEN};
use super::item::{Blob, Head, MAX_EVENT_LEN, RUN_BITS, parts};
use super::state::{State, Tally};
use crate::journal::channel::Channel;
use crate::journal::entry::Event;
use crate::journal::error::Error;
use crate::journal::record::{Kind, Store, ValuesOut};
use crate::journal::sure::Sure;
use crate::packed::coder::output::{Cursor, Full, Output};
use crate::packed::coder::residual::put_bits;

/// A run starts after so many like records in a commit. Sooner, most would cost more than they save.
const STREAK_FOR_A_RUN: u8 = 16;
const MAX_RUN: u16 = (1 << RUN_BITS) - 1;

/// What is to be added to a journal.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    Record(&'a Kind<'a>, &'a Store<'a>),
    Event(&'a Event<'a>),
    /// The number of the first record that is not released.
    Mark(u64),
    /// Whether the clock tells the date.
    Clock(bool),
}

pub struct Encoder<'a> {
    buffer: &'a mut [u8; MAX_LEN],
    pub state: &'a mut State,
    cursor: Cursor,
    has_items: bool,
    run: Run,
    /// The kind whose schema is being written, and how much of that has been.
    schema_fingerprint: u32,
    schema_written: u16,
    /// Whether the first part of the record that is being added has been written.
    has_first_part: bool,
}

impl<'a> Encoder<'a> {
    pub fn new(buffer: &'a mut [u8; MAX_LEN], state: &'a mut State) -> Self {
        Self {
            buffer,
            state,
            cursor: Cursor::after_bits(LENGTH_BITS),
            has_items: false,
            run: Run::default(),
            schema_fingerprint: 0,
            schema_written: 0,
            has_first_part: false,
        }
    }

    pub fn start_block(&mut self, tally: Tally) {
        self.state.start_block(tally);
        self.schema_written = 0;
        self.start_item();
        self.start_commit();
    }

    /// Comes before the first try to [`append`](Self::append) an item.
    pub fn start_item(&mut self) {
        self.has_first_part = false;
    }

    pub fn start_commit(&mut self) {
        self.cursor = Cursor::after_bits(LENGTH_BITS);
        self.has_items = false;
        self.run = Run::default();
    }

    /// The buffer and the state, for replaying a block before any item has been added.
    pub fn parts(&mut self) -> (&mut [u8; MAX_LEN], &mut State) {
        (self.buffer, self.state)
    }

    /// Starts a commit with bytes of the one before.
    pub fn echo(&mut self, echo: &[u8]) {
        let mut output = Output::new(self.buffer, self.cursor);
        let put =
            put_bits(&mut output, 0, ECHO_MARK_BITS).and_then(|()| put_all(echo, &mut output));
        debug_assert!(put.is_ok() && !self.has_items);
        self.cursor = output.cursor;
    }

    pub fn has_items(&self) -> bool {
        self.has_items
    }

    /// Whether the commit has nothing yet, not even an echo.
    pub fn is_blank(&self) -> bool {
        self.cursor.bytes() == 1 && !self.has_items
    }

    /// The bytes that the commit has so far, with its check.
    pub fn len(&self) -> usize {
        self.cursor.bytes() + CHECK_LEN
    }

    /// Adds `item` if the commit then has at most `room` bytes, and tells whether it did. If not, a
    /// part may have been added, and the next try goes on from there.
    pub fn append<E>(&mut self, item: &Item<'_>, room: usize) -> Result<bool, Error<E>> {
        let appended = match *item {
            Item::Record(kind, _) if !self.state.fits(&kind.outline, true) => {
                return Err(Error::MemoryTooSmall(kind.outline.channels));
            }
            Item::Event(event) if event.bytes.len() > MAX_EVENT_LEN => {
                return Err(Error::EventTooLong);
            }
            Item::Mark(released) if self.has_items => {
                // A mark comes first in its commit, and a new block has begun with this one.
                debug_assert!(released == self.state.tally.released);
                Ok(())
            }
            Item::Mark(released) => {
                let head = Head::Mark(released - self.state.tally.released);
                self.put(&[head], &[], room).map(|()| self.state.tally.released = released)
            }
            Item::Clock(is_utc) => self
                .put(&[Head::Clock { is_utc }], &[], room)
                .map(|()| self.state.tally.is_utc = is_utc),
            _ if !self.state.has_room_for_a_record() => Err(Full),
            Item::Event(event) => self.put_event(event, room),
            Item::Record(kind, store) => {
                let slot = self.state.slot_of(kind.outline.fingerprint);
                let Some(slot) = slot.or_else(|| self.define(kind, room).ok()) else {
                    return Ok(false);
                };
                ValuesOut::stage(self.state.channels_mut(slot), store)?;
                self.put_record(slot, room)
            }
        };
        Ok(appended.is_ok())
    }

    /// The finished commit in whole words, and the chain after it. More items may still be added.
    pub fn seal(&mut self, chain: Chain, word: usize) -> (&[u8], Chain) {
        self.cursor = self.run.end(self.buffer, self.cursor);
        let len = (self.len() + word - 1) & !(word - 1);
        let used = Output::new(self.buffer, self.cursor).bytes().len();
        let commit = self.buffer.get_mut(..len).sure();
        commit.iter_mut().skip(used).for_each(|byte| *byte = 0);
        let chain = chain.seal(commit);
        (commit, chain)
    }

    /// Writes what is left of the kind's schema and then its definition, and returns its slot.
    #[inline(never)]
    fn define(&mut self, kind: &Kind<'_>, room: usize) -> Result<u8, Full> {
        if self.schema_fingerprint != kind.outline.fingerprint {
            self.schema_fingerprint = kind.outline.fingerprint;
            self.schema_written = 0;
        }
        let rest = kind.schema.get(self.schema_written.into()..).sure();
        for part in rest.chunks(MAX_EVENT_LEN) {
            self.put(&[Head::Blob(Blob::Schema, part.len() as u8)], part, room)?;
            self.schema_written += part.len() as u16;
        }
        let (outline, schema_len) = (kind.outline, kind.schema.len() as u16);
        let alone = !self.state.fits(&outline, false);
        self.put(&[Head::Definition { outline, schema_len, alone }], &[], room)?;
        self.schema_written = 0;
        self.state.define(outline, alone);
        Ok(self.state.current)
    }

    /// Writes the record that is staged in the channels of `slot`.
    fn put_record(&mut self, slot: u8, room: usize) -> Result<(), Full> {
        self.put_first_part(slot, room)?;
        let is_current = slot == self.state.current;
        let (_, channels) = parts(self.state.channels_mut(slot));
        let skips_calm = are_calm(channels);
        let is_alike = skips_calm && is_current;
        if !is_alike || self.run.len == MAX_RUN {
            self.cursor = self.run.end(self.buffer, self.cursor);
        }
        let is_in_run = is_alike && self.run.streak == STREAK_FOR_A_RUN;

        let mut output = Output::new(self.buffer, self.cursor);
        match (is_in_run, is_alike) {
            (true, _) if self.run.len > 0 => {}
            (true, _) => self.run.start(&mut output)?,
            (false, true) => Head::Same.put(&mut output)?,
            (false, false) => Head::Record { slot, skips_calm }.put(&mut output)?,
        }
        put_values(channels, skips_calm, &mut output)?;
        let cursor = output.cursor;
        self.advance(cursor, room)?;
        if is_in_run {
            self.run.len += 1;
        } else {
            self.run.streak += 1;
        }
        self.state.learn(slot);
        Ok(())
    }

    fn put_event(&mut self, event: &Event<'_>, room: usize) -> Result<(), Full> {
        let blob = if event.is_text { Blob::Text } else { Blob::Bytes };
        let head = Head::Blob(blob, event.bytes.len() as u8);
        match event.time {
            None => self.put(&[head], event.bytes, room)?,
            Some(time) => {
                self.put(&[Head::Time(time), head], event.bytes, room)?;
                self.state.tally.note_time(time);
            }
        }
        self.state.tally.next += 1;
        Ok(())
    }

    fn put_first_part(&mut self, slot: u8, room: usize) -> Result<(), Full> {
        let (channels, _) = parts(self.state.channels_mut(slot));
        if channels.is_empty() || self.has_first_part {
            return Ok(());
        }
        self.cursor = self.run.end(self.buffer, self.cursor);
        let skips_calm = are_calm(channels);
        let mut output = Output::new(self.buffer, self.cursor);
        Head::FirstPart { slot, skips_calm }.put(&mut output)?;
        put_values(channels, skips_calm, &mut output)?;
        let cursor = output.cursor;
        self.advance(cursor, room).map(|()| self.has_first_part = true)
    }

    #[inline(never)]
    fn put(&mut self, heads: &[Head], bytes: &[u8], room: usize) -> Result<(), Full> {
        self.cursor = self.run.end(self.buffer, self.cursor);
        let mut output = Output::new(self.buffer, self.cursor);
        heads.iter().try_for_each(|head| head.put(&mut output))?;
        put_all(bytes, &mut output)?;
        let cursor = output.cursor;
        self.advance(cursor, room)
    }

    /// Keeps what was written up to `cursor`, if it fits.
    fn advance(&mut self, cursor: Cursor, room: usize) -> Result<(), Full> {
        if cursor.bytes() + CHECK_LEN > room.min(commit::MAX_LEN) {
            return Err(Full);
        }
        self.cursor = cursor;
        self.has_items = true;
        Ok(())
    }
}

/// Like records in a row. After a streak of them, the rest share one head.
#[derive(Clone, Copy, Default)]
struct Run {
    streak: u8,
    /// Where the count goes that is known only at the end, and that count so far.
    position: u16,
    len: u16,
}

impl Run {
    fn start(&mut self, output: &mut Output<'_>) -> Result<(), Full> {
        Head::Run(0).put(output)?;
        self.position = output.position() - u16::from(RUN_BITS);
        Ok(())
    }

    fn end(&mut self, buffer: &mut [u8], cursor: Cursor) -> Cursor {
        let mut output = Output::new(buffer, cursor);
        if self.len > 0 {
            output.fill_in(self.position, self.len.into(), RUN_BITS);
        }
        *self = Self::default();
        output.cursor
    }
}

pub fn are_calm(channels: &[Channel]) -> bool {
    !channels.iter().any(Channel::is_stirred)
}

/// On its own, the loop keeps its state in registers.
#[inline(never)]
pub fn put_values(
    channels: &mut [Channel],
    skips_calm: bool,
    output: &mut Output<'_>,
) -> Result<(), Full> {
    for channel in channels {
        channel.put(skips_calm, output)?;
    }
    Ok(())
}

pub fn put_all(bytes: &[u8], output: &mut Output<'_>) -> Result<(), Full> {
    bytes.iter().try_for_each(|&byte| put_bits(output, byte.into(), 8))
}
