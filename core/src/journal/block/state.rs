//! What the writer and the reader of a block both know.

use core::ops::Range;

use crate::journal::channel::Channel;
use crate::journal::kept::Exchange;
use crate::journal::record::{Clock, Outline, Value, Values};
use crate::journal::sure::Sure;

/// The most kinds that a block knows at once.
pub const SLOTS: usize = 8;
/// The most records in a block. It bounds the work of opening, and the numbers that damage hides.
const MAX_RECORDS: u64 = 1 << 16;

/// Where the numbers go on behind a block that starts with `first`, if its records cannot be counted.
pub const fn beyond_block(first: u64) -> u64 {
    first + MAX_RECORDS
}

/// Whether a clock that shows `time` after `latest` has jumped back. A short way back is jitter.
pub fn is_far_back(time: i64, latest: i64) -> bool {
    time < latest && time.abs_diff(latest) > latest.unsigned_abs() / 16
}

/// What goes on from block to block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tally {
    /// The number of the next record.
    pub next: u64,
    /// The number of the first record that has not been released.
    pub released: u64,
    /// The record at which the clock last started anew, and the latest time since.
    pub clock_start: u64,
    pub time: i64,
    /// Whether that clock tells the date. Then it never truly starts anew, and only strays.
    pub is_utc: bool,
}

impl Tally {
    pub const NEW: Self = Self { next: 0, released: 0, clock_start: 0, time: 0, is_utc: false };

    pub fn exchange(&mut self, words: &mut Exchange<'_>) {
        let (mut time, mut is_utc) = (self.time.cast_unsigned(), self.is_utc.into());
        for long in [&mut self.next, &mut self.released, &mut self.clock_start, &mut time] {
            words.long(long);
        }
        words.word(&mut is_utc);
        (self.time, self.is_utc) = (time.cast_signed(), is_utc != 0);
    }

    /// A clock that jumps far back has been reset, or has wrapped.
    pub fn note_time(&mut self, time: i64) {
        if time >= self.time {
            self.time = time;
        } else if is_far_back(time, self.time) {
            self.clock_start = self.next;
            self.time = time;
        }
    }
}

#[derive(Debug)]
pub struct State<C: ?Sized = [Channel]> {
    pub tally: Tally,
    /// The first record number that the block has no room for.
    end: u64,
    /// The kinds that the block has defined, and where their channels start.
    slots: [Outline; SLOTS],
    first_channels: [u8; SLOTS],
    used_slots: u8,
    /// The slot of the last record or definition.
    pub current: u8,
    channels: C,
}

impl<const CHANNELS: usize> State<[Channel; CHANNELS]> {
    pub const NEW: Self = Self {
        tally: Tally::NEW,
        end: 0,
        slots: [Outline::EMPTY; SLOTS],
        first_channels: [0; SLOTS],
        used_slots: 0,
        current: 0,
        channels: [Channel::NEW; CHANNELS],
    };
}

impl State {
    pub fn start_block(&mut self, tally: Tally) {
        self.tally = tally;
        self.end = beyond_block(tally.next);
        self.used_slots = 0;
    }

    /// Saves or loads the slots and the channels that are in use.
    pub fn exchange(&mut self, words: &mut Exchange<'_>) {
        self.tally.exchange(words);
        words.long(&mut self.end);
        let mut counts = [self.used_slots, self.current, 0, 0];
        words.bytes(&mut counts);
        (self.used_slots, self.current) = (counts[0].min(SLOTS as u8), counts[1]);
        for (slot, first) in
            self.slots.iter_mut().zip(&mut self.first_channels).take(self.used_slots.into())
        {
            let mut small = [slot.channels, slot.clock as u8, slot.clock_channel, *first];
            words.word(&mut slot.fingerprint);
            words.bytes(&mut small);
            let [channels, clock, clock_channel, first_channel] = small;
            let clock = Clock::ALL[usize::from(clock) % Clock::ALL.len()];
            (*slot, *first) = (Outline { channels, clock, clock_channel, ..*slot }, first_channel);
        }
        let used = self.used_channels();
        self.channels.iter_mut().take(used).for_each(|channel| channel.exchange(words));
    }

    pub fn used_channels(&self) -> usize {
        self.place(self.used_slots.wrapping_sub(1)).end
    }

    /// The current slot's outline and channels, and the upper half of all channels if that is not in use.
    pub fn with_spare_half(&mut self) -> Option<(Outline, &[Channel], &mut [Channel])> {
        let (place, half) = (self.place(self.current), self.channels.len() / 2);
        let outline = self.slots[usize::from(self.current) % SLOTS];
        if self.used_channels() > half {
            return None;
        }
        let (used, spare) = self.channels.split_at_mut_checked(half)?;
        Some((outline, used.get(place)?, spare))
    }

    /// All the channels, for another use than a block's.
    pub fn all_channels(&mut self) -> &mut [Channel] {
        &mut self.channels
    }

    pub fn has_room_for_a_record(&self) -> bool {
        self.tally.next < self.end
    }

    pub fn slot_of(&self, fingerprint: u32) -> Option<u8> {
        self.slots().iter().position(|slot| slot.fingerprint == fingerprint).map(|at| at as u8)
    }

    pub fn fingerprint(&self, slot: u8) -> Option<u32> {
        self.slots().get(usize::from(slot)).map(|slot| slot.fingerprint)
    }

    /// How many channels there must be for a further kind, beside the others or `alone`.
    pub fn channels_with(&self, outline: &Outline, alone: bool) -> usize {
        let used = if alone { 0 } else { self.used_channels() };
        used + usize::from(outline.channels)
    }

    /// Whether a further kind fits beside the others, or `alone`.
    pub fn fits(&self, outline: &Outline, alone: bool) -> bool {
        (alone || self.slots().len() < SLOTS)
            && self.channels_with(outline, alone) <= self.channels.len().min(u8::MAX.into())
    }

    /// Gives a kind that [`fits`](Self::fits) the next slot, or the first if it is to be `alone`.
    pub fn define(&mut self, outline: Outline, alone: bool) {
        let first_channel = self.channels_with(&outline, alone) as u8 - outline.channels;
        self.current = if alone { 0 } else { self.used_slots };
        self.used_slots = self.current + 1;
        self.slots[usize::from(self.current) % SLOTS] = outline;
        self.first_channels[usize::from(self.current) % SLOTS] = first_channel;
        self.channels_mut(self.current).fill(Channel::NEW);
    }

    pub fn channels(&self, slot: u8) -> &[Channel] {
        self.channels.get(self.place(slot)).sure()
    }

    pub fn channels_mut(&mut self, slot: u8) -> &mut [Channel] {
        let place = self.place(slot);
        self.channels.get_mut(place).sure()
    }

    /// Takes in the record that is staged in the channels of `slot`.
    pub fn learn(&mut self, slot: u8) {
        self.current = slot;
        let Outline { clock, clock_channel, .. } = self.slots[usize::from(slot) % SLOTS];
        let channels = self.channels_mut(slot);
        for channel in &mut *channels {
            channel.learn();
        }
        // A definition is only a claim, and a clock beyond the channels reads as 0.
        let time = channels.get(clock_channel.into()..).unwrap_or(&[]);
        let values = &mut Values::new(time);
        let time = match clock {
            Clock::None => None,
            Clock::Unsigned => Some(u32::load(None, values).into()),
            Clock::Signed => Some(i32::load(None, values).into()),
            Clock::TwoChannels => Some(i64::load(None, values)),
        };
        if let Some(time) = time {
            self.tally.note_time(time);
        }
        self.tally.next += 1;
    }

    /// Where the channels of `slot` are. One that is not in use has none.
    #[inline(always)]
    fn place(&self, slot: u8) -> Range<usize> {
        let at = usize::from(slot) % SLOTS;
        let first = usize::from(self.first_channels[at]);
        if slot < self.used_slots {
            first..first + usize::from(self.slots[at].channels)
        } else {
            0..0
        }
    }

    fn slots(&self) -> &[Outline] {
        self.slots.get(..self.used_slots.into()).sure()
    }
}
