//! How a write or an erase goes wrong.

use std::ops::Range;

use super::{Chip, Word, noise};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fault;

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
    /// Every byte has some bits of its change.
    SomeBits,
    /// It has not begun.
    Nothing,
}

pub const TEARS: [Tear; 8] = {
    use Tear::*;
    [InOrder(0), InOrder(5), Everywhere, Unseen, RightAtFirst, WrongAtFirst, SomeBits, Nothing]
};

/// What a torn word reads as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TornWords {
    Bits,
    /// With ECC, and a driver that says so.
    Error,
    /// With ECC and a stock driver, once the trap has been handled.
    Noise,
}

/// A while in which every write goes wrong, and the power stays on.
#[derive(Clone, Copy, Debug)]
pub struct Outage {
    pub operations: usize,
    pub effect: Tear,
    /// Whether the driver gives an error.
    pub says_so: bool,
    pub hits_erases: bool,
}

impl Chip {
    /// Lets weak cells read the other way.
    pub fn drift(&mut self) {
        for (start, other) in &mut self.weak {
            self.bytes[*start..][..other.len()].swap_with_slice(other);
            for word in &mut self.words[*start / self.word..][..other.len() / self.word] {
                *word = if *word == Word::Torn { Word::Used } else { Word::Torn };
            }
        }
    }

    pub(super) fn change(
        &mut self,
        range: Range<usize>,
        wanted: &[u8],
        done: Word,
    ) -> Result<(), Fault> {
        let is_erase = done == Word::Fresh;
        let cut = self.cut.take_if(|(at, _)| *at == self.operations);
        self.operations += 1;
        self.outage.take_if(|outage| outage.operations == 0);
        self.outage.iter_mut().for_each(|outage| outage.operations -= 1);
        let outage = self.outage.filter(|outage| outage.hits_erases || !is_erase);
        let tear = cut.map(|(_, tear)| tear).or(outage.map(|outage| outage.effect));
        if tear != Some(Tear::Nothing) && is_erase {
            self.weak.retain(|(start, _)| !range.contains(start));
        }
        match tear {
            Some(tear) => self.tear(range, wanted, tear, is_erase),
            None => {
                self.words(&range).fill(done);
                self.bytes[range].copy_from_slice(wanted);
            }
        }
        self.is_off = cut.is_some() && self.cuts_power;
        if cut.is_some() || outage.is_some_and(|outage| outage.says_so) {
            Err(Fault)
        } else {
            Ok(())
        }
    }

    fn tear(&mut self, range: Range<usize>, wanted: &[u8], tear: Tear, is_erase: bool) {
        let mut next = noise(self.operations as u64);
        let mut anything: Vec<u8> = wanted.iter().map(|_| next() as u8).collect();
        if tear == Tear::SomeBits {
            let changes = anything.iter_mut().zip(wanted).zip(&self.bytes[range.clone()]);
            changes.for_each(|((bits, wanted), old)| *bits = old & !*bits | wanted & *bits);
        }
        // No program can tell a write that has changed nothing from none, so this one shows.
        anything[0] = anything[0] & !3 | 1;
        // Sectors of mixed sizes are erased one after the other.
        let step = if is_erase && self.has_mixed_sectors { self.sector / 4 } else { self.word };
        let (right, torn) = match tear {
            Tear::InOrder(eighths) => (range.len() * eighths / 8 / step * step, step),
            Tear::Everywhere | Tear::WrongAtFirst | Tear::SomeBits => (0, range.len()),
            Tear::Unseen | Tear::RightAtFirst => (range.len(), 0),
            Tear::Nothing => (0, 0),
        };
        let (right, torn) =
            (range.start..range.start + right, range.start + right..range.start + right + torn);
        self.words(&right).fill(Word::Used);
        self.words(&torn).fill(Word::Torn);
        self.bytes[right.clone()].copy_from_slice(&wanted[..right.len()]);
        self.bytes[torn.clone()].copy_from_slice(&anything[..torn.len()]);
        match tear {
            Tear::RightAtFirst => self.weak.push((range.start, anything)),
            Tear::WrongAtFirst => self.weak.push((range.start, wanted.to_vec())),
            _ => {}
        }
    }
}
