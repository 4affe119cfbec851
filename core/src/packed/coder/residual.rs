//! Single residuals of 32 bits in the built-in code, for a container that predicts on its own.

use core::ops::Range;

use super::input::Input;
use super::output::{Full, Output, PUT_BITS};
use crate::packed::model::bin::Decoded;
use crate::packed::model::built_in::{self, ESCAPE, Entry, Numbered, zigzag};
use crate::packed::sample::SampleType;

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
pub fn take(context: u8, input: &mut Input<'_>) -> Option<(u32, u8)> {
    let (len, bin, next_context) = built_in::decode(context, input.peek_padded())?;
    input.skip(len);
    match bin.decode(take_bits(input, bin.raw_bits(SampleType::I32)), 1) {
        Decoded::Residual(residual) => Some((residual, next_context)),
        Decoded::Zeros(_) => None,
    }
}

/// Writes up to 32 bits. One copy serves all that is rare.
#[inline(never)]
pub fn put_bits(output: &mut Output<'_>, bits: u32, count: u8) -> Result<(), Full> {
    output.put_coded(0, 0, bits, count)
}

#[inline(never)]
pub fn take_bits(input: &mut Input<'_>, count: u8) -> u32 {
    input.take(count)
}
