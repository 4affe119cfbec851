//! Counting instructions on Cortex-M: under `-icount shift=0`, QEMU's clock is that count.

use super::Register;
use super::chip::TWO_TICKS;

const CONTROL: Register = Register(0xE000_E010);
const RELOAD: Register = Register(0xE000_E014);
const CURRENT: Register = Register(0xE000_E018);

const OFF: u32 = 0;
const ON_PROCESSOR_CLOCK: u32 = 0b101;
const MOST_TICKS: u32 = 0xFF_FFFF;

/// Runs `work`, and returns the instructions that it took: to within a tick, and up to a billion.
///
/// A real nRF51 has no SysTick. Nothing here waits for it, so the count is then only meaningless.
pub fn count_instructions(work: &mut dyn FnMut()) -> u32 {
    RELOAD.write(MOST_TICKS);
    CURRENT.write(0);
    CONTROL.write(ON_PROCESSOR_CLOCK);
    work();
    let ticks = CURRENT.read().wrapping_neg() & MOST_TICKS;
    CONTROL.write(OFF);
    ticks * TWO_TICKS / 2
}
