//! Wakes for each reference row: from kept words, or if `KEEPS` is 0 with a search.
#![no_std]
#![no_main]

use hufflet::journal::blocking::Journal;
use hufflet::journal::{Memory, Record, WhenFull};
use hufflet_firmware::app::journal::Reading;
use hufflet_firmware::ram_flash::RamFlash;
use hufflet_probes::rows::{begun, readings};

const KEEPS: bool = !matches!(option_env!("KEEPS"), Some(setting) if setting.as_bytes()[0] == b'0');

hufflet_probes::probe!(|_| (), |bench, flash, ()| {
    let (region, flash) = (0..flash.len() as u32, begun(flash, bench.inputs[1]));
    let mut kept = [0; Memory::<{ Reading::CHANNELS }>::KEPT_WORDS];
    for (reading, _) in readings(bench.inputs[0]) {
        let mut memory = Memory::<{ Reading::CHANNELS }>::new();
        let woken = Journal::wake(
            RamFlash(flash),
            region.clone(),
            WhenFull::Overwrite,
            &mut memory,
            &mut kept,
        );
        let mut journal = woken.ok()?;
        journal.push(&reading).ok()?;
        journal.commit().ok()?;
        if KEEPS {
            journal.keep(&mut kept);
        }
    }
    bench.put(flash);
    Some(())
});
