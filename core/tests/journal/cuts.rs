//! The promises at a power cut, a failed write and a dropped future.

use embassy_futures::block_on;
use hufflet::journal::*;

use crate::chip::{Chip, TEARS, Tear};
use crate::device::{CHANNELS, Device, Seen, give_up_after, open, push, read};
use crate::noise;

/// An nRF51, SPI flash, an STM32L0, an STM32L4, and an STM32H7 with smaller sectors.
fn chips() -> [Chip; 5] {
    [
        Chip::new(4, 1024, 24),
        Chip::new(1, 4096, 6),
        Chip::new(4, 128, 192).erased_to_zeros(),
        Chip::new(8, 2048, 12).with_ecc(),
        Chip::new(32, 16 << 10, 3).with_ecc(),
    ]
}

/// Fewer records than a block holds.
const A_BLOCK_OF_RECORDS: usize = 40;

/// Cuts each operation while two blocks fill and the ring wraps, in each way, and then twice more.
fn survives_every_cut(chip: Chip) {
    let mut device = Device::new(chip, WhenFull::Overwrite);
    let mut next = noise(1);
    for round in 0..2 {
        let mut whole = device.clone();
        whole.run(60).unwrap();
        let operations = whole.chip.operations - device.chip.operations;
        for (at, tear) in (0..operations).flat_map(|at| TEARS.map(|tear| (at, tear))) {
            let mut cut = device.clone();
            cut.cut(at, tear);
            assert!(!cut.check(A_BLOCK_OF_RECORDS), "a cut is taken for damage");
            for _ in 0..2 {
                cut.cut(next() as usize % 8, TEARS[next() as usize % TEARS.len()]);
            }
            cut.run(2).unwrap();
            cut.chip.drift();
            cut.check(A_BLOCK_OF_RECORDS);
        }
        while round == 0 && device.chip.erases[1] < 2 {
            whole = device.clone();
            device.run(30).unwrap();
        }
        device = whole;
    }
}

#[test]
fn a_cut_at_any_operation_loses_nothing_that_was_committed() {
    std::thread::scope(|scope| {
        for chip in chips() {
            scope.spawn(|| survives_every_cut(chip));
        }
    });
}

#[test]
fn logging_goes_on_through_thousands_of_cuts() {
    for (chip, seed) in chips().into_iter().zip(1..) {
        let (mut device, mut next) = (Device::new(chip, WhenFull::Overwrite), noise(seed));
        for _ in 0..1000 {
            device.cut(next() as usize % 40, TEARS[next() as usize % TEARS.len()]);
            if next().is_multiple_of(3) {
                device.chip.drift();
            }
            let before = device.committed.len();
            device.run(1).unwrap();
            device.check(device.committed.len() - before);
        }
    }
}

#[test]
fn words_that_read_right_at_one_boot_and_wrong_later_cost_nothing() {
    for chip in chips() {
        let mut device = Device::new(chip, WhenFull::Stop);
        device.run(3).unwrap();
        for _ in 0..4 {
            let mut whole = device.clone();
            whole.run(1).unwrap();
            device.cut(whole.chip.operations - device.chip.operations - 1, Tear::RightAtFirst);
        }
        device.run(3).unwrap();
        device.chip.drift();
        assert!(!device.check(usize::MAX));
    }
}

#[test]
fn a_write_that_fails_loses_nothing_whether_or_not_it_lands() {
    for mut chip in chips() {
        chip.cuts_power = false;
        for (at, tear) in (0..150).flat_map(|at| TEARS.map(|tear| (at, tear))) {
            let mut device = Device::new(chip.clone(), WhenFull::Stop);
            device.chip.cut = Some((at, tear));
            device.run(90).unwrap();
            assert!(device.chip.cut.is_none() && !device.check(usize::MAX));
            device.chip.drift();
            assert!(!device.check(usize::MAX));
            assert_eq!(device.read().ids.len(), device.next_id as usize);
        }
    }
}

#[test]
fn a_cut_while_a_block_is_copied_loses_nothing_that_was_committed() {
    for chip in chips() {
        let mut device = Device::new(chip, WhenFull::Stop);
        device.run(6).unwrap();
        let used = device.chip.bytes.iter().rposition(|&byte| byte != device.chip.erased).unwrap();
        device.chip.stuck = (used + 1..used + 100).collect();
        for (at, tear) in (0..35).flat_map(|at| TEARS.map(|tear| (at, tear))) {
            let mut cut = device.clone();
            cut.cut(at, tear);
            cut.check(usize::MAX);
            cut.run(3).unwrap();
            cut.chip.drift();
            cut.check(usize::MAX);
        }
    }
}

#[test]
fn a_future_can_be_dropped_wherever_it_waits() {
    for seed in 0..60 {
        let mut chip =
            if seed % 2 == 0 { Chip::new(4, 4096, 200) } else { Chip::new(8, 16 << 10, 50) };
        let (mut memory, mut reader_s) = (Memory::<CHANNELS>::new(), Memory::<CHANNELS>::new());
        let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
        let mut reader = block_on(journal.reader(Start::Oldest, &mut reader_s)).unwrap();
        let (mut next, mut pushed, mut seen) = (noise(seed), Vec::new(), Seen::default());
        for id in 0..200 {
            let mut polls =
                || if next().is_multiple_of(8) { (next() % 200) >> (next() % 6) } else { 9999 };
            let number = journal.next_number();
            if let Some(outcome) = give_up_after(polls(), push(&mut journal, id)) {
                outcome.unwrap();
                pushed.push((number, id));
            }
            give_up_after(polls(), journal.commit()).transpose().unwrap();
            for polls in [polls() % 3, polls()] {
                if let Some(Some(entry)) =
                    give_up_after(polls, journal.read(&mut reader)).transpose().unwrap()
                {
                    seen.take(entry);
                }
            }
        }
        block_on(journal.commit()).unwrap();
        assert!(pushed.starts_with(&seen.ids) && seen.ids.len() > 150 && seen.lost.is_empty());
        let reopened = read(&mut open(&mut chip, WhenFull::Stop, &mut memory), Start::Oldest);
        assert_eq!(reopened, Seen { ids: pushed, lost: Vec::new() });
    }
}

#[test]
fn a_cut_while_a_journal_is_cleared_leaves_all_or_nothing() {
    for (at, tear) in (0..2).flat_map(|at| TEARS.map(|tear| (at, tear))) {
        let mut device = Device::new(Chip::new(4, 4096, 6), WhenFull::Stop);
        device.run(100).unwrap();
        device.chip.cut = Some((device.chip.operations + at, tear));
        let mut memory = Memory::<CHANNELS>::new();
        assert!(block_on(open(&mut device.chip, WhenFull::Stop, &mut memory).clear()).is_err());
        assert!([0, device.committed.len()].contains(&device.read().ids.len()));
    }
}
