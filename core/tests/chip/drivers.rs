//! The traits through which a chip is used.

use std::ops::{Deref, DerefMut};

use embassy_futures::yield_now;
use embedded_storage::nor_flash::{self, ErrorType, NorFlashErrorKind};
use embedded_storage_async::nor_flash as asynchronous;
use hufflet::journal::{Flash, FlashSizes};

use super::{Chip, Fault};

/// Each operation waits before and after its work, so that a future can be dropped at both places.
impl Flash for &mut Chip {
    type Error = Fault;

    fn sizes(&self) -> FlashSizes {
        FlashSizes {
            word: self.word,
            sector: self.sector,
            capacity: self.bytes.len() - self.partition,
        }
    }

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Fault> {
        assert!(bytes.as_ptr().cast::<u32>().is_aligned());
        bytes.fill(0x55);
        yield_now().await;
        self.read_now(offset, bytes)
    }

    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Fault> {
        assert!(bytes.as_ptr().cast::<u32>().is_aligned());
        let mut guard = MustFinish(self.forbids_drops);
        yield_now().await;
        let written = self.write_now(offset, bytes);
        yield_now().await;
        guard.0 = false;
        drop(guard);
        written
    }

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), Fault> {
        yield_now().await;
        let erased = self.erase_now(from, to);
        yield_now().await;
        erased
    }
}

struct MustFinish(bool);

impl Drop for MustFinish {
    fn drop(&mut self) {
        assert!(!self.0 || std::thread::panicking(), "a write's future was dropped");
    }
}

/// A chip behind the traits of `embedded-storage`, blocking and async, whose sizes are constants.
#[derive(Clone)]
pub struct Driver<const WORD: usize, const SECTOR: usize>(pub Chip);

impl<const WORD: usize, const SECTOR: usize> Driver<WORD, SECTOR> {
    /// A used chip, all of which may be written. A failed operation does not cut the power.
    pub fn new(sectors: usize) -> Self {
        let chip = Chip::new(WORD, SECTOR, sectors - 2).with_old_data();
        Self(Chip { cuts_power: false, ..chip.in_partition(0..sectors * SECTOR) })
    }
}

impl<const WORD: usize, const SECTOR: usize> Deref for Driver<WORD, SECTOR> {
    type Target = Chip;

    fn deref(&self) -> &Chip {
        &self.0
    }
}

impl<const WORD: usize, const SECTOR: usize> DerefMut for Driver<WORD, SECTOR> {
    fn deref_mut(&mut self) -> &mut Chip {
        &mut self.0
    }
}

impl<const WORD: usize, const SECTOR: usize> ErrorType for Driver<WORD, SECTOR> {
    type Error = NorFlashErrorKind;
}

macro_rules! driver {
    ($traits:ident $($async:ident)?) => {
        impl<const WORD: usize, const SECTOR: usize> $traits::ReadNorFlash for Driver<WORD, SECTOR> {
            const READ_SIZE: usize = WORD;

            $($async)? fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
                self.read_now(offset, bytes).or(Err(NorFlashErrorKind::Other))
            }

            fn capacity(&self) -> usize {
                self.bytes.len()
            }
        }

        impl<const WORD: usize, const SECTOR: usize> $traits::NorFlash for Driver<WORD, SECTOR> {
            const WRITE_SIZE: usize = WORD;
            const ERASE_SIZE: usize = SECTOR;

            $($async)? fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
                self.erase_now(from, to).or(Err(NorFlashErrorKind::Other))
            }

            $($async)? fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
                self.write_now(offset, bytes).or(Err(NorFlashErrorKind::Other))
            }
        }
    };
}
driver!(nor_flash);
driver!(asynchronous async);
