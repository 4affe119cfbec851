//! Reading one block, item by item.

use core::ops::Range;

use super::walk::{Medium, Walk};
use crate::journal::block::commit::MAX_LEN;
use crate::journal::block::decoder::{Decoded, Decoder, Undecodable};
use crate::journal::block::header::Header;
use crate::journal::block::state::State;
use crate::journal::sure::Sure;

#[derive(Clone, Debug)]
pub enum Step {
    /// A sound commit has been loaded. Its items come next.
    Commit,
    Item(Decoded),
    Undecodable(Undecodable),
    /// No sound commit follows, as yet.
    End,
}

#[derive(Clone, Debug)]
pub struct Replay {
    pub walk: Walk,
    /// The current commit's place in the buffer.
    commit: Range<usize>,
    decoder: Decoder,
}

#[super::flavour(AFIT)]
impl Replay {
    /// For the block that has this header and lies at these addresses.
    pub fn new(header: &Header, block: Range<u32>, state: &mut State) -> Self {
        state.start_block(header.tally);
        let walk = Walk::new(header, block);
        Self { walk, commit: 0..0, decoder: Decoder::default() }
    }

    /// The buffer and the state are the replay's between calls.
    pub async fn next<M: Medium>(
        &mut self,
        medium: &mut M,
        buffer: &mut [u8; MAX_LEN],
        state: &mut State,
    ) -> Result<Step, M::Error> {
        match self.decoder.next(self.commit(buffer), state) {
            Ok(Some(item)) => return Ok(Step::Item(item)),
            Err(cause) => return Ok(Step::Undecodable(cause)),
            // If the future is dropped from here on, the buffer no longer holds that commit.
            Ok(None) => self.commit = 0..0,
        }
        let Some(commit) = self.walk.next(medium, buffer).await? else { return Ok(Step::End) };
        self.commit = commit;
        self.decoder = Decoder::new(self.commit(buffer), self.walk.word());
        Ok(Step::Commit)
    }

    /// Leaves the rest of the current commit undecoded.
    pub fn skip_commit(&mut self) {
        self.commit = 0..0;
    }

    /// How many more records the commit releases that has just been loaded.
    pub fn mark(&self, buffer: &[u8; MAX_LEN]) -> u64 {
        self.decoder.mark(self.commit(buffer))
    }

    pub fn commit<'b>(&self, buffer: &'b [u8; MAX_LEN]) -> &'b [u8] {
        buffer.get(self.commit.clone()).sure()
    }
}
