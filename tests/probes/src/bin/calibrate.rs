//! Runs exactly two million instructions, to check the counter.
#![no_std]
#![no_main]
#![allow(unsafe_code, reason = "only assembly has a known length")]

hufflet_probes::probe!(|_| {
    // SAFETY: it only counts a register down.
    unsafe {
        #[cfg(target_arch = "arm")]
        core::arch::asm!("2: subs {0}, #1", "bne 2b", inout(reg) 1_000_000 => _, options(nomem, nostack));
        #[cfg(target_arch = "riscv32")]
        core::arch::asm!("2: addi {0}, {0}, -1", "bnez {0}, 2b", inout(reg) 1_000_000 => _, options(nomem, nostack));
    }
    Some(())
});
