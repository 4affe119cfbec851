//! Single residuals of 32 bits in the built-in code, for a container that predicts on its own.

use core::ops::Range;

use super::input::{Input, PEEK_BITS};
use super::output::{Full, Output, PUT_BITS};
pub use crate::packed::model::built_in::zigzag;
use crate::packed::model::built_in::{self, ESCAPE, Entry, Numbered};

/// Any other residual takes the escape.
pub const CODED: Range<i32> = -1 << 26..1 << 26;

/// The bits of a residual with its sign, which is none for zero.
#[inline(always)]
pub fn bit_width(residual: i32) -> u8 {
    (u32::BITS - zigzag(residual).leading_zeros()) as u8
}

/// Writes `residual`, and returns the next context.
#[inline(always)]
pub fn put(context: u8, residual: i32, output: &mut Output<'_>) -> Result<u8, Full> {
    let Numbered { bin, raw_bits } = Numbered::signed(residual);
    let entry = Entry::of(context, bin);
    let len = entry.advance().bits();
    // One `put` takes a third of the instructions.
    if bin < ESCAPE && len + raw_bits <= PUT_BITS {
        let raw = residual.cast_unsigned() % (1 << raw_bits);
        output.put(entry.code() << raw_bits | raw, len + raw_bits)?;
    } else {
        put_bits(output, entry.code(), len)?;
        put_bits(output, residual.cast_unsigned(), if bin < ESCAPE { raw_bits } else { 32 })?;
    }
    Ok(entry.advance().next_context() as u8)
}

/// Reads a residual, and the next context. A run is none.
#[inline(always)]
pub fn take(context: u8, input: &mut Input<'_>) -> Option<(u32, u8)> {
    let bits = input.peek_padded();
    let (len, bin) = built_in::decode(context, bits)?;
    input.skip(len);
    let residual = if bin < ESCAPE {
        let (raw_bits, prefix) = built_in::signed_values(bin);
        // They nearly always lie in the same look at the input.
        let raw = if len + raw_bits <= PEEK_BITS {
            input.skip(raw_bits);
            bits << len >> 1 >> (31 - raw_bits)
        } else {
            take_bits(input, raw_bits)
        };
        (prefix << raw_bits).cast_unsigned() | raw
    } else if bin == ESCAPE {
        take_bits(input, 32)
    } else {
        return None;
    };
    Some((residual, Entry::of(context, bin).advance().next_context() as u8))
}

/// Writes up to 32 bits. One copy serves all that is rare.
#[inline(never)]
pub fn put_bits(output: &mut Output<'_>, bits: u32, count: u8) -> Result<(), Full> {
    output.put_coded(0, 0, bits, count)
}

/// Reads up to 32 bits, with zeros past the end.
#[inline(never)]
pub fn take_bits(input: &mut Input<'_>, count: u8) -> u32 {
    let (mut number, mut left) = (0, count);
    while left > 0 {
        let taken = left.min(PEEK_BITS);
        number = number << taken | input.peek_padded() >> (32 - taken);
        input.skip(taken);
        left -= taken;
    }
    number
}
