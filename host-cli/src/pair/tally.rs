//! Counting integers on all threads, and giving each distinct one an id.

use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};

use anyhow::Result;
use foldhash::HashMap;

use super::MAX_DISTINCT;
use super::distinct::{Distinct, Hashed, Hasher};
use crate::input::{Batch, Numbers};
use crate::work::spool::Spool;

/// Values from `DENSE_START` to 999,999 need no hashing: their id is their distance from the start.
const DENSE: usize = 1 << 20;
const DENSE_START: i64 = 1_000_000 - DENSE as i64;

pub const TOO_MANY: &str =
    "passes the limit of 16,777,216 distinct values; `hufflet pack` has no such limit";

/// What a count of integers has found: the makings of a census.
pub struct Counted {
    pub values: Values,
    pub ids: Vec<u32>,
    pub weights: Vec<u64>,
    pub bytes_read: u64,
}

/// Counts `numbers`. Their ids go to `spool`, in order.
pub fn count_numbers(
    numbers: Numbers,
    threads: usize,
    mut spool: Option<&mut Spool>,
) -> Result<Counted> {
    let mut carries = vec![0; DENSE];
    let hasher = Hasher::default();
    let mut distinct = Distinct::new(hasher.clone())?;
    let low_bytes = Mutex::new(HashMap::<ThreadId, Vec<u8>>::default());
    let count = |tally: &mut Tally, batch: &Batch| {
        let all = || low_bytes.lock().unwrap_or_else(PoisonError::into_inner);
        let own = all().remove(&thread::current().id());
        let mut own = own.unwrap_or_else(|| vec![0; DENSE]);
        tally.count(batch, &mut own, &hasher);
        all().insert(thread::current().id(), own);
    };
    let (_, bytes_read) = numbers.read(threads, false, count, |tally, batch| {
        tally.carries.drain(..).for_each(|id| carries[id as usize] += 1);
        tally.number_others(batch, &mut distinct)?;
        spool.as_mut().map_or(Ok(()), |spool| spool.write(bytemuck::cast_slice(&tally.ids)))
    })?;
    let low_bytes = low_bytes.into_inner().unwrap_or_else(PoisonError::into_inner);
    let dense = DenseCounts { low_bytes: low_bytes.into_values().collect(), carries };
    Ok(in_order_of_value(&dense, distinct, bytes_read))
}

fn in_order_of_value(dense: &DenseCounts, distinct: Distinct, bytes_read: u64) -> Counted {
    let others = distinct.finish();
    let room = DENSE + others.len();
    let (mut ids, mut weights) = (vec![0; room], vec![0; room]);
    let mut values = Values { others: Vec::with_capacity(others.len()), below: 0, dense: 0 };

    let mut len = 0;
    let mut add = |id: usize, weight: u64| {
        ids[len] = id as u32;
        weights[len] = weight;
        len += usize::from(weight > 0);
    };
    let mut others = others.inspect(|other| values.others.push(other.value)).peekable();
    while let Some(other) = others.next_if(|other| other.value < DENSE_START) {
        add(DENSE + other.number, other.count);
        values.below += 1;
    }
    dense.for_each(&mut add);
    others.for_each(|other| add(DENSE + other.number, other.count));

    values.dense = len - values.others.len();
    ids.truncate(len);
    weights.truncate(len);
    Counted { values, ids, weights, bytes_read }
}

/// The distinct values in ascending order. Those of the dense range are told by their ids.
pub struct Values {
    others: Vec<i64>,
    /// How many lie below the dense range, and how many in it.
    below: usize,
    dense: usize,
}

impl Values {
    /// Values that are `sorted`, and have no ids.
    pub fn listed(sorted: Vec<i64>) -> Self {
        Self { others: sorted, below: 0, dense: 0 }
    }

    #[inline]
    pub fn get(&self, index: usize, ids: &[u32]) -> i64 {
        match index.checked_sub(self.below) {
            None => self.others[index],
            Some(later) if later < self.dense => DENSE_START + i64::from(ids[index]),
            Some(_) => self.others[index - self.dense],
        }
    }
}

struct DenseCounts {
    /// The low byte of each count, for each thread. So they stay in that thread's cache.
    low_bytes: Vec<Vec<u8>>,
    /// How often those have wrapped.
    carries: Vec<u32>,
}

impl DenseCounts {
    /// Gives `take` each id that occurs and its count, and some with a count of zero.
    #[inline]
    fn for_each(&self, mut take: impl FnMut(usize, u64)) {
        // A piece at a time, so that the sums vectorise.
        const PIECE: usize = 1024;
        for start in (0..DENSE).step_by(PIECE) {
            let mut lows = [0u32; PIECE];
            for bytes in &self.low_bytes {
                for (low, &byte) in lows.iter_mut().zip(&bytes[start..]) {
                    *low += u32::from(byte);
                }
            }
            let carries = &self.carries[start..start + PIECE];
            if lows == [0; PIECE] && carries == [0; PIECE] {
                continue;
            }
            for ((id, low), &carry) in (start..).zip(lows).zip(carries) {
                take(id, u64::from(carry) * 256 + u64::from(low));
            }
        }
    }
}

/// One job's share of the counting.
#[derive(Default)]
struct Tally {
    /// The ids whose low byte has wrapped in this batch.
    carries: Vec<u32>,
    /// The values of this batch outside the dense range, and their numbers.
    others: Vec<Hashed>,
    numbers: Vec<u32>,
    ids: Vec<u32>,
}

impl Tally {
    /// Stands for the id of one of the `others`, until that is known.
    const OTHER: u32 = DENSE as u32;

    fn count(&mut self, batch: &Batch, low_bytes: &mut [u8], hasher: &Hasher) {
        self.others.clear();
        self.ids.resize(batch.values.len(), 0);
        let low_bytes = &mut low_bytes[..DENSE];
        for (id, &value) in self.ids.iter_mut().zip(&batch.values) {
            *id = (value - DENSE_START) as u32;
            match low_bytes.get_mut((value - DENSE_START) as usize) {
                Some(low) if *low == u8::MAX => {
                    *low = 0;
                    self.carries.push(*id);
                }
                Some(low) => *low += 1,
                None => {
                    *id = Self::OTHER;
                    self.others.push(hasher.hash(value));
                }
            }
        }
    }

    /// Counts the values outside the dense range, and gives them their ids.
    fn number_others(&mut self, batch: &Batch, distinct: &mut Distinct) -> Result<()> {
        distinct.count(&self.others, &mut self.numbers)?;
        let unknown = self.ids.iter_mut().enumerate().filter(|(_, id)| **id == Self::OTHER);
        for (&number, (at, id)) in self.numbers.iter().zip(unknown) {
            if number as usize >= MAX_DISTINCT {
                return Err(batch.error(at, TOO_MANY));
            }
            *id += number;
        }
        Ok(())
    }
}
