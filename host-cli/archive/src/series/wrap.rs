//! Counters and bytes that start again when they overflow.

use serde::{Deserialize, Serialize};

/// All values lie within `2^bits` from the least, so only so many low bits of a change count.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Wrap {
    pub bits: u8,
    least: i64,
}

impl Wrap {
    /// The narrowest for `values`, if it has 4 to 32 bits.
    pub fn of(values: &[i64]) -> Option<Self> {
        let (least, most) = (*values.iter().min()?, *values.iter().max()?);
        let bits = 64 - least.abs_diff(most).leading_zeros() as u8;
        (4..=32).contains(&bits).then_some(Self { bits, least })
    }

    /// The least change that has the same effect.
    #[inline]
    pub fn shorten(self, change: i64) -> i64 {
        change << (64 - self.bits) >> (64 - self.bits)
    }

    /// Numbers that stand for `values`, each as near as can be to the one before.
    pub fn apply(self, values: &[i64]) -> Vec<i64> {
        let mut last = 0i64;
        let nearest = |&value: &i64| {
            last = last.wrapping_add(self.shorten(value.wrapping_sub(last)));
            last
        };
        values.iter().map(nearest).collect()
    }

    pub fn restore(self, values: &mut [i64]) -> Option<()> {
        let low_bits = !(-1i64).checked_shl(self.bits.into())?;
        for value in values {
            *value = self.least.wrapping_add(value.wrapping_sub(self.least) & low_bits);
        }
        Some(())
    }
}
