//! Opens the journal that the host has begun, logs the reference rows, and puts out the flash.
#![no_std]
#![no_main]

use hufflet::journal::blocking::Journal;
use hufflet::journal::{Memory, Record, WhenFull};
use hufflet_firmware::app::journal::Reading;
use hufflet_firmware::ram_flash::RamFlash;
use hufflet_probes::rows::{begun, readings};

hufflet_probes::probe!(|_| (), |bench, flash, ()| {
    let (region, flash) = (0..flash.len() as u32, RamFlash(begun(flash, bench.inputs[1])));
    let mut memory = Memory::<{ Reading::CHANNELS }>::new();
    let mut journal = Journal::open(flash, region, WhenFull::Overwrite, &mut memory).ok()?;
    for (reading, commits) in readings(bench.inputs[0]) {
        journal.push(&reading).ok()?;
        if commits {
            journal.commit().ok()?;
        }
    }
    bench.put(journal.flash().0);
    Some(())
});
