//! Finding the blocks in a dump or a file.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::convert::Infallible;

use super::finding::{Fact, Place};
use crate::journal::block::commit::{self, MAX_LEN};
use crate::journal::block::header::{Header, MAGIC};
use crate::journal::blocking_io::walk::{Ending, Medium, Walk};
use crate::packed::checksum;

/// A block whose header is sound.
#[derive(Clone, Debug)]
pub struct Block<'a> {
    pub header: Header,
    /// Where it starts in the input.
    pub start: usize,
    /// The header and the sound commits.
    pub bytes: Cow<'a, [u8]>,
    pub ending: Ending,
}

impl Medium for &[u8] {
    type Error = Infallible;

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.copy_from_slice(&self[(address as usize).min(self.len())..][..bytes.len()]);
        Ok(())
    }
}

impl<'a> Block<'a> {
    /// The block that `bytes` start with, and how many of them are its own.
    pub fn parse(bytes: &'a [u8], start: usize) -> Option<(Self, usize)> {
        let header = Header::parse(bytes).ok()?;
        let mut bytes = &bytes[..bytes.len().min(header.block_len.into())];
        let mut walk = Walk::new(0..bytes.len() as u32, header.word, header.tally.next);
        let buffer = &mut [0; MAX_LEN];
        while let Ok(Some(_)) = walk.next(&mut bytes, buffer) {}
        let sound = bytes.len().min(walk.address as usize);
        Some((
            Self { header, start, bytes: bytes[..sound].into(), ending: Ending::Erased },
            bytes.len(),
        ))
    }

    /// Notes what follows its commits among its `own` bytes.
    pub fn look_at_the_rest(&mut self, mut own: &[u8]) {
        let mut walk = Walk::new(0..own.len() as u32, self.header.word, 0);
        walk.address = self.bytes.len() as u32;
        let Ok(ending) = walk.ending(&mut own, &mut [0; MAX_LEN]);
        // In a file the next header follows at once, and may be what was torn.
        let is_header = own.get(self.bytes.len()..).is_some_and(|rest| rest.starts_with(&MAGIC));
        self.ending = if is_header { Ending::Torn } else { ending };
    }

    pub fn place(&self) -> Place {
        Place { number: self.header.number, start: self.start }
    }

    pub fn has_commits(&self) -> bool {
        self.bytes.len() > Header::len(self.header.word.into())
    }
}

/// The blocks as they lie, and what is between them.
pub fn scan(bytes: &[u8]) -> (Vec<Block<'_>>, Vec<Fact>) {
    let mut blocks = Vec::new();
    let mut next = next_block(bytes, 0);
    let mut gaps = Vec::from_iter(next.as_ref().map(|(first, _)| (0, 0..first.start)));
    while let Some((mut block, len)) = next {
        // In a file the next block follows a tear at once. Its first bytes may even complete a check.
        let sound_end = block.start + block.bytes.len();
        next = next_block(bytes, sound_end - checksum::LEN);
        let next_start = next.as_ref().map_or(bytes.len(), |(next, _)| next.start);
        let end = next_start.min(block.start + len);
        block.look_at_the_rest(&bytes[block.start..end]);
        gaps.push((sound_end.min(end), end..next_start));
        blocks.push(block);
    }
    // A cut erase leaves the oldest block with a damaged header, and that is no loss.
    let headers = || blocks.iter().map(|block| &block.header);
    let is_round = headers().any(|header| header.is_round);
    let oldest = headers().map(|header| header.number).min().filter(|_| is_round).unwrap_or(0);
    let facts = gaps.into_iter().filter_map(|(unsound, gap)| {
        let is_used = |at: &usize| !commit::is_blank(bytes[*at]);
        let foreign = || Some(gap.clone().find(is_used)?..gap.clone().rfind(is_used)? + 1);
        let sound = blocks[0].bytes.first_chunk()?;
        let last_used = (unsound..gap.end).rfind(is_used)?;
        let headless = (unsound..last_used).find(|&start| {
            Header::number_of_damaged(&bytes[start..gap.end], sound)
                .is_some_and(|number| number >= oldest)
        });
        headless.map(Fact::Headless).or_else(|| foreign().map(Fact::Foreign))
    });
    let facts = facts.collect();
    (blocks, facts)
}

fn next_block(bytes: &[u8], from: usize) -> Option<(Block<'_>, usize)> {
    let mut starts = (from..bytes.len()).filter(|&at| bytes[at] == MAGIC[0]);
    starts.find_map(|start| Block::parse(&bytes[start..], start))
}
