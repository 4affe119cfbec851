//! Messages of an unknown format: two bytes that recur, with a byte soon after as the key.

use std::cmp::Reverse;

use foldhash::HashMap;
use memchr::memmem::Finder;

use super::messages::{Message, Splitter};
use crate::series::stretches;

const LONGEST: usize = 2048;
const KEY_OFFSETS: std::ops::Range<usize> = 2..7;
const WORDS_TRIED: usize = 24;

pub struct SyncWord {
    word: Finder<'static>,
    key_offset: usize,
    /// For each key, the usual length, or 0.
    lens: [usize; 256],
}

impl SyncWord {
    /// The splitter whose keys tell the lengths best, if they do for most of `chunk` and differ.
    pub fn learn(chunk: &[u8]) -> Option<Self> {
        let sample = sample_of(chunk);
        let mut counts = vec![0u16; 1 << 16];
        sample.array_windows().for_each(|&pair| counts[usize::from(u16::from_be_bytes(pair))] += 1);
        // Small numbers make runs of these two bytes.
        let is_dull = |word: &u16| word.to_be_bytes().iter().any(|byte| matches!(byte, 0 | 0xFF));
        let is_common =
            |word: &u16| usize::from(counts[usize::from(*word)]) >= 24.max(sample.len() / LONGEST);
        let mut words: Vec<u16> =
            (0..=u16::MAX).filter(|word| is_common(word) && !is_dull(word)).collect();
        words.sort_by_key(|&word| Reverse(counts[usize::from(word)]));

        let mut best = None;
        let mut most = sample.len() / 2;
        for word in words.into_iter().take(WORDS_TRIED) {
            let word = Finder::new(&word.to_be_bytes()).into_owned();
            let starts: Vec<usize> = word.find_iter(sample).collect();
            for key_offset in KEY_OFFSETS {
                let (lens, covered) = usual_lens(sample, &starts, key_offset);
                let mut used = lens.iter().filter(|&&len| len > 0);
                let differ = used.next().is_some_and(|first| used.any(|len| len != first));
                if differ && covered > most + most / 50 {
                    (best, most) = (Some(Self { word: word.clone(), key_offset, lens }), covered);
                }
            }
        }
        best
    }

    /// Whether the word is only a field of records of this length: it mostly lies at one offset.
    pub fn only_finds(&self, record_len: Option<usize>, chunk: &[u8]) -> bool {
        let Some(len @ 8..) = record_len else { return false };
        let mut counts = vec![0; len];
        self.word.find_iter(sample_of(chunk)).for_each(|start| counts[start % len] += 1);
        let all: usize = counts.iter().sum();
        counts.iter().any(|&count| 8 * count > 7 * all)
    }
}

fn sample_of(chunk: &[u8]) -> &[u8] {
    &chunk[stretches(chunk.len(), 1, 32 << 10).remove(0)]
}

/// For each key, the distance to the next start that covers most; and what they cover in all.
fn usual_lens(sample: &[u8], starts: &[usize], key_offset: usize) -> ([usize; 256], usize) {
    let mut counts: HashMap<(u8, usize), usize> = HashMap::default();
    for [start, next] in starts
        .array_windows()
        .filter(|[start, next]| (key_offset + 1..LONGEST).contains(&(next - start)))
    {
        *counts.entry((sample[start + key_offset], next - start)).or_default() += 1;
    }
    let mut best = [(0, 0); 256];
    for ((key, len), count) in counts {
        // The first few of a key agree by chance.
        best[usize::from(key)] = best[usize::from(key)].max((count.saturating_sub(2) * len, len));
    }
    (
        best.map(|(covered, len)| if covered > 0 { len } else { 0 }),
        best.iter().map(|best| best.0).sum(),
    )
}

impl Splitter for SyncWord {
    fn message(&self, bytes: &[u8]) -> Option<Message> {
        let word = self.word.needle();
        let key = *bytes.get(self.key_offset).filter(|_| bytes.starts_with(word))?;
        let usual = self.lens[usize::from(key)];
        let first = self.key_offset + 1;
        let len = match bytes.get(usual..) {
            Some(after) if usual > 0 && after.starts_with(word) => usual,
            _ => first + self.word.find(&bytes[first..bytes.len().min(LONGEST)])?,
        };
        Some(Message { key: key.into(), len })
    }
}
