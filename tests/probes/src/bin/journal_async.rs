//! Does what the journal's probe does, with the async journal.
#![no_std]
#![no_main]

use embassy_futures::block_on;
use hufflet::journal::{Journal, Memory, Record, WhenFull};
use hufflet_firmware::app::journal::Reading;
use hufflet_firmware::ram_flash::RamFlash;
use hufflet_probes::rows::{begun, readings};

hufflet_probes::probe!(|_| (), |bench, flash, ()| {
    let (region, flash) = (0..flash.len() as u32, RamFlash(begun(flash, bench.inputs[1])));
    let mut memory = Memory::<{ Reading::CHANNELS }>::new();
    let mut journal =
        block_on(Journal::open(flash, region, WhenFull::Overwrite, &mut memory)).ok()?;
    for (reading, commits) in readings(bench.inputs[0]) {
        block_on(journal.push(&reading)).ok()?;
        if commits {
            block_on(journal.commit()).ok()?;
        }
    }
    bench.put(journal.flash().0);
    Some(())
});
