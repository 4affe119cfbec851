//! Cutting rows into fields with no knowledge of any format: the cheapest cuts on a sample win.

use std::ops::Range;

use super::layout::{BYTE, Item, Rows, unsigned};
use crate::effort::Effort;
use crate::media::{Encoding, Number};
use crate::series::{likely_bits, make_signed_if_smoother, size_bits};
use crate::tables::{Field, Scale, counts, surprises};

/// About what a column takes before its first value.
pub const COLUMN_BITS: f32 = 160.0;

/// What a field may be, and a trifle of a bit that settles a tie for the likelier.
const ENCODINGS: [(Encoding, f32); 9] = [
    (BYTE, 0.0),
    (unsigned(2, false), 0.0),
    (unsigned(4, false), 0.0),
    (unsigned(8, false), 0.01),
    (unsigned(3, false), 0.01),
    (unsigned(2, true), 0.02),
    (unsigned(4, true), 0.02),
    (unsigned(8, true), 0.03),
    (unsigned(3, true), 0.03),
];

/// Some of a table's rows.
pub struct Sample<'a> {
    pub rows: Rows<'a>,
    pub stretches: Vec<Range<usize>>,
    /// The other rows only repeat, and tell nothing.
    lively_share: f32,
    /// For each offset, whether any of all the rows differ there.
    pub variety: Vec<bool>,
    /// How many rows it stands for.
    pub total: usize,
}

/// Items, and about the bits that they take in each row.
#[derive(Default)]
pub struct Cut {
    pub items: Vec<Item>,
    pub bits: f32,
}

impl Cut {
    pub fn append(&mut self, more: Self) {
        self.items.extend(more.items);
        self.bits += more.bits;
    }
}

impl<'a> Sample<'a> {
    pub fn new(rows: Rows<'a>, total: usize, effort: Effort) -> Self {
        let (count, len) = if effort.is_thorough() { (12, 32) } else { (8, 16) };
        // Wide rows take long, and have many fields for an error to even out over.
        let len = len.min((64 << 10) / count / rows.len).max(5);
        let (stretches, lively_share) = rows.lively(count, len);
        Self { rows, stretches, lively_share, variety: rows.variety(), total }
    }

    /// The cheapest fields for the bytes in `range`, by dynamic programming over the offsets.
    pub fn cut(&self, range: Range<usize>) -> Cut {
        let activity: Vec<usize> = range.clone().map(|offset| self.changes_at(offset)).collect();
        // For each offset, the bits from there to the end, and the item to start with.
        let mut best = vec![(0.0, Item::Fixed); range.len() + 1];
        for at in (0..range.len()).rev() {
            let offset = range.start + at;
            let mut choices = Vec::new();
            if !self.variety[offset] {
                // A trifle, so that a field keeps its high bytes though they never change.
                choices.push((0.002, Item::Fixed));
            }
            for (encoding, oddness) in ENCODINGS {
                if activity
                    .get(at..at + usize::from(encoding.width))
                    .is_some_and(|activity| self.may_be(offset, encoding, activity))
                {
                    let (bits, encoding) = self.rate(offset, encoding);
                    choices.push((bits + oddness, Item::Field(encoding)));
                }
            }
            let with_rest =
                choices.into_iter().map(|(bits, item)| (bits + best[at + item.len()].0, item));
            best[at] =
                with_rest.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, Item::Field(BYTE)));
        }
        let starts = std::iter::successors(Some(0), |&at| Some(at + best[at].1.len()));
        let items = starts.take_while(|&at| at < range.len()).map(|at| best[at].1.clone());
        Cut { items: items.collect(), bits: best[0].0 }
    }

    /// A number's lowest byte changes about as often as any, unless it is a float with few digits.
    fn may_be(&self, offset: usize, encoding: Encoding, activity: &[usize]) -> bool {
        let lowest = if encoding.is_big_endian { activity.len() - 1 } else { 0 };
        let is_integer = self.variety[offset + lowest]
            && activity.iter().all(|&other| 4 * activity[lowest] + 4 >= 3 * other);
        let firsts = || {
            self.stretches.iter().map(|rows| encoding.read(&self.rows.get(rows.start)[offset..]))
        };
        let is_float =
            || looks_like_floats(&firsts().collect::<Vec<_>>(), 8 * activity.len() as u32);
        is_integer || (activity.iter().any(|&changes| changes > 0) && is_float())
    }

    /// About the bits that a field at `offset` takes in each row, and the kind of number that it is.
    fn rate(&self, offset: usize, mut encoding: Encoding) -> (f32, Encoding) {
        let mut values = self.column(offset, encoding);
        let (mut bits, mut error_bits) = (8 * u32::from(encoding.width), 0.0);
        if looks_like_floats(&values, bits) {
            encoding.number = Number::Float;
            values = self.column(offset, encoding);
            let field = Field::for_samples(encoding, &mut values);
            let counted =
                Scale::of_field(field).and_then(|scale| Some((scale, counts(scale, &values)?)));
            if field.scale.is_some() || counted.is_some() {
                bits = 64;
            }
            if let Some((scale, (gains, counts))) = counted {
                error_bits =
                    likely_bits(&mut surprises(&gains, scale, &counts, &values), self.total);
                values = counts;
            }
        } else if make_signed_if_smoother(&mut values, bits) {
            encoding.number = Number::Signed;
        }
        let change =
            |[last, value]: &[i64; 2]| value.wrapping_sub(*last) << (64 - bits) >> (64 - bits);
        let (mut changes, mut bends) =
            (Vec::with_capacity(values.len()), Vec::with_capacity(values.len()));
        let mut rest = &values[..];
        for stretch in self.stretches.iter().filter_map(|rows| rest.split_off(..rows.len())) {
            let start = changes.len();
            changes.extend(stretch.array_windows().map(change));
            bends.extend(changes[start..].array_windows().map(change));
        }
        let size = |all: &[i64]| {
            all.iter().map(|&one| size_bits(one as f32)).sum::<f32>() / all.len() as f32
        };
        if size(&bends) < size(&changes) {
            changes = bends;
        }
        let least = likely_bits(&mut changes, self.total).min(likely_bits(&mut values, self.total));
        // The coder does better on a whole number than on its parts, which this measure cannot see.
        let least = least + (0.15 * least).min(0.4) + error_bits;
        (self.lively_share * least + COLUMN_BITS / self.total as f32, encoding)
    }

    fn column(&self, offset: usize, encoding: Encoding) -> Vec<i64> {
        let mut values = Vec::with_capacity(self.stretches.iter().map(Range::len).sum());
        for rows in &self.stretches {
            values.extend(self.rows.column(rows.clone(), offset, encoding));
        }
        values
    }

    /// Each row of the sample that follows another, with that one first.
    pub fn pairs(&self) -> impl Iterator<Item = (&'a [u8], &'a [u8])> + Clone {
        let rows = self.stretches.iter().flat_map(|rows| rows.clone().skip(1));
        rows.map(|row| (self.rows.get(row - 1), self.rows.get(row)))
    }

    fn changes_at(&self, offset: usize) -> usize {
        match self.variety[offset] {
            true => self.pairs().filter(|(last, row)| last[offset] != row[offset]).count(),
            false => 0,
        }
    }
}

/// Whether nearly all `words` that are not zero would be floats of an everyday size.
fn looks_like_floats(words: &[i64], bits: u32) -> bool {
    let size = |word: &i64| match bits {
        32 => f32::from_bits(*word as u32).abs().into(),
        _ => f64::from_bits(word.cast_unsigned()).abs(),
    };
    let sizes = words.iter().map(size).filter(|size| *size != 0.0 && !size.is_nan());
    matches!(bits, 32 | 64)
        && 10 * sizes.clone().filter(|size| (1e-9..1e12).contains(size)).count() > 9 * sizes.count()
}
