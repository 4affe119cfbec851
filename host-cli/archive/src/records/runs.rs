//! Rows with no framing of their own, which a message has announced.

use super::layout::Known;
use super::messages::Message;

/// So many rows of one kind.
pub struct Run {
    pub row: Message,
    pub known: Known,
    pub count: u64,
}

/// Runs that take turns until their bytes are used up. They may go on into later chunks.
#[derive(Default)]
pub struct Runs {
    runs: Vec<Run>,
    bytes_left: u64,
    /// The run at hand, and how many of its rows have been taken.
    turn: usize,
    taken: u64,
}

/// What comes next: so many rows of a run, or else bytes that are none.
pub enum Stretch<'a> {
    Rows(&'a Run, usize),
    Opaque(usize),
}

impl Runs {
    pub fn in_turn(mut runs: Vec<Run>, len: u64) -> Self {
        runs.retain(|run| run.count > 0);
        Self { runs, bytes_left: len, turn: 0, taken: 0 }
    }

    /// `len` bytes of rows that are all alike.
    pub fn of(row: Message, known: Known, len: usize) -> Self {
        Self::in_turn(vec![Run { row, known, count: u64::MAX }], len as u64)
    }

    /// `len` bytes that are not worth a look, since they are compressed.
    pub fn opaque(len: usize) -> Self {
        Self::in_turn(Vec::new(), len as u64)
    }

    /// Takes what comes next, if that is at most `room` bytes. A row is taken whole, even if it is longer.
    pub fn take(&mut self, room: usize) -> Option<Stretch<'_>> {
        let room = Some(self.bytes_left.min(room as u64)).filter(|&room| room > 0)?;
        if self.runs.get(self.turn).is_some_and(|run| run.count == self.taken) {
            (self.turn, self.taken) = ((self.turn + 1) % self.runs.len(), 0);
        }
        let Some(run) =
            self.runs.get(self.turn).filter(|run| run.row.len as u64 <= self.bytes_left)
        else {
            self.bytes_left -= room;
            return Some(Stretch::Opaque(room as usize));
        };
        let count = (room / run.row.len as u64).clamp(1, run.count - self.taken);
        self.taken += count;
        self.bytes_left -= count * run.row.len as u64;
        Some(Stretch::Rows(run, count as usize))
    }
}
