//! Finding the intact blocks of a packed file, even behind damage.

use std::io::Read;
use std::ops::Range;

use anyhow::Result;
use hufflet::packed::{BlockHead, FileKind, Header, Sample, Unpacker};
use hufflet_archive::read_ahead::ReadAhead;

use super::damage::Damage;
use super::rows::is_erased;

/// Holds the largest block.
const READ_AHEAD: usize = 128 << 10;
/// Four blocks of the default size, which are decoded side by side.
const VALUES_A_STRETCH: usize = 64 << 10;

/// Intact blocks that follow one another, then the damage behind them.
#[derive(Default)]
pub struct Stretch {
    pub blocks: Range<u64>,
    pub bytes: Vec<u8>,
    pub damage: Vec<Damage>,
}

pub struct Scanner<'a, T, R> {
    source: R,
    unpacker: &'a Unpacker<'a, T>,
    input: ReadAhead,
    /// The number of the block that should come next.
    next: u64,
    wanted: Range<u64>,
    whole: bool,
    ended: bool,
    is_followed: bool,
}

impl<'a, T: Sample, R: Read> Scanner<'a, T, R> {
    /// For the blocks that hold `rows`, in a `source` that is just behind the file's head.
    pub fn new(source: R, unpacker: &'a Unpacker<'a, T>, rows: &Range<u64>) -> Self {
        let header = unpacker.header();
        let block_rows = header.block_rows() as u64;
        let blocks = rows.start / block_rows..rows.end.div_ceil(block_rows);
        Self {
            source,
            unpacker,
            input: ReadAhead::at(header.head_len() as u64),
            next: 0,
            wanted: if rows.is_empty() { 0..0 } else { blocks },
            whole: *rows == (0..header.rows()),
            ended: false,
            is_followed: false,
        }
    }

    /// What has been read of a further packed file, if one follows.
    pub fn sequel(&self) -> Option<&[u8]> {
        self.is_followed.then(|| self.input.held())
    }

    /// Leaves the next blocks in `stretch`, or returns `false`.
    pub fn fill(&mut self, stretch: &mut Stretch) -> Result<bool> {
        let header = self.unpacker.header();
        let most = VALUES_A_STRETCH.div_ceil(header.block_rows() * header.channels()) as u64;
        stretch.bytes.clear();
        stretch.blocks = self.next.max(self.wanted.start)..self.next.max(self.wanted.start);
        while !self.ended
            && stretch.damage.is_empty()
            && stretch.blocks.end - stretch.blocks.start < most
        {
            if self.next >= self.wanted.end {
                self.ended = true;
                if self.whole {
                    stretch.damage.extend(self.check_end()?);
                }
            } else if let Some(len) = self
                .intact_block()?
                .filter(|head| u64::from(head.number()) == self.next)
                .map(|head| head.block_len())
            {
                if self.next >= self.wanted.start {
                    stretch.bytes.extend(&self.input.held()[..len]);
                    stretch.blocks.end += 1;
                }
                self.next += 1;
                self.input.skip(len);
            } else {
                stretch.damage = self.find_next_block()?;
            }
        }
        Ok(!stretch.blocks.is_empty() || !stretch.damage.is_empty())
    }

    /// Searches byte by byte, since a damaged length says nothing about where the next block is.
    fn find_next_block(&mut self) -> Result<Vec<Damage>> {
        let header = self.unpacker.header();
        let first = self.next;
        let from = self.input.offset();
        let mut cut_short = false;
        self.next = loop {
            match self.intact_block()? {
                Some(head) if u64::from(head.number()) >= first => break head.number().into(),
                Some(head) => self.input.skip(head.block_len()),
                None if self.input.held().len() > 4 => self.input.skip(1),
                None => {
                    cut_short = self.unpacker.end_mark(self.input.held()).is_err();
                    self.ended = true;
                    break header.blocks();
                }
            }
        };
        let gone = first.max(self.wanted.start)..self.next.min(self.wanted.end);
        Ok(match gone.end.saturating_sub(gone.start) {
            0 => Vec::from_iter(self.whole.then_some(Damage::Stray(from..self.input.offset()))),
            1..=1000 if !cut_short => {
                gone.map(|block| Damage::lost(header, block..block + 1, false)).collect()
            }
            _ => vec![Damage::lost(header, gone, cut_short)],
        })
    }

    fn check_end(&mut self) -> Result<Option<Damage>> {
        let unpacker = self.unpacker;
        match unpacker.end_mark(self.ahead()?) {
            Ok(len) => self.input.skip(len),
            Err(error) => return Ok(Some(Damage::EndMark(error))),
        }
        if Header::parse(FileKind::Packed, self.ahead()?).is_ok() {
            self.is_followed = true;
            return Ok(None);
        }
        let end = self.input.offset();
        let mut is_blank = true;
        while let rest @ [_, ..] = self.ahead()? {
            let len = rest.len();
            is_blank &= is_erased(rest);
            self.input.skip(len);
        }
        Ok((!is_blank).then_some(Damage::Stray(end..self.input.offset())))
    }

    fn intact_block(&mut self) -> Result<Option<BlockHead>> {
        let unpacker = self.unpacker;
        let bytes = self.ahead()?;
        Ok(BlockHead::parse(unpacker.header(), bytes)
            .filter(|head| unpacker.check_block(head.number(), bytes).is_ok()))
    }

    /// The unread bytes: at least a block's worth, unless the file ends.
    fn ahead(&mut self) -> Result<&[u8]> {
        if self.input.held().len() < READ_AHEAD {
            self.input.fetch(5 * READ_AHEAD, &mut self.source)?;
        }
        Ok(self.input.held())
    }
}
