//! Read shortcuts: for each way in which the next six bits can fall, the small residual they hold.

use super::bin::Advance;
#[cfg(feature = "alloc")]
use super::code::Symbol;

/// A context has one *slot* for each value of this many bits.
pub const SLOT_BITS: u8 = 6;
pub const SLOTS: usize = 1 << SLOT_BITS;
pub const TABLE_LEN: usize = 2 * SLOTS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReadShortcut {
    pub residual: i8,
    pub advance: Advance,
}

impl ReadShortcut {
    /// The shortcut in a slot's bytes, if there is one.
    #[inline(always)]
    pub fn parse([residual, advance]: [u8; 2]) -> Option<Self> {
        (advance != 0).then_some(Self {
            residual: residual.cast_signed(),
            advance: Advance::parse(advance.into()),
        })
    }

    /// The residual, as samples are added.
    #[inline(always)]
    pub fn word(self) -> u32 {
        i32::from(self.residual).cast_unsigned()
    }

    /// The shortcut for `slot`, whose bits start with the code of `symbol`, if there can be one.
    #[cfg(feature = "alloc")]
    pub fn new(symbol: Symbol, step: u32, slot: usize) -> Option<Self> {
        let direct = symbol.direct()?;
        let advance = Advance::new(direct.bits, SLOT_BITS, symbol.next_context)?;
        let steps = direct.base + (slot >> (SLOT_BITS - direct.bits)) as i64;
        let residual = steps.checked_mul(step.into())?;
        Some(Self { residual: residual.try_into().ok()?, advance })
    }

    #[cfg(feature = "alloc")]
    pub fn to_bytes(self) -> [u8; 2] {
        [self.residual.cast_unsigned(), self.advance.byte()]
    }
}

/// The first of the points that start with the bits of `slot`.
#[cfg(feature = "alloc")]
pub const fn first_point(slot: usize) -> u32 {
    (slot as u32) << (super::code::POINT_BITS - SLOT_BITS)
}
