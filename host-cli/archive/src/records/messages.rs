//! Cutting a chunk into messages. Those with one key and length make a table.

use std::cmp::Reverse;
use std::ops::Range;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::arrays::{MOST_CUT, lay_out};
use super::checksum::{Search, holds};
use super::fields::Sample;
use super::gather::add_table;
use super::layout::{Item, Known, KnownField, Layout, Rows};
use super::period::LEAST_ROWS;
use super::runs::Runs;
use crate::effort::Effort;
use crate::lines::{Parser, text_share};
use crate::tables::{Draft, MAX_COLUMNS, MAX_TABLES};

/// Each may bring tables for its arrays.
const MOST_TABLES: usize = MAX_TABLES / 3;
/// Further kinds are most likely junk.
const MOST_KINDS: usize = 1 << 14;
/// A clock or a counter that messages share starts within so many bytes.
const HEAD: usize = 12;

/// Knows a format's framing, and nothing of what its messages mean.
pub trait Splitter: Send + Sync {
    /// The message that `bytes` seem to start with. It may be longer than they are.
    fn message(&self, bytes: &[u8]) -> Option<Message>;

    /// Sees each whole message, in case it defines others.
    fn learn(&mut self, _message: &[u8]) {}

    /// What follows this message, if that has no framing of its own.
    fn runs(&self, _message: &[u8]) -> Option<Runs> {
        None
    }

    /// What is known of the fields of all messages like this one.
    fn known(&self, _message: &[u8]) -> Known {
        Known::default()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Message {
    pub key: u64,
    pub len: usize,
}

#[derive(Default)]
pub struct Messages {
    found: Vec<Found>,
    kinds: IndexMap<Message, Kind, RandomState>,
    /// Where the splitting stopped.
    pub end: usize,
    /// How many bytes are known to be compressed, or to be too long for a row.
    pub opaque: usize,
    searches_for_the_unknown: bool,
}

/// So many messages end to end, and the index of their kind.
#[derive(Clone, Copy)]
struct Found {
    start: u32,
    kind: u32,
    count: u32,
}

struct Kind {
    known: Known,
    count: usize,
}

impl Messages {
    /// Notes so many messages of one kind from its `end` on. With 0, only that there is such a kind.
    pub fn add(&mut self, message: Message, known: impl FnOnce() -> Known, count: usize) {
        let is_full = self.kinds.len() >= MOST_KINDS;
        let entry = self.kinds.entry(message);
        let kind = entry.index() as u32;
        if !(is_full && kind as usize == MOST_KINDS) {
            entry.or_insert_with(|| Kind { known: known(), count: 0 }).count += count;
            self.found.extend((count > 0).then_some(Found {
                start: self.end as u32,
                kind,
                count: count as u32,
            }));
        }
    }

    pub fn has(&self, message: Message) -> bool {
        self.kinds.contains_key(&message)
    }

    /// Has checksums and shared fields looked for, since the splitter knows none.
    pub fn searching_for_the_unknown(self) -> Self {
        Self { searches_for_the_unknown: true, ..self }
    }

    /// The bytes of the messages, and those that are known to hold none.
    pub fn accounted_for(&self) -> usize {
        self.opaque
            + self.kinds.iter().map(|(message, kind)| message.len * kind.count).sum::<usize>()
    }

    /// The bytes of the messages, without the kinds whose checksums do not hold.
    pub fn proven(&self, bytes: &[u8]) -> usize {
        let kinds: Vec<usize> =
            (0..self.kinds.len()).filter(|&kind| self.kinds[kind].count > 0).collect();
        let is_proven = |(kind, rows): &(usize, Vec<u8>)| {
            let Some(checksum) = &self.kinds[*kind].known.checksum else { return true };
            let rows: Vec<_> = rows.chunks(self.len_of(*kind)).take(24).collect();
            checksum.sum.prepare().is_some_and(|summer| holds(checksum, &summer, &rows))
        };
        self.rows_of(&kinds, bytes).into_iter().filter(is_proven).map(|(_, rows)| rows.len()).sum()
    }

    /// About the bits that all of `chunk` takes this way.
    pub fn likely_bits(&self, chunk: &[u8]) -> f32 {
        let mut bits = 8.0 * chunk.len() as f32;
        for (kind, bytes) in self.rows_of(&self.worthy_kinds(), chunk) {
            let rows = Rows::new(&bytes, self.len_of(kind));
            let sample = Sample::new(rows, rows.count, Effort::Quick);
            let cut = lay_out(&sample, &Known::default(), Effort::Quick);
            let order_bits = (self.found.len() / rows.count).max(1).ilog2() as f32;
            bits += (cut.bits + order_bits) * rows.count as f32 - 8.0 * bytes.len() as f32;
        }
        bits
    }

    pub fn draft<'a>(&self, chunk: &'a [u8], effort: Effort) -> Draft<'a> {
        let mut draft = Draft::default();
        let mut tables = vec![None; self.kinds.len()];
        let search = self.searches_for_the_unknown.then(Search::new);
        for (kind, bytes) in self.rows_of(&self.worthy_kinds(), chunk) {
            let rows = Rows::new(&bytes, self.len_of(kind));
            let layout = layout(rows, self.kinds[kind].known.clone(), search.as_ref(), effort);
            let columns = layout.items.iter().filter(|item| !matches!(item, Item::Fixed)).count();
            if columns <= MAX_COLUMNS && draft.tables.len() < 2 * MOST_TABLES {
                tables[kind] = Some(add_table(&mut draft, rows, &layout));
            }
        }

        // What lies between may be text, as NMEA does between UBX messages.
        let gaps: Vec<&[u8]> =
            self.rows(&tables, chunk.len()).map(|(gap, _)| &chunk[gap]).collect();
        let rest = gaps.concat();
        let is_text = text_share(&rest) > 0.5;
        let mut parser =
            is_text.then(|| Parser::learn(&rest, draft.tables.len(), effort)).flatten();
        for (gap, table) in self.rows(&tables, chunk.len()) {
            match &mut parser {
                Some(parser) => parser.take(&chunk[gap], &mut draft),
                None => draft.push_rest(&chunk[gap]),
            }
            table.into_iter().for_each(|(table, count)| draft.push_rows(table, count));
        }
        parser.into_iter().for_each(|parser| parser.finish(&mut draft));
        draft
    }

    /// For the messages that are in one of `tables`: the gap before, the table and their count. Then
    /// the last gap.
    fn rows(
        &self,
        tables: &[Option<usize>],
        len: usize,
    ) -> impl Iterator<Item = (Range<usize>, Option<(usize, usize)>)> {
        let rows = self.found.iter().filter_map(|&Found { start, kind, count }| {
            let (kind, count) = (kind as usize, count as usize);
            Some((start as usize, count * self.len_of(kind), Some((tables[kind]?, count))))
        });
        rows.chain([(len, 0, None)]).scan(0, |reached, (start, len, table)| {
            Some((std::mem::replace(reached, start + len)..start, table))
        })
    }

    fn len_of(&self, kind: usize) -> usize {
        self.kinds.get_index(kind).map_or(0, |(message, _)| message.len)
    }

    /// Those that get a table, in the order of their keys.
    fn worthy_kinds(&self) -> Vec<usize> {
        let mut kinds: Vec<usize> =
            (0..self.kinds.len()).filter(|&kind| self.kinds[kind].count >= LEAST_ROWS).collect();
        kinds.sort_by_key(|&kind| Reverse(self.kinds[kind].count * self.len_of(kind)));
        kinds.truncate(MOST_TABLES);
        // Finding the fields takes a while for each byte of a row, however few the rows are.
        let mut affordable = (self.end + 200_000) / 100;
        kinds.retain(|&kind| {
            affordable
                .checked_sub(self.len_of(kind).min(MOST_CUT))
                .map(|left| affordable = left)
                .is_some()
        });
        kinds.sort_by_key(|&kind| {
            self.kinds.get_index(kind).map(|(message, _)| (message.key, message.len))
        });
        kinds
    }

    /// The messages of each of `kinds`, end to end.
    fn rows_of(&self, kinds: &[usize], chunk: &[u8]) -> Vec<(usize, Vec<u8>)> {
        let mut all = vec![None; self.kinds.len()];
        for &kind in kinds {
            all[kind] = Some(Vec::with_capacity(self.kinds[kind].count * self.len_of(kind)));
        }
        for &Found { start, kind, count } in &self.found {
            if let Some(rows) = &mut all[kind as usize] {
                rows.extend_from_slice(
                    &chunk[start as usize..][..count as usize * self.len_of(kind as usize)],
                );
            }
        }
        kinds.iter().filter_map(|&kind| Some((kind, all[kind].take()?))).collect()
    }
}

/// With a `search`, what is not `known` is looked for.
fn layout(rows: Rows<'_>, mut known: Known, search: Option<&Search>, effort: Effort) -> Layout {
    let sample = Sample::new(rows, rows.count, effort);
    if let Some((search, last)) = search.zip(sample.variety.iter().rposition(|&varies| varies)) {
        known.checksum = search.at(rows, last + 1);
    }
    let items = lay_out(&sample, &known, effort).items;
    let mut offset = 0;
    for item in items.iter().filter(|_| search.is_some()) {
        if let Item::Field(encoding) = *item
            && offset < HEAD
        {
            known.fields.push(KnownField::at(offset, encoding).shared(offset as u64));
        }
        offset += item.len();
    }
    Layout { items, known }
}
