//! Does what the journal's probe does with `sequential-storage` and `postcard`, an item a row.
#![no_std]
#![no_main]

use embassy_futures::block_on;
use hufflet_firmware::ram_flash::RamFlash;
use hufflet_probes::rows::{begun, readings};
use sequential_storage::cache::Cache;
use sequential_storage::queue::{QueueConfig, QueueStorage};

hufflet_probes::probe!(|_| (), |bench, flash, ()| {
    let flash = begun(flash, bench.inputs[1]);
    let config = QueueConfig::try_new(0..flash.len() as u32).ok()?;
    let mut queue = QueueStorage::new(RamFlash(flash), config, Cache::new_uncached());
    for (row, _) in readings(bench.inputs[0]) {
        let (row, mut item) =
            ((row.uptime, row.acceleration, row.temperature, row.door_open), [0; 20]);
        block_on(queue.push(postcard::to_slice(&row, &mut item).ok()?, true)).ok()?;
    }
    bench.put(queue.flash().0);
    Some(())
});
