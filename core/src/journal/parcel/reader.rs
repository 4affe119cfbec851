//! Reading a parcel, with no allocator.

use core::ops::Range;

use super::format::{self, Gap, Item, NUMBERS_END, Slots};
use crate::journal::block::decoder::take_values;
use crate::journal::channel::Channel;
use crate::journal::entry::{Entry, Stored};
use crate::journal::error::ParcelError;
use crate::journal::memory::Workspace;
use crate::journal::record::{Kind, Values};
use crate::journal::sure::Sure;
use crate::packed::coder::input::Input;

/// Gives the records and events of one parcel.
///
/// ```
/// use hufflet::journal::{Entry, Memory, ParcelReader, ParcelWriter, Record};
///
/// #[derive(Record, Debug, PartialEq)]
/// struct Level(u16);
///
/// let (mut frame, mut memory) = ([0; 51], Memory::<1>::new());
/// let mut writer = ParcelWriter::new(40, &mut frame, &mut memory);
/// writer.push(&Level(7)).unwrap();
/// let len = writer.parcel().unwrap().bytes().len();
///
/// let mut reader = ParcelReader::new(&frame[..len], &[Level::KIND], &mut memory)?;
/// let Some(Entry::Record(stored)) = reader.read() else { panic!() };
/// assert_eq!((stored.number(), stored.get()), (40, Some(Level(7))));
/// # Ok::<(), hufflet::journal::ParcelError>(())
/// ```
#[derive(Debug)]
pub struct ParcelReader<'a> {
    input: Input<'a>,
    kinds: &'a [Kind<'a>],
    /// Which of the kinds to take where several have one tag.
    choice: usize,
    channels: &'a mut [Channel],
    slots: Slots,
    numbers: Range<u64>,
    next: u64,
    event_time: Option<i64>,
}

/// An item that has been decoded.
enum Step<'a> {
    Record(Range<usize>),
    Event { bytes: &'a [u8], is_text: bool },
    Gap(Gap),
    End,
}

impl<'a> ParcelReader<'a> {
    /// Checks all of `parcel`, which may have records of these `kinds`. `memory` needs the channels of those
    /// that it has. A parcel that holds a schema gives no entry.
    pub fn new(
        parcel: &'a [u8],
        kinds: &'a [Kind<'a>],
        memory: &'a mut Workspace,
    ) -> Result<Self, ParcelError> {
        let records = format::split(parcel)?;
        let (first, items) = records.unwrap_or((0, &[]));
        let mut reader = Self {
            input: Input::new(&[], items),
            kinds,
            choice: 0,
            channels: memory.state.all_channels(),
            slots: Slots::default(),
            numbers: first..first,
            next: first,
            event_time: None,
        };
        while records.is_some() && !reader.check(parcel)? {
            reader.choice += 1;
        }
        Ok(reader)
    }

    /// The numbers that it accounts for.
    pub fn numbers(&self) -> Range<u64> {
        self.numbers.clone()
    }

    /// The next entry. [`Entry::Lost`] names records that the sender no longer has.
    pub fn read(&mut self) -> Option<Entry<'_>> {
        loop {
            let number = self.next;
            return Some(match self.step().ok()? {
                Step::Record(place) => Entry::Record(Stored {
                    number,
                    fingerprint: Some(self.slots.fingerprint(self.slots.current)),
                    values: Values::new(self.channels.get(place).sure()),
                }),
                Step::Event { bytes, is_text } => Entry::of_event(number, bytes, is_text),
                Step::Gap(Gap::Lost) => Entry::Lost(number..self.next),
                Step::Gap(Gap::Unused) => continue,
                Step::End => return None,
            });
        }
    }

    /// The time of the last entry, if that was an event with one.
    pub fn event_time(&self) -> Option<i64> {
        self.event_time
    }

    /// Decodes all, and goes back to the start. Tells whether that was right, or else another choice is left.
    fn check(&mut self, parcel: &[u8]) -> Result<bool, ParcelError> {
        let decoded = loop {
            match self.step() {
                Ok(Step::End) => break Ok(()),
                Ok(_) => {}
                Err(error) => break Err(error),
            }
        };
        let is_right = |(body, check): (&[u8], &[u8; _])| self.slots.check(body) == *check;
        let is_right =
            self.input.is_at_padding() && parcel.split_last_chunk().is_some_and(is_right);
        let outcome = decoded.and(if is_right { Ok(true) } else { Err(ParcelError::Damaged) });
        let has_a_namesake = |slot| {
            self.with_tag(self.slots.fingerprint(slot) as u16).nth(self.choice + 1).is_some()
        };
        let has_another_choice =
            (0..).take_while(|&slot| self.slots.place(slot).is_some()).any(has_a_namesake);

        self.numbers.end = core::mem::replace(&mut self.next, self.numbers.start);
        (self.input.position, self.slots) = (0, Slots::default());
        outcome.or_else(|error| if has_another_choice { Ok(false) } else { Err(error) })
    }

    fn with_tag(&self, tag: u16) -> impl Iterator<Item = &'a Kind<'a>> + use<'a> {
        self.kinds.iter().filter(move |kind| kind.outline.fingerprint as u16 == tag)
    }

    fn step(&mut self) -> Result<Step<'a>, ParcelError> {
        self.event_time = None;
        let (step, numbers) = match Item::take(&mut self.input) {
            Item::End => return Ok(Step::End),
            Item::Same => (self.record(self.slots.current, Some(true))?, 1),
            Item::Record { slot, skips_calm } => (self.record(slot, Some(skips_calm))?, 1),
            Item::First { tag } => {
                let slot = self.add_kind(tag)?;
                (self.record(slot, None)?, 1)
            }
            Item::Event { is_text, time, len } => {
                let start = self.input.position / 8;
                let bytes = self
                    .input
                    .bytes
                    .get(start..start + usize::from(len))
                    .ok_or(ParcelError::Damaged)?;
                self.input.position += 8 * bytes.len();
                self.event_time = time;
                (Step::Event { bytes, is_text }, 1)
            }
            Item::Gap(gap, count) => (Step::Gap(gap), count),
        };
        self.next = self.next.saturating_add(numbers);
        if self.input.has_overrun() || self.next > NUMBERS_END {
            Err(ParcelError::Damaged)
        } else {
            Ok(step)
        }
    }

    fn add_kind(&mut self, tag: u16) -> Result<u8, ParcelError> {
        // The kinds that one parcel has with one tag come in some order, so each choice starts elsewhere.
        let count = self.with_tag(tag).count();
        let candidates =
            self.with_tag(tag).chain(self.with_tag(tag)).skip(self.choice % count.max(1));
        let mut unused =
            candidates.filter(|kind| self.slots.find(kind.outline.fingerprint).is_none());
        let kind = unused.next().ok_or(ParcelError::UnknownKind(tag))?;
        let slot = self.slots.add(&kind.outline).ok_or(ParcelError::Damaged)?;
        let place = self.slots.place(slot).sure();
        let needed = ParcelError::MemoryTooSmall(place.end as u8);
        self.channels.get_mut(place).ok_or(needed)?.fill(Channel::NEW);
        Ok(slot)
    }

    /// A kind's first record has no word on calm channels.
    fn record(&mut self, slot: u8, skips_calm: Option<bool>) -> Result<Step<'a>, ParcelError> {
        let place = self.slots.place(slot).ok_or(ParcelError::Damaged)?;
        let channels = self.channels.get_mut(place.clone()).sure();
        match skips_calm {
            None => channels.iter_mut().for_each(|channel| channel.take_first(&mut self.input)),
            Some(skips_calm) => {
                take_values(channels, skips_calm, &mut self.input).ok_or(ParcelError::Damaged)?
            }
        }
        channels.iter_mut().for_each(Channel::learn);
        self.slots.current = slot;
        Ok(Step::Record(place))
    }
}
