//! Holding integers that fit 32 bits.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::Result;
use hufflet::packed::{SampleType, fingerprint};

use super::samples::{narrowest, unloader};
use super::with_sample_type;
use crate::work::spool::Spool;

const BYTES_AT_ONCE: usize = 64 << 10;

/// Samples, each in the low bytes of a word.
pub struct Words {
    pub spool: Spool,
    /// As few bytes as hold the samples so far, unless their type is given.
    pub width: usize,
    /// From the least to the greatest, and 0.
    pub range: RangeInclusive<i64>,
    pub fingerprint: u32,
    scratch: PathBuf,
}

/// A batch's values as words, which can be made on any thread.
#[derive(Default)]
pub struct Narrowed {
    words: Vec<u32>,
    extremes: [i64; 2],
}

impl Words {
    pub fn new(scratch: &Path, sample_type: Option<SampleType>) -> Self {
        let width = sample_type.map_or(1, SampleType::bytes);
        Self {
            spool: Spool::new(scratch),
            width,
            range: 0..=0,
            fingerprint: 0,
            scratch: scratch.to_owned(),
        }
    }

    pub fn range_with(&self, narrowed: &Narrowed) -> RangeInclusive<i64> {
        let [least, greatest] = narrowed.extremes;
        least.min(*self.range.start())..=greatest.max(*self.range.end())
    }

    pub fn push_raw(&mut self, bytes: &[u8], sample_type: SampleType) -> Result<()> {
        self.range = sample_type.range();
        with_sample_type!(sample_type, |T| {
            let mut samples = Vec::<T>::new();
            unloader(self.width, &self.range)(bytes, &mut samples);
            self.fingerprint = fingerprint(self.fingerprint, &samples);
        });
        self.spool.write(bytes)
    }

    pub fn push(&mut self, narrowed: &mut Narrowed) -> Result<()> {
        let range = self.range_with(narrowed);
        let width = narrowest(SampleType::ALL, &range).map_or(4, SampleType::bytes);
        if width > self.width {
            self.widen(width)?;
        }
        self.range = range;
        self.fingerprint = fingerprint(self.fingerprint, &narrowed.words);
        self.write(&mut narrowed.words)
    }

    /// Writes the samples so far anew. That happens at most twice, and mostly before the first.
    fn widen(&mut self, width: usize) -> Result<()> {
        let unload = unloader::<u32>(std::mem::replace(&mut self.width, width), &self.range);
        let mut narrow = std::mem::replace(&mut self.spool, Spool::new(&self.scratch));
        let mut bytes = Vec::new();
        let mut words = Vec::new();
        for offset in (0..narrow.len()).step_by(BYTES_AT_ONCE) {
            narrow.read(offset, BYTES_AT_ONCE, &mut bytes)?;
            unload(&bytes, &mut words);
            self.write(&mut words)?;
        }
        Ok(())
    }

    fn write(&mut self, words: &mut [u32]) -> Result<()> {
        match self.width {
            1 => self.spool.write(&words.iter().map(|&word| word as u8).collect::<Vec<_>>()),
            2 => self.spool.write(bytemuck::cast_slice(
                &words.iter().map(|&word| (word as u16).to_le()).collect::<Vec<_>>(),
            )),
            _ => {
                words.iter_mut().for_each(|word| *word = word.to_le());
                self.spool.write(bytemuck::cast_slice(words))
            }
        }
    }
}

impl Narrowed {
    pub fn fill(&mut self, values: &[i64]) {
        self.words.clear();
        self.extremes = [0; 2];
        // The passes over a piece find it in the nearest cache.
        for piece in values.chunks(1024) {
            let start = self.words.len();
            self.words.extend(piece.iter().map(|&value| value as u32));
            let words = self.words[start..].iter().map(|word| word.cast_signed());
            // Baseline x86-64 compares vectors of 32 bits but not of 64. This saves up to a sixth of `pack`.
            let beyond = |value: &i64| value.wrapping_sub(i32::MIN.into()).cast_unsigned() >> 32;
            let [least, greatest] = match piece.iter().fold(0, |all, value| all | beyond(value)) {
                0 => extremes(words).map(i64::from),
                _ => extremes(piece.iter().copied()),
            };
            self.extremes = [least.min(self.extremes[0]), greatest.max(self.extremes[1])];
        }
    }
}

/// The least and the greatest of `values` and 0.
fn extremes<T: Copy + Default + Ord>(values: impl Iterator<Item = T> + Clone) -> [T; 2] {
    [values.clone().fold(T::default(), T::min), values.fold(T::default(), T::max)]
}
