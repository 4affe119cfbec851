//! One context's Huffman code, read in place: a list of groups of bins, shortest codes first.
//!
//! Codes are compared as *points*: 16-bit numbers that start with the code. A code of length `n`
//! owns 2^(16 - n) points, and a complete code owns them all.

#[cfg(feature = "alloc")]
use super::bin::Bin;
use super::bin::{Record, Tag};

pub const MAX_CODE_LEN: u8 = 15;
pub const POINT_BITS: u8 = 16;
pub const POINTS: u32 = 1 << POINT_BITS;
#[cfg(feature = "alloc")]
pub const MAX_GROUP_BINS: usize = u8::MAX as usize;

/// What a writer must know of a bin.
#[derive(Clone, Copy, Debug)]
pub struct Coding {
    pub code: u16,
    /// The length of the code.
    pub len: u8,
    pub tag: Tag,
}

/// A bin with its code.
#[cfg(feature = "alloc")]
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
    prefix_len: u8,
}

impl Group {
    /// The bytes before the records.
    pub const OVERHEAD: usize = 2;

    #[inline(always)]
    pub fn at(codebook: &[u8], place: GroupPlace) -> Option<Self> {
        let &[lengths, count, ..] = codebook.get(place.offset..)? else { return None };
        let prefix_len = (lengths >> 4) + 1;
        Some(Self { place, len: lengths & 15, count: count.into(), prefix_len })
    }

    /// Appends a group of `symbols`, whose codes are equally long.
    #[cfg(feature = "alloc")]
    pub fn write(symbols: &[Symbol], out: &mut alloc::vec::Vec<u8>) {
        let records = symbols.iter().map(|symbol| symbol.record());
        let prefix_len = records.clone().map(Record::prefix_len).max().unwrap_or(1);
        out.extend([(prefix_len as u8 - 1) << 4 | symbols[0].len, symbols.len() as u8]);
        for record in records {
            out.push(record.tag.0);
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
    #[cfg(feature = "alloc")]
    pub fn symbol(self, codebook: &[u8], index: usize) -> Option<Symbol> {
        let record = self.record(codebook, index)?;
        let next_context = record.tag.next_context();
        Some(Symbol { bin: record.bin()?, code: self.code(index), len: self.len, next_context })
    }

    #[inline(always)]
    fn code(self, index: usize) -> u16 {
        ((self.place.first_point >> (POINT_BITS - self.len)) as usize + index) as u16
    }

    #[inline(always)]
    fn record(self, codebook: &[u8], index: usize) -> Option<Record> {
        Record::at(codebook, self.record_offset(index) as u16, self.prefix_len)
    }

    #[inline(always)]
    fn record_offset(self, index: usize) -> usize {
        self.place.offset + Self::OVERHEAD + index * (1 + usize::from(self.prefix_len))
    }
}

/// The length and the record of the code that owns `point`, in the group at `place` or a later one.
#[inline(always)]
pub fn decode(codebook: &[u8], mut place: GroupPlace, point: u32) -> Option<(u8, Record)> {
    loop {
        let group = Group::at(codebook, place)?;
        let index = (point.wrapping_sub(place.first_point) >> (POINT_BITS - group.len)) as usize;
        if index < group.count {
            return Some((group.len, group.record(codebook, index)?));
        }
        place = group.following();
    }
}

/// The narrowest bin that holds a residual of `steps`, or else the escape. It looks at each bin.
#[inline(always)]
pub fn search(codebook: &[u8], mut place: GroupPlace, steps: Option<i32>) -> Option<Coding> {
    let mut best = Coding { code: 0, len: 0, tag: Tag(0) };
    let mut best_rank = u8::MAX;
    while place.first_point < POINTS && best_rank > 0 {
        let group = Group::at(codebook, place)?;
        for index in 0..group.count {
            let record = group.record(codebook, index)?;
            if let Some(rank) = record.rank_for(steps).filter(|&rank| rank < best_rank) {
                best = Coding { code: group.code(index), len: group.len, tag: record.tag };
                best_rank = rank;
            }
        }
        place = group.following();
    }
    (best_rank < u8::MAX).then_some(best)
}
