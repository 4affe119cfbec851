//! The BBC micro:bit: an nRF51822, with a Cortex-M0 and 16 KiB of RAM.

use super::Register;

/// The board's name in QEMU.
pub const NAME: &str = "microbit";
/// The instructions in two SysTick ticks, at 16 MHz and one instruction a nanosecond.
pub const TWO_TICKS: u32 = 125;

const UART: usize = 0x4000_2000;
const START_RX: Register = Register(UART);
const START_TX: Register = Register(UART + 0x008);
const RX_READY: Register = Register(UART + 0x108);
const TX_READY: Register = Register(UART + 0x11C);
const ENABLE: Register = Register(UART + 0x500);
const RX_DATA: Register = Register(UART + 0x518);
const TX_DATA: Register = Register(UART + 0x51C);

const START_TIMER: Register = Register(0x4000_8000);

pub fn start_uart() {
    ENABLE.write(4);
    START_RX.write(1);
    START_TX.write(1);
    // QEMU looks for the first byte only while some timer runs. The chip needs none.
    START_TIMER.write(1);
}

pub fn try_read() -> Option<u8> {
    (RX_READY.read() != 0).then(|| {
        // First, because reading the data raises the event again if another byte waits.
        RX_READY.write(0);
        RX_DATA.read() as u8
    })
}

pub fn write(byte: u8) {
    TX_READY.write(0);
    TX_DATA.write(byte.into());
    while TX_READY.read() == 0 {}
}
