//! Reading a journal on a host: from a flash dump, a file, or the pieces that a device has sent.

mod chains;
mod decode;
mod finding;
mod pieces;
mod scan;

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::convert::Infallible;
use core::ops::Range;

use super::block::header::{Header, MAGIC, NoHeader, Origin};
use super::block::state::MAX_RECORDS;
use super::blocking_io::walk::Ending;
use super::memory::{Memory, Workspace};
use super::record::Kind;
pub use decode::Content;
use decode::decode;
pub use finding::Finding;
use finding::{Fact, MAX_KINDS};
use scan::Block;

/// Why there is no [`Dump`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DumpError {
    /// No block has a sound header.
    #[error("there is no block of a journal")]
    NoJournal,
    /// A later release wrote it.
    #[error("the journal has the unknown format version {0}; this release reads version 1")]
    UnknownVersion(u8),
    /// The dump has no journal of that number, but this many.
    #[error("there is no such journal; the last is number {0}")]
    NoSuchJournal(usize),
}

/// A journal among other bytes, with all that it takes to read it. It needs no side file.
///
/// ```
/// use hufflet::journal::{Content, Dump, FileJournal, Memory};
///
/// let (mut file, mut memory) = ([0; 64], Memory::<0>::new());
/// let mut journal = FileJournal::new(&mut file[..], &mut memory);
/// journal.push_text("boot")?;
/// journal.commit()?;
///
/// let dump = Dump::new(&file).unwrap();
/// assert!(dump.findings().is_empty());
/// dump.for_each(|number, content| assert!(matches!((number, content), (0, Content::Text(b"boot")))));
/// # Ok::<(), hufflet::journal::Error<_>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dump<'a> {
    blocks: Vec<Block<'a>>,
    /// Each kind's schema, with its place among the kinds.
    schemas: BTreeMap<Vec<u8>, usize>,
    /// The records of each kind.
    counts: Vec<u64>,
    events: u64,
    numbers: Range<u64>,
    released: u64,
    findings: Vec<Finding>,
    journals: usize,
}

impl<'a> Dump<'a> {
    /// Takes the first journal in `bytes`.
    pub fn new(bytes: &'a [u8]) -> Result<Self, DumpError> {
        Self::of_journal(bytes, 1)
    }

    /// Takes one of the [`journals`](Self::journals), whose numbers count from 1.
    pub fn of_journal(bytes: &'a [u8], number: usize) -> Result<Self, DumpError> {
        // A block's first piece holds its header, so pieces are looked for first.
        let (blocks, stray, was_sent) = match pieces::join(bytes) {
            (blocks, stray) if !blocks.is_empty() => (blocks, stray, true),
            _ => {
                let (blocks, stray) = scan::scan(bytes);
                (blocks, stray, false)
            }
        };
        let mut chains = chains::sort(blocks, was_sent);
        let journals = chains.len();
        if !(1..=journals).contains(&number) {
            return Err(if journals == 0 {
                why_none(bytes)
            } else {
                DumpError::NoSuchJournal(journals)
            });
        }
        let others = chains.iter().zip(1..).filter(|&(_, journal)| journal != number);
        let left_out = others.map(|(chain, journal)| Fact::LeftOut {
            journal,
            blocks: chain.blocks.len(),
            start: chain.start(),
            is_earlier: chain.is_earlier,
        });
        let left_out: Vec<Fact> = left_out.collect();

        let mut dump = Self {
            blocks: Vec::new(),
            schemas: BTreeMap::new(),
            counts: Vec::new(),
            events: 0,
            numbers: 0..0,
            released: 0,
            findings: Vec::new(),
            journals,
        };
        dump.survey(chains.swap_remove(number - 1).blocks);
        dump.findings.extend(stray.into_iter().chain(left_out).map(Finding));
        Ok(dump)
    }

    /// Whether `bytes` start with the sound header of a block, as a journal's file does.
    pub fn starts_with_a_block(bytes: &[u8]) -> bool {
        Header::parse(bytes) != Err(NoHeader::Spoilt)
    }

    /// The kinds in the order in which they come, each with the count of its records.
    pub fn kinds(&self) -> Vec<(Kind<'_>, u64)> {
        let mut kinds: Vec<_> = self.schemas.iter().collect();
        kinds.sort_by_key(|&(_, place)| place);
        let kinds = kinds.into_iter().filter_map(|(schema, _)| Kind::new(schema).ok());
        kinds.zip(self.counts.iter().copied()).collect()
    }

    /// The count of all its records, events included.
    pub fn records(&self) -> u64 {
        self.counts.iter().sum::<u64>() + self.events
    }

    /// The count of its events.
    pub fn events(&self) -> u64 {
        self.events
    }

    /// From the number of its first record to that behind its last.
    pub fn numbers(&self) -> Range<u64> {
        self.numbers.clone()
    }

    /// The number of the first record that the device has not released.
    pub fn released(&self) -> u64 {
        self.released
    }

    /// The bytes in each of its blocks that are in use.
    pub fn block_sizes(&self) -> impl ExactSizeIterator<Item = usize> {
        self.blocks.iter().map(|block| block.bytes.len())
    }

    /// Records that are damaged or missing, and journals and bytes that were left out.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// How many journals the bytes hold. What a device has cleared counts as one of its own.
    pub fn journals(&self) -> usize {
        self.journals
    }

    /// Gives `take` each record and its number, oldest first.
    pub fn for_each(&self, mut take: impl FnMut(u64, Content<'_>)) {
        let Ok(()) = self.try_for_each::<Infallible>(|number, content| {
            take(number, content);
            Ok(())
        });
    }

    /// Likewise, until it fails.
    pub fn try_for_each<E>(
        &self,
        mut take: impl FnMut(u64, Content<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let memory: &mut Workspace = &mut *Box::new(HostMemory::new());
        for (at, block) in self.blocks.iter().enumerate() {
            let place_of = |schema: &[u8]| self.schemas.get(schema).copied();
            decode(block, successor(&self.blocks, at), memory, place_of, &mut take)?;
        }
        Ok(())
    }

    /// Decodes `blocks` once, to learn what they hold and what they lack.
    fn survey(&mut self, blocks: Vec<Block<'a>>) {
        let memory: &mut Workspace = &mut *Box::new(HostMemory::new());
        let mut facts = Vec::new();
        self.counts = alloc::vec![0; MAX_KINDS];
        self.numbers.start = blocks[0].header.tally.next;
        facts.extend((self.numbers.start > 0).then_some(Fact::StartsAt(self.numbers.start)));
        for (at, block) in blocks.iter().enumerate() {
            let place_of = |schema: &[u8]| {
                let next = self.schemas.len();
                let known = self.schemas.get(schema).copied();
                known.or_else(|| {
                    (next < MAX_KINDS).then(|| *self.schemas.entry(schema.into()).or_insert(next))
                })
            };
            let count = |_, content: Content<'_>| {
                match content {
                    Content::Record(kind, _) => self.counts[kind] += 1,
                    _ => self.events += 1,
                }
                Ok::<_, Infallible>(())
            };
            let next = successor(&blocks, at);
            let Ok(refusal) = decode(block, next, memory, place_of, count);
            self.numbers.end = memory.state.tally.next;
            self.released = memory.state.tally.released;
            facts.extend(refusal.or_else(|| judge(block, self.numbers.end, next)));
            let restart = blocks.get(at + 1).filter(|_| next.is_none());
            facts.extend(restart.map(|block| Fact::Restart(block.place())));
            let unseen = restart.filter(|block| block.header.tally.next > 0);
            facts.extend(unseen.map(|next| Fact::Missing {
                records: 0..next.header.tally.next,
                block: block.place(),
            }));
        }
        self.counts.truncate(self.schemas.len());
        self.findings = facts.into_iter().map(Finding).collect();
        self.blocks = blocks;
    }
}

type HostMemory = Memory<{ u8::MAX as usize }>;

/// The header of the block that goes on from the one `at`. In a file, a further boot does not.
fn successor<'b>(blocks: &'b [Block<'_>], at: usize) -> Option<&'b Header> {
    let (header, next) = (&blocks[at].header, &blocks.get(at + 1)?.header);
    let goes_on = next.number > header.number && next.tally.next >= header.tally.next;
    (header.origin != Origin::File || goes_on).then_some(next)
}

/// What is to be said of a block whose records end before number `end`.
fn judge(block: &Block<'_>, end: u64, next: Option<&Header>) -> Option<Fact> {
    let is_damaged = block.ending == Ending::Damaged;
    match next.map(|next| next.tally.next) {
        // A journal with too little memory to count a block's records skips all their numbers.
        Some(next) if next == block.header.tally.next + MAX_RECORDS && !is_damaged => None,
        Some(next) => {
            (end < next).then(|| Fact::Missing { records: end..next, block: block.place() })
        }
        None if is_damaged => Some(Fact::Damaged { record: end, block: block.place() }),
        None => (block.ending == Ending::Torn).then(|| Fact::Torn(block.place())),
    }
}

fn why_none(bytes: &[u8]) -> DumpError {
    let starts = (0..bytes.len()).filter(|&at| bytes[at] == MAGIC[0]);
    let mut versions = starts.filter_map(|at| match Header::parse(&bytes[at..]) {
        Err(NoHeader::UnknownVersion(version)) => Some(version),
        _ => None,
    });
    versions.next().map_or(DumpError::NoJournal, DumpError::UnknownVersion)
}
