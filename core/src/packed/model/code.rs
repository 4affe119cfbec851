//! One context's Huffman code, read in place: a list of groups of bins, shortest codes first.
//!
//! Codes are compared as *points*: 16-bit numbers that start with the code. A code of length `n`
//! owns 2^(16 - n) points, and a complete code owns them all.

use super::bin::{Bin, Record};
use super::bytes_at;

#[cfg(feature = "alloc")]
pub const MAX_CODE_LEN: u8 = 15;
pub const POINT_BITS: u8 = 16;
pub const POINTS: u32 = 1 << POINT_BITS;
#[cfg(feature = "alloc")]
pub const MAX_GROUP_BINS: usize = u8::MAX as usize;

/// A bin with its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub bin: Bin,
    pub code: u16,
    /// The length of the code.
    pub len: u8,
    pub next_context: u8,
}

#[cfg(feature = "alloc")]
impl Symbol {
    /// The points that it owns. Their number is a measure of how likely it is.
    pub fn points(self) -> core::ops::Range<u32> {
        let spare = POINT_BITS - self.len;
        u32::from(self.code) << spare..(u32::from(self.code) + 1) << spare
    }

    pub fn record(self) -> Record {
        Record::new(self.bin, self.next_context)
    }

    /// How tables code it in one go, if it is a value bin.
    pub fn direct(self) -> Option<Direct> {
        let Bin::Values { raw_bits, prefix } = self.bin else { return None };
        let base = (i64::from(prefix) - i64::from(self.code)) << raw_bits;
        Some(Direct { bits: self.len + raw_bits, base })
    }
}

/// A value bin's code and raw bits, read as one number, plus `base` are the residual in steps.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug)]
pub struct Direct {
    /// The length of the code and its raw bits.
    pub bits: u8,
    pub base: i64,
}

/// Where a group stands in the codebook, and the first point that it owns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GroupPlace {
    pub offset: usize,
    pub first_point: u32,
}

impl GroupPlace {
    /// The start of a code.
    #[inline(always)]
    pub const fn first(offset: usize) -> Self {
        Self { offset, first_point: 0 }
    }
}

/// Bins whose codes are equally long and follow one another, in records of one size.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub place: GroupPlace,
    pub len: u8,
    pub count: usize,
    prefix_len: usize,
}

impl Group {
    /// The bytes before the records.
    pub const OVERHEAD: usize = 2;

    #[inline(always)]
    pub fn at(codebook: &[u8], place: GroupPlace) -> Option<Self> {
        let &[lengths, count] = bytes_at(codebook, place.offset)?;
        let prefix_len = usize::from(lengths >> 4) + 1;
        Some(Self { place, len: lengths & 15, count: count.into(), prefix_len })
    }

    /// Appends a group of `symbols`, whose codes are equally long.
    #[cfg(feature = "alloc")]
    pub fn write(symbols: &[Symbol], out: &mut alloc::vec::Vec<u8>) {
        let records = symbols.iter().map(|symbol| symbol.record());
        let prefix_len = records.clone().map(Record::prefix_len).max().unwrap_or(1);
        out.extend([(prefix_len as u8 - 1) << 4 | symbols[0].len, symbols.len() as u8]);
        for record in records {
            out.push(record.tag);
            out.extend(&record.prefix.to_le_bytes()[..prefix_len]);
        }
    }

    /// Where the next group is. After the last, its first point is [`POINTS`].
    #[inline(always)]
    pub fn following(self) -> GroupPlace {
        let points = (self.count as u32) << (POINT_BITS - self.len);
        GroupPlace {
            offset: self.record_offset(self.count),
            first_point: self.place.first_point.wrapping_add(points),
        }
    }

    /// Its `index`th symbol.
    #[inline(always)]
    pub fn symbol(self, codebook: &[u8], index: usize) -> Option<Symbol> {
        let record = self.record(codebook, index)?;
        let first_code = self.place.first_point >> (POINT_BITS - self.len);
        Some(Symbol {
            bin: record.bin()?,
            code: (first_code + index as u32) as u16,
            len: self.len,
            next_context: record.next_context(),
        })
    }

    #[inline(always)]
    fn record(self, codebook: &[u8], index: usize) -> Option<Record> {
        let offset = self.record_offset(index);
        // One load serves every width: the word that ends with the prefix, shifted down.
        let unwanted_bytes = size_of::<i32>().checked_sub(self.prefix_len)?;
        let word = bytes_at(codebook, offset + 1 - unwanted_bytes)?;
        let prefix = i32::from_le_bytes(*word) >> (8 * unwanted_bytes);
        Some(Record { tag: *codebook.get(offset)?, prefix })
    }

    #[inline(always)]
    fn record_offset(self, index: usize) -> usize {
        self.place.offset + Self::OVERHEAD + index * (1 + self.prefix_len)
    }
}

/// The symbol that owns `point`, which lies in the group at `place` or in a later one.
#[inline(always)]
pub fn decode(codebook: &[u8], mut place: GroupPlace, point: u32) -> Option<Symbol> {
    loop {
        let group = Group::at(codebook, place)?;
        let index = (point.wrapping_sub(place.first_point) >> (POINT_BITS - group.len)) as usize;
        if index < group.count {
            return group.symbol(codebook, index);
        }
        place = group.following();
    }
}

/// The symbol with the narrowest bin that holds `steps`, or else the escape. It looks at each bin.
#[inline(always)]
pub fn search(codebook: &[u8], mut place: GroupPlace, steps: Option<i32>) -> Option<Symbol> {
    let mut best: Option<Symbol> = None;
    while place.first_point < POINTS {
        let group = Group::at(codebook, place)?;
        for index in 0..group.count {
            let symbol = group.symbol(codebook, index)?;
            let fits = symbol.bin == Bin::Escape || steps.is_some_and(|at| symbol.bin.holds(at));
            if fits && best.is_none_or(|best| symbol.bin < best.bin) {
                if matches!(symbol.bin, Bin::Values { raw_bits: 0, .. }) {
                    return Some(symbol);
                }
                best = Some(symbol);
            }
        }
        place = group.following();
    }
    best
}
