//! Reading a packed file block by block, on all threads.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use hufflet::packed::{Error, FileKind, Header, Unpacker};
use hufflet_common::packed::{Damage, Scanner, Stretch, keep_wanted, rows_of};

use super::Integer;
use crate::input::{Kind, Source};
use crate::work::parallel;

/// A packed file whose head has been read.
pub struct PackedFile {
    pub header: Header,
    pub head: Vec<u8>,
}

impl PackedFile {
    /// What a file of no known kind is said to be.
    pub const SOMETHING_ELSE: &str = "not a packed file, a journal or a log; packets need --codebook, \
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
}

/// Decodes `rows` of the file whose head `source` has just given. `work` and then, in order,
/// `commit` see the samples; `damaged` hears of what is wrong, in its place.
///
/// With all rows asked for, the end is checked, and the result tells whether `source` is now at the
/// start of a further packed file.
pub fn read_blocks<T: Integer, S: Default + Send>(
    source: &mut Source,
    unpacker: &Unpacker<'_, T>,
    rows: Range<u64>,
    threads: usize,
    work: impl Fn(&mut S, &[T]) + Sync,
    mut commit: impl FnMut(&mut S, &[T]) -> Result<()> + Send,
    mut damaged: impl FnMut(Damage) -> Result<()> + Send,
) -> Result<bool> {
    let mut scanner = Scanner::new(&mut *source, unpacker, &rows);
    parallel::in_order(
        threads,
        |job: &mut Job<T, S>| scanner.fill(&mut job.stretch),
        |job| {
            job.decode(unpacker, &rows)?;
            work(&mut job.state, &job.samples);
            Ok(())
        },
        |job| {
            commit(&mut job.state, &job.samples)?;
            job.undecodable.drain(..).chain(job.stretch.damage.drain(..)).try_for_each(&mut damaged)
        },
    )?;
    let sequel = scanner.sequel().map(<[u8]>::to_vec);
    Ok(sequel.map(|start| source.start_over_with(&start)).is_some())
}

#[derive(Default)]
struct Job<T, S> {
    stretch: Stretch,
    /// The blocks whose checksum is right, but whose writer was wrong.
    undecodable: Vec<Damage>,
    samples: Vec<T>,
    state: S,
}

impl<T: Integer, S> Job<T, S> {
    fn decode(&mut self, unpacker: &Unpacker<'_, T>, wanted: &Range<u64>) -> Result<()> {
        let header = unpacker.header();
        let mut bytes = &self.stretch.bytes[..];
        self.samples.clear();
        let Range { start, end } = self.stretch.blocks;
        if unpacker.blocks(start as u32..end as u32, bytes, &mut self.samples).is_ok() {
            keep_wanted(&mut self.samples, header.channels(), &rows_of(header, start..end), wanted);
            return Ok(());
        }
        self.samples.clear();
        for number in self.stretch.blocks.clone() {
            let block = number..number + 1;
            if let Ok(len) = unpacker.block(number as u32, bytes, &mut self.samples) {
                keep_wanted(&mut self.samples, header.channels(), &rows_of(header, block), wanted);
                bytes = &bytes[len..];
            } else {
                self.undecodable.push(Damage::lost(header, block, false));
                bytes = &bytes[unpacker.check_block(number as u32, bytes)?..];
            }
        }
        Ok(())
    }
}
