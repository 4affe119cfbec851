//! Integers in hexadecimal or binary digits.

use serde::{Deserialize, Serialize};

use crate::cell::CellText;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Digits {
    /// Of each digit: 1 to 4.
    pub bits: u8,
    /// Zeros in front make up the least. A value's digits beyond the most are not written.
    pub least: u8,
    pub most: u8,
    pub is_upper: bool,
}

impl Digits {
    /// The value that `text` starts with and its length, if it would be written just so.
    #[inline]
    pub fn read(self, text: &[u8]) -> Option<(i64, usize)> {
        let ten = if self.is_upper { b'A' } else { b'a' };
        let (mut value, mut len) = (0, 0);
        for &byte in text.iter().take(self.most.into()) {
            let digit = match byte {
                b'0'..=b'9' => byte - b'0',
                _ if (ten..ten + 6).contains(&byte) => byte - ten + 10,
                _ => break,
            };
            if digit >> self.bits > 0 {
                break;
            }
            value = value << self.bits | i64::from(digit);
            len += 1;
        }
        let least = usize::from(self.least);
        (len == least || (len > least && text[0] != b'0')).then_some((value, len))
    }

    pub fn write(self, value: i64, out: &mut CellText) -> Option<()> {
        let alphabet = if self.is_upper { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
        let bits = Some(u32::from(self.bits)).filter(|bits| (1..=4).contains(bits))?;
        let digit = |place: u8| {
            value.cast_unsigned().unbounded_shr(bits * u32::from(place)) as usize % (1 << bits)
        };
        out.clear();
        (0..self.most)
            .rev()
            .skip_while(|&place| place >= self.least && digit(place) == 0)
            .for_each(|place| out.push(alphabet[digit(place)]));
        Some(())
    }
}
