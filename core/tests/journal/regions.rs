//! Regions that change, and several in one chip.

use embassy_futures::block_on;
use hufflet::journal::*;

use crate::chip::Chip;
use crate::device::{Device, logged, on_host};

#[test]
fn a_wrong_region_or_flash_is_refused_before_anything_is_erased() {
    let mut device = logged(Chip::new(4, 1024, 20), WhenFull::Overwrite, 400);
    let (mut memory, operations) = (Memory::<1>::new(), device.chip.operations);
    let mut refusal = |word, region| {
        device.chip.word = word;
        block_on(Journal::open(&mut device.chip, region, WhenFull::Stop, &mut memory)).unwrap_err()
    };
    for region in [0..0, 1024..8192, 1000..10_240, 1024..10_000, 1024..99 << 10] {
        assert_eq!(refusal(4, region), Error::BadRegion);
    }
    assert_eq!(refusal(64, 1024..21 << 10), Error::UnsupportedFlash);
    assert_eq!(refusal(8, 1024..21 << 10), Error::OtherJournal);
    assert_eq!(refusal(4, 1024..17 << 10), Error::OtherJournal);
    assert_eq!(device.chip.operations, operations);
}

#[test]
fn a_region_that_changes_keeps_all_records_or_is_refused() {
    const KIB: u32 = 1024;
    let (mut kept, mut refused) = (0, 0);
    for commits in (1..1000).step_by(23) {
        let mut chip = Chip::new(4, 1024, 126);
        chip.region = 32 * KIB..64 * KIB;
        let mut device = logged(chip, WhenFull::Overwrite, commits);
        let all = device.read().ids;
        for (start, end) in
            [(32, 48), (32, 60), (32, 68), (32, 96), (31, 63), (28, 60), (16, 64), (1, 64), (0, 64)]
        {
            let mut updated = device.clone();
            updated.chip.region = start * KIB..end * KIB;
            match updated.run(0) {
                Ok(()) => {
                    assert_eq!(updated.read().ids, all, "{commits}: {start}..{end}");
                    for _ in 0..8 {
                        updated.run(100).unwrap();
                        assert!(!updated.check(150), "{commits}: {start}..{end}");
                    }
                    kept += 1;
                }
                Err(error) => {
                    assert!(
                        error == Error::OtherJournal && updated.chip.bytes == device.chip.bytes
                    );
                    refused += 1;
                }
            }
        }
    }
    assert!(kept > 30 && refused > 300, "{kept}, {refused}");
}

#[test]
fn two_regions_of_one_chip_are_two_journals() {
    let mut device = Device::new(Chip::new(4, 4096, 6), WhenFull::Overwrite);
    for (region, commits) in [(4096..16_384, 900), (16_384..28_672, 1)] {
        device = Device::new(device.chip, WhenFull::Overwrite);
        device.chip.region = region;
        device.run(commits).unwrap();
    }
    assert_eq!(
        Dump::of_journal(&device.chip.bytes, 2).unwrap().records(),
        device.committed.len() as u64
    );
    assert_eq!(Dump::of_journal(&device.chip.bytes, 3).unwrap_err(), DumpError::NoSuchJournal(2));
    assert!(on_host(&device.chip.bytes).1.is_empty());
}

#[test]
fn two_partitions_are_two_journals_whatever_their_numbers() {
    for commits in [(1, 1), (1, 50), (50, 300), (300, 50), (150, 300), (300, 450)] {
        let first = logged(
            Chip::new(4, 4096, 8).in_partition(4096..20_480),
            WhenFull::Overwrite,
            commits.0,
        );
        let chip = first.chip.clone().in_partition(20_480..36_864);
        let mut second = Device { next_id: 100_000, ..Device::new(chip, WhenFull::Overwrite) };
        second.run(commits.1).unwrap();
        for (number, mut device) in [(1, first), (2, second.clone())] {
            let dump = Dump::of_journal(&second.chip.bytes, number).unwrap();
            assert_eq!((dump.records(), dump.journals()), (device.read().ids.len() as u64, 2));
            assert!(!dump.findings().iter().any(Finding::is_loss));
        }
    }
}
