//! UTF-16 as one to three bytes a unit, which for most text is its UTF-8.

use serde::{Deserialize, Serialize};

/// How to widen a text again.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Utf16 {
    pub narrow_len: usize,
    is_big_endian: bool,
    /// The last byte of a chunk of odd length.
    odd_byte: Option<u8>,
}

impl Utf16 {
    /// If `bytes` look like UTF-16 that is mostly ASCII, whether it is big-endian.
    pub fn order_of(bytes: &[u8]) -> Option<bool> {
        let units = bytes.as_chunks::<2>().0;
        let sample = units.iter().step_by((units.len() / 256) | 1);
        let is_ascii = |unit: u16| matches!(unit, 0x20..0x7F | 0x09 | 0x0A | 0x0D);
        let is_text_in = |&is_big_endian: &bool| {
            let units = sample.clone().map(|&bytes| unit(bytes, is_big_endian));
            // Samples that happen to lie in that range have few digits and no control codes.
            let has_codes = units.clone().any(|unit| unit < 0x09);
            !has_codes && 10 * units.filter(|&unit| is_ascii(unit)).count() > 8 * sample.len()
        };
        [false, true].into_iter().find(is_text_in)
    }

    /// `bytes` narrowed, if they are such text. Each unit stands alone, so nothing is invalid.
    pub fn narrow(bytes: &[u8]) -> Option<(Self, Vec<u8>)> {
        let is_big_endian = Self::order_of(bytes)?;
        let (units, odd) = bytes.as_chunks::<2>();
        let mut text = Vec::with_capacity(units.len());
        for unit in units.iter().map(|&bytes| unit(bytes, is_big_endian)) {
            let follower = |shift: u32| 0x80 | (unit >> shift) as u8 & 0x3F;
            match unit {
                ..0x80 => text.push(unit as u8),
                0x80..0x800 => text.extend([0xC0 | (unit >> 6) as u8, follower(0)]),
                _ => text.extend([0xE0 | (unit >> 12) as u8, follower(6), follower(0)]),
            }
        }
        let utf16 = Self { narrow_len: text.len(), is_big_endian, odd_byte: odd.first().copied() };
        (text.len() <= bytes.len()).then_some((utf16, text))
    }

    /// Undoes [`narrow`](Self::narrow).
    pub fn widen(self, mut text: &[u8], out: &mut Vec<u8>) -> Option<()> {
        out.clear();
        while let Some(&first) = text.split_off_first() {
            let (high_bits, followers) = match first {
                ..0x80 => (first, 0),
                0x80..0xE0 => (first & 0x1F, 1),
                _ => (first & 0x0F, 2),
            };
            let append = |unit: u16, &byte: &u8| unit << 6 | u16::from(byte & 0x3F);
            let unit = text.split_off(..followers)?.iter().fold(high_bits.into(), append);
            out.extend(if self.is_big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() });
        }
        out.extend(self.odd_byte);
        Some(())
    }
}

fn unit(bytes: [u8; 2], is_big_endian: bool) -> u16 {
    if is_big_endian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }
}
