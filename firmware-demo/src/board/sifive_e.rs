//! The SiFive E series board, with an RV32IMAC core and 16 KiB of RAM.

use riscv::register::minstret;

use super::Register;

/// The board's name in QEMU.
pub const NAME: &str = "sifive_e";
/// Where its RAM starts.
pub const RAM: usize = 0x8000_0000;

const UART: usize = 0x1001_3000;
const TX_DATA: Register = Register(UART);
const RX_DATA: Register = Register(UART + 4);
const TX_CONTROL: Register = Register(UART + 8);
const RX_CONTROL: Register = Register(UART + 12);

/// In a data register: the queue is full (sending) or empty (receiving).
const BLOCKED: u32 = 1 << 31;

pub fn start_uart() {
    TX_CONTROL.write(1);
    RX_CONTROL.write(1);
}

pub fn try_read() -> Option<u8> {
    let data = RX_DATA.read();
    (data & BLOCKED == 0).then_some(data as u8)
}

pub fn write(byte: u8) {
    while TX_DATA.read() & BLOCKED != 0 {}
    TX_DATA.write(byte.into());
}

/// Runs `work`, and returns the instructions that it took.
pub fn count_instructions(work: &mut dyn FnMut()) -> u32 {
    let before = minstret::read();
    work();
    minstret::read().wrapping_sub(before) as u32
}

/// Starts the program afresh. QEMU 7 has none of this chip's watchdog, which would do more.
pub fn reset() -> ! {
    // SAFETY: `_start` is where a reset leads. It sets up the stack and all statics anew.
    unsafe { core::arch::asm!("tail _start", options(noreturn)) }
}
