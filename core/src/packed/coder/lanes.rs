//! Decoding in several lanes side by side: the parts of one payload, or several payloads.
//!
//! Each lookup has to wait for the one before it, which leaves most of a processor idle. Marks tell
//! where in the payload further codes start, so that it can follow several such chains at once.

use serde::{Deserialize, Serialize};

use super::Invalid;
use super::table_decoder::{Codes, Lookup, Step, Table, WORD_BITS, Window};
use crate::bits::peek_word;
use crate::packed::sample::Sample;

pub const LANES: usize = 4;

/// Where a code starts. The default is the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mark {
    /// The bits and the residuals before it.
    pub bits: u32,
    pub rows: u32,
    pub context: u8,
}

/// The start of each lane but the first.
pub type Marks = [Mark; LANES - 1];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Lane {
    /// In bits.
    pub position: usize,
    pub row: usize,
    /// Where its context's entries start.
    pub entries: usize,
}

/// Decodes all of `coded` into `residuals`, which are zeros, and returns where the last code ends.
pub fn decode_marked<T: Sample>(
    table: &Table,
    coded: &[u8],
    marks: &Marks,
    residuals: &mut [T],
) -> Result<usize, Invalid> {
    let lane = |mark: Mark| {
        let entries = table.entries_of(mark.context).ok_or(Invalid)?;
        Ok(Lane { position: mark.bits as usize, row: mark.rows as usize, entries })
    };
    let starts = [lane(Mark::default())?, lane(marks[0])?, lane(marks[1])?, lane(marks[2])?];
    let ends = [starts[1].row, starts[2].row, starts[3].row, residuals.len()];
    if !ends.is_sorted() {
        return Err(Invalid);
    }
    let [reached @ .., last] = decode(table, coded, starts, ends, residuals);
    if reached == starts[1..] { Ok(last.position) } else { Err(Invalid) }
}

/// Follows each of the `lanes` up to its row among the `ends`, and returns where they have come to.
/// Their rows of `residuals` are zeros, and lie one behind the other.
pub fn decode<T: Sample>(
    table: &Table,
    coded: &[u8],
    mut lanes: [Lane; LANES],
    ends: [usize; LANES],
    residuals: &mut [T],
) -> [Lane; LANES] {
    let follow = match table.codes {
        Codes::WithRuns => one_by_one,
        Codes::Long => in_step::<T, 1>,
        Codes::Short => in_step::<T, 2>,
    };
    follow(table.lookup(), coded, &mut lanes, ends, residuals);
    for (lane, end) in lanes.iter_mut().zip(ends) {
        let mut window = Window::at(coded, lane.position);
        while lane.row < end {
            lane.row += table.decode(&mut window, &mut lane.entries, &mut residuals[lane.row]);
        }
        lane.position = window.position;
    }
    lanes
}

impl Lane {
    /// Its next 57 bits or more, unless the payload is about to end.
    #[inline(always)]
    fn peek(&self, coded: &[u8]) -> Option<u64> {
        let bytes = coded.get(self.position / 8..self.position / 8 + 8)?;
        Some(u64::from_be_bytes(bytes.try_into().ok()?) << (self.position % 8))
    }

    /// Takes a residual from `word`, which has its next `bits` or more, and loses at most those.
    #[inline(always)]
    fn take<T: Sample>(&mut self, word: &mut u64, bits: u8, lookup: Lookup<'_>, coded: &[u8]) -> T {
        let step = match lookup.within(bits, word, self.entries) {
            Some(step) => step,
            None => {
                let step = lookup.search(peek_word(coded, self.position), self.entries);
                *word = peek_word(coded, self.position + step.bits);
                step
            }
        };
        (self.position, self.entries) = (self.position + step.bits, step.entries);
        T::from_word(step.residual)
    }
}

/// Goes on until one of the `lanes` is at its end, or near that of the payload.
#[inline(never)]
fn one_by_one<T: Sample>(
    lookup: Lookup<'_>,
    coded: &[u8],
    lanes: &mut [Lane; LANES],
    ends: [usize; LANES],
    residuals: &mut [T],
) {
    let mut own = *lanes;
    'all: loop {
        for (lane, end) in own.iter_mut().zip(ends) {
            let Some(word) = lane.peek(coded).filter(|_| lane.row < end) else { break 'all };
            let Step { residual, rows, bits, entries } = lookup.any(word, lane.entries);
            residuals[lane.row] = T::from_word(residual);
            *lane = Lane { position: lane.position + bits, row: lane.row + rows, entries };
        }
    }
    *lanes = own;
}

/// Likewise where each code is one residual, so that all lanes move alike, by one or two `CODES` a word.
#[inline(never)]
fn in_step<T: Sample, const CODES: usize>(
    lookup: Lookup<'_>,
    coded: &[u8],
    lanes: &mut [Lane; LANES],
    ends: [usize; LANES],
    residuals: &mut [T],
) {
    let shares = core::array::from_fn(|at| lanes[at].row..ends[at]);
    let Ok(shares) = residuals.get_disjoint_mut(shares) else { return };
    let [first, second, third, fourth] =
        shares.map(|share| share.as_chunks_mut::<CODES>().0.iter_mut());
    // All is written out, since with loops the lanes stay in memory, which takes twice as long.
    let [mut a, mut b, mut c, mut d] = *lanes;
    let (mut rows, bits) = (0, WORD_BITS / CODES as u8);
    for (((first, second), third), fourth) in first.zip(second).zip(third).zip(fourth) {
        let words = (a.peek(coded), b.peek(coded), c.peek(coded), d.peek(coded));
        let (Some(mut of_a), Some(mut of_b), Some(mut of_c), Some(mut of_d)) = words else { break };
        first[0] = a.take(&mut of_a, bits, lookup, coded);
        second[0] = b.take(&mut of_b, bits, lookup, coded);
        third[0] = c.take(&mut of_c, bits, lookup, coded);
        fourth[0] = d.take(&mut of_d, bits, lookup, coded);
        if CODES == 2 {
            first[1] = a.take(&mut of_a, bits, lookup, coded);
            second[1] = b.take(&mut of_b, bits, lookup, coded);
            third[1] = c.take(&mut of_c, bits, lookup, coded);
            fourth[1] = d.take(&mut of_d, bits, lookup, coded);
        }
        rows += CODES;
    }
    *lanes = [a, b, c, d].map(|lane| Lane { row: lane.row + rows, ..lane });
}
