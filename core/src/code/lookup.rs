//! Table-driven decoding of any prefix code.
//!
//! Codes are sorted, and decoding yields a code's *rank* in that order. Under most prefixes of a
//! canonical code all codes are equally long, so the rank follows from one small table and an
//! addition. Other prefixes get a second table, and what that misses is found by binary search.

use alloc::{string::String, vec, vec::Vec};
use core::cmp::Ordering;

use super::TreeError;
use crate::bits::peek_word;

const FIRST_BITS: u32 = 12;
/// How many leading bits of a code its `head` holds. One `peek_word` covers them.
const HEAD_BITS: u32 = 56;
/// In the low byte of a head: the code is longer than `HEAD_BITS`.
const DEEP: u8 = u8::MAX;

#[derive(Clone, Copy, Debug)]
struct Word {
    /// The code's first bits, left-aligned, above its length or `DEEP`.
    head: u64,
    /// How many codes were pushed before it.
    index: u32,
    /// For a deep code, its place in `deep`.
    deep: u32,
}

/// Two codes that cannot be in one prefix code, by the order in which they were pushed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Conflict {
    /// The one pushed first.
    pub earlier: u32,
    /// The one pushed later.
    pub later: u32,
    /// How they clash.
    pub cause: TreeError,
}

/// Collects codes for a [`Lookup`].
#[derive(Clone, Debug, Default)]
pub struct LookupBuilder {
    words: Vec<Word>,
    /// The digits of each deep code.
    deep: Vec<Vec<u8>>,
}

impl LookupBuilder {
    /// The most codes that a lookup holds.
    pub const MAX_CODES: usize = 1 << 25;

    /// Adds a code written as ASCII `0`s and `1`s. Only the lowest bit of each byte is read.
    #[inline]
    pub fn push(&mut self, digits: &[u8]) {
        let mut word = Word { head: head_bits(digits), index: self.words.len() as u32, deep: 0 };
        if digits.len() <= HEAD_BITS as usize {
            word.head |= digits.len() as u64;
        } else {
            word.head |= u64::from(DEEP);
            word.deep = self.deep.len() as u32;
            self.deep.push(digits.iter().map(|digit| digit & 1).collect());
        }
        self.words.push(word);
    }

    /// Moves all of `other`'s codes behind these, for tables that are read in parallel.
    pub fn append(&mut self, other: &mut Self) {
        let (words, deep) = (self.words.len() as u32, self.deep.len() as u32);
        let moved = |word: Word| Word { index: word.index + words, deep: word.deep + deep, ..word };
        self.words.extend(other.words.drain(..).map(moved));
        self.deep.append(&mut other.deep);
    }

    /// Checks that the codes are a prefix code, and builds the tables.
    ///
    /// When two codes are equal, `is_repeat(earlier, later)` says whether to drop the later one.
    pub fn build(
        mut self,
        mut is_repeat: impl FnMut(u32, u32) -> bool,
    ) -> Result<Lookup, Conflict> {
        let conflict =
            |a: u32, b: u32, cause| Conflict { earlier: a.min(b), later: a.max(b), cause };
        if let Some(extra) = self.words.get(Self::MAX_CODES) {
            return Err(conflict(extra.index, extra.index, TreeError::Full));
        }
        let deep = &self.deep;
        let compare = |a: &Word, b: &Word| match a.head.cmp(&b.head) {
            Ordering::Equal if a.head as u8 == DEEP => {
                deep[a.deep as usize].cmp(&deep[b.deep as usize])
            }
            unequal => unequal,
        };
        self.words.sort_unstable_by(|a, b| compare(a, b).then(a.index.cmp(&b.index)));
        if let Some(empty) = self.words.first().filter(|word| word.head == 0) {
            return Err(conflict(empty.index, empty.index, TreeError::NotPrefixCode));
        }

        // Once sorted, a code that starts another stands right before one that it starts.
        let mut first_conflict = None;
        self.words.dedup_by(|word, before| {
            let clash = match before.head as u8 {
                DEEP => {
                    word.head == before.head
                        && deep[word.deep as usize].starts_with(&deep[before.deep as usize])
                }
                len => (word.head ^ before.head) >> (64 - len) == 0,
            };
            if clash && first_conflict.is_none() {
                let cause = match compare(before, word) {
                    Ordering::Equal if is_repeat(before.index, word.index) => return true,
                    Ordering::Equal => TreeError::CodeTaken,
                    _ => TreeError::NotPrefixCode,
                };
                first_conflict = Some(conflict(before.index, word.index, cause));
            }
            clash
        });
        first_conflict.map_or_else(|| Ok(Lookup::new(self)), Err)
    }
}

/// The first `HEAD_BITS` digits as left-aligned bits, eight at a time.
#[inline]
fn head_bits(digits: &[u8]) -> u64 {
    let gather = |eight: &[u8; 8]| {
        (u64::from_le_bytes(*eight) & 0x0101_0101_0101_0101).wrapping_mul(0x8040_2010_0804_0201)
            >> 56
    };
    let digits = &digits[..digits.len().min(HEAD_BITS as usize)];
    let left_aligned = |bits: u64| bits.unbounded_shl(64 - digits.len() as u32);
    let Some(last) = digits.last_chunk() else {
        return left_aligned(digits.iter().fold(0, |bits, digit| bits << 1 | u64::from(digit & 1)));
    };
    let whole = digits.as_chunks().0.iter().zip((0..64).step_by(8));
    whole.fold(left_aligned(gather(last)), |bits, (eight, at)| bits | gather(eight) << (56 - at))
}

/// What the first bits of a code tell.
#[derive(Clone, Copy, Debug, Default)]
struct Prefix {
    /// Add the code's first `64 - shift` bits to get its rank, or its place in the second table.
    base: u32,
    shift: u8,
    /// The length of all codes here, or zero if they differ.
    len: u8,
}

/// Decodes a prefix code of any shape and length, most significant bit first.
///
/// ```
/// use hufflet::code::LookupBuilder;
///
/// let (values, mut builder) = (['a', 'b', 'c'], LookupBuilder::default());
/// for code in ["1", "01", "00"] {
///     builder.push(code.as_bytes());
/// }
/// let lookup = builder.build(|_, _| false)?;
/// let by_rank: Vec<char> = lookup.indices().map(|index| values[index as usize]).collect();
/// let (rank, len) = lookup.decode(&[0b1010_0000], 1).unwrap();
/// assert_eq!((by_rank[rank as usize], len), ('b', 2));
/// # Ok::<(), hufflet::code::Conflict>(())
/// ```
#[derive(Debug)]
pub struct Lookup {
    first: [Prefix; 1 << FIRST_BITS],
    /// A rank above six bits of length, or zero to search.
    second: Vec<u32>,
    sorted: LookupBuilder,
}

impl Lookup {
    fn new(sorted: LookupBuilder) -> Self {
        // Prefixes without a code share the first two entries of the second table.
        let mut first = [Prefix { base: 0, shift: 63, len: 0 }; 1 << FIRST_BITS];
        let mut second = vec![0; 2];
        let prefix_of = |word: &Word| (word.head >> (64 - FIRST_BITS)) as usize;
        let mut rank = 0u32;
        for words in sorted.words.chunk_by(|a, b| prefix_of(a) == prefix_of(b)) {
            let head = words[0].head;
            let len = words[0].head as u8;
            let lengths = || words.iter().map(|word| u32::from(word.head as u8));
            let below = u32::from(len).saturating_sub(FIRST_BITS);
            if words.len() as u64 == 1u64.unbounded_shl(below) && lengths().all(|l| l == len.into())
            {
                let shift = 64 - len;
                let base = rank.wrapping_sub((head >> shift) as u32);
                let span = 1 << FIRST_BITS.saturating_sub(len.into());
                first[prefix_of(&words[0])..][..span].fill(Prefix { base, shift, len });
            } else {
                // At most four entries a code, so that a lopsided code cannot inflate the table.
                let longest = lengths().max().unwrap_or(0);
                let width = longest.min(FIRST_BITS + words.len().ilog2() + 2);
                let start = head >> (64 - FIRST_BITS) << (width - FIRST_BITS);
                let base = (second.len() as u32).wrapping_sub(start as u32);
                first[prefix_of(&words[0])] = Prefix { base, shift: 64 - width as u8, len: 0 };
                second.resize(second.len() + (1 << (width - FIRST_BITS)), 0);
                for ((word, len), rank) in words.iter().zip(lengths()).zip(rank..) {
                    if len <= width {
                        let at = base.wrapping_add((word.head >> (64 - width)) as u32);
                        second[at as usize..][..1 << (width - len)].fill(rank << 6 | len);
                    }
                }
            }
            rank += words.len() as u32;
        }
        Self { first, second, sorted }
    }

    /// For each rank in turn, how many codes were pushed before the code of that rank.
    pub fn indices(&self) -> impl ExactSizeIterator<Item = u32> {
        self.sorted.words.iter().map(|word| word.index)
    }

    /// For each rank in turn, the length of its code.
    pub fn lengths(&self) -> impl ExactSizeIterator<Item = usize> {
        self.sorted.words.iter().map(|word| match word.head as u8 {
            DEEP => self.sorted.deep[word.deep as usize].len(),
            len => len.into(),
        })
    }

    /// The code of `rank` in `0`s and `1`s.
    pub fn digits(&self, rank: u32) -> Option<String> {
        let word = self.sorted.words.get(rank as usize)?;
        let digit = |bit: u8| char::from(b'0' + bit);
        Some(match word.head as u8 {
            DEEP => self.sorted.deep[word.deep as usize].iter().copied().map(digit).collect(),
            len => (0..len).map(|at| digit((word.head << at >> 63) as u8)).collect(),
        })
    }

    /// The rank and length of the code at bit `position`, or `None` if no code fits the bits.
    ///
    /// Bits past the end of `bytes` read as zero.
    #[inline(always)]
    pub fn decode(&self, bytes: &[u8], position: usize) -> Option<(u32, usize)> {
        let bits = peek_word(bytes, position);
        let prefix = self.first[(bits >> (64 - FIRST_BITS)) as usize];
        let at = prefix.base.wrapping_add((bits >> prefix.shift) as u32);
        if prefix.len != 0 {
            return Some((at, prefix.len.into()));
        }
        match self.second[at as usize] {
            0 => self.search(bytes, position).ok(),
            entry => Some((entry >> 6, entry as usize & 63)),
        }
    }

    /// How many of the bits from `position` on agree with some code.
    pub(crate) fn agreement(&self, bytes: &[u8], position: usize) -> usize {
        self.search(bytes, position).map_or_else(|agreed| agreed, |(_, len)| len)
    }

    /// The rank and length of the code at `position`, or else the most bits that any code shares.
    #[cold]
    fn search(&self, bytes: &[u8], position: usize) -> Result<(u32, usize), usize> {
        let bits = peek_word(bytes, position);
        let bit = |at: usize| (peek_word(bytes, position + at) >> 63) as u8;
        // The leading bits that `word` shares with the input, and its length.
        let shared = |word: &Word| {
            let in_head = (bits ^ word.head).leading_zeros().min(HEAD_BITS) as usize;
            match word.head as u8 {
                DEEP if in_head == HEAD_BITS as usize => {
                    let digits = &self.sorted.deep[word.deep as usize];
                    let differs = (in_head..digits.len()).find(|&at| digits[at] != bit(at));
                    (differs.unwrap_or(digits.len()), digits.len())
                }
                len => (in_head.min(len.into()), len.into()),
            }
        };
        let words = &self.sorted.words;
        let after = words.partition_point(|word| {
            let (agreed, len) = shared(word);
            agreed == len || bit(agreed) == 1
        });
        let before = after.checked_sub(1).map(|rank| shared(&words[rank]));
        match before {
            Some((agreed, len)) if agreed == len => Ok((after as u32 - 1, len)),
            _ => Err(before.max(words.get(after).map(shared)).map_or(0, |(agreed, _)| agreed)),
        }
    }
}
