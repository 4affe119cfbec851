//! Reading a journal on a host: from a flash dump, a file, or the pieces that a device has sent.

mod decode;
mod finding;
mod headless;
mod journals;
mod pieces;
mod scan;
mod survey;

use alloc::vec::Vec;
use core::convert::Infallible;
use core::ops::Range;

use super::block::header::{Header, MAGIC, NoHeader};
use super::record::Kind;
pub use decode::Content;
use decode::decode;
pub(super) use decode::host_memory;
use finding::Fact;
pub use finding::Finding;
use journals::Source;
use scan::Block;
use survey::Survey;

/// Why there is no [`Dump`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DumpError {
    /// No block has a sound header.
    #[error("there is no block of a journal")]
    NoJournal,
    /// A later release wrote it.
    #[error("the journal has the unknown format version {0}; this release reads versions 1 and 2")]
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
    survey: Survey,
    findings: Vec<Finding>,
    journals: usize,
    covered: Vec<Range<usize>>,
}

impl<'a> Dump<'a> {
    /// Takes the first journal in `bytes`.
    pub fn new(bytes: &'a [u8]) -> Result<Self, DumpError> {
        Self::of_journal(bytes, 1)
    }

    /// Takes one of the [`journals`](Self::journals), whose numbers count from 1.
    pub fn of_journal(bytes: &'a [u8], number: usize) -> Result<Self, DumpError> {
        let (lying, pieces) = scan::scan(bytes);
        let (sent, faults_of_pieces) = pieces::join(&pieces);
        // Damage lays bare what a record holds, and what a piece does. So the greater part comes first.
        let len =
            |blocks: &[Block<'_>]| blocks.iter().map(|block| block.bytes.len()).sum::<usize>();
        let was_sent = len(&sent) > len(&lying);
        let (covered, known): (Vec<_>, Vec<_>) = if was_sent {
            pieces
                .iter()
                .map(|(at, piece)| *at..at + piece.len())
                .map(|at| (at.clone(), at))
                .unzip()
        } else {
            let whole =
                |block: &Block<'_>| block.start..block.start + usize::from(block.header.block_len);
            lying.iter().map(|block| (block.sound(), whole(block))).unzip()
        };
        let is_more_than_a_scrap = |block: &&Block<'_>| !was_sent || !block.commits().is_empty();
        let mut all = [
            journals::in_a_dump(lying.iter().filter(is_more_than_a_scrap).cloned().collect()),
            journals::in_pieces(sent),
        ];
        all.rotate_left(was_sent.into());
        let all = Vec::from_iter(all.into_iter().flatten());

        let journals = all.len();
        let Some(journal) = number.checked_sub(1).and_then(|at| all.get(at)) else {
            return Err(if journals == 0 {
                why_none(bytes)
            } else {
                DumpError::NoSuchJournal(journals)
            });
        };
        let (survey, mut facts) = Survey::of(journal);
        let headless = match journal.source {
            Source::Flash => headless::in_flash(bytes, &lying, journal, survey.end()),
            Source::File => headless::in_a_file(bytes, &journal.blocks, &survey.ends),
            Source::LeftBehind => Vec::new(),
            Source::Pieces => {
                facts.extend(faults_of_pieces);
                Vec::new()
            }
        };
        if headless.is_empty() {
            facts.extend(scan::foreign(bytes, known.into_iter()).into_iter().map(Fact::Foreign));
        } else {
            facts.retain(|fact| !matches!(fact, Fact::StartsAt(_)));
            facts.extend(headless.into_iter().map(Fact::Headless));
        }
        let others = all.iter().zip(1..).filter(|&(_, other)| other != number);
        facts.extend(others.map(|(other, journal)| Fact::LeftOut {
            journal,
            blocks: other.blocks.len(),
            start: other.start(),
            is_earlier: other.source == Source::LeftBehind,
        }));
        let findings = facts.into_iter().map(Finding).collect();
        Ok(Self { blocks: journal.blocks.clone(), survey, findings, journals, covered })
    }

    /// Whether `bytes` start with the sound header of a block, as a journal's file does.
    pub fn starts_with_a_block(bytes: &[u8]) -> bool {
        Header::parse(bytes) != Err(NoHeader::Spoilt)
    }

    /// The kinds in the order in which they come, each with the count of its records.
    pub fn kinds(&self) -> Vec<(Kind<'_>, u64)> {
        let mut kinds: Vec<_> = self.survey.schemas.iter().collect();
        kinds.sort_by_key(|&(_, place)| place);
        let kinds = kinds.into_iter().filter_map(|(schema, _)| Kind::new(schema).ok());
        kinds.zip(self.survey.counts.iter().copied()).collect()
    }

    /// The count of all its records, events included.
    pub fn records(&self) -> u64 {
        self.survey.counts.iter().sum::<u64>() + self.events()
    }

    /// The count of its events.
    pub fn events(&self) -> u64 {
        self.survey.events
    }

    /// Whether any of them has a time.
    pub fn has_event_times(&self) -> bool {
        self.survey.has_event_times
    }

    /// From the number of its first record to that behind its last.
    pub fn numbers(&self) -> Range<u64> {
        self.blocks[0].header.tally.next..self.survey.end().next
    }

    /// The number of the first record that the device has not released.
    pub fn released(&self) -> u64 {
        self.survey.end().released
    }

    /// The bytes in each of its blocks that are in use.
    pub fn block_sizes(&self) -> impl ExactSizeIterator<Item = usize> {
        self.blocks.iter().map(|block| block.bytes.len())
    }

    /// Where the sound bytes of all the journals lie. Whatever seems to lie there is part of a record.
    pub fn covered(&self) -> &[Range<usize>] {
        &self.covered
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
        self.try_for_each_with_time(|number, _, content| take(number, content))
    }

    /// Likewise, with the time of each event that has one.
    pub fn try_for_each_with_time<E>(
        &self,
        mut take: impl FnMut(u64, Option<i64>, Content<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut memory = host_memory();
        for (block, numbers) in self.blocks.iter().zip(&self.survey.given) {
            let place_of = |schema: &[u8]| self.survey.schemas.get(schema).copied();
            decode(block, numbers.clone(), &mut memory, place_of, &mut take)?;
        }
        Ok(())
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
