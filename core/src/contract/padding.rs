//! The padding rule: which of the codes that end in the last byte are values.

use super::error::DecodeError;
use super::value::Value;

/// How many times a table must repeat its all-zero code's line, at its end.
///
/// That is the number of values that `padding` zero bits read as, when the all-zero code is
/// `longest` bits long.
pub const fn repeats(padding: u8, longest: u8) -> u8 {
    match padding.checked_div(longest) {
        Some(values) => values,
        None => 0,
    }
}

/// What a table's lines tell about the payload's padding.
///
/// A [`TableReader`](super::TableReader) returns one. For a tree that was built from no table,
/// [`Layout::foreign`] keeps every whole code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Layout {
    repeats: u8,
    /// The lines so far are as an [`Encoder`](super::Encoder)'s table has them.
    ours: bool,
    /// The code that would come next in such a table, as a fraction of 128.
    next_code: u8,
    last_len: u8,
    last_value: Option<Value>,
}

impl Default for Layout {
    fn default() -> Self {
        Self::new()
    }
}

impl Layout {
    /// The layout of a table with no lines yet.
    pub const fn new() -> Self {
        Self { repeats: 0, ours: true, next_code: 0, last_len: 7, last_value: None }
    }

    /// The layout of another encoder's table.
    pub const fn foreign() -> Self {
        Self { ours: false, ..Self::new() }
    }

    /// Notes the table's next line: its symbol if that is a number, and its code in ASCII.
    pub fn note_entry(&mut self, value: Option<Value>, code: &[u8]) {
        // In our tables the first code is the longest. If that is above seven bits, no padding
        // reads as a value, and whose table it is does not matter.
        self.ours &= (1..=self.last_len.into()).contains(&code.len());
        if self.ours {
            let len = code.len() as u8;
            let bits = code.iter().fold(0, |bits, digit| bits << 1 | digit & 1);
            let ascends =
                value.zip(self.last_value).is_none_or(|(now, last)| now.get() > last.get());
            self.ours = bits << (7 - len) == self.next_code && (len < self.last_len || ascends);
            self.next_code = (bits + 1) << (7 - len);
            self.last_len = len;
            self.last_value = value;
        }
    }

    /// Notes a line that says again what an earlier one said.
    pub fn note_repeat(&mut self, code: &[u8]) {
        if code.iter().all(|&digit| digit == b'0') {
            self.repeats = self.repeats.saturating_add(1);
        }
    }

    /// Judges the last byte. Returns how many of its whole codes are values, and how many of
    /// those could be padding all the same.
    pub(super) fn settle(self, last: &LastByte) -> Result<(usize, u8), DecodeError> {
        if last.leftover > 8 || (last.leftover == 8 && !last.led_nowhere) {
            return Err(DecodeError::CutShort);
        }
        // Padding is at most seven zeros, and a code lies in it if it also starts in it.
        let zeros = last.bits.trailing_zeros().min(7);
        let in_padding = (last.code_ends << (7 - zeros)).count_ones().saturating_sub(1) as u8;
        if self.repeats > in_padding {
            return Err(DecodeError::WrongPadding);
        }
        let complete = self.next_code == 128 || (self.next_code, self.last_len) == (64, 1);
        let doubtful = if (self.ours && complete) || self.repeats > 0 { 0 } else { in_padding };
        Ok((last.code_ends.count_ones() as usize - usize::from(self.repeats), doubtful))
    }
}

/// What a decoder found in the payload's last byte.
#[derive(Default)]
pub(super) struct LastByte {
    /// The byte, first bit highest.
    pub bits: u8,
    /// Set where a bit of `bits` ends a code.
    pub code_ends: u8,
    /// How many bits of the payload follow its last whole code.
    pub leftover: usize,
    /// Those bits begin no code.
    pub led_nowhere: bool,
}

/// Finishes a payload that is decoded through a [`Lookup`](crate::code::Lookup).
///
/// `bytes` is the end of the payload, most significant bit first, and a code starts at bit
/// `position` of it, or at its end if that comes first. `emit` gets the rank of each value from there on. Returns how many of the last
/// values could be padding, as [`Decoder::finish`](super::Decoder::finish) does. An error's offset
/// counts from the start of `bytes`.
#[cfg(feature = "alloc")]
pub fn decode_last_codes(
    lookup: &crate::code::Lookup,
    layout: Layout,
    bytes: &[u8],
    mut position: usize,
    mut emit: impl FnMut(u32),
) -> Result<u8, DecodeError> {
    let end = 8 * bytes.len();
    position = position.min(end);
    let mut last = LastByte { bits: bytes.last().copied().unwrap_or(0), ..LastByte::default() };
    let mut held = heapless::Vec::<u32, 8>::new();
    while let Some((rank, len)) =
        lookup.decode(bytes, position).filter(|code| position + code.1 <= end)
    {
        position += len;
        if end - position >= 8 {
            emit(rank);
        } else if held.push(rank).is_ok() {
            last.code_ends |= 1 << (end - position);
        }
    }
    let stray_bit = position + lookup.agreement(bytes, position);
    if stray_bit + 8 < end {
        return Err(DecodeError::NoSuchCode { offset: stray_bit as u64 / 8 });
    }
    last.leftover = end.saturating_sub(position);
    last.led_nowhere = stray_bit < end;
    let (kept, doubtful) = layout.settle(&last)?;
    held.into_iter().take(kept).for_each(emit);
    Ok(doubtful)
}
