//! The annex: links and a write index, in a gap between a model's shortcuts and its first code.
//!
//! Codes are found by offsets, so a reader that does not know of it never looks there.

use super::bytes::bytes_at;
use super::in_place::Model;
use super::links::TARGET_LEN;
use super::read_shortcuts::SLOTS;

/// An annex starts with this byte and its count of targets.
pub const MARK: u8 = 0xA1;
pub const OVERHEAD: usize = 2;

/// Where the parts of an annex start. Each ends where the next starts, and any may be empty.
#[derive(Clone, Copy, Debug)]
pub struct Annex {
    /// The links, unless they stand among the read shortcuts.
    pub links: usize,
    pub targets: usize,
    pub index: usize,
    pub end: usize,
}

impl Annex {
    #[inline(always)]
    pub fn of(model: Model<'_>) -> Option<Self> {
        let start = model.after_write_shortcuts();
        let end = model.code(0)?.offset;
        let &[MARK, count] = bytes_at(model.codebook, start).filter(|_| start < end)? else {
            return None;
        };
        let links = start + OVERHEAD;
        let has_own_links = count > 0 && model.read_shortcuts().is_none();
        let targets = links + if has_own_links { SLOTS * model.contexts() } else { 0 };
        let index = targets + TARGET_LEN * usize::from(count);
        Some(Self { links, targets, index, end })
    }

    #[inline(always)]
    pub fn has_targets(self) -> bool {
        self.targets < self.index
    }

    /// Where the index starts, if there is one.
    #[inline(always)]
    pub fn index(self) -> Option<usize> {
        (self.index < self.end).then_some(self.index)
    }
}
