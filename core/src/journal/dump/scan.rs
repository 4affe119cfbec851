//! Finding the blocks and the pieces in a dump or a file.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::convert::Infallible;
use core::ops::Range;

use super::finding::Place;
use crate::journal::block::commit::{self, CHECK_LEN, MAX_LEN};
use crate::journal::block::header::{Header, MAGIC, Origin, Version};
use crate::journal::blocking_io::walk::{Ending, Medium, Walk};
use crate::journal::piece::Piece;
use crate::packed::checksum;

/// A block whose header is sound.
#[derive(Clone, Debug)]
pub struct Block<'a> {
    pub header: Header,
    /// Whether a bit of that had flipped.
    pub is_mended: bool,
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
    /// The block that `bytes` start with.
    pub fn parse(bytes: &'a [u8], start: usize) -> Option<Self> {
        let header = Header::parse(bytes).ok()?;
        Some(Self { is_mended: !header.is_intact_in(bytes), ..Self::with(header, bytes, start) })
    }

    /// The block that `bytes` start with, if this is its header.
    pub fn with(header: Header, bytes: &'a [u8], start: usize) -> Self {
        let mut bytes = &bytes[..bytes.len().min(header.block_len.into())];
        let mut walk = Walk::new(&header, 0..bytes.len() as u32);
        let buffer = &mut [0; MAX_LEN];
        while let Ok(Some(_)) = walk.next(&mut bytes, buffer) {}
        let sound = &bytes[..bytes.len().min(walk.address as usize)];
        Self { header, is_mended: false, start, bytes: sound.into(), ending: Ending::Erased }
    }

    /// Notes what follows its commits in `bytes`, which start with it and end where another block starts.
    pub fn look_at_the_rest(&mut self, mut bytes: &[u8]) {
        let is_in_file = self.header.origin == Origin::File;
        let spare_word = if is_in_file { 0 } else { self.header.word.into() };
        let limit = bytes.len().min(usize::from(self.header.block_len) - spare_word) as u32;
        let mut walk = Walk::new(&self.header, 0..limit);
        walk.address = self.bytes.len() as u32;
        let Ok(ending) = walk.ending(limit, &mut bytes, &mut [0; MAX_LEN]);
        // In a file the next header follows at once, and may be what was torn.
        let rest = bytes.get(self.bytes.len()..).unwrap_or(&[]);
        self.ending = if is_in_file && rest.starts_with(&MAGIC) { Ending::Torn } else { ending };
    }

    pub fn place(&self) -> Place {
        Place { number: self.header.number, start: self.start }
    }

    /// Where its header and its sound commits lie in the input.
    pub fn sound(&self) -> Range<usize> {
        self.start..self.start + self.bytes.len()
    }

    pub fn commits(&self) -> &[u8] {
        self.bytes.get(self.header.len() as usize..).unwrap_or(&[])
    }

    /// Whether `bytes` have the commit that this block goes on from.
    pub fn goes_on_from(&self, bytes: &[u8]) -> bool {
        let check = &self.header.links.previous_check.to_le_bytes()[..CHECK_LEN];
        self.header.version != Version::One
            && self.header.previous().is_some()
            && bytes.chunks_exact(self.header.word.into()).any(|word| word.ends_with(check))
    }
}

/// The blocks as they lie, and the pieces with their places. Neither is looked for inside the other,
/// for a record or an event may hold any bytes.
pub fn scan(bytes: &[u8]) -> (Vec<Block<'_>>, Vec<(usize, Piece<'_>)>) {
    let (mut blocks, mut pieces) = (Vec::new(), Vec::new());
    let (mut at, mut last_piece_end) = (0, 0);
    while at < bytes.len() {
        // A piece's check has 8 bits, so one that may be chance must not hide a header.
        let hides_a_header = |piece: &Piece<'_>| {
            let is_chance = at != last_piece_end && !piece.starts_a_block();
            is_chance && (at..at + piece.len()).any(|at| Header::parse(&bytes[at..]).is_ok())
        };
        if let Some(piece) = Piece::parse(&bytes[at..]).filter(|piece| !hides_a_header(piece)) {
            pieces.push((at, piece));
            at += piece.len();
            last_piece_end = at;
        } else if Header::may_start(&bytes[at..])
            && let Some(block) = Block::parse(&bytes[at..], at)
        {
            // In a file the next block follows a tear at once. Its first bytes may even complete a check.
            at = block.sound().end - checksum::LEN;
            blocks.push(block);
        } else {
            at += 1;
        }
    }
    let mut end = bytes.len();
    for block in blocks.iter_mut().rev() {
        block.look_at_the_rest(&bytes[block.start..end]);
        end = block.start;
    }
    (blocks, pieces)
}

/// What is not blank between the `known` places, which are in order.
pub fn foreign(bytes: &[u8], known: impl Iterator<Item = Range<usize>>) -> Vec<Range<usize>> {
    let is_used = |at: &usize| !commit::is_blank(bytes[*at]);
    let (mut found, mut end) = (Vec::new(), 0);
    for next in known.chain(core::iter::once(bytes.len()..bytes.len())) {
        let gap = end..next.start;
        let used = gap.clone().find(is_used).zip(gap.clone().rfind(is_used));
        found.extend(used.map(|(first, last)| first..last + 1));
        end = next.end;
    }
    found
}
