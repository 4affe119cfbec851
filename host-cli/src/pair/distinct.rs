//! Numbering and counting the distinct values outside the dense range.
//!
//! A million of them outgrow the cache. This table has small slots on huge pages, and asks for each
//! well before its turn, which takes under a third of a general map's time.

use std::hash::BuildHasher;

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use foldhash::quality::RandomState;
use hufflet::contract::Value;
use prefetch_index::prefetch_index;

use super::pages::{AHEAD, Pages};

/// How many values are counted between two looks at whether the table must grow.
const BATCH: usize = 128;
const VALUE_BITS: u32 = 33;
const NUMBER_BITS: u32 = 25;
const COUNT_BITS: u32 = 6;
const MOST_COUNTED: u64 = (1 << COUNT_BITS) - 1;

/// From the top: a value's distance from the least, how many distinct values came before it, and
/// its count since the last carry. So slots sort by value, and a free one is zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
struct Slot(u64);

impl Slot {
    const FREE: Self = Self(0);

    fn new(value: i64, number: usize) -> Self {
        Self((((value - Value::RANGE.start()) as u64) << NUMBER_BITS | number as u64) << COUNT_BITS)
    }

    fn value(self) -> i64 {
        (self.0 >> (NUMBER_BITS + COUNT_BITS)) as i64 + Value::RANGE.start()
    }

    fn number(self) -> usize {
        (self.0 >> COUNT_BITS) as usize % (1 << NUMBER_BITS)
    }

    fn count(self) -> u64 {
        self.0 & MOST_COUNTED
    }
}

/// Gives values their hashes. Its random seed keeps chosen values from colliding.
#[derive(Clone, Default)]
pub struct Hasher(RandomState);

impl Hasher {
    #[inline]
    pub fn hash(&self, value: i64) -> Hashed {
        let hash = self.0.hash_one(value) >> VALUE_BITS << VALUE_BITS;
        Hashed(hash | (value - Value::RANGE.start()) as u64)
    }
}

/// A value's hash above its distance from the least. Any thread can make one, but only one counts.
#[derive(Clone, Copy)]
pub struct Hashed(u64);

impl Hashed {
    fn value(self) -> i64 {
        (self.0 % (1 << VALUE_BITS)) as i64 + Value::RANGE.start()
    }

    /// By the top bits, so that growing moves the slots in order.
    fn home(self, slots: usize) -> usize {
        (self.0 >> (u64::BITS - slots.ilog2())) as usize
    }
}

pub struct Counted {
    pub value: i64,
    pub number: usize,
    pub count: u64,
}

pub struct Distinct {
    /// A power of two of them, at most about half in use.
    slots: Pages<Slot>,
    /// By number, what has been taken out of each slot's count.
    carried: Vec<u64>,
    hasher: Hasher,
}

impl Distinct {
    pub fn new(hasher: Hasher) -> Result<Self> {
        Ok(Self { slots: Pages::zeroed(8 * BATCH)?, carried: Vec::new(), hasher })
    }

    /// Counts `values`, and leaves in `numbers` how many distinct ones came before each one's first.
    pub fn count(&mut self, values: &[Hashed], numbers: &mut Vec<u32>) -> Result<()> {
        numbers.resize(values.len(), 0);
        for (batch, numbers) in numbers.chunks_mut(BATCH).enumerate() {
            if self.carried.len() > self.slots.len() / 2 + BATCH {
                self.grow()?;
            }
            self.count_first(&values[BATCH * batch..], numbers);
        }
        Ok(())
    }

    /// Counts as many of `values` as there are `numbers`.
    fn count_first(&mut self, values: &[Hashed], numbers: &mut [u32]) {
        let slots: &mut [Slot] = &mut self.slots;
        for (at, (number, &value)) in numbers.iter_mut().zip(values).enumerate() {
            if let Some(&later) = values.get(at + AHEAD) {
                prefetch_index(&*slots, later.home(slots.len()));
            }
            let slot = find(slots, value);
            if *slot == Slot::FREE {
                *slot = Slot::new(value.value(), self.carried.len());
                self.carried.push(0);
            } else if slot.count() == MOST_COUNTED {
                self.carried[slot.number()] += MOST_COUNTED;
                slot.0 -= MOST_COUNTED;
            }
            slot.0 += 1;
            *number = slot.number() as u32;
        }
    }

    /// In ascending order of value.
    pub fn finish(mut self) -> impl ExactSizeIterator<Item = Counted> {
        // Without a branch, since any slot is as likely free as not.
        let slots: &mut [Slot] = &mut self.slots;
        let mut len = 0;
        for at in 0..slots.len() {
            slots[len] = slots[at];
            len += usize::from(slots[at] != Slot::FREE);
        }
        slots[..len].sort_unstable();
        let has_carried = self.carried.iter().any(|&carried| carried > 0);
        (0..len).map(move |at| {
            let slot = self.slots[at];
            let carried = if has_carried { self.carried[slot.number()] } else { 0 };
            Counted { value: slot.value(), number: slot.number(), count: carried + slot.count() }
        })
    }

    fn grow(&mut self) -> Result<()> {
        let mut larger = Pages::zeroed(2 * self.slots.len())?;
        let slots: &mut [Slot] = &mut larger;
        for &slot in self.slots.iter().filter(|&&slot| slot != Slot::FREE) {
            *find(slots, self.hasher.hash(slot.value())) = slot;
        }
        self.slots = larger;
        Ok(())
    }
}

/// The slot of `value`, or else the free one where it belongs.
#[inline]
fn find(slots: &mut [Slot], value: Hashed) -> &mut Slot {
    let mut at = value.home(slots.len());
    while slots[at].value() != value.value() && slots[at] != Slot::FREE {
        at = (at + 1) & (slots.len() - 1);
    }
    &mut slots[at]
}
