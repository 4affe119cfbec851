//! Bytes at scattered addresses, laid end to end.

use std::ops::Range;

pub const ERASED: u8 = 0xFF;
/// Tools leave out what is erased, even inside a block. No block of ours is longer than this.
const LONGEST_GAP: u64 = 64 << 10;
/// The gaps together take no more than this, and a few times the data.
const ROOM_FOR_GAPS: u64 = 4 << 20;
const GAPS_TO_DATA: u64 = 4;
/// The last page may end in erased bytes too.
const TAIL: usize = 4096;
/// Each board has room for any address of 32 bits. The prime keeps their ids apart.
const BOARD_LEN: u64 = 1 << 33;
const BOARDS: u64 = 1_000_000_007;

#[derive(Default)]
pub struct Memory {
    data: Vec<u8>,
    runs: Vec<Run>,
    /// An image may serve several boards, whose addresses then lie one behind another.
    board: u64,
    pub has_several_boards: bool,
}

struct Run {
    address: u64,
    /// Its place in the data.
    bytes: Range<usize>,
}

impl Run {
    fn end(&self) -> u64 {
        self.address + self.bytes.len() as u64
    }
}

impl Memory {
    /// What follows is for the board with this `id`.
    pub fn choose_board(&mut self, id: u32) {
        self.has_several_boards |= !self.runs.is_empty() && self.board != u64::from(id);
        self.board = id.into();
    }

    pub fn put(&mut self, address: u64, bytes: &[u8]) {
        let address = (self.board % BOARDS * BOARD_LEN).saturating_add(address);
        let start = self.data.len();
        self.data.extend(bytes);
        match self.runs.last_mut() {
            Some(last) if last.end() == address => last.bytes.end = self.data.len(),
            _ if bytes.is_empty() => {}
            _ => self.runs.push(Run { address, bytes: start..self.data.len() }),
        }
    }

    /// All bytes in the order of their addresses. Gaps are erased flash, and long ones are shortened.
    pub fn flatten<E>(
        mut self,
        bad: &mut impl FnMut(String) -> Result<(), E>,
    ) -> Result<Vec<u8>, E> {
        self.runs.sort_by_key(|run| run.address);
        let mut flash = Vec::new();
        let mut end = self.runs.first().map_or(0, |first| first.address);
        for (run, gap) in self.runs.iter().zip([0].into_iter().chain(self.gaps())) {
            let gap = gap.min(run.address.saturating_sub(end));
            flash.resize(flash.len() + gap as usize, ERASED);
            let given = &flash[flash.len() - end.saturating_sub(run.address) as usize..];
            let bytes = &self.data[run.bytes.clone()];
            if let Some(at) = given.iter().zip(bytes).position(|(one, other)| one != other) {
                bad(format!(
                    "address {:#x} has two different values",
                    (run.address + at as u64) % BOARD_LEN
                ))?;
            }
            flash.extend(bytes.get(given.len()..).unwrap_or_default());
            end = end.max(run.end());
        }
        flash.resize(flash.len() + TAIL, ERASED);
        Ok(flash)
    }

    /// The gap behind each run. Those that are short beside their run get their room first.
    fn gaps(&self) -> Vec<u64> {
        let gap = |[run, next]: &[Run; 2]| next.address.saturating_sub(run.end()).min(LONGEST_GAP);
        let mut gaps: Vec<u64> = self.runs.array_windows().map(gap).collect();
        let mut order = Vec::from_iter(0..gaps.len());
        order.sort_by_key(|&at| gaps[at] / self.runs[at].bytes.len() as u64);
        let mut room = ROOM_FOR_GAPS + GAPS_TO_DATA * self.data.len() as u64;
        for at in order {
            gaps[at] = gaps[at].min(room);
            room -= gaps[at];
        }
        gaps
    }
}
