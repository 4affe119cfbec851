//! A model, read where it lies in the codebook.

use super::bytes::{OFFSET_LEN, bytes_at, offset_at};
use super::code::GroupPlace;
use super::predictor::Order;
use super::{read_shortcuts, write_shortcuts};
use crate::packed::error::Error;

/// The bytes that a model starts with: its order, its flags and its step.
pub const SETTINGS_LEN: usize = 6;

/// A model's second byte.
#[derive(Clone, Copy, Debug)]
pub struct Flags(u8);

impl Flags {
    pub const CONTEXTS: u8 = 0b111;
    pub const READ_SHORTCUTS: u8 = 1 << 3;
    pub const WRITE_SHORTCUTS: u8 = 1 << 4;
    const RESERVED: u8 = 0b111 << 5;

    #[inline(always)]
    fn has(self, flag: u8) -> bool {
        self.0 & flag != 0
    }
}

/// A channel's model, read in place. The offsets that it gives count from the codebook's start.
#[derive(Clone, Copy, Debug)]
pub struct Model<'a> {
    pub(super) codebook: &'a [u8],
    start: u16,
    settings: &'a [u8; SETTINGS_LEN],
}

impl<'a> Model<'a> {
    /// The model of `channel`, in a codebook that has passed [`check_all`](Self::check_all).
    #[inline(always)]
    pub fn of(codebook: &'a [u8], channel: usize) -> Option<Self> {
        Self::at(codebook, offset_at(codebook, OFFSET_LEN * channel)?)
    }

    /// Checks that each of `channels` channels has a model that uses only what this release knows.
    #[inline(always)]
    pub fn check_all(codebook: &'a [u8], channels: usize) -> Result<(), Error> {
        for channel in 0..channels {
            let model = Self::of(codebook, channel).ok_or(Error::InvalidCodebook)?;
            let [order, ..] = *model.settings;
            Order::new(order).ok_or(Error::UnknownOrder(order))?;
            if model.flags().has(Flags::RESERVED) {
                return Err(Error::ReservedBits);
            }
        }
        Ok(())
    }

    /// The model again, from its [`start`](Self::start), which is all that a device keeps.
    #[inline(always)]
    pub fn at(codebook: &'a [u8], start: u16) -> Option<Self> {
        let settings = bytes_at(codebook, start.into())?;
        Some(Self { codebook, start, settings })
    }

    #[inline(always)]
    pub fn start(self) -> u16 {
        self.start
    }

    #[inline(always)]
    pub fn order(self) -> Order {
        Order::new(self.settings[0]).unwrap_or_default()
    }

    #[inline(always)]
    pub fn contexts(self) -> usize {
        usize::from(self.flags().0 & Flags::CONTEXTS) + 1
    }

    /// What the numbers in value bins are multiplied by.
    #[inline(always)]
    pub fn step(self) -> u32 {
        let [_order, _flags, step @ ..] = *self.settings;
        u32::from_le_bytes(step)
    }

    /// Where the code of `context` starts.
    #[inline(always)]
    pub fn code(self, context: u8) -> Option<GroupPlace> {
        if usize::from(context) >= self.contexts() {
            return None;
        }
        let offsets = self.code_offsets();
        let offset = offset_at(self.codebook, offsets + OFFSET_LEN * usize::from(context))?;
        Some(GroupPlace::first(offsets + usize::from(offset)))
    }

    /// Where the read shortcuts start, if there are any.
    #[inline(always)]
    pub fn read_shortcuts(self) -> Option<usize> {
        self.flags().has(Flags::READ_SHORTCUTS).then_some(self.after_code_offsets())
    }

    /// Where the write shortcuts start, if there are any.
    #[inline(always)]
    pub fn write_shortcuts(self) -> Option<usize> {
        self.flags().has(Flags::WRITE_SHORTCUTS).then_some(self.after_read_shortcuts())
    }

    #[inline(always)]
    fn flags(self) -> Flags {
        Flags(self.settings[1])
    }

    #[inline(always)]
    fn code_offsets(self) -> usize {
        usize::from(self.start) + SETTINGS_LEN
    }

    #[inline(always)]
    fn after_code_offsets(self) -> usize {
        self.code_offsets() + OFFSET_LEN * self.contexts()
    }

    #[inline(always)]
    fn after_read_shortcuts(self) -> usize {
        let tables = if self.flags().has(Flags::READ_SHORTCUTS) { self.contexts() } else { 0 };
        self.after_code_offsets() + read_shortcuts::TABLE_LEN * tables
    }

    #[inline(always)]
    pub(super) fn after_write_shortcuts(self) -> usize {
        let tables = if self.flags().has(Flags::WRITE_SHORTCUTS) { self.contexts() } else { 0 };
        self.after_read_shortcuts() + write_shortcuts::TABLE_LEN * tables
    }
}
