//! The integers that a table may hold.

use core::fmt;

/// An integer from -2,147,483,648 to 4,294,967,295: any `i32` and any `u32`.
///
/// It takes five bytes and needs no alignment, which keeps a decode tree small.
///
/// ```
/// use hufflet::contract::Value;
///
/// assert_eq!(Value::parse(b"-7"), Value::new(-7));
/// assert_eq!(Value::new(1 << 32), None);
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(Rust, packed)]
pub struct Value {
    low: u32,
    high: i8,
}

impl Value {
    /// The range of all values.
    pub const RANGE: core::ops::RangeInclusive<i64> = i32::MIN as i64..=u32::MAX as i64;

    /// `number`, if it is in range.
    pub fn new(number: i64) -> Option<Self> {
        Self::RANGE
            .contains(&number)
            .then_some(Self { low: number as u32, high: (number >> 32) as i8 })
    }

    /// Reads decimal digits with an optional sign.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let (negative, digits) = match text {
            [b'-', digits @ ..] => (true, digits),
            [b'+', digits @ ..] | digits => (false, digits),
        };
        let size = digits.iter().try_fold(0u32, |size, &digit| {
            size.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?)
        });
        let size = i64::from(size.filter(|_| !digits.is_empty())?);
        Self::new(if negative { -size } else { size })
    }

    /// The number.
    #[inline]
    pub const fn get(self) -> i64 {
        (self.high as i64) << 32 | self.low as i64
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Value {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.get().format(f);
    }
}
