//! Links: for each way in which the next six bits can fall, where decoding goes on.
//!
//! A link is a byte that numbers one of its model's *targets*. Where a model has read shortcuts, it
//! stands in the spare byte of a slot that has no shortcut.

use super::bin::Advance;
use super::code::GroupPlace;
#[cfg(feature = "alloc")]
use super::{code::Symbol, read_shortcuts::SLOT_BITS};

pub const TARGET_LEN: usize = 4;
/// The most bits of a code and its raw bits that a target serves. Four bytes always hold them.
pub const MOST_BITS: u8 = 25;

/// The value bin that a slot lies in, or else a group from which to look for its codes.
///
/// | | Bit 31 | Below it |
/// | --- | --- | --- |
/// | bin | 0 | 23 bits of signed base, then an [`Advance`] |
/// | group | 1 | half its first point, then 16 bits of offset from the model's slots |
///
/// An enum of the two would cost a decoding loop a third more instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target(pub u32);

impl Target {
    const IS_GROUP: u32 = 1 << 31;

    #[inline(always)]
    pub fn is_group(self) -> bool {
        self.0 & Self::IS_GROUP != 0
    }

    #[inline(always)]
    pub fn group(self) -> GroupPlace {
        let first_point = 2 * ((self.0 & !Self::IS_GROUP) >> 16);
        GroupPlace { offset: usize::from(self.0 as u16), first_point }
    }

    /// In a bin, the code and raw bits that `bits` start with, plus the base, are the steps.
    #[inline(always)]
    pub fn decode_in_bin(self, bits: u32) -> (u32, Advance) {
        let advance = Advance::parse(self.0);
        let base = (self.0 << 1).cast_signed() >> 9;
        let number = bits.wrapping_shr(32 - u32::from(advance.bits()));
        (number.wrapping_add_signed(base), advance)
    }

    /// The target for the slots of `symbol`, if it owns whole slots and fits a word.
    #[cfg(feature = "alloc")]
    pub fn of_bin(symbol: Symbol) -> Option<Self> {
        let direct =
            symbol.direct().filter(|direct| (-(1 << 22)..1 << 22).contains(&direct.base))?;
        let advance = Advance::new(direct.bits, MOST_BITS, symbol.next_context)?;
        let word = (direct.base as u32) << 8 | u32::from(advance.byte());
        (symbol.len <= SLOT_BITS).then_some(Self(word & !Self::IS_GROUP))
    }

    #[cfg(feature = "alloc")]
    pub fn of_group(place: GroupPlace) -> Self {
        Self(Self::IS_GROUP | (place.first_point / 2) << 16 | u32::from(place.offset as u16))
    }
}
