//! Looking up the next six bits of a payload in a model's read shortcuts and links.

use core::hint::cold_path;

use super::annex::Annex;
use super::bin::Advance;
use super::bytes::bytes_at;
use super::code::{self, POINT_BITS};
use super::in_place::Model;
use super::links::{MOST_BITS, TARGET_LEN, Target};
use super::read_shortcuts::{SLOT_BITS, SLOTS};

/// What a model has for each way in which those bits can fall.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotKind {
    Nothing,
    /// Two bytes: a read shortcut, or else a link.
    Shortcut,
    /// A link.
    Link,
}

/// Where a model's slots and targets are, in as few bytes as will do.
#[derive(Clone, Copy, Debug)]
pub struct SlotPlaces {
    pub kind: SlotKind,
    /// From the start of the codebook.
    slots: u16,
    /// From the start of the slots. If there are no links, this is past the end.
    targets: u16,
}

impl SlotPlaces {
    pub const NONE: Self = Self { kind: SlotKind::Nothing, slots: 0, targets: 0 };

    #[inline(always)]
    pub fn of(model: Model<'_>) -> Self {
        let annex = Annex::of(model).filter(|annex| annex.has_targets());
        let (kind, slots) = match (model.read_shortcuts(), annex) {
            (Some(shortcuts), _) => (SlotKind::Shortcut, shortcuts),
            (None, Some(annex)) => (SlotKind::Link, annex.links),
            (None, None) => return Self::NONE,
        };
        let targets = annex.map_or(u16::MAX, |annex| (annex.targets - slots) as u16);
        Self { kind, slots: slots as u16, targets }
    }

    /// The slots, if they have `N` bytes each.
    #[inline(always)]
    pub fn open<const N: usize>(self, codebook: &[u8]) -> Option<Slots<'_, N>> {
        let (_, bytes) = codebook.split_at_checked(self.slots.into())?;
        Some(Slots { slots: bytes.as_chunks().0, targets: self.targets.into() })
    }
}

/// The codebook from a model's slots on. One slice for all keeps a decoding loop in registers.
#[derive(Clone, Copy)]
pub struct Slots<'a, const N: usize> {
    slots: &'a [[u8; N]],
    targets: usize,
}

impl<const N: usize> Slots<'_, N> {
    /// The slot for `bits` in `context`.
    #[inline(always)]
    pub fn get(self, context: usize, bits: u32) -> Option<[u8; N]> {
        self.slots.get(SLOTS * context + (bits >> (32 - SLOT_BITS)) as usize).copied()
    }

    /// The residual in steps that `bits` start with, if it lies in a value bin and `link` leads there.
    #[inline(always)]
    pub fn follow(self, link: u8, bits: u32) -> Option<(u32, Advance)> {
        let bytes = self.slots.as_flattened();
        let target = bytes_at(bytes, self.targets + TARGET_LEN * usize::from(link))?;
        let target = Target(u32::from_le_bytes(*target));
        if target.is_group() {
            cold_path();
            let (len, record) = code::decode(bytes, target.group(), bits >> POINT_BITS)?;
            return record.decode_short(len, bits, MOST_BITS);
        }
        Some(target.decode_in_bin(bits))
    }
}
