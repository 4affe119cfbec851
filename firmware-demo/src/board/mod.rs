//! The boards: a polled UART and an instruction counter each, as far as QEMU needs them.
//!
//! Real hardware also wants its clocks and pins set up, which is a job for its HAL.
#![allow(unsafe_code, reason = "memory-mapped registers")]

#[cfg_attr(feature = "microbit", path = "microbit.rs")]
#[cfg_attr(feature = "lm3s6965evb", path = "lm3s6965evb.rs")]
#[cfg_attr(feature = "sifive_e", path = "sifive_e.rs")]
mod chip;
#[cfg(feature = "microbit")]
mod nvmc;
#[cfg(target_arch = "arm")]
mod systick;

pub use chip::NAME;
#[cfg(feature = "microbit")]
pub use nvmc::{Flash, LOG_REGION};
#[cfg(target_arch = "riscv32")]
pub use {chip::count_instructions, chip::reset, riscv_rt::entry};
#[cfg(target_arch = "arm")]
pub use {cortex_m_rt::entry, systick::count_instructions};

use core::ops::Range;

use embedded_io::{ErrorKind, ErrorType, Read, Write};

/// How often a silent UART is polled before a read gives up: some seconds.
const PATIENCE: u32 = 30_000_000;

/// The board's first UART.
pub struct Uart(());

/// Starts the UART.
pub fn start() -> Uart {
    chip::start_uart();
    Uart(())
}

/// The flash for the journal's demo, and the region in it.
#[cfg(feature = "microbit")]
pub fn journal_flash() -> (Flash, Range<u32>) {
    (Flash, LOG_REGION.start..LOG_REGION.start + (16 << 10))
}

/// QEMU cannot write this board's flash, so RAM stands in for it. That too outlasts a reset.
#[cfg(not(feature = "microbit"))]
pub fn journal_flash() -> (crate::ram_flash::RamFlash<'static>, Range<u32>) {
    use core::sync::atomic::{AtomicBool, Ordering};

    static IS_TAKEN: AtomicBool = AtomicBool::new(false);
    assert!(!IS_TAKEN.swap(true, Ordering::Relaxed));
    const LEN: usize = 8 << 10;
    let start = core::ptr::with_exposed_provenance_mut(chip::RAM + 1024);
    // SAFETY: this RAM lies above the few statics and far below the stack, and is handed out once.
    let bytes = unsafe { core::slice::from_raw_parts_mut(start, LEN) };
    (crate::ram_flash::RamFlash(bytes), 0..LEN as u32)
}

/// Restarts the chip.
#[cfg(target_arch = "arm")]
pub fn reset() -> ! {
    cortex_m::peripheral::SCB::sys_reset()
}

impl ErrorType for Uart {
    type Error = ErrorKind;
}

impl Read for Uart {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        let Some(first) = buffer.first_mut() else {
            return Ok(0);
        };
        *first = (0..PATIENCE).find_map(|_| chip::try_read()).ok_or(ErrorKind::TimedOut)?;
        Ok(1)
    }
}

impl Write for Uart {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        bytes.iter().copied().for_each(chip::write);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        Ok(())
    }
}

/// A peripheral's 32-bit register, or a word of the log's flash, by its address. Only drivers make them.
#[derive(Clone, Copy)]
struct Register(usize);

impl Register {
    fn read(self) -> u32 {
        // SAFETY: the address is that of a register or a word of flash, outside all Rust memory.
        unsafe { core::ptr::with_exposed_provenance::<u32>(self.0).read_volatile() }
    }

    fn write(self, value: u32) {
        // SAFETY: as for `read`, and none of these registers starts a transfer to memory.
        unsafe { core::ptr::with_exposed_provenance_mut::<u32>(self.0).write_volatile(value) }
    }
}

/// Ends the emulator, so that a test sees a panic at once.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    semihosting::process::exit(101)
}
