//! Going on after sleep from kept words.

use embassy_futures::block_on;
use hufflet::journal::*;

use crate::chip::Chip;
use crate::device::{CHANNELS, Device, Narrow, logged, open, push};
use crate::noise;

type Kept = [u32; Memory::<CHANNELS>::KEPT_WORDS];

/// Wakes, logs one record, and sleeps. Returns the reads that waking took.
fn wake(device: &mut Device, kept: &mut Kept) -> usize {
    let (region, mut memory) = (device.chip.region.clone(), Memory::<CHANNELS>::new());
    device.chip.reads = 0;
    let mut journal =
        block_on(Journal::wake(&mut device.chip, region, device.when_full, &mut memory, kept))
            .unwrap();
    let reads = journal.flash().reads;
    assert!(device.committed.insert(journal.next_number(), device.next_id).is_none());
    block_on(push(&mut journal, device.next_id)).and_then(|()| block_on(journal.commit())).unwrap();
    device.next_id += 1;
    assert!(journal.keep(kept));
    reads
}

#[test]
fn a_device_that_sleeps_writes_the_bytes_of_one_that_stays_awake() {
    for chip in [Chip::new(4, 4096, 3), Chip::new(32, 16 << 10, 2)] {
        let (mut device, mut kept) = (Device::new(chip.clone(), WhenFull::Overwrite), [0; _]);
        wake(&mut device, &mut kept);
        assert!((1..900).all(|_| wake(&mut device, &mut kept) <= 3));

        let (mut awake, mut memory) = (chip, Memory::<CHANNELS>::new());
        let mut journal = open(&mut awake, WhenFull::Overwrite, &mut memory);
        (0..900).for_each(|id| {
            block_on(push(&mut journal, id)).and_then(|()| block_on(journal.commit())).unwrap()
        });
        assert!(awake.bytes == device.chip.bytes);
    }
}

#[test]
fn words_that_are_garbage_or_stale_cost_only_time() {
    let (mut device, mut kept) = (logged(Chip::new(4, 4096, 40), WhenFull::Stop, 3), [0; _]);
    wake(&mut device, &mut kept);
    let mut next = noise(1);
    for turn in 0..400 {
        let (mut words, mut memory) = (kept, Memory::<CHANNELS>::new());
        match turn % 4 {
            0 => words.fill_with(&mut next),
            1 => words[next() as usize % 40] ^= 1 << (next() % 32),
            // Another boot has logged since, perhaps into the next block.
            2 => _ = wake(&mut device, &mut kept),
            _ => {
                let mut journal = open(&mut device.chip, WhenFull::Stop, &mut memory);
                device.committed.insert(journal.next_number(), device.next_id);
                block_on(journal.push_text(&format!("{:0180}", device.next_id))).unwrap();
                block_on(journal.commit()).unwrap();
                device.next_id += 1;
            }
        }
        assert!(wake(&mut device, &mut words) > 3, "{turn}");
        kept = words;
    }
    assert!(!device.check(usize::MAX));
}

#[test]
fn nothing_is_kept_that_a_commit_has_not_settled() {
    let (mut device, mut kept) = (logged(Chip::new(4, 4096, 4), WhenFull::Stop, 3), [0; _]);
    wake(&mut device, &mut kept);
    let mut memory = Memory::<CHANNELS>::new();
    let mut journal = open(&mut device.chip, WhenFull::Stop, &mut memory);
    assert!(!journal.keep(&mut kept));
    block_on(journal.push(&Narrow { id: 0 })).unwrap();
    assert!(!journal.keep(&mut kept));
    block_on(journal.commit()).unwrap();
    assert!(!journal.keep(&mut kept[..20]) && !journal.keep(&mut []) && journal.keep(&mut kept));
}
