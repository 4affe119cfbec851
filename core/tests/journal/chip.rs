//! NOR flash with the faults of real chips, which holds its user to every rule.

use std::ops::Range;

use embassy_futures::yield_now;
use hufflet::journal::{Flash, FlashSizes};

use crate::noise;

/// What a cut leaves of the words or the sectors that were being changed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tear {
    /// This many eighths are done, in order, and the next word is anything.
    InOrder(usize),
    /// Every word is anything.
    Everywhere,
    /// It is done. After an erase, the cells are still unfit to be written.
    Unseen,
    /// It looks done, and reads as anything once the cells have drifted.
    RightAtFirst,
    /// The other way round.
    WrongAtFirst,
}

pub const TEARS: [Tear; 6] = {
    use Tear::*;
    [InOrder(0), InOrder(5), Everywhere, Unseen, RightAtFirst, WrongAtFirst]
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fault;

#[derive(Clone)]
pub struct Chip {
    pub bytes: Vec<u8>,
    pub word: usize,
    pub sector: usize,
    pub erased: u8,
    /// Whether a torn word gives an error instead of its bits.
    pub has_ecc: bool,
    /// The rest holds the program.
    pub region: Range<u32>,

    /// The writes and erases so far, and the one that goes wrong.
    pub operations: usize,
    pub cut: Option<(usize, Tear)>,
    /// Whether that is a cut of the power, after which nothing works, or only a time-out.
    pub cuts_power: bool,
    pub is_off: bool,
    /// Sectors whose erase does nothing, and whether it says so.
    pub unerasable: Vec<(usize, bool)>,
    /// Bytes whose lowest bit stays erased.
    pub stuck: Vec<usize>,

    pub erases: Vec<usize>,
    pub reads: usize,
    pub bytes_read: usize,
    words: Vec<Word>,
    /// What weak cells will read as after the next drift.
    weak: Vec<(usize, Vec<u8>)>,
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
            erased: 0xFF,
            has_ecc: false,
            region: sector as u32..(len - sector) as u32,
            operations: 0,
            cut: None,
            cuts_power: true,
            is_off: false,
            unerasable: Vec::new(),
            stuck: Vec::new(),
            erases: vec![0; sectors + 2],
            reads: 0,
            bytes_read: 0,
            words: vec![Word::Used; len / word],
            weak: Vec::new(),
        }
    }

    pub fn with_ecc(mut self) -> Self {
        self.has_ecc = true;
        self
    }

    pub fn erased_to_zeros(mut self) -> Self {
        self.erased = 0;
        self.bytes.fill(0);
        self
    }

    /// Lets weak cells read the other way.
    pub fn drift(&mut self) {
        for (start, other) in &mut self.weak {
            self.bytes[*start..][..other.len()].swap_with_slice(other);
            for word in &mut self.words[*start / self.word..][..other.len() / self.word] {
                *word = if *word == Word::Torn { Word::Used } else { Word::Torn };
            }
        }
    }

    fn check(&self, offset: u32, len: usize, step: usize) -> Result<Range<usize>, Fault> {
        let range = offset as usize..offset as usize + len;
        assert!(
            self.region.start <= offset && range.end <= self.region.end as usize,
            "the program"
        );
        assert!(
            len > 0 && range.start.is_multiple_of(step) && len.is_multiple_of(step),
            "{range:?}"
        );
        if self.is_off { Err(Fault) } else { Ok(range) }
    }

    pub fn read_now(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Fault> {
        assert!(bytes.as_ptr().cast::<u32>().is_aligned());
        let range = self.check(offset, bytes.len(), self.word)?;
        self.reads += 1;
        self.bytes_read += bytes.len();
        if self.has_ecc
            && self.words[range.start / self.word..range.end / self.word].contains(&Word::Torn)
        {
            return Err(Fault);
        }
        bytes.copy_from_slice(&self.bytes[range]);
        Ok(())
    }

    pub fn write_now(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Fault> {
        assert!(bytes.as_ptr().cast::<u32>().is_aligned());
        let range = self.check(offset, bytes.len(), self.word)?;
        let words = &self.words[range.start / self.word..range.end / self.word];
        let is_worn = self.unerasable.iter().any(|worn| worn.0 == range.start / self.sector);
        assert!(
            is_worn || words.iter().all(|&word| word == Word::Fresh),
            "{range:?} is not erased"
        );
        let mut wanted = bytes.to_vec();
        for stuck in self.stuck.iter().filter(|stuck| range.contains(stuck)) {
            wanted[stuck - range.start] = wanted[stuck - range.start] & !1 | self.erased & 1;
        }
        self.change(range, &wanted, Word::Used)
    }

    pub fn erase_now(&mut self, from: u32, to: u32) -> Result<(), Fault> {
        let range = self.check(from, (to - from) as usize, self.sector)?;
        let sectors = range.start / self.sector..range.end / self.sector;
        if let Some(&(_, says_so)) = self.unerasable.iter().find(|worn| sectors.contains(&worn.0)) {
            return if says_so { Err(Fault) } else { Ok(()) };
        }
        self.erases[sectors].iter_mut().for_each(|count| *count += 1);
        self.weak.retain(|(start, _)| !range.contains(start));
        self.change(range.clone(), &vec![self.erased; range.len()], Word::Fresh)
    }

    fn change(&mut self, range: Range<usize>, wanted: &[u8], done: Word) -> Result<(), Fault> {
        let tear = self.cut.take_if(|(at, _)| *at == self.operations).map(|(_, tear)| tear);
        self.operations += 1;
        let words = range.start / self.word..range.end / self.word;
        let Some(tear) = tear else {
            self.bytes[range].copy_from_slice(wanted);
            self.words[words].fill(done);
            return Ok(());
        };

        let mut next = noise(self.operations as u64);
        let mut anything: Vec<u8> = wanted.iter().map(|_| next() as u8).collect();
        // No program can tell a write that has changed nothing from none, so this one shows.
        anything[0] = anything[0] & !3 | 1;
        let (right, torn) = match tear {
            Tear::InOrder(eighths) => (words.len() * eighths / 8, 1),
            Tear::Everywhere | Tear::WrongAtFirst => (0, words.len()),
            Tear::Unseen | Tear::RightAtFirst => (words.len(), 0),
        };
        self.words[words.start..][..right].fill(Word::Used);
        self.words[words.start + right..][..torn].fill(Word::Torn);
        let (right, torn) = (right * self.word, torn * self.word);
        self.bytes[range.start..][..right].copy_from_slice(&wanted[..right]);
        self.bytes[range.start + right..][..torn].copy_from_slice(&anything[..torn]);
        match tear {
            Tear::RightAtFirst => self.weak.push((range.start, anything)),
            Tear::WrongAtFirst => self.weak.push((range.start, wanted.to_vec())),
            _ => {}
        }
        self.is_off = self.cuts_power;
        Err(Fault)
    }
}

/// Each operation waits before and after its work, so that a future can be dropped at both places.
impl Flash for &mut Chip {
    type Error = Fault;

    fn sizes(&self) -> FlashSizes {
        FlashSizes { word: self.word, sector: self.sector, capacity: self.bytes.len() }
    }

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Fault> {
        bytes.fill(0x55);
        yield_now().await;
        self.read_now(offset, bytes)
    }

    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Fault> {
        yield_now().await;
        let written = self.write_now(offset, bytes);
        yield_now().await;
        written
    }

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), Fault> {
        yield_now().await;
        let erased = self.erase_now(from, to);
        yield_now().await;
        erased
    }
}
