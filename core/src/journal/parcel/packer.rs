//! Filling a parcel with items. It holds neither the buffer nor the channels.

use super::Parcel;
use super::format::{self, CHECK_LEN, Gap, Item, MARK, NUMBERS_END, Slots};
use crate::journal::block::encoder::{are_calm, put_all, put_values};
use crate::journal::block::item::MAX_EVENT_LEN;
use crate::journal::channel::Channel;
use crate::journal::entry::Event;
use crate::journal::error::Error;
use crate::journal::record::{Outline, Store, ValuesOut};
use crate::packed::coder::output::{Cursor, Full, Output};

/// The most bytes in a parcel. Places in it are counted in 16 bits.
const MAX_LEN: usize = 4096;

#[derive(Debug)]
pub struct Packer {
    first: u64,
    pub next: u64,
    cursor: Cursor,
    slots: Slots,
}

impl Packer {
    pub fn new(first: u64) -> Self {
        let first = first % NUMBERS_END;
        let cursor = Cursor::after(1 + format::byte_count(first));
        Self { first, next: first, cursor, slots: Slots::default() }
    }

    pub fn push_record<E>(
        &mut self,
        outline: &Outline,
        store: &Store<'_>,
        channels: &mut [Channel],
        buffer: &mut [u8],
    ) -> Result<(), Error<E>> {
        if channels.len() < outline.channels.into() {
            return Err(Error::MemoryTooSmall(outline.channels));
        }
        let mut slots = self.slots.clone();
        let known = slots.find(outline.fingerprint);
        let slot = known.or_else(|| slots.add(outline)).ok_or(Error::ParcelFull)?;
        let channels =
            slots.place(slot).and_then(|place| channels.get_mut(place)).ok_or(Error::ParcelFull)?;
        if known.is_none() {
            channels.fill(Channel::NEW);
        }
        ValuesOut::stage(channels, store)?;
        let skips_calm = are_calm(channels);
        let item = match known {
            None => Item::First { tag: outline.fingerprint as u16 },
            Some(_) if skips_calm && slot == slots.current => Item::Same,
            Some(_) => Item::Record { slot, skips_calm },
        };
        self.put(item, 1, buffer, &mut |output| match known {
            None => channels.iter_mut().try_for_each(|channel| channel.put_first(output)),
            Some(_) => put_values(channels, skips_calm, output),
        })?;
        channels.iter_mut().for_each(Channel::learn);
        slots.current = slot;
        self.slots = slots;
        Ok(())
    }

    pub fn push_event<E>(&mut self, event: Event<'_>, buffer: &mut [u8]) -> Result<(), Error<E>> {
        let Event { bytes, is_text, time } = event;
        if bytes.len() > MAX_EVENT_LEN {
            return Err(Error::EventTooLong);
        }
        let item = Item::Event { is_text, time, len: bytes.len() as u8 };
        self.put(item, 1, buffer, &mut |output| put_all(bytes, output))
    }

    /// Passes over any numbers before `end`.
    pub fn push_gap<E>(&mut self, gap: Gap, end: u64, buffer: &mut [u8]) -> Result<(), Error<E>> {
        match end.saturating_sub(self.next) {
            0 => Ok(()),
            count => self.put(Item::Gap(gap, count), count, buffer, &mut |_| Ok(())),
        }
    }

    /// The parcel, unless it is empty. More items may still be added.
    pub fn finish<'b>(&self, buffer: &'b mut [u8]) -> Option<Parcel<'b>> {
        if self.next == self.first {
            return None;
        }
        let len = Output::new(buffer, self.cursor).bytes().len();
        let bytes = buffer.get_mut(..len + CHECK_LEN)?;
        let (body, check) = bytes.split_last_chunk_mut()?;
        let count = format::byte_count(self.first);
        let head = [MARK + count as u8].into_iter().chain(self.first.to_le_bytes());
        body.iter_mut().zip(head).take(1 + count).for_each(|(byte, head)| *byte = head);
        *check = self.slots.check(body);
        Some(Parcel { bytes, numbers: self.first..self.next })
    }

    /// Adds an item that stands for so many `numbers`, with its `content`: all of that, or nothing.
    fn put<E>(
        &mut self,
        item: Item,
        numbers: u64,
        buffer: &mut [u8],
        content: &mut dyn FnMut(&mut Output<'_>) -> Result<(), Full>,
    ) -> Result<(), Error<E>> {
        let room = buffer.len().min(MAX_LEN).saturating_sub(CHECK_LEN);
        let mut output = Output::new(&mut buffer[..room], self.cursor);
        match item.put(&mut output).and_then(|()| content(&mut output)) {
            Ok(()) => (self.cursor, self.next) = (output.cursor, self.next + numbers),
            Err(Full) if self.next == self.first => return Err(Error::ParcelTooSmall),
            Err(Full) => return Err(Error::ParcelFull),
        }
        Ok(())
    }
}
