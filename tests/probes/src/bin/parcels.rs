//! Logs 500 reference rows, and then puts them out in parcels of 51 bytes, releasing each.
#![no_std]
#![no_main]

use hufflet::journal::blocking::Journal;
use hufflet::journal::{Memory, Record, Start, WhenFull};
use hufflet_firmware::app::journal::Reading;
use hufflet_firmware::ram_flash::RamFlash;
use hufflet_probes::rows::{begun, readings};

hufflet_probes::probe!(|_| (), |bench, flash, ()| {
    let (region, flash) = (0..flash.len() as u32, RamFlash(begun(flash, bench.inputs[1])));
    let mut memory = Memory::<{ Reading::CHANNELS }>::new();
    let mut journal = Journal::open(flash, region, WhenFull::Overwrite, &mut memory).ok()?;
    for (reading, _) in readings(bench.inputs[0]).take(500) {
        journal.push(&reading).ok()?;
        journal.commit().ok()?;
    }
    let mut both = Memory::<{ 2 * Reading::CHANNELS }>::new();
    while let Some(parcel) = journal.parcel_in(Start::Unreleased, &mut [0; 51], &mut both).ok()? {
        bench.put(parcel.bytes());
        journal.release(parcel.end()).ok()?;
    }
    Some(())
});
