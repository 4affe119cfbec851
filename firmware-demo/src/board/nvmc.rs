//! The nRF51's flash, through its non-volatile memory controller.

use core::ops::Range;

use embedded_storage::nor_flash::{self, ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};

use super::Register;

/// The part of the flash that `memory.x` keeps free of the program.
pub const LOG_REGION: Range<u32> = 0x2_0000..0x4_0000;

const NVMC: usize = 0x4001_E000;
const READY: Register = Register(NVMC + 0x400);
const CONFIG: Register = Register(NVMC + 0x504);
const ERASE_PAGE: Register = Register(NVMC + 0x508);

#[derive(Clone, Copy)]
enum Mode {
    Read = 0,
    Write = 1,
    Erase = 2,
}

/// The chip's flash. As with a HAL's driver, offset 0 is the program, but this one refuses to go there.
pub struct Flash;

fn in_mode(mode: Mode, work: impl FnOnce()) {
    CONFIG.write(mode as u32);
    wait();
    work();
    wait();
    CONFIG.write(Mode::Read as u32);
}

fn wait() {
    while READY.read() & 1 == 0 {}
}

fn words_from(offset: u32) -> impl Iterator<Item = Register> {
    (offset as usize..).step_by(4).map(Register)
}

fn check_start(offset: u32) -> Result<(), NorFlashErrorKind> {
    if offset < LOG_REGION.start { Err(NorFlashErrorKind::OutOfBounds) } else { Ok(()) }
}

impl ErrorType for Flash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = 4;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), NorFlashErrorKind> {
        check_start(offset)?;
        nor_flash::check_read(self, offset, bytes.len())?;
        for (bytes, word) in bytes.as_chunks_mut().0.iter_mut().zip(words_from(offset)) {
            *bytes = word.read().to_le_bytes();
        }
        Ok(())
    }

    fn capacity(&self) -> usize {
        LOG_REGION.end as usize
    }
}

impl NorFlash for Flash {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = 1024;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), NorFlashErrorKind> {
        check_start(from)?;
        nor_flash::check_erase(self, from, to)?;
        for page in (from..to).step_by(Self::ERASE_SIZE) {
            in_mode(Mode::Erase, || ERASE_PAGE.write(page));
        }
        Ok(())
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), NorFlashErrorKind> {
        check_start(offset)?;
        nor_flash::check_write(self, offset, bytes.len())?;
        for (&bytes, word) in bytes.as_chunks().0.iter().zip(words_from(offset)) {
            in_mode(Mode::Write, || word.write(u32::from_le_bytes(bytes)));
        }
        Ok(())
    }
}
