//! The lines that codes decode to.

use anyhow::Result;

use super::pages::Pages;

/// Byte strings, end to end.
#[derive(Default)]
pub struct Strings {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Strings {
    #[inline]
    pub fn push(&mut self, string: &[u8]) {
        self.bytes.extend(string);
        self.ends.push(self.bytes.len());
    }

    pub fn append(&mut self, other: &mut Self) {
        self.ends.extend(other.ends.drain(..).map(|end| end + self.bytes.len()));
        self.bytes.append(&mut other.bytes);
    }

    #[inline]
    pub fn get(&self, index: u32) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.bytes[start..self.ends[index as usize]]
    }

    /// A string of up to 15 bytes and a line feed, as a little-endian word.
    #[inline]
    fn line(&self, index: u32) -> u128 {
        let (string, end) = (self.get(index), self.ends[index as usize]);
        // One load and a shift, wherever 16 bytes end with the string.
        let text = match self.bytes[..end].last_chunk() {
            Some(&bytes) => u128::from_le_bytes(bytes).unbounded_shr(128 - 8 * string.len() as u32),
            None => string.iter().rfold(0, |text, &byte| text << 8 | u128::from(byte)),
        };
        text | u128::from(b'\n') << (8 * string.len())
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        (0..self.ends.len() as u32).map(|index| self.get(index))
    }
}

/// Each symbol with its line feed, by rank, in the narrowest form that holds them all.
pub enum Texts {
    Words(Pages<u64>),
    DoubleWords(Pages<u128>),
    Any(Strings),
}

/// The most text that one call of `render` makes, give or take a symbol.
const MOST_TEXT: usize = 4 << 20;

impl Texts {
    /// Takes the `symbols` at `indices`, in that order.
    pub fn new(symbols: &Strings, indices: impl ExactSizeIterator<Item = u32>) -> Result<Self> {
        Ok(match symbols.iter().map(<[u8]>::len).max().unwrap_or(0) {
            ..8 => Self::Words(Pages::collect(indices.map(|index| symbols.line(index) as u64))?),
            8..16 => Self::DoubleWords(Pages::collect(indices.map(|index| symbols.line(index)))?),
            _ => {
                let mut any = Strings::default();
                indices.for_each(|index| any.push(symbols.get(index)));
                Self::Any(any)
            }
        })
    }

    /// Writes the lines of the first of `ranks` to the start of `out`.
    ///
    /// Returns how many ranks that was, and how many bytes.
    pub fn render(&self, ranks: &[u32], out: &mut Vec<u8>) -> (usize, usize) {
        match self {
            Self::Words(words) => {
                render_words(ranks, out, words, |word| (word.to_le_bytes(), word.leading_zeros()))
            }
            Self::DoubleWords(words) => {
                render_words(ranks, out, words, |word| (word.to_le_bytes(), word.leading_zeros()))
            }
            Self::Any(strings) => {
                out.clear();
                let mut done = 0;
                while done < ranks.len() && out.len() < MOST_TEXT {
                    out.extend(strings.get(ranks[done]));
                    out.push(b'\n');
                    done += 1;
                }
                (done, out.len())
            }
        }
    }
}

/// Stores whole words, and steps on by the bytes up to the line feed.
#[inline(always)]
fn render_words<W: Copy + Default, const N: usize>(
    ranks: &[u32],
    out: &mut Vec<u8>,
    words: &[W],
    split: impl Fn(W) -> ([u8; N], u32),
) -> (usize, usize) {
    const BATCH: usize = 256;
    let ranks = &ranks[..ranks.len().min(MOST_TEXT / N)];
    if out.len() < N * ranks.len() {
        out.resize(N * ranks.len(), 0);
    }
    let (out, mut len, mut batch) = (&mut out[..], 0, [W::default(); BATCH]);
    for ranks in ranks.chunks(BATCH) {
        // The lookups miss the cache. In a loop of their own, many are under way at once.
        batch.iter_mut().zip(ranks).for_each(|(word, &rank)| *word = words[rank as usize]);
        for &word in &batch[..ranks.len()] {
            let (bytes, unused_bits) = split(word);
            out[len..len + N].copy_from_slice(&bytes);
            len += N - unused_bits as usize / 8;
        }
    }
    (ranks.len(), len)
}
