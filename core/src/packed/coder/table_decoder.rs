//! The decoder's twin for machines with memory to spare: one table lookup a value.

use alloc::{vec, vec::Vec};
use core::hint::select_unpredictable;
use core::ops::Range;

use super::Invalid;
use super::lanes::{self, LANES, Lane, Marks};
use crate::bits::peek_word;
use crate::packed::model::bin::{Bin, Decoded};
use crate::packed::model::code::{POINT_BITS, POINTS, Symbol};
use crate::packed::model::predictor::Predictor;
use crate::packed::model::spec::{Code, ModelSpec};
use crate::packed::sample::{MAX_CHANNELS, Sample, SampleType, read_plain};

#[derive(Debug)]
pub struct TableDecoder {
    sample_type: SampleType,
    /// One for each channel.
    tables: Vec<Table>,
}

impl TableDecoder {
    /// A decoder whose tables are as large as `rows` rows in all are worth.
    pub fn new(models: Vec<ModelSpec>, sample_type: SampleType, rows: u64) -> Self {
        let channels = models.len() as u64;
        let table = |spec: ModelSpec| {
            let index_bits = index_bits(&spec.codes, rows, channels);
            Table::new(spec, sample_type, index_bits)
        };
        Self { sample_type, tables: models.into_iter().map(table).collect() }
    }

    /// Decodes a whole payload into the low bits of `values`, which are whole rows of zeros.
    pub fn decode<T: Sample>(&self, payload: &[u8], values: &mut [T]) -> Result<(), Invalid> {
        self.decode_marked(payload, None, values)
    }

    /// Likewise, and faster if it has one channel and `marks`.
    pub fn decode_marked<T: Sample>(
        &self,
        payload: &[u8],
        marks: Option<&Marks>,
        values: &mut [T],
    ) -> Result<(), Invalid> {
        let channels = self.tables.len();
        let coded = payload.get(channels * self.sample_type.bytes()..).ok_or(Invalid)?;
        let rest = values.get_mut(channels..).ok_or(Invalid)?;
        let mut window = Window::at(coded, 0);
        match self.tables.as_slice() {
            [] => return Err(Invalid),
            [table] if let Some(marks) = marks => {
                window.position = lanes::decode_marked(table, coded, marks, rest)?
            }
            [table] => residuals_alone(table, &mut window, rest),
            tables => residuals_in_turns(tables, &mut window, rest),
        }
        self.finish(payload, window.position, values)
    }

    /// Decodes `payloads` of one channel side by side, each into as large a share of `values`.
    pub fn decode_several<T: Sample>(
        &self,
        bytes: &[u8],
        payloads: [Range<usize>; LANES],
        values: &mut [T],
    ) -> Result<(), Invalid> {
        let ([table], rows @ 1..) = (&self.tables[..], values.len() / LANES) else {
            return Err(Invalid);
        };
        let starts = core::array::from_fn(|at| Lane {
            position: 8 * (payloads[at].start + self.sample_type.bytes()),
            row: at * rows + 1,
            entries: 0,
        });
        let ends = core::array::from_fn(|at| (at + 1) * rows);
        let reached = lanes::decode(table, bytes, starts, ends, values);
        for (at, (payload, values)) in payloads.into_iter().zip(values.chunks_mut(rows)).enumerate()
        {
            self.finish(&bytes[payload], reached[at].position - starts[at].position, values)?;
        }
        Ok(())
    }

    /// Turns the residuals in `values` into samples, if `payload` ends with so many `coded_bits`.
    fn finish<T: Sample>(
        &self,
        payload: &[u8],
        coded_bits: usize,
        values: &mut [T],
    ) -> Result<(), Invalid> {
        let (channels, width) = (self.tables.len(), self.sample_type.bytes());
        let (plain, coded) = payload.split_at_checked(channels * width).ok_or(Invalid)?;
        let (first_row, rest) = values.split_at_mut_checked(channels).ok_or(Invalid)?;
        for (channel, (table, plain)) in self.tables.iter().zip(plain.chunks(width)).enumerate() {
            first_row[channel] = T::from_word(read_plain(plain));
            let mut predictor = Predictor::new(table.spec.order);
            predictor.restart(first_row[channel]);
            predictor.restore(rest.get_mut(channel..).unwrap_or_default(), channels);
        }
        let is_at_padding =
            coded_bits.div_ceil(8) == coded.len() && peek_word(coded, coded_bits) == 0;
        if is_at_padding { Ok(()) } else { Err(Invalid) }
    }
}

#[inline(always)]
fn residuals_alone<T: Sample>(table: &Table, window: &mut Window<'_>, values: &mut [T]) {
    let mut slots = values.iter_mut();
    let mut entries = 0;
    while let Some(slot) = slots.next() {
        let rows = table.decode(window, &mut entries, slot);
        if rows > 1 {
            slots.nth(rows - 2);
        }
    }
}

#[inline(always)]
fn residuals_in_turns<T: Sample>(tables: &[Table], window: &mut Window<'_>, values: &mut [T]) {
    #[derive(Clone, Copy, Default)]
    struct Turn {
        /// The row of the channel's next code.
        next_row: usize,
        /// Where its context's entries start.
        entries: usize,
    }

    let mut turns = [Turn::default(); MAX_CHANNELS];
    for (row, slots) in values.chunks_exact_mut(tables.len()).enumerate() {
        for ((slot, table), turn) in slots.iter_mut().zip(tables).zip(&mut turns) {
            if turn.next_row == row {
                turn.next_row += table.decode(window, &mut turn.entries, slot);
            }
        }
    }
}

/// The next bits of a payload.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    bytes: &'a [u8],
    pub position: usize,
    /// The bits at `position`.
    word: u64,
    /// At least the first 16 of them. It is ready sooner, so the next lookup can start.
    early: u64,
}

impl<'a> Window<'a> {
    #[inline(always)]
    pub fn at(bytes: &'a [u8], position: usize) -> Self {
        let word = peek_word(bytes, position);
        Self { bytes, position, word, early: word }
    }

    #[inline(always)]
    fn after(self, bits: u8) -> Self {
        Self::at(self.bytes, self.position + usize::from(bits))
    }
}

/// A fresh word has at least so many bits.
pub const WORD_BITS: u8 = 57;

/// Masks by their number of bits. A load is cheaper than a shift by a variable.
static LOW_BITS: [u32; 256] = {
    let mut masks = [u32::MAX; 256];
    let mut bits = 0;
    while bits < 32 {
        masks[bits] = (1 << bits) - 1;
        bits += 1;
    }
    masks
};

/// What the first bits of a code stand for.
#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    /// Add the code and its raw bits, read as one number, to get the residual in steps, or the
    /// length of the run.
    base: u32,
    /// Where the next context's entries start.
    next_entries: u16,
    /// The length of the code and its raw bits: of a residual, or of a run. With neither, search.
    bits: u8,
    run_bits: u8,
}

impl Entry {
    fn new(symbol: Symbol, index_bits: u32) -> Self {
        let search =
            Self { next_entries: u16::from(symbol.next_context) << index_bits, ..Self::default() };
        match (symbol.direct(), symbol.bin) {
            (Some(direct), _) => Self { base: direct.base as u32, bits: direct.bits, ..search },
            (None, Bin::Run { raw_bits }) => Self {
                base: 1u32.wrapping_sub(symbol.code.into()) << raw_bits,
                run_bits: symbol.len + raw_bits,
                ..search
            },
            (None, _) => search,
        }
    }
}

/// What the codes of a table are like, which decides how its lanes are followed.
#[derive(Clone, Copy, Debug)]
pub enum Codes {
    WithRuns,
    /// Each is one residual.
    Long,
    /// Likewise, and nearly all take at most half a word.
    Short,
}

/// What a search for a code found.
struct Found {
    decoded: Decoded,
    bits: u8,
    next_context: u8,
}

#[derive(Debug)]
pub struct Table {
    spec: ModelSpec,
    sample_type: SampleType,
    /// Each context has an entry for each way in which this many bits can fall.
    index_bits: u32,
    entries: Vec<Entry>,
    pub codes: Codes,
}

impl Table {
    fn new(spec: ModelSpec, sample_type: SampleType, index_bits: u32) -> Self {
        let mut entries = vec![Entry::default(); spec.codes.len() << index_bits];
        for (code, entries) in spec.codes.iter().zip(entries.chunks_exact_mut(1 << index_bits)) {
            for symbol in code.symbols() {
                let Some(spare) = index_bits.checked_sub(symbol.len.into()) else { break };
                let entry = Entry::new(*symbol, index_bits);
                entries[usize::from(symbol.code) << spare..][..1 << spare].fill(entry);
            }
        }
        let mut symbols = spec.codes.iter().flat_map(Code::symbols);
        let has_runs = symbols.any(|symbol| matches!(symbol.bin, Bin::Run { .. }));
        let long = entries.iter().filter(|entry| entry.bits > WORD_BITS / 2).count();
        let codes = match (has_runs, 64 * long < entries.len()) {
            (true, _) => Codes::WithRuns,
            (false, false) => Codes::Long,
            (false, true) => Codes::Short,
        };
        Self { spec, sample_type, index_bits, entries, codes }
    }

    /// Where the entries of `context` start, if there is such a one.
    pub fn entries_of(&self, context: u8) -> Option<usize> {
        (usize::from(context) < self.spec.codes.len())
            .then(|| usize::from(context) << self.index_bits)
    }

    pub fn lookup(&self) -> Lookup<'_> {
        Lookup {
            table: self,
            entries: &self.entries,
            spare_bits: 64 - self.index_bits,
            step: self.spec.step,
        }
    }

    /// Decodes one code into `slot`, and returns how many rows it covers.
    #[inline(always)]
    pub fn decode<T: Sample>(
        &self,
        window: &mut Window<'_>,
        entries: &mut usize,
        slot: &mut T,
    ) -> usize {
        let entry = self.entries[*entries + (window.early >> (64 - self.index_bits)) as usize];
        if entry.bits == 0 && entry.run_bits > 0 {
            let zeros = entry.base.wrapping_add((window.word >> (64 - entry.run_bits)) as u32);
            *window = window.after(entry.run_bits);
            *entries = entry.next_entries.into();
            return zeros as usize;
        } else if entry.bits == 0 {
            let found = self.search(window.word, *entries >> self.index_bits);
            *window = window.after(found.bits);
            *entries = usize::from(found.next_context) << self.index_bits;
            return match found.decoded {
                Decoded::Zeros(zeros) => zeros.into(),
                Decoded::Residual(residual) => {
                    *slot = T::from_word(residual);
                    1
                }
            };
        }
        // One rotation brings this code to the bottom and the next to the top.
        let early = window.word.rotate_left(entry.bits.into());
        let steps = entry.base.wrapping_add(early as u32 & LOW_BITS[usize::from(entry.bits)]);
        *window = Window { early, ..window.after(entry.bits) };
        *entries = entry.next_entries.into();
        *slot = T::from_word(steps.wrapping_mul(self.spec.step));
        1
    }

    #[cold]
    fn search_step(&self, word: u64, entries: usize) -> Step {
        let Found { decoded, bits, next_context } = self.search(word, entries >> self.index_bits);
        let (residual, rows) = match decoded {
            Decoded::Residual(residual) => (residual, 1),
            Decoded::Zeros(zeros) => (0, zeros.into()),
        };
        Step {
            residual,
            rows,
            bits: bits.into(),
            entries: usize::from(next_context) << self.index_bits,
        }
    }

    #[cold]
    fn search(&self, word: u64, context: usize) -> Found {
        let symbol = self.spec.codes[context].owner((word >> (64 - POINT_BITS)) as u32);
        let raw_bits = symbol.bin.raw_bits(self.sample_type);
        let raw = (word << symbol.len).unbounded_shr((64 - raw_bits).into()) as u32;
        Found {
            decoded: symbol.bin.decode(raw, self.spec.step),
            bits: symbol.len + raw_bits,
            next_context: symbol.next_context,
        }
    }
}

/// What a loop over several lanes needs of a table, where it can stay in registers.
#[derive(Clone, Copy)]
pub struct Lookup<'a> {
    table: &'a Table,
    entries: &'a [Entry],
    spare_bits: u32,
    step: u32,
}

/// What one code comes to: a residual in the first of so many rows.
pub struct Step {
    pub residual: u32,
    pub rows: usize,
    pub bits: usize,
    /// Where the next context's entries start.
    pub entries: usize,
}

impl Lookup<'_> {
    /// Decodes the code that `word` starts with. Runs come at random, so they take no branch.
    #[inline(always)]
    pub fn any(self, word: u64, entries: usize) -> Step {
        let entry = &self.entries[entries + (word >> self.spare_bits) as usize];
        let bits = entry.bits | entry.run_bits;
        if bits == 0 {
            return self.search(word, entries);
        }
        let number =
            entry.base.wrapping_add(word.wrapping_shr(u32::from(bits).wrapping_neg()) as u32);
        let is_run = entry.run_bits > 0;
        Step {
            residual: select_unpredictable(is_run, 0, number.wrapping_mul(self.step)),
            rows: select_unpredictable(is_run, number as usize, 1),
            bits: bits.into(),
            entries: entry.next_entries.into(),
        }
    }

    /// Decodes a residual of up to `most` bits, if `word` starts with one, and moves that on.
    #[inline(always)]
    pub fn within(self, most: u8, word: &mut u64, entries: usize) -> Option<Step> {
        let entry = &self.entries[entries + (*word >> self.spare_bits) as usize];
        if !(1..=most).contains(&entry.bits) {
            return None;
        }
        *word = word.rotate_left(entry.bits.into());
        let steps = entry.base.wrapping_add(*word as u32 & LOW_BITS[usize::from(entry.bits)]);
        let (bits, entries) = (entry.bits.into(), entry.next_entries.into());
        Some(Step { residual: steps.wrapping_mul(self.step), rows: 1, bits, entries })
    }

    /// Decodes any code that `word` starts with, slowly.
    #[inline(always)]
    pub fn search(self, word: u64, entries: usize) -> Step {
        self.table.search_step(word, entries)
    }
}

/// So many entries take half of a first-level cache.
const CACHED_ENTRIES: u64 = 2048;

/// Enough to leave about one code in a hundred to the search, and fewer while the tables of all
/// `channels` stay in the cache, if there are rows enough to pay.
fn index_bits(codes: &[Code], rows: u64, channels: u64) -> u32 {
    let contexts = codes.len() as u64;
    let most = (rows / 2 / contexts).clamp(1 << 6, (1 << 15) / contexts).ilog2();
    let leaving = |one_in: u32| {
        let lens = codes.iter().map(|code| code.owner(POINTS - POINTS / one_in - 1).len);
        u32::from(lens.max().unwrap_or(0))
    };
    let cached = (CACHED_ENTRIES / channels / contexts).ilog2();
    cached.clamp(leaving(128), leaving(2048)).clamp(1, most)
}
