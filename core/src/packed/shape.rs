//! The rows that samples make.

use super::error::Error;
use super::sample::{Sample, SampleType};

/// What a row is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Shape {
    pub sample_type: SampleType,
    pub channels: u8,
}

impl Shape {
    pub fn row_bytes(self) -> usize {
        self.sample_type.bytes() * usize::from(self.channels)
    }

    /// Checks that a decoder of `T`s with state for `channels` channels can read such rows.
    pub fn check<T: Sample>(self, channels: usize) -> Result<(), Error> {
        if !T::TYPE.holds(self.sample_type) {
            Err(Error::WrongSampleType(self.sample_type))
        } else if usize::from(self.channels) > channels {
            Err(Error::WrongChannels(self.channels))
        } else {
            Ok(())
        }
    }
}
