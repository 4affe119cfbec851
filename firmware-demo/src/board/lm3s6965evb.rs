//! The Stellaris LM3S6965 evaluation board, with a Cortex-M3 and 64 KiB of RAM.

use super::Register;

/// The board's name in QEMU.
pub const NAME: &str = "lm3s6965evb";
/// The instructions in two SysTick ticks, at 12.5 MHz and one instruction a nanosecond.
pub const TWO_TICKS: u32 = 160;
/// Where its RAM starts.
pub const RAM: usize = 0x2000_0000;

const UART: usize = 0x4000_C000;
const DATA: Register = Register(UART);
const FLAGS: Register = Register(UART + 0x18);
const LINE_CONTROL: Register = Register(UART + 0x2C);
const CONTROL: Register = Register(UART + 0x30);

const RX_EMPTY: u32 = 1 << 4;
const TX_FULL: u32 = 1 << 5;
const EIGHT_BITS_WITH_FIFOS: u32 = 0x70;
const ENABLED_BOTH_WAYS: u32 = 0x301;

pub fn start_uart() {
    LINE_CONTROL.write(EIGHT_BITS_WITH_FIFOS);
    CONTROL.write(ENABLED_BOTH_WAYS);
}

pub fn try_read() -> Option<u8> {
    (FLAGS.read() & RX_EMPTY == 0).then(|| DATA.read() as u8)
}

pub fn write(byte: u8) {
    while FLAGS.read() & TX_FULL != 0 {}
    DATA.write(byte.into());
}
