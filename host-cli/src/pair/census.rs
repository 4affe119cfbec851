//! The first pass: giving each distinct value an id, and counting them.

use anyhow::Result;
use foldhash::fast::RandomState;
use hufflet::contract::Value;
use indexmap::IndexSet;

use super::MAX_DISTINCT;
use super::tally::{Counted, TOO_MANY, Values, count_numbers};
use crate::input::{Chunk, Lines, Numbers, Source, trim};
use crate::output::decimal;
use crate::terminal::show;
use crate::work::spool::Spool;

const MAX_SYMBOL_LEN: usize = 1 << 16;

/// What the ids stand for.
pub enum Symbols {
    Numbers(Values),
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
        let Counted { values, ids, weights, bytes_read } = count_numbers(numbers, threads, spool)?;
        Ok(Self { symbols: Symbols::Numbers(values), ids, weights, bytes_read })
    }

    /// For `inspect`, which needs no ids: `counts` has each value and how often it occurs.
    pub fn of_counts(mut counts: Vec<(i64, u64)>, bytes_read: u64) -> Self {
        counts.sort_unstable();
        let weights = counts.iter().map(|&(_, count)| count).collect();
        let values = Values::listed(counts.into_iter().map(|(value, _)| value).collect());
        Self { symbols: Symbols::Numbers(values), ids: Vec::new(), weights, bytes_read }
    }

    fn of_texts(mut lines: Lines, mut spool: Option<&mut Spool>) -> Result<Self> {
        let mut texts = IndexSet::<Box<[u8]>, _>::default();
        let mut counts = Vec::new();
        let mut chunk = Chunk::default();
        let mut ids = Vec::new();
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
        match &self.symbols {
            Symbols::Texts(texts) => out.extend(&*texts[self.ids[index] as usize]),
            Symbols::Numbers(values) => {
                let value = values.get(index, &self.ids);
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
