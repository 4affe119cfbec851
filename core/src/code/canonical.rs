//! Canonical codes, longest first.

use core::fmt::{self, Write};

use super::BuildError;

/// Weights that total under 2^64 give no longer code than this: the depth of the Fibonacci tree.
const LONGEST: usize = 91;

/// A code word: the number `bits`, written with `len` binary digits.
///
/// When the longest codes come first, a code's number is below the count of symbols however long
/// the code is. So 32 bits hold any of them, and the rest is leading zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Code {
    /// The code read as a binary number.
    pub bits: u32,
    /// Its length in bits; zero for a symbol that has no code.
    pub len: u8,
}

impl Code {
    /// The bits, first to last.
    pub fn digits(self) -> impl Iterator<Item = bool> + Clone {
        (0..self.len).rev().map(move |at| self.bits.unbounded_shr(at.into()) & 1 == 1)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.digits().try_for_each(|digit| f.write_char(if digit { '1' } else { '0' }))
    }
}

/// Yields each symbol's canonical code, given all the lengths.
///
/// Codes count up from all zeros: longest first, and in symbol order within a length. See the
/// [module](super) for an example.
#[derive(Clone, Debug)]
pub struct CanonicalCodes<'a> {
    lengths: core::slice::Iter<'a, u8>,
    next: [u32; LONGEST + 1],
}

impl<'a> CanonicalCodes<'a> {
    /// Takes lengths as [`code_lengths`](super::code_lengths) gives them.
    pub fn new(lengths: &'a [u8]) -> Result<Self, BuildError> {
        let mut next = [0u32; LONGEST + 1];
        for &length in lengths {
            *next.get_mut(usize::from(length)).ok_or(BuildError::BadLengths)? += 1;
        }
        let symbols = lengths.len() - next[0] as usize;
        let lone = symbols == 1 && next[1] == 1;
        // On each level the parents of the level below come first, then the leaves.
        let mut parents = 0;
        for slot in next[1..].iter_mut().rev() {
            let nodes = parents + core::mem::replace(slot, parents);
            if nodes % 2 == 1 && !lone {
                return Err(BuildError::BadLengths);
            }
            parents = nodes / 2;
        }
        if parents > 1 {
            return Err(BuildError::BadLengths);
        }
        next[0] = 0;
        Ok(Self { lengths: lengths.iter(), next })
    }
}

impl Iterator for CanonicalCodes<'_> {
    type Item = Code;

    #[inline]
    fn next(&mut self) -> Option<Code> {
        let len = *self.lengths.next()?;
        let next = &mut self.next[usize::from(len)];
        let bits = *next;
        *next += u32::from(len != 0);
        Some(Code { bits, len })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.lengths.size_hint()
    }
}
