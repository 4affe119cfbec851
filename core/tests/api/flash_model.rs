//! NOR flash that holds its user to every rule of the trait, and whose power can be cut.

use std::ops::Range;

use embedded_storage::nor_flash::*;

use crate::packed::noise;

/// What a cut leaves of the words or sectors that were being changed.
#[derive(Clone, Copy, Debug)]
pub enum Tear {
    /// This many eighths are done, in order, and the next word or byte has random bits of its change.
    InOrder(usize),
    /// Every byte has random bits of its change.
    Everywhere,
    /// It looks done. After an erase, the cells are still unfit to be written.
    Unseen,
}

#[derive(Clone)]
pub struct Flash<const WORD: usize, const SECTOR: usize> {
    pub bytes: Vec<u8>,
    /// For each word, whether it has had a whole erase and no write since.
    is_fresh: Vec<bool>,
    /// The writes and erases so far, and the one that is cut.
    pub operations: usize,
    pub cut: Option<(usize, Tear)>,
    pub erases: Vec<usize>,
    /// Whether a torn word gives an error until it is erased, and for each word if it does.
    pub has_ecc: bool,
    is_unreadable: Vec<bool>,
    /// The reads so far, and those that fail.
    pub reads: usize,
    pub failing_reads: Range<usize>,
}

impl<const WORD: usize, const SECTOR: usize> Flash<WORD, SECTOR> {
    /// Nothing is known of a new chip's contents.
    pub fn new(sectors: usize) -> Self {
        let mut next = noise(1);
        let bytes = (0..sectors * SECTOR).map(|_| next() as u8).collect();
        let is_fresh = vec![false; sectors * SECTOR / WORD];
        Self {
            bytes,
            is_unreadable: is_fresh.clone(),
            is_fresh,
            operations: 0,
            cut: None,
            erases: vec![0; sectors],
            has_ecc: false,
            reads: 0,
            failing_reads: 0..0,
        }
    }

    fn change(&mut self, start: usize, wanted: &[u8]) -> Result<(), NorFlashErrorKind> {
        let tear = self.cut.take_if(|(at, _)| *at == self.operations).map(|(_, tear)| tear);
        self.operations += 1;
        let mut next = noise(self.operations as u64);
        let torn = match tear {
            Some(Tear::InOrder(eighths)) => {
                let done = wanted.len() * eighths / 8 / WORD * WORD;
                done..done + WORD
            }
            Some(Tear::Everywhere) => 0..wanted.len(),
            Some(Tear::Unseen) | None => wanted.len()..wanted.len(),
        };
        for (at, (byte, wanted)) in self.bytes[start..].iter_mut().zip(wanted).enumerate() {
            // A write that changes no bit at all cannot be told from none, so the first does change.
            let some_bits = next() as u8 | if at == 0 { 2 } else { 0 };
            let changed = if at < torn.start { 0xFF } else { some_bits * u8::from(at < torn.end) };
            *byte = *byte & !changed | wanted & changed;
            if at < torn.end {
                self.is_unreadable[(start + at) / WORD] = self.has_ecc && at >= torn.start;
            }
        }
        tear.map_or(Ok(()), |_| Err(NorFlashErrorKind::Other))
    }
}

impl<const WORD: usize, const SECTOR: usize> ErrorType for Flash<WORD, SECTOR> {
    type Error = NorFlashErrorKind;
}

impl<const WORD: usize, const SECTOR: usize> ReadNorFlash for Flash<WORD, SECTOR> {
    const READ_SIZE: usize = WORD;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        check_read(self, offset, bytes.len()).unwrap();
        self.reads += 1;
        let words = &self.is_unreadable[offset as usize / WORD..][..bytes.len() / WORD];
        if words.contains(&true) || self.failing_reads.contains(&(self.reads - 1)) {
            return Err(NorFlashErrorKind::Other);
        }
        bytes.copy_from_slice(&self.bytes[offset as usize..][..bytes.len()]);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.bytes.len()
    }
}

impl<const WORD: usize, const SECTOR: usize> NorFlash for Flash<WORD, SECTOR> {
    const WRITE_SIZE: usize = WORD;
    const ERASE_SIZE: usize = SECTOR;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        check_erase(self, from, to).unwrap();
        let (from, to) = (from as usize, to as usize);
        self.erases[from / SECTOR..to / SECTOR].iter_mut().for_each(|count| *count += 1);
        let erased = self.change(from, &vec![0xFF; to - from]);
        self.is_fresh[from / WORD..to / WORD].fill(erased.is_ok());
        erased
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        check_write(self, offset, bytes.len()).unwrap();
        for is_fresh in &mut self.is_fresh[offset as usize / WORD..][..bytes.len() / WORD] {
            assert!(std::mem::take(is_fresh), "a word near {offset} was written without an erase");
        }
        self.change(offset as usize, bytes)
    }
}
