//! Finding a row's layout: its known fields, its arrays, and the fields between them.
//!
//! In an array, such as a block of samples or a laser scan, a byte is more like one a few places
//! before it than like the one in the row before.
//!
//! It makes an accelerometer's blocks a sixth smaller.

use std::ops::Range;

use super::fields::{COLUMN_BITS, Cut, Sample};
use super::layout::{BYTE, Item, Known, Rows, len_of};
use super::period::{distance, phase};
use crate::effort::Effort;

const LONGEST_ELEMENT: usize = 32;
const LEAST_ELEMENTS: usize = 12;
/// The bits that an array has to save on each byte.
const LEAST_GAIN: f32 = 0.12;
/// Each level looks for arrays on both sides of the one that it has found.
const LEVELS: u32 = 3;
/// More bytes than this with no array in them are not cut into fields, which takes a while for each.
pub const MOST_CUT: usize = 4096;

/// The items of the sample's rows.
pub fn lay_out(sample: &Sample<'_>, known: &Known, effort: Effort) -> Cut {
    let mut fields: Vec<_> =
        known.fields.iter().map(|field| (field.offset, Some(field.encoding))).collect();
    if let Some(checksum) = &known.checksum {
        fields.extend([
            (checksum.summed.start, None),
            (checksum.summed.end, Some(checksum.encoding)),
        ]);
    }
    fields.push((sample.rows.len, None));
    fields.sort_by_key(|&(offset, encoding)| (offset, encoding.is_some()));

    let mut cut = Cut::default();
    let mut reached = 0;
    for (offset, encoding) in fields {
        if offset < reached
            || offset + encoding.map_or(0, |encoding| encoding.width.into()) > sample.rows.len
        {
            continue;
        }
        cut.append(with_arrays(sample, reached..offset, LEVELS, effort));
        cut.items.extend(encoding.map(Item::Field));
        reached = len_of(&cut.items);
    }
    cut
}

fn with_arrays(sample: &Sample<'_>, range: Range<usize>, levels: u32, effort: Effort) -> Cut {
    let Some((array, element_len)) = best_array(sample, range.clone()).filter(|_| levels > 0)
    else {
        let as_bytes = || Cut {
            items: vec![Item::Array(range.len(), vec![Item::Field(BYTE)])],
            bits: 8.0 * range.len() as f32,
        };
        return if range.len() > 2 * MOST_CUT { as_bytes() } else { sample.cut(range) };
    };
    let elements_from = |start: usize| {
        let whole = start..array.end - (array.end - start) % element_len;
        let parts =
            sample.stretches.iter().map(|rows| sample.rows.part(rows.clone(), whole.clone()));
        (parts.collect::<Vec<_>>().concat(), whole)
    };
    let start = array.start + phase(&elements_from(array.start).0, element_len, effort);
    let (bytes, array) = elements_from(start);
    let count = array.len() / element_len;
    let elements = Sample::new(Rows::new(&bytes, element_len), sample.total * count, effort);
    let Cut { items, bits } = elements.cut(0..element_len);

    let mut cut = with_arrays(sample, range.start..array.start, levels - 1, effort);
    cut.append(Cut { items: vec![Item::Array(count, items)], bits: bits * count as f32 });
    cut.append(with_arrays(sample, array.end..range.end, levels - 1, effort));
    cut
}

/// The bytes in `range` that gain most as an array, and the length of its elements.
fn best_array(sample: &Sample<'_>, range: Range<usize>) -> Option<(Range<usize>, usize)> {
    let pairs = sample.pairs().step_by(sample.pairs().count() / 24 + 1);
    let pairs: Vec<_> = pairs.filter(|_| range.len() >= 2 * LEAST_ELEMENTS).collect();
    let mean = |bits: &dyn Fn(&[u8], &[u8]) -> f32| {
        pairs.iter().map(|(last, row)| bits(last, row)).sum::<f32>() / pairs.len() as f32
    };
    pairs.first()?;
    let as_fields = |at: usize| match sample.variety[at] {
        true => {
            mean(&|last, row| distance(last[at], row[at])) + COLUMN_BITS / 2.0 / sample.total as f32
        }
        false => 0.0,
    };
    let as_fields: Vec<f32> = range.clone().map(as_fields).collect();

    let mut best = None;
    let mut most = 0.0;
    for len in 1..=LONGEST_ELEMENT.min(range.len() / LEAST_ELEMENTS) {
        // The stretch with the greatest sum, by Kadane's scan.
        let (mut start, mut gain) = (range.start, 0.0);
        for at in range.start + len..range.end {
            if gain <= 0.0 {
                (start, gain) = (at - len, 0.0);
            }
            gain += as_fields[at - range.start]
                - mean(&|_, row| distance(row[at - len], row[at]))
                - LEAST_GAIN;
            if gain > most && at + 1 - start >= len.max(2) * LEAST_ELEMENTS {
                (best, most) = (Some((start..at + 1, len)), gain);
            }
        }
    }
    best
}
