//! Reading a code table on all threads.

use anyhow::{Result, anyhow, bail};
use hufflet::code::{Conflict, Lookup, LookupBuilder, TreeError};
use hufflet::contract::{Entry, Layout, LineError, Value};
use hufflet_archive::cell::gcd;

use super::texts::{Strings, Texts};
use crate::input::{Chunk, Lines, Source};
use crate::terminal::{report, show};
use crate::work::parallel;

pub struct Table {
    pub lookup: Lookup,
    pub layout: Layout,
    /// By rank.
    pub texts: Texts,
    pub lengths: Lengths,
    pub bytes_read: u64,
}

/// What the lengths of a table's codes have in common.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub shortest: usize,
    pub longest: usize,
    /// Their greatest common divisor.
    pub grain: usize,
}

impl Default for Lengths {
    fn default() -> Self {
        Self { shortest: usize::MAX, longest: 0, grain: 0 }
    }
}

impl Lengths {
    fn of(len: usize) -> Self {
        Self { shortest: len, longest: len, grain: len }
    }

    fn add(&mut self, other: Self) {
        self.shortest = self.shortest.min(other.shortest);
        self.longest = self.longest.max(other.longest);
        if self.grain != 1 && self.grain != other.grain {
            self.grain = gcd(self.grain as u64, other.grain as u64) as usize;
        }
    }
}

/// An entry that does not stand right below the one before.
struct Jump {
    index: u32,
    line: u64,
}

#[derive(Default)]
struct Entries {
    codes: LookupBuilder,
    symbols: Strings,
    lengths: Lengths,
    jumps: Vec<Jump>,
}

impl Entries {
    fn parse(&mut self, chunk: &Chunk) -> Result<()> {
        let mut index = 0;
        let mut next_line = 0;
        for (line, text) in chunk.lines() {
            let parsed = Entry::parse_with_arrow(text)
                .map_err(|cause| chunk.error(line, explain(text, cause)))?;
            if let Some(entry) = parsed {
                self.codes.push(entry.code());
                self.symbols.push(entry.symbol());
                self.lengths.add(Lengths::of(entry.code().len()));
                if line != next_line {
                    self.jumps.push(Jump { index, line });
                }
                index += 1;
                next_line = line + 1;
            }
        }
        Ok(())
    }

    fn append(&mut self, other: &mut Self) {
        let before = self.symbols.iter().len() as u32;
        let moved = |jump: Jump| Jump { index: before + jump.index, ..jump };
        self.jumps.extend(other.jumps.drain(..).map(moved));
        self.lengths.add(other.lengths);
        self.codes.append(&mut other.codes);
        self.symbols.append(&mut other.symbols);
    }
}

impl Table {
    pub fn read(source: Source, threads: usize) -> Result<Self> {
        let name = source.name().to_owned();
        let mut lines = Lines::new(source)?;
        let heading = skip_heading(&mut lines)?;
        let mut all = Entries::default();
        parallel::in_order(
            threads,
            |(chunk, _): &mut (Chunk, Entries)| lines.next(chunk),
            |(chunk, entries)| entries.parse(chunk),
            |(_, entries)| {
                all.append(entries);
                if all.symbols.iter().len() > LookupBuilder::MAX_CODES {
                    bail!("{name}: the table passes the limit of 33,554,432 lines");
                }
                Ok(())
            },
        )?;
        let Entries { codes, mut symbols, lengths, jumps } = all;
        if symbols.iter().all(is_dressed_number) {
            symbols = symbols.iter().map(Entry::undress).collect();
        }

        let mut repeated = Vec::new();
        let is_repeat = |earlier, later| {
            repeated.push(earlier);
            symbols.get(earlier) == symbols.get(later)
        };
        let build = || {
            let described = |conflict| anyhow!("{name}, {}", describe(conflict, &symbols, &jumps));
            codes.build(is_repeat).map_err(described)
        };
        let (lookup, mut texts) = parallel::both(threads, build, || Texts::new(&symbols))?;
        drop(symbols);
        let is_by_code = lookup.indices().zip(0..).all(|(index, rank)| index == rank);
        if !is_by_code {
            texts = texts.pick(lookup.indices())?;
        }
        if let Some(heading) = heading {
            report::note(format_args!(
                "{name}: skipped the title, header or comments above the table ({heading})"
            ));
        }
        let layout = layout(&lookup, is_by_code, &texts, &repeated);
        Ok(Self { lookup, layout, texts, lengths, bytes_read: lines.source().bytes_read() })
    }
}

/// Whether `symbol` is a number in quotes or with a separator behind it.
///
/// If all of a table's symbols are, a spreadsheet made them so, and one layer is taken off.
pub fn is_dressed_number(symbol: &[u8]) -> bool {
    let layers = std::iter::successors(Some(symbol), |&outer| {
        Some(Entry::undress(outer)).filter(|&inner| inner != outer)
    });
    layers.skip(1).last().is_some_and(|bare| Value::parse(bare).is_some())
}

/// Returns the first line that was skipped, ready to be shown.
fn skip_heading(lines: &mut Lines) -> Result<Option<String>> {
    let mut first = None;
    let mut error = None;
    lines.skip_while(|chunk, line, text| match Entry::parse_with_arrow(text) {
        Ok(None) => Ok(true),
        Err(cause) if Entry::is_heading(text) => {
            first.get_or_insert_with(|| format!("line {line}: {}", show::quoted(text)));
            error.get_or_insert_with(|| chunk.error(line, explain(text, cause)));
            Ok(true)
        }
        _ => {
            error = None;
            Ok(false)
        }
    })?;
    // With nothing below it, it was no heading.
    error.map_or(Ok(first), Err)
}

fn explain(text: &[u8], cause: LineError) -> String {
    format!("{}: {cause}; a table's line looks like `446 110`", show::quoted(text))
}

fn describe(conflict: Conflict, symbols: &Strings, jumps: &[Jump]) -> String {
    let place = |index: u32| {
        let jump = &jumps[jumps.partition_point(|jump| jump.index <= index) - 1];
        (jump.line + u64::from(index - jump.index), show::quoted(symbols.get(index)))
    };
    let ((line, symbol), (other_line, other)) = (place(conflict.later), place(conflict.earlier));
    let clash = match conflict.cause {
        TreeError::CodeTaken => {
            format!("{symbol} has the same code as {other} on line {other_line}")
        }
        _ => format!(
            "of the codes of {symbol} and of {other} on line {other_line}, one starts the other"
        ),
    };
    format!(
        "line {line}: {clash}, so this is not a prefix code; use the table that the encoder wrote"
    )
}

fn layout(lookup: &Lookup, is_by_code: bool, texts: &Texts, repeated: &[u32]) -> Layout {
    // Padding can only read as values in a table of ours with no code above seven bits.
    let could_be_ours = is_by_code && lookup.indices().len() <= 128;
    let mut layout = if could_be_ours { Layout::new() } else { Layout::foreign() };
    let digits = |rank| lookup.digits(rank).unwrap_or_default();
    for rank in (0..lookup.indices().len() as u32).take_while(|_| could_be_ours) {
        layout.note_entry(Value::parse(texts.get(rank)), digits(rank).as_bytes());
    }
    // An all-zero code sorts first.
    let first = lookup.indices().next();
    let first_code = digits(0);
    repeated
        .iter()
        .filter(|&&index| Some(index) == first)
        .for_each(|_| layout.note_repeat(first_code.as_bytes()));
    layout
}
