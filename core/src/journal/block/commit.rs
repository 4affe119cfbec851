//! The frame of a commit: a length, the items, and a check that is chained to what came before.

use core::ops::Range;

use crate::packed::checksum;
use crate::packed::coder::input::Input;
use crate::packed::coder::residual::take_bits;

/// Holds the largest item behind the longest echo, and is whole words of any flash.
pub const MAX_LEN: usize = 224;
/// The largest word of a flash.
pub const MAX_WORD: usize = 32;
/// The length counts steps of this many bytes. So a first byte is never what erased flash reads as.
pub const STEP: usize = 4;
pub const LENGTH_BITS: u8 = 7;
pub const CHECK_LEN: usize = 3;
/// As many zeros before the first item say that an echo follows.
pub const ECHO_MARK_BITS: u8 = 3;

/// The checksum of a block's commits so far, without their checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chain(pub u32);

impl Chain {
    /// It does not depend on where the block lies, so that a block can be copied.
    pub const fn start(first_record: u64) -> Self {
        Self(!(first_record as u32))
    }

    /// After `commit`, whatever its check is.
    pub fn after(self, commit: &[u8]) -> Self {
        Self(checksum::extend(self.0, body(commit)))
    }

    /// After `commit`, if its check is right.
    pub fn verify(self, commit: &[u8]) -> Option<Self> {
        Some(self.after(commit)).filter(|after| after.is_check_of(commit))
    }

    /// Gives `commit` its length and its check.
    pub fn seal(self, commit: &mut [u8]) -> Self {
        let steps = (commit.len() / STEP) as u8;
        if let Some(first) = commit.first_mut() {
            *first = steps << 1 | *first & 1;
        }
        let after = self.after(commit);
        if let Some(check) = commit.last_chunk_mut() {
            *check = after.check();
        }
        after
    }

    /// The chain after `commit`, if that is sound behind one that ends in `check`. Of the chain, a check
    /// tells all but a byte, so this is wrong once in 65,536 times.
    pub fn guess(check: &[u8; CHECK_LEN], commit: &[u8]) -> Option<Self> {
        let [low, middle, high] = *check;
        let chains = (0..=u8::MAX).map(|top| Self(u32::from_le_bytes([low, middle, high, top])));
        { chains }.find_map(|chain| chain.verify(commit))
    }

    /// Whether `bytes` end in the check of the last commit.
    pub fn is_check_of(self, bytes: &[u8]) -> bool {
        matches!(*bytes, [.., low, middle, high] if u32::from_le_bytes([low, middle, high, 0]) == self.last_check())
    }

    /// What the last commit's check is, as a number.
    pub fn last_check(self) -> u32 {
        self.0 % (1 << (8 * CHECK_LEN))
    }

    fn check(self) -> [u8; CHECK_LEN] {
        let [check @ .., _] = self.0.to_le_bytes();
        check
    }
}

/// Whether the last of `bytes` that are not blank are a sound commit, with another before it.
pub fn end_in_a_commit(bytes: &[u8], word: usize) -> bool {
    let last = bytes.iter().rposition(|&byte| !is_blank(byte));
    let used = last.and_then(|last| bytes.get(..=last | (word - 1))).unwrap_or(&[]);
    let mut start = word;
    while let Some((before, commit)) = used.split_at_checked(start) {
        if claimed_len(commit, word) == Some(commit.len())
            && before.last_chunk().is_some_and(|check| Chain::guess(check, commit).is_some())
        {
            return true;
        }
        start += word;
    }
    false
}

/// The length of the commit that `bytes` start with, if they can start one.
pub fn claimed_len(bytes: &[u8], word: usize) -> Option<usize> {
    let len = STEP * usize::from(bytes.first()? >> 1);
    ((1..=MAX_LEN).contains(&len) && len & (word - 1) == 0).then_some(len)
}

/// A commit without its check.
pub fn body(commit: &[u8]) -> &[u8] {
    commit.split_last_chunk::<CHECK_LEN>().map_or(&[], |(body, _)| body)
}

/// The bytes of a commit of this length that an echo repeats: its last word, without the check.
pub fn echoed(len: usize, word: usize) -> Range<usize> {
    len.saturating_sub(word)..len.saturating_sub(CHECK_LEN)
}

/// Where an echo starts, in bits.
const ECHO_START: usize = (LENGTH_BITS + ECHO_MARK_BITS) as usize;

fn has_an_echo(commit: &[u8]) -> bool {
    let start = commit.first_chunk().map(|&start| u16::from_be_bytes(start));
    start.is_some_and(|start| (start << LENGTH_BITS).leading_zeros() >= ECHO_MARK_BITS.into())
}

/// Fills the start of `echo` with that of `commit`, and tells whether it has one.
#[inline(never)]
pub fn read_echo(commit: &[u8], echo: &mut [u8; MAX_WORD]) -> bool {
    let mut bits = Input { position: ECHO_START, ..Input::new(&[], commit) };
    echo.fill_with(|| take_bits(&mut bits, 8) as u8);
    has_an_echo(commit)
}

/// Where the items of `commit` start, in bits.
pub fn items_start(commit: &[u8], word: usize) -> usize {
    if has_an_echo(commit) { ECHO_START + 8 * (word - CHECK_LEN) } else { LENGTH_BITS.into() }
}

/// Whether `bytes` are all as erased flash has them: ones, or on some chips zeros.
pub fn is_erased(bytes: &[u8]) -> bool {
    let Some(&first) = bytes.first() else { return true };
    // By words it takes a quarter of the instructions, and a journal looks at every block once.
    let (words, rest) = bytes.as_chunks::<STEP>();
    is_blank(first)
        && words.iter().all(|word| *word == [first; STEP])
        && rest.iter().all(|&byte| byte == first)
}

pub fn is_blank(byte: u8) -> bool {
    matches!(byte, 0xFF | 0)
}
