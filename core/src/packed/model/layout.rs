//! Writing plans down as a codebook, the way `model` reads it.

use alloc::vec::Vec;

use crate::packed::coder::table_encoder::Cells;
use crate::packed::model::{
    HAS_READ_SHORTCUTS, HAS_WRITE_SHORTCUTS, READ_SHORTCUT_BITS, WRITE_SHORTCUTS,
};
use crate::packed::train::plan::{Plan, Weighed, numbered};

/// The codebook for one plan a channel. If it passes 65,535 bytes, its offsets are meaningless.
pub fn codebook(plans: &[Plan]) -> Vec<u8> {
    let mut bytes = alloc::vec![0; 2 * plans.len()];
    for (channel, plan) in plans.iter().enumerate() {
        point_at_end(&mut bytes, channel);
        let flags = u8::from(plan.read_shortcuts) * HAS_READ_SHORTCUTS
            + u8::from(plan.write_shortcuts) * HAS_WRITE_SHORTCUTS;
        bytes.extend([plan.order as u8, flags | (plan.codes.len() as u8 - 1)]);
        bytes.extend(plan.step.to_le_bytes());
        bytes.extend(body(plan));
    }
    bytes
}

/// The bytes of a plan that trade against its payload: the codes, and the read shortcuts.
pub fn searched_len(plan: &Plan) -> usize {
    let mut bytes = Vec::new();
    plan.codes.iter().for_each(|symbols| groups(symbols, &mut bytes));
    bytes.len()
        + plan.codes.len() * (2 + usize::from(plan.read_shortcuts) * (2 << READ_SHORTCUT_BITS))
}

/// Puts symbols in code order: by length, and narrow records first, so that they share groups.
pub fn sort(symbols: &mut [Weighed]) {
    symbols.sort_unstable_by_key(|bin| {
        (bin.symbol.len, prefix_len(bin.symbol.record().1), bin.symbol.bin)
    });
}

/// The bytes that a signed `prefix` needs.
pub fn prefix_len(prefix: i32) -> usize {
    (32 - (prefix ^ prefix >> 31).leading_zeros() as usize) / 8 + 1
}

fn body(plan: &Plan) -> Vec<u8> {
    let mut bytes = alloc::vec![0; 2 * plan.codes.len()];
    if plan.read_shortcuts {
        plan.codes
            .iter()
            .for_each(|symbols| read_shortcuts(symbols, plan.step.cast_unsigned(), &mut bytes));
    }
    if plan.write_shortcuts {
        plan.codes.iter().for_each(|symbols| write_shortcuts(symbols, &mut bytes));
    }
    for (context, symbols) in plan.codes.iter().enumerate() {
        point_at_end(&mut bytes, context);
        groups(symbols, &mut bytes);
    }
    bytes
}

fn point_at_end(bytes: &mut [u8], index: usize) {
    bytes.as_chunks_mut().0[index] = (bytes.len() as u16).to_le_bytes();
}

fn groups(symbols: &[Weighed], bytes: &mut Vec<u8>) {
    let width = |bin: &Weighed| prefix_len(bin.symbol.record().1);
    for mut rest in symbols.chunk_by(|a, b| a.symbol.len == b.symbol.len) {
        while let Some(first) = rest.first() {
            // A group costs two bytes, so a narrow record or two are better off widened.
            let mut count = rest.partition_point(|bin| width(bin) == width(first));
            if let Some(wider) =
                rest.get(count).filter(|wider| count * (width(wider) - width(first)) <= 2)
            {
                count = rest.partition_point(|bin| width(bin) <= width(wider));
            }
            let (group, later) = rest.split_at(count.min(u8::MAX.into()));
            let width = group.iter().map(width).max().unwrap_or(1);
            bytes.extend([(width as u8 - 1) << 4 | first.symbol.len, group.len() as u8]);
            for (head, prefix) in group.iter().map(|bin| bin.symbol.record()) {
                bytes.push(head);
                bytes.extend(&prefix.to_le_bytes()[..width]);
            }
            rest = later;
        }
    }
}

fn read_shortcuts(symbols: &[Weighed], step: u32, bytes: &mut Vec<u8>) {
    let mut shortcuts = [[0; 2]; 1 << READ_SHORTCUT_BITS];
    for (code, bin) in numbered(symbols) {
        if let Some(spare) = READ_SHORTCUT_BITS.checked_sub(bin.symbol.len.into()) {
            for bits in u32::from(code) << spare..u32::from(code + 1) << spare {
                shortcuts[bits as usize] = bin.symbol.read_shortcut(step, bits).unwrap_or_default();
            }
        }
    }
    bytes.extend(shortcuts.as_flattened());
}

fn write_shortcuts(symbols: &[Weighed], bytes: &mut Vec<u8>) {
    let Cells { shift, origin, codings } = Cells::new(symbols, WRITE_SHORTCUTS);
    // Each word is a signed 24-bit number above a byte. What does not fit has no shortcut.
    let word = |number: i64, byte: u8| i32::try_from(number << 8 | i64::from(byte)).ok();
    let window = word(origin.into(), shift);
    bytes.extend(window.unwrap_or(0).to_le_bytes());
    for (coding, cell) in codings.into_iter().zip(i64::from(origin)..) {
        let fits = coding.filter(|coding| {
            window.is_some() && (1..=24).contains(&(coding.len + coding.raw_bits))
        });
        // Adding a residual of the bin to the number gives its code and raw bits.
        let entry = fits.and_then(|coding| {
            let addend =
                (i64::from(coding.code) - (cell << shift >> coding.raw_bits)) << coding.raw_bits;
            word(addend, coding.next_context << 5 | (coding.len + coding.raw_bits))
        });
        bytes.extend(entry.unwrap_or(0).to_le_bytes());
    }
}
