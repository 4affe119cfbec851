//! Walking over the commits of one block, in flash or in a dump.

use core::ops::Range;

use crate::journal::block::commit::{self, Chain, MAX_LEN};
use crate::journal::block::header::Header;
use crate::journal::sure::Sure;

/// How many commits in a row can be mended. Each gives damage one more chance to pass the check.
const MAX_MENDED: usize = 4;

/// What blocks are read from. Addresses and lengths are whole words.
#[super::flavour(AFIT)]
pub trait Medium {
    type Error;

    async fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), Self::Error>;
}

/// What follows the last sound commit of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Erased,
    /// No more than one write has touched.
    Torn,
    /// More than that, so it had been committed.
    Damaged,
}

#[derive(Clone, Debug)]
pub struct Walk {
    /// The address of the next commit, and of the block's end.
    pub address: u32,
    end: u32,
    pub chain: Chain,
    word: u8,
    /// The part of the buffer that holds the bytes from `address` on.
    held: Range<u16>,
}

type Buffer = [u8; MAX_LEN];

#[super::flavour(AFIT)]
impl Walk {
    /// For the block that has this header and lies at these addresses.
    pub fn new(header: &Header, block: Range<u32>) -> Self {
        let (address, chain) = (block.start + header.len(), Chain::start(header.tally.next));
        Self { address, end: block.end, chain, word: header.word, held: 0..0 }
    }

    /// Where in `buffer` the next commit is, if it is sound. The buffer is the walk's between calls.
    pub async fn next<M: Medium>(
        &mut self,
        medium: &mut M,
        buffer: &mut Buffer,
    ) -> Result<Option<Range<usize>>, M::Error> {
        if let Some(commit) = self.take_held(buffer) {
            return Ok(Some(commit));
        }
        self.held = 0..0;
        let window = self.window(self.address, buffer);
        medium.read(self.address, window).await?;
        let is_erased = commit::is_erased(window);
        self.held = 0..window.len() as u16;
        if let Some(commit) = self.take_held(buffer) {
            return Ok(Some(commit));
        }
        self.held = 0..0;
        if is_erased { Ok(None) } else { self.mend(medium, buffer).await }
    }

    /// What lies from here up to the `limit`, which is where a block's spare word starts.
    pub async fn ending<M: Medium>(
        &self,
        limit: u32,
        medium: &mut M,
        buffer: &mut Buffer,
    ) -> Result<Ending, M::Error> {
        let mut ending = Ending::Erased;
        let mut address = self.address;
        while let window @ [_, ..] = window(address..limit.min(self.end), buffer) {
            medium.read(address, window).await?;
            if !commit::is_erased(window) {
                // A commit's first word is written first, so a cut leaves nothing beyond what that
                // claims. A damaged length may claim later commits too, which are still sound.
                let claimed = commit::claimed_len(window, self.word()).unwrap_or(self.word());
                let touched = if address == self.address { claimed } else { 0 };
                if !window.iter().skip(touched).all(|&byte| commit::is_blank(byte))
                    || commit::end_in_a_commit(window, self.word())
                {
                    return Ok(Ending::Damaged);
                }
                ending = Ending::Torn;
            }
            address += window.len() as u32;
        }
        Ok(ending)
    }

    fn take_held(&mut self, buffer: &Buffer) -> Option<Range<usize>> {
        let start = usize::from(self.held.start);
        let commit = self.commit_in(buffer.get(start..self.held.end.into())?)?;
        self.chain = self.chain.verify(commit)?;
        self.address += commit.len() as u32;
        self.held.start += commit.len() as u16;
        Some(start..start + commit.len())
    }

    /// A cut can leave a commit's last word so that it reads right at the next boot, and wrong later.
    /// So the first commit of each boot echoes that word, and its check vouches for both commits.
    async fn mend<M: Medium>(
        &mut self,
        medium: &mut M,
        buffer: &mut Buffer,
    ) -> Result<Option<Range<usize>>, M::Error> {
        // A commit of one word has its length in the word that is in doubt, so both are tried.
        for may_be_one_word in [true, false] {
            let Some(chain) = self.vouched_for(may_be_one_word, medium, buffer).await? else {
                continue;
            };
            let commit = self.load_mended(self.address, may_be_one_word, medium, buffer).await?;
            if self.chain.after(commit) == chain {
                self.chain = chain;
                self.address += commit.len() as u32;
                return Ok(Some(0..commit.len()));
            }
        }
        Ok(None)
    }

    /// The chain after the next commit once that is mended, if a later check shows it to be right.
    async fn vouched_for<M: Medium>(
        &self,
        may_be_one_word: bool,
        medium: &mut M,
        buffer: &mut Buffer,
    ) -> Result<Option<Chain>, M::Error> {
        let (mut address, mut chain) = (self.address, self.chain);
        let mut after_first = None;
        for _ in 0..MAX_MENDED {
            let commit @ [_, ..] =
                self.load_mended(address, may_be_one_word, medium, buffer).await?
            else {
                break;
            };
            address += commit.len() as u32;
            chain = chain.after(commit);
            after_first.get_or_insert(chain);
            let window = self.window(address, buffer);
            medium.read(address, window).await?;
            if self.commit_in(window).and_then(|next| chain.verify(next)).is_some() {
                return Ok(after_first);
            }
        }
        Ok(None)
    }

    /// The commit at `address` with its last word from the echo behind it, or nothing.
    async fn load_mended<'b, M: Medium>(
        &self,
        address: u32,
        may_be_one_word: bool,
        medium: &mut M,
        buffer: &'b mut Buffer,
    ) -> Result<&'b [u8], M::Error> {
        let word = self.word();
        for is_one_word in [may_be_one_word, false] {
            let window = self.window(address, buffer);
            medium.read(address, window).await?;
            let len =
                if is_one_word { Some(word) } else { self.commit_in(window).map(<[u8]>::len) };
            let Some(len) = len else { continue };

            let next = self.window(address + len as u32, buffer);
            medium.read(address + len as u32, next).await?;
            let mut echo = [0; _];
            if !commit::read_echo(next, &mut echo) {
                continue;
            }

            let commit = buffer.get_mut(..len).sure();
            medium.read(address, commit).await?;
            let doubtful = commit.get_mut(commit::echoed(len, word)).sure();
            doubtful.iter_mut().zip(&echo).for_each(|(byte, echoed)| *byte = *echoed);
            if commit::claimed_len(commit, word) == Some(len) {
                return Ok(buffer.get(..len).sure());
            }
        }
        Ok(&[])
    }

    /// The commit that `bytes` start with, going by its length.
    fn commit_in<'b>(&self, bytes: &'b [u8]) -> Option<&'b [u8]> {
        bytes.get(..commit::claimed_len(bytes, self.word())?)
    }

    /// As much of `buffer` as the block can fill from `address` on.
    fn window<'b>(&self, address: u32, buffer: &'b mut Buffer) -> &'b mut [u8] {
        window(address..self.end, buffer)
    }

    pub fn word(&self) -> usize {
        self.word.into()
    }
}

/// As much of `buffer` as these addresses can fill.
fn window(addresses: Range<u32>, buffer: &mut Buffer) -> &mut [u8] {
    &mut buffer[..MAX_LEN.min(addresses.len())]
}
