//! Integers of one width, as `%05d` writes them.

use serde::{Deserialize, Serialize};

use crate::cell::CellText;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Padded {
    /// A minus sign counts too.
    pub width: u8,
}

impl Padded {
    pub const WIDEST: usize = 12;

    /// The value that `text` starts with, if it would be written just so.
    #[inline]
    pub fn read(self, text: &[u8]) -> Option<i64> {
        let cell = text.get(..self.width.into())?;
        let digits = cell.strip_prefix(b"-").unwrap_or(cell);
        let append = |size: i64, digit: &u8| {
            size.checked_mul(10)?.checked_add(char::from(*digit).to_digit(10)?.into())
        };
        let size = digits.iter().try_fold(0, append)?;
        if digits.len() == cell.len() { Some(size) } else { (size > 0).then_some(-size) }
    }

    pub fn write(self, value: i64, out: &mut CellText) {
        out.clear();
        out.push_if(value < 0, b'-');
        out.push_digits(
            value.unsigned_abs(),
            usize::from(self.width).saturating_sub((value < 0).into()),
        );
    }
}
