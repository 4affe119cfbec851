//! The one model of NOR flash. It has the faults of real chips, and holds its user to every rule.

#![allow(
    dead_code,
    unused_imports,
    reason = "the page log's tests and the journal's each use a part"
)]

mod drivers;
mod faults;

use std::collections::VecDeque;
use std::ops::Range;

pub use drivers::Driver;
pub use faults::{Fault, Outage, TEARS, Tear, TornWords};

/// Seeded words.
pub fn noise(seed: u64) -> impl FnMut() -> u32 + Clone {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 32) as u32
    }
}

const CACHE_LINE: usize = 32;

#[derive(Clone)]
pub struct Chip {
    pub bytes: Vec<u8>,
    pub word: usize,
    /// What the driver gives as the size of a sector. With `has_mixed_sectors` some are several.
    pub sector: usize,
    pub has_mixed_sectors: bool,
    pub erased: u8,
    pub torn_words: TornWords,
    /// Where the partition starts that the driver shows as offset 0.
    pub partition: usize,
    /// The rest holds the program.
    pub region: Range<u32>,
    /// How many lines a cache holds that no write or erase clears.
    pub cache_lines: usize,
    /// Whether a write's future must not be dropped, as with a SoftDevice.
    pub forbids_drops: bool,

    /// The writes and erases so far, and the one that goes wrong.
    pub operations: usize,
    pub cut: Option<(usize, Tear)>,
    /// Whether that is a cut of the power, after which nothing works, or only a time-out.
    pub cuts_power: bool,
    pub is_off: bool,
    pub outage: Option<Outage>,
    /// The reads that fail, by their count.
    pub failing_reads: Range<usize>,
    /// Sectors whose erase does nothing, and whether it says so.
    pub unerasable: Vec<(usize, bool)>,
    /// Bytes whose lowest bit stays erased, and those where it stays written.
    pub stuck: Vec<usize>,
    pub stuck_written: Vec<usize>,

    pub erases: Vec<usize>,
    pub reads: usize,
    pub bytes_read: usize,
    /// What has been tried since a test last took it.
    pub log: Vec<Operation>,
    words: Vec<Word>,
    /// What weak cells will read as after the next drift.
    weak: Vec<(usize, Vec<u8>)>,
    cache: VecDeque<(usize, Vec<u8>)>,
}

#[derive(Clone, Debug)]
pub enum Operation {
    Write(Range<usize>),
    Erase(Range<usize>),
}

#[derive(Clone, Copy, PartialEq)]
enum Word {
    /// It has had a whole erase, and no write since.
    Fresh,
    Used,
    Torn,
}

impl Chip {
    /// The region has `sectors`, and the program one more on each side.
    pub fn new(word: usize, sector: usize, sectors: usize) -> Self {
        let len = (sectors + 2) * sector;
        Self {
            bytes: vec![0xFF; len],
            word,
            sector,
            has_mixed_sectors: false,
            erased: 0xFF,
            torn_words: TornWords::Bits,
            partition: 0,
            region: sector as u32..(len - sector) as u32,
            cache_lines: 0,
            forbids_drops: false,
            operations: 0,
            cut: None,
            cuts_power: true,
            is_off: false,
            outage: None,
            failing_reads: 0..0,
            unerasable: Vec::new(),
            stuck: Vec::new(),
            stuck_written: Vec::new(),
            erases: vec![0; sectors + 2],
            reads: 0,
            bytes_read: 0,
            log: Vec::new(),
            words: vec![Word::Used; len / word],
            weak: Vec::new(),
            cache: VecDeque::new(),
        }
    }

    pub fn with_ecc(self) -> Self {
        Self { torn_words: TornWords::Error, ..self }
    }

    pub fn erased_to_zeros(mut self) -> Self {
        self.erased = 0;
        self.bytes.fill(0);
        self
    }

    /// Nothing is known of a chip that was used before.
    pub fn with_old_data(mut self) -> Self {
        let mut next = noise(1);
        self.bytes.fill_with(|| next() as u8);
        self
    }

    /// Shows these bytes of the chip as all there is.
    pub fn in_partition(self, bytes: Range<usize>) -> Self {
        Self { partition: bytes.start, region: 0..bytes.len() as u32, ..self }
    }

    /// The power comes back.
    pub fn reset(&mut self) {
        self.is_off = false;
        self.cache.clear();
    }

    fn check(&self, offset: u32, len: usize, step: usize) -> Result<Range<usize>, Fault> {
        let is_inside =
            self.region.start <= offset && offset as usize + len <= self.region.end as usize;
        assert!(is_inside, "the program");
        let start = self.partition + offset as usize;
        assert!(
            len > 0 && start.is_multiple_of(step) && len.is_multiple_of(step),
            "{start}, {len}"
        );
        if self.is_off { Err(Fault) } else { Ok(start..start + len) }
    }

    fn words(&mut self, bytes: &Range<usize>) -> &mut [Word] {
        &mut self.words[bytes.start / self.word..bytes.end / self.word]
    }

    pub fn read_now(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Fault> {
        let range = self.check(offset, bytes.len(), self.word)?;
        self.reads += 1;
        self.bytes_read += bytes.len();
        let is_torn = self.words(&range).contains(&Word::Torn);
        if self.failing_reads.contains(&(self.reads - 1))
            || is_torn && self.torn_words == TornWords::Error
        {
            return Err(Fault);
        }
        bytes.copy_from_slice(&self.bytes[range.clone()]);
        if is_torn && self.torn_words == TornWords::Noise {
            let mut next = noise(self.reads as u64);
            let words = bytes.chunks_mut(self.word).zip(self.words(&range).to_vec());
            words
                .filter(|(_, word)| *word == Word::Torn)
                .for_each(|(bytes, _)| bytes.fill_with(|| next() as u8));
        }
        if self.cache_lines > 0 {
            bytes.iter_mut().zip(range).for_each(|(byte, at)| *byte = self.cached(at));
        }
        Ok(())
    }

    fn cached(&mut self, at: usize) -> u8 {
        let start = at - at % CACHE_LINE;
        if let Some((_, line)) = self.cache.iter().find(|line| line.0 == start) {
            return line[at - start];
        }
        self.cache.truncate(self.cache_lines - 1);
        self.cache.push_front((start, self.bytes[start..][..CACHE_LINE].to_vec()));
        self.bytes[at]
    }

    pub fn write_now(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Fault> {
        let range = self.check(offset, bytes.len(), self.word)?;
        // A journal's trial write holds nothing, so it may go to any word that reads as erased.
        let is_trial = bytes.chunks(2).all(|pair| pair == [0x5A, 0xA5]);
        let looks_erased = self.bytes[range.clone()].iter().all(|&byte| byte == self.erased);
        let is_fresh = self.words(&range).iter().all(|&word| word == Word::Fresh);
        assert!(
            is_fresh || is_trial && looks_erased || self.cache_lines > 0,
            "{range:?} is not erased"
        );
        if !is_trial {
            self.log.push(Operation::Write(range.clone()));
        }
        let mut wanted = bytes.to_vec();
        self.stick(&range, &mut wanted);
        self.change(range, &wanted, Word::Used)
    }

    pub fn erase_now(&mut self, from: u32, to: u32) -> Result<(), Fault> {
        let range = self.check(from, (to - from) as usize, self.sector)?;
        self.log.push(Operation::Erase(range.clone()));
        let sectors = range.start / self.sector..range.end / self.sector;
        let worn = self.unerasable.iter().filter(|worn| sectors.contains(&worn.0)).min().copied();
        let sectors = sectors.start..worn.map_or(sectors.end, |(sector, _)| sector);
        let erasable = range.start..sectors.end * self.sector;
        if !sectors.is_empty() {
            self.erases[sectors].iter_mut().for_each(|count| *count += 1);
            let mut wanted = vec![self.erased; erasable.len()];
            self.stick(&erasable, &mut wanted);
            self.change(erasable, &wanted, Word::Fresh)?;
        }
        if worn.is_some_and(|(_, says_so)| says_so) {
            return Err(Fault);
        }
        // After an erase that seems to have worked, whatever looks erased may be written.
        let erased = vec![self.erased; self.word];
        for start in range.step_by(self.word) {
            if self.bytes[start..][..self.word] == erased {
                self.words[start / self.word] = Word::Fresh;
            }
        }
        Ok(())
    }

    fn stick(&self, range: &Range<usize>, wanted: &mut [u8]) {
        for (bytes, bit) in
            [(&self.stuck, self.erased & 1), (&self.stuck_written, !self.erased & 1)]
        {
            for at in bytes.iter().filter(|at| range.contains(at)) {
                wanted[at - range.start] = wanted[at - range.start] & !1 | bit;
            }
        }
    }
}
