//! The flash that a journal needs, and the drivers that give it.

use super::nor_flash::{NorFlash, ReadNorFlash};
use crate::journal::ring::FlashSizes;

/// NOR flash. Every `NorFlash` is one: that of `embedded-storage-async`, or in the module `blocking`
/// that of `embedded-storage`.
///
/// Implement it yourself only if the sizes are not known until run time.
#[super::flavour(AFIT)]
#[allow(async_fn_in_trait, reason = "a future is `Send` if the driver's are")]
pub trait Flash {
    /// The driver's error.
    type Error;

    /// Its sizes, which must not change.
    fn sizes(&self) -> FlashSizes;
    /// Fills `bytes`, which are whole words and aligned to four bytes.
    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error>;
    /// Writes `bytes`, which are likewise. No word is written twice.
    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error>;
    /// Erases whole sectors, to all ones or all zeros.
    async fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error>;

    /// Lends the flash, so that a function which is generic over `Flash` has it back afterwards.
    ///
    /// A plain `&mut` does that for a `NorFlash`. Rust allows no second such rule for all others.
    fn lend(&mut self) -> Lent<'_, Self>
    where
        Self: Sized,
    {
        Lent(self)
    }
}

/// What [`Flash::lend`] gives.
#[derive(Debug)]
pub struct Lent<'a, F>(pub &'a mut F);

#[super::flavour(AFIT)]
impl<F: Flash> Flash for Lent<'_, F> {
    type Error = F::Error;

    fn sizes(&self) -> FlashSizes {
        self.0.sizes()
    }

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), F::Error> {
        self.0.read(offset, bytes).await
    }

    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), F::Error> {
        self.0.write(offset, bytes).await
    }

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), F::Error> {
        self.0.erase(from, to).await
    }
}

#[super::flavour(AFIT)]
impl<F: NorFlash> Flash for F {
    type Error = F::Error;

    fn sizes(&self) -> FlashSizes {
        let word = F::WRITE_SIZE.max(F::READ_SIZE);
        FlashSizes { word, sector: F::ERASE_SIZE, capacity: self.capacity() }
    }

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), F::Error> {
        ReadNorFlash::read(self, offset, bytes).await
    }

    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), F::Error> {
        NorFlash::write(self, offset, bytes).await
    }

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), F::Error> {
        NorFlash::erase(self, from, to).await
    }
}
