//! The harness of every probe, ours and the peers'.
//!
//! The host puts two inputs in flash. The task runs once to be measured, with its output thrown
//! away, and once more to have that output digested. Three words go out over the UART.
#![no_std]
#![cfg(feature = "board")]
#![allow(unsafe_code, reason = "it reads flash that the host filled, and paints the stack")]

pub mod rows;
pub mod shape;

use core::hint::black_box;
use core::ptr::{with_exposed_provenance, with_exposed_provenance_mut};
use core::slice::{from_raw_parts, from_raw_parts_mut};

use embedded_io::{ErrorType, Write};
use hufflet_firmware::board;

pub use board::entry;

const INPUTS: usize = if cfg!(feature = "sifive_e") { 0x2042_0000 } else { 0x2_0000 };
/// RAM above the few statics. The task's buffer starts here, and the stack is watched down to that.
const FREE_RAM: usize = if cfg!(feature = "sifive_e") { 0x8000_0100 } else { 0x2000_0100 };
const PAINT: u32 = 0xC5A3_9E17;

/// What a task works with.
pub struct Bench {
    /// The host's two inputs.
    pub inputs: [&'static [u8]; 2],
    /// The digest of the output so far, in the run that is checked.
    pub digest: Option<u32>,
}

impl Bench {
    /// Takes a piece of the task's output.
    #[inline(always)]
    pub fn put<T: Copy + Into<i64>>(&mut self, values: &[T]) {
        match &mut self.digest {
            Some(digest) => *digest = extend(*digest, values),
            None => _ = black_box(values.as_ptr()),
        }
    }
}

impl ErrorType for Bench {
    type Error = core::convert::Infallible;
}

impl Write for Bench {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Self::Error> {
        self.put(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

#[inline(never)]
fn extend<T: Copy + Into<i64>>(digest: u32, values: &[T]) -> u32 {
    values.iter().fold(digest, |digest, &value| mix(digest, value.into()))
}

/// Adds a value to a digest.
#[inline(always)]
pub const fn mix(digest: u32, value: i64) -> u32 {
    digest.wrapping_mul(31).wrapping_add(value as u32 ^ 1)
}

/// Measures `task`, and reports to the host.
///
/// `task` is lent a buffer of the size that the host asked for, and what `prepare` made at start-up.
pub fn run<P>(prepare: fn(&Bench) -> P, task: fn(&mut Bench, &mut [u8], &P) -> Option<()>) -> ! {
    let mut uart = board::start();
    let task = black_box(task);
    // SAFETY: the host has put three lengths at `INPUTS` in flash, and then the two inputs. It
    // asks for no larger buffer than there is RAM below the stack, which QEMU has zeroed.
    let (inputs, buffer) = unsafe {
        let [first, second, buffer] = with_exposed_provenance::<[usize; 3]>(INPUTS).read();
        let both = from_raw_parts(with_exposed_provenance(INPUTS + 12), first + second);
        (both.split_at(first), from_raw_parts_mut(with_exposed_provenance_mut(FREE_RAM), buffer))
    };
    let mut bench = Bench { inputs: inputs.into(), digest: None };

    let prepared = black_box(prepare)(&bench);

    let top = stack_pointer();
    let bottom = (FREE_RAM + buffer.len()).next_multiple_of(4);
    let words = || (bottom..top).step_by(4).map(with_exposed_provenance_mut::<u32>);
    // SAFETY: this is RAM below the stack pointer and above the buffer, which nothing uses.
    words().for_each(|word| unsafe { word.write_volatile(PAINT) });
    let instructions = board::count_instructions(&mut || _ = task(&mut bench, buffer, &prepared));
    // SAFETY: as above.
    let untouched = words().take_while(|word| unsafe { word.read_volatile() } == PAINT).count();

    bench = Bench { inputs: inputs.into(), digest: Some(0) };
    let digest = task(&mut bench, buffer, &prepared).and(bench.digest).unwrap_or(u32::MAX);
    let report = [instructions, (top - bottom - 4 * untouched) as u32, digest];
    let _ = uart.write_all(report.map(u32::to_le_bytes).as_flattened());
    loop {
        core::hint::spin_loop();
    }
}

#[inline(always)]
fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: it only copies a register.
    unsafe {
        #[cfg(target_arch = "arm")]
        core::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack));
        #[cfg(target_arch = "riscv32")]
        core::arch::asm!("mv {}, sp", out(reg) pointer, options(nomem, nostack));
    }
    pointer
}

/// Makes `$task` the program.
#[macro_export]
macro_rules! probe {
    (|$bench:pat_param| $task:expr) => {
        $crate::probe!(|_| (), |$bench, _, ()| $task);
    };
    ($prepare:expr, $task:expr) => {
        #[$crate::entry]
        fn main() -> ! {
            $crate::run($prepare, $task)
        }
    };
}
