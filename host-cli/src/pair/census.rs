//! The first pass: giving each distinct value an id, and counting them.

use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};

use anyhow::Result;
use foldhash::HashMap;
use foldhash::fast::RandomState;
use hufflet::contract::Value;
use indexmap::IndexSet;

use super::MAX_DISTINCT;
use super::distinct::Distinct;
use crate::input::{Batch, Chunk, Lines, Numbers, Source, trim};
use crate::show;
use crate::spool::Spool;

/// Values from `DENSE_START` to 999,999 need no hashing: their id is their distance from the start.
const DENSE: usize = 1 << 20;
const DENSE_START: i64 = 1_000_000 - DENSE as i64;
const MAX_SYMBOL_LEN: usize = 1 << 16;
const TOO_MANY: &str =
    "passes the limit of 16,777,216 distinct values; `hufflet pack` has no such limit";

/// What the ids stand for.
pub enum Symbols {
    /// In the order of the census's ids.
    Numbers(Vec<Value>),
    /// By id.
    Texts(IndexSet<Box<[u8]>, RandomState>),
}

pub struct Census {
    pub symbols: Symbols,
    /// The ids that occur, in ascending order of their symbols, and how often each does.
    pub ids: Vec<u32>,
    pub weights: Vec<u64>,
    pub bytes_read: u64,
}

/// One job's share of the counting.
#[derive(Default)]
struct Tally {
    /// The ids whose low byte has wrapped in this batch.
    carries: Vec<u32>,
    /// The values of this batch outside the dense range, and their numbers.
    others: Vec<i64>,
    numbers: Vec<u32>,
    ids: Vec<u32>,
}

impl Tally {
    /// Stands for the id of one of the `others`, until that is known.
    const OTHER: u32 = DENSE as u32;

    fn count(&mut self, batch: &Batch, low_bytes: &mut [u8]) {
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
                    self.others.push(value);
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

impl Census {
    /// Counts the lines of `source`, as integers or as `text`. Their ids go to `spool`, in order.
    pub fn of_lines(
        source: Source,
        text: bool,
        threads: usize,
        spool: Option<&mut Spool>,
    ) -> Result<Self> {
        if text {
            return Self::of_texts(Lines::new(source)?, spool);
        }
        let numbers = Numbers::of_integers(source)?;
        let wanted = "this command takes one value a line; cut out one column, \
            or use `hufflet pack` for up to 16 columns, or `hufflet compress` for any file";
        numbers.check_columns(numbers.columns().len() == 1, wanted)?;
        Self::of_numbers(numbers, threads, spool)
    }

    /// For `inspect`: `counts` has each value and how often it occurs.
    pub fn of_counts(mut counts: Vec<(i64, u64)>, bytes_read: u64) -> Self {
        counts.sort_unstable();
        let ids = (DENSE as u32..).take(counts.len()).collect();
        let (values, weights) = counts
            .into_iter()
            .filter_map(|(value, count)| Some((Value::new(value)?, count)))
            .unzip();
        Self { symbols: Symbols::Numbers(values), ids, weights, bytes_read }
    }

    fn of_numbers(numbers: Numbers, threads: usize, mut spool: Option<&mut Spool>) -> Result<Self> {
        let mut carries = vec![0u32; DENSE];
        let mut distinct = Distinct::new()?;
        // The low byte of each dense count. Each thread keeps its own, which so stay in its cache.
        let low_bytes = Mutex::new(HashMap::<ThreadId, Vec<u8>>::default());
        let count = |tally: &mut Tally, batch: &Batch| {
            let all = || low_bytes.lock().unwrap_or_else(PoisonError::into_inner);
            let own = all().remove(&thread::current().id());
            let mut own = own.unwrap_or_else(|| vec![0; DENSE]);
            tally.count(batch, &mut own);
            all().insert(thread::current().id(), own);
        };
        let (_, bytes_read) = numbers.read(threads, false, count, |tally, batch| {
            tally.carries.drain(..).for_each(|id| carries[id as usize] += 1);
            tally.number_others(batch, &mut distinct)?;
            spool.as_mut().map_or(Ok(()), |spool| spool.write(bytemuck::cast_slice(&tally.ids)))
        })?;

        let others = distinct.finish();
        let room = DENSE + others.len();
        let mut values = Vec::with_capacity(room);
        let mut ids = Vec::with_capacity(room);
        let mut weights = Vec::with_capacity(room);
        let mut add = |value, id: usize, weight| {
            values.extend(Value::new(value));
            ids.push(id as u32);
            weights.push(weight);
        };
        let mut others = others.peekable();
        while let Some(other) = others.next_if(|other| other.value < DENSE_START) {
            add(other.value, DENSE + other.number, other.count);
        }
        // A piece at a time, so that the sums vectorise.
        const PIECE: usize = 1024;
        let low_bytes = low_bytes.into_inner().unwrap_or_else(PoisonError::into_inner);
        for start in (0..DENSE).step_by(PIECE) {
            let mut lows = [0u32; PIECE];
            for bytes in low_bytes.values() {
                lows.iter_mut()
                    .zip(&bytes[start..])
                    .for_each(|(low, &byte)| *low += u32::from(byte));
            }
            for ((id, low), &carry) in (start..).zip(lows).zip(&carries[start..]) {
                if let count @ 1.. = u64::from(carry) * 256 + u64::from(low) {
                    add(DENSE_START + id as i64, id, count);
                }
            }
        }
        others.for_each(|other| add(other.value, DENSE + other.number, other.count));
        Ok(Self { symbols: Symbols::Numbers(values), ids, weights, bytes_read })
    }

    fn of_texts(mut lines: Lines, mut spool: Option<&mut Spool>) -> Result<Self> {
        let (mut texts, mut counts) = (IndexSet::<Box<[u8]>, _>::default(), Vec::new());
        let (mut chunk, mut ids) = (Chunk::default(), Vec::new());
        while lines.next(&mut chunk)? {
            ids.clear();
            for (line, text) in chunk
                .lines()
                .map(|(line, text)| (line, trim(text)))
                .filter(|line| !line.1.is_empty())
            {
                let refuse =
                    |cause| chunk.error(line, format_args!("{} {cause}", show::quoted(text)));
                let index = match texts.get_index_of(text) {
                    Some(index) => index,
                    None => check_symbol(text)
                        .map(|()| texts.insert_full(text.into()).0)
                        .map_err(refuse)?,
                };
                count(&mut counts, index).ok_or_else(|| refuse(TOO_MANY))?;
                ids.extend((index as u32).to_ne_bytes());
            }
            spool.as_mut().map_or(Ok(()), |spool| spool.write(&ids))?;
        }
        // Numbers go by value, so that a table is laid out the same with and without `--text`.
        let mut ids: Vec<u32> = (0..texts.len() as u32).collect();
        ids.sort_by_cached_key(|&id| {
            (Value::parse(&texts[id as usize]).map_or(i64::MAX, Value::get), &texts[id as usize])
        });
        let weights = ids.iter().map(|&id| counts[id as usize]).collect();
        Ok(Self {
            symbols: Symbols::Texts(texts),
            ids,
            weights,
            bytes_read: lines.source().bytes_read(),
        })
    }

    /// Appends the text of the `index`th symbol to `out`.
    #[inline]
    pub fn write_symbol(&self, index: usize, out: &mut Vec<u8>) {
        use crate::output::decimal;
        match &self.symbols {
            Symbols::Texts(texts) => out.extend(&*texts[self.ids[index] as usize]),
            Symbols::Numbers(values) => {
                let value = values[index].get();
                let mut text = [0; decimal::ROOM];
                let end = out.len() + decimal::write(value, 0, &mut text) - 1;
                out.extend(text);
                out.truncate(end);
            }
        }
    }
}

/// Counts one more of the `index`th distinct value, unless that passes the limit.
fn count(counts: &mut Vec<u64>, index: usize) -> Option<()> {
    if index == counts.len() && index < MAX_DISTINCT {
        counts.push(0);
    }
    counts.get_mut(index).map(|count| *count += 1)
}

/// Refuses a symbol that a table's line could not hold.
fn check_symbol(text: &[u8]) -> Result<(), &'static str> {
    if text.len() > MAX_SYMBOL_LEN {
        Err("is longer than the limit of 64 KiB for a symbol; shorten it")
    } else if text.iter().any(u8::is_ascii_whitespace) {
        Err("has white space in it, which a table cannot hold; put one symbol on each line")
    } else if text.iter().any(u8::is_ascii_control)
        || matches!(text, [0xFE, 0xFF, ..] | [0xFF, 0xFE, ..] | [0x89, ..])
    {
        Err("is binary data, not text; remove it")
    } else {
        Ok(())
    }
}
