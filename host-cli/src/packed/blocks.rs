//! Reading a packed file block by block, and finding the intact blocks of a damaged one.

use std::fmt;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use hufflet::packed::{BlockHead, Error, FileKind, Header, Unpacker};

use super::{Integer, keep_wanted};
use crate::input::{Kind, Source};
use crate::parallel;
use crate::read_ahead::ReadAhead;

/// Holds the largest block.
const READ_AHEAD: usize = 128 << 10;
const VALUES_A_JOB: usize = 32 << 10;

/// Something wrong with a packed file after its head.
pub enum Damage {
    /// These blocks, which hold these rows, are damaged or gone.
    Lost {
        blocks: Range<u64>,
        rows: Range<u64>,
        cut_short: bool,
    },
    /// These bytes belong to no block.
    Stray(Range<u64>),
    EndMark(Error),
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lost { blocks, rows, cut_short } => {
                let cause =
                    if *cut_short { "lost, because the file is cut short" } else { "damaged" };
                match blocks.end - blocks.start {
                    1 => write!(f, "block {} is {cause}: rows {rows:?} are missing", blocks.start),
                    _ => write!(
                        f,
                        "blocks {} to {} are {cause}: rows {rows:?} are missing",
                        blocks.start,
                        blocks.end - 1
                    ),
                }
            }
            Self::Stray(bytes) => write!(f, "bytes {bytes:?} are no part of the packed file"),
            Self::EndMark(error) => write!(f, "every row is intact, but {error}"),
        }
    }
}

/// A packed file whose head has been read.
pub struct PackedFile {
    pub header: Header,
    pub head: Vec<u8>,
}

impl PackedFile {
    /// What a file of no known kind is said to be.
    pub const SOMETHING_ELSE: &str = "not a packed file or a log; packets need --codebook, \
                                      and `hufflet decode` reads encoded.bin";

    pub fn open(source: &mut Source) -> Result<Self> {
        let name = source.name().to_owned();
        ensure!(!source.preview().is_empty(), "{name}: it is empty, not a packed file");
        if let Some(kind) = Kind::of(source.preview()).filter(|&kind| kind != Kind::Packed) {
            bail!("{name}: this is {kind}, not a packed file; {}", kind.advice());
        }
        let header = match Header::parse(FileKind::Packed, source.preview()) {
            Err(Error::WrongMagic) => bail!("{name}: this is {}", Self::SOMETHING_ELSE),
            header => header.context(name)?,
        };
        let mut head = Vec::new();
        source.append(header.head_len(), &mut head)?;
        Ok(Self { header, head })
    }

    /// Decodes `rows` on `threads` threads. `work` and then, in order, `commit` see the samples;
    /// `damaged` hears of what is wrong, in its place. With all rows asked for, the end is checked,
    /// and the result tells whether `source` is now at the start of a further packed file.
    pub fn decode<T: Integer, S: Default + Send>(
        &self,
        (source, unpacker): (&mut Source, &Unpacker<'_, T>),
        (rows, threads): (Range<u64>, usize),
        work: impl Fn(&mut S, &[T]) + Sync,
        mut commit: impl FnMut(&mut S, &[T]) -> Result<()> + Send,
        mut damaged: impl FnMut(Damage) -> Result<()> + Send,
    ) -> Result<bool> {
        let (channels, block_rows) = (self.header.channels(), self.header.block_rows() as u64);
        let whole = rows == (0..self.header.rows());
        let wanted = if rows.is_empty() {
            0..0
        } else {
            rows.start / block_rows..rows.end.div_ceil(block_rows)
        };
        let mut scanner = Scanner {
            source,
            unpacker,
            input: ReadAhead::at(self.head.len() as u64),
            next: 0,
            wanted,
            whole,
            ended: false,
            is_followed: false,
        };
        let jobs = parallel::in_order(
            threads,
            |job: &mut Job<T, S>| scanner.fill(job),
            |job| {
                job.samples.clear();
                let mut bytes = &job.bytes[..];
                for number in job.blocks.clone() {
                    match unpacker.block(number as u32, bytes, &mut job.samples) {
                        Ok(len) => bytes = &bytes[len..],
                        // Its checksum is right, so its writer was wrong.
                        Err(_) => {
                            job.damage.insert(
                                job.undecodable,
                                lost(&self.header, number..number + 1, false),
                            );
                            job.undecodable += 1;
                            bytes = &bytes[unpacker.check_block(number as u32, bytes)?..];
                            continue;
                        }
                    }
                    let held = rows_of(&self.header, number..number + 1);
                    keep_wanted(&mut job.samples, channels, &held, &rows);
                }
                work(&mut job.state, &job.samples);
                Ok(())
            },
            |job| {
                commit(&mut job.state, &job.samples)?;
                job.damage.drain(..).try_for_each(&mut damaged)
            },
        );
        jobs?;
        Ok(scanner.is_followed)
    }
}

fn rows_of(header: &Header, blocks: Range<u64>) -> Range<u64> {
    let row = |block: u64| header.rows().min(block * header.block_rows() as u64);
    row(blocks.start)..row(blocks.end)
}

fn lost(header: &Header, blocks: Range<u64>, cut_short: bool) -> Damage {
    Damage::Lost { rows: rows_of(header, blocks.clone()), blocks, cut_short }
}

/// Blocks that follow one another, then the damage behind them.
#[derive(Default)]
struct Job<T, S> {
    blocks: Range<u64>,
    bytes: Vec<u8>,
    damage: Vec<Damage>,
    /// How much of `damage` was only found by decoding, and so comes first.
    undecodable: usize,
    samples: Vec<T>,
    state: S,
}

struct Scanner<'a, T> {
    source: &'a mut Source,
    unpacker: &'a Unpacker<'a, T>,
    input: ReadAhead,
    /// The number of the block that should come next.
    next: u64,
    wanted: Range<u64>,
    whole: bool,
    ended: bool,
    is_followed: bool,
}

impl<T: Integer> Scanner<'_, T> {
    fn fill<S>(&mut self, job: &mut Job<T, S>) -> Result<bool> {
        let header = self.unpacker.header();
        let most = VALUES_A_JOB.div_ceil(header.block_rows() * header.channels()) as u64;
        job.bytes.clear();
        job.undecodable = 0;
        job.blocks = self.next.max(self.wanted.start)..self.next.max(self.wanted.start);
        while !self.ended && job.damage.is_empty() && job.blocks.end - job.blocks.start < most {
            if self.next >= self.wanted.end {
                self.ended = true;
                if self.whole {
                    job.damage.extend(self.check_end()?);
                }
            } else if let Some(len) = self
                .intact_block()?
                .filter(|head| u64::from(head.number()) == self.next)
                .map(|head| head.block_len())
            {
                if self.next >= self.wanted.start {
                    job.bytes.extend(&self.input.held()[..len]);
                    job.blocks.end += 1;
                }
                self.next += 1;
                self.input.skip(len);
            } else {
                job.damage = self.find_next_block()?;
            }
        }
        Ok(!job.blocks.is_empty() || !job.damage.is_empty())
    }

    /// Searches byte by byte, since a damaged length says nothing about where the next block is.
    fn find_next_block(&mut self) -> Result<Vec<Damage>> {
        let (header, first, from) = (self.unpacker.header(), self.next, self.input.offset());
        let mut cut_short = false;
        self.next = loop {
            match self.intact_block()? {
                Some(head) if u64::from(head.number()) >= first => break head.number().into(),
                Some(head) => self.input.skip(head.block_len()),
                None if self.input.held().len() > 4 => self.input.skip(1),
                None => {
                    (cut_short, self.ended) =
                        (self.unpacker.end_mark(self.input.held()).is_err(), true);
                    break header.blocks();
                }
            }
        };
        let gone = first.max(self.wanted.start)..self.next.min(self.wanted.end);
        Ok(match gone.end.saturating_sub(gone.start) {
            0 => Vec::from_iter(self.whole.then_some(Damage::Stray(from..self.input.offset()))),
            1..=1000 if !cut_short => {
                gone.map(|block| lost(header, block..block + 1, false)).collect()
            }
            _ => vec![lost(header, gone, cut_short)],
        })
    }

    fn check_end(&mut self) -> Result<Option<Damage>> {
        let unpacker = self.unpacker;
        match unpacker.end_mark(self.ahead()?) {
            Ok(len) => self.input.skip(len),
            Err(error) => return Ok(Some(Damage::EndMark(error))),
        }
        if Header::parse(FileKind::Packed, self.ahead()?).is_ok() {
            self.source.start_over_with(self.input.held());
            self.is_followed = true;
            return Ok(None);
        }
        let end = self.input.offset();
        while let len @ 1.. = self.ahead()?.len() {
            self.input.skip(len);
        }
        Ok((self.input.offset() > end).then_some(Damage::Stray(end..self.input.offset())))
    }

    fn intact_block(&mut self) -> Result<Option<BlockHead>> {
        let (unpacker, bytes) = (self.unpacker, self.ahead()?);
        Ok(BlockHead::parse(unpacker.header(), bytes)
            .filter(|head| unpacker.check_block(head.number(), bytes).is_ok()))
    }

    /// The unread bytes: at least a block's worth, unless the file ends.
    fn ahead(&mut self) -> Result<&[u8]> {
        if self.input.held().len() < READ_AHEAD {
            self.input.fetch(5 * READ_AHEAD, |room| self.source.fill(room))?;
        }
        Ok(self.input.held())
    }
}
