//! A journal's state as plain words, for RAM that outlasts sleep. Any bits are safe to load.

use super::block::state::SLOTS;

/// Raise it whenever the words or their meaning change, since they can outlast an update too.
const LAYOUT: u32 = 1;

/// The check, the books, the state, its slots and its channels.
pub const fn words_for(channels: usize) -> usize {
    1 + 17 + 12 + 2 * SLOTS + 7 * channels
}

/// Saves fields to words, or loads them from there. So each type lists its fields only once.
pub struct Exchange<'a> {
    rest: &'a mut [u32],
    is_saving: bool,
    check: u32,
    has_run_out: bool,
}

impl<'a> Exchange<'a> {
    /// The check also covers the `setting`, which must be the same on both occasions.
    pub fn new(words: &'a mut [u32], is_saving: bool, setting: [u32; 4]) -> Self {
        let check = setting.into_iter().fold(LAYOUT, mix);
        Self { rest: words, is_saving, check, has_run_out: false }
    }

    pub fn words(&mut self, fields: &mut [u32]) {
        let Some(words) = self.rest.split_off_mut(..fields.len()) else {
            self.has_run_out = true;
            return;
        };
        let (from, to) = if self.is_saving { (fields, words) } else { (words, fields) };
        self.check = from.iter().zip(to).fold(self.check, |check, (&word, to)| {
            *to = word;
            mix(check, word)
        });
    }

    pub fn word(&mut self, field: &mut u32) {
        self.words(core::slice::from_mut(field));
    }

    pub fn long(&mut self, field: &mut u64) {
        let mut halves = [*field as u32, (*field >> 32) as u32];
        self.words(&mut halves);
        *field = u64::from(halves[1]) << 32 | u64::from(halves[0]);
    }

    pub fn bytes(&mut self, fields: &mut [u8; 4]) {
        let mut word = u32::from_le_bytes(*fields);
        self.word(&mut word);
        *fields = word.to_le_bytes();
    }

    /// The check of all the words, unless there were too few. It is never 0.
    pub fn finish(self) -> Option<u32> {
        (!self.has_run_out).then_some(self.check.max(1))
    }
}

/// Each step can be undone, so a change in one word always shows. A CRC takes four times as long.
fn mix(check: u32, word: u32) -> u32 {
    (check ^ word).wrapping_mul(0x9E37_79B1).rotate_left(15)
}
