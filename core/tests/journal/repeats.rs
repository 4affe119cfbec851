//! Faults that repeat, or come in pairs.

use embassy_futures::block_on;
use hufflet::journal::*;

use crate::chip::{Chip, Operation, Outage, TEARS, Tear};
use crate::device::{CHANNELS, Device, Narrow, Wordy, logged, open, push, wide};

#[test]
fn boots_that_push_and_reset_change_nothing() {
    for when_full in [WhenFull::Overwrite, WhenFull::Stop] {
        let mut device = logged(Chip::new(4, 4096, 16), when_full, 500);
        device.cut(1, Tear::Everywhere);
        let (mut memory, before) = (Memory::<CHANNELS>::new(), device.chip.bytes.clone());
        for _ in 0..40 {
            device.chip.reset();
            block_on(open(&mut device.chip, when_full, &mut memory).push(&wide(0))).unwrap();
        }
        assert!(device.chip.bytes == before && !device.check(usize::MAX));
    }
}

#[test]
fn boots_whose_writes_are_all_cut_cost_at_most_one_sector() {
    let chips = [(4096, 16, 500), (4096, 16, 900), (16 << 10, 3, 700)];
    for ((sector, sectors, commits), when_full) in
        chips.into_iter().zip([WhenFull::Stop, WhenFull::Overwrite, WhenFull::Overwrite])
    {
        let mut device = logged(Chip::new(4, sector, sectors), when_full, commits);
        device.cut(1, Tear::Everywhere);
        // The record's last word is never reached. Its long schema is durable by then.
        for (after, tear) in (0..8).flat_map(|after| TEARS.map(|tear| (after, tear))) {
            let (mut cut, mut memory) = (device.clone(), Memory::<CHANNELS>::new());
            cut.chip.log.clear();
            for _ in 0..40 {
                cut.chip.reset();
                cut.chip.cut = Some((cut.chip.operations + after, tear));
                let mut journal = open(&mut cut.chip, when_full, &mut memory);
                block_on(journal.push(&Wordy { id: 0 }))
                    .and_then(|()| block_on(journal.commit()))
                    .unwrap_err();
            }
            assert!(sectors_erased(&cut.chip) <= 1, "{sector}: {after}, {tear:?}");
            cut.run(2).unwrap();
            assert!(!cut.check(if commits == 500 { usize::MAX } else { 500 }));
        }
    }
}

fn sectors_erased(chip: &Chip) -> usize {
    let starts = chip.log.iter().filter_map(|operation| match operation {
        Operation::Erase(bytes) => Some(bytes.start),
        Operation::Write(_) => None,
    });
    std::collections::BTreeSet::from_iter(starts).len()
}

#[test]
fn the_only_sector_is_found_wherever_its_first_block_lies() {
    const SECTOR: usize = 64 << 10;
    for is_stuck in [false, true] {
        let mut device = Device::new(Chip::new(4, SECTOR, 2), WhenFull::Overwrite);
        device.chip.stuck.extend(is_stuck.then_some(2 * SECTOR + 1));
        // The second sector's first header fails once. Later a cut follows the first sector's erase.
        for (sector, erases, cuts_power) in [(2, 1, false), (1, 2, true)] {
            let mut before = device.clone();
            while device.chip.erases[sector] < erases {
                before = device.clone();
                device.chip.log.clear();
                device.run(1).unwrap();
            }
            let erase = device
                .chip
                .log
                .iter()
                .position(|operation| matches!(operation, Operation::Erase(_)));
            device = before;
            device.chip.cut = Some((device.chip.operations + erase.unwrap() + 1, Tear::InOrder(0)));
            device.chip.cuts_power = cuts_power;
            assert_eq!(device.run(1).is_err(), cuts_power);
        }
        assert!(!device.check(1200));
    }
}

#[test]
fn an_outage_costs_at_most_one_sector_and_ends_by_itself() {
    let effects = [
        (Tear::Nothing, true),
        (Tear::Nothing, false),
        (Tear::Unseen, true),
        (Tear::Everywhere, true),
        (Tear::Everywhere, false),
    ];
    for (chip, commits) in [(Chip::new(4, 4096, 16), 900), (Chip::new(32, 64 << 10, 2), 2000)] {
        let device = logged(chip, WhenFull::Overwrite, commits);
        for ((effect, says_so), operations) in effects
            .into_iter()
            .flat_map(|effect| [1, 2, 3, 10, 41, 300].map(|count| (effect, count)))
        {
            for hits_erases in [false, true] {
                let (mut device, mut memory) = (device.clone(), Memory::<CHANNELS>::new());
                let mut journal = open(&mut device.chip, WhenFull::Overwrite, &mut memory);
                journal.flash().outage = Some(Outage { operations, effect, says_so, hits_erases });
                journal.flash().log.clear();
                device.committed.insert(journal.next_number(), device.next_id);
                block_on(journal.push(&Narrow { id: device.next_id })).unwrap();
                device.next_id += 1;
                assert!((0..=operations).any(|_| block_on(journal.commit()).is_ok()));
                assert!(
                    sectors_erased(&device.chip) <= 1 && !device.check(300),
                    "{effect:?}, {operations}"
                );
            }
        }
    }
}

#[test]
fn a_header_that_reads_as_sound_only_later_costs_no_record() {
    for chip in [Chip::new(4, 4096, 6), Chip::new(8, 16 << 10, 3).with_ecc()] {
        for tear in [Tear::WrongAtFirst, Tear::RightAtFirst] {
            // A long event does not fit the block, where short records still do.
            let (mut device, mut memory) =
                (Device::new(chip.clone(), WhenFull::Stop), Memory::<CHANNELS>::new());
            let mut log = |device: &mut Device, is_long: bool| {
                device.chip.reset();
                let (mut journal, id) =
                    (open(&mut device.chip, WhenFull::Stop, &mut memory), device.next_id);
                let number = journal.next_number();
                device.next_id += 1;
                let pushed = match is_long {
                    true => block_on(journal.push_text(&format!("{id:0180}"))),
                    false => block_on(journal.push_text(&id.to_string())),
                };
                pushed
                    .and_then(|()| block_on(journal.commit()))
                    .map(|()| device.committed.insert(number, id))
            };
            let mut ahead = device.clone();
            while ahead.chip.bytes[chip.sector + 4096] == 0xFF {
                device = ahead.clone();
                log(&mut ahead, true).unwrap();
            }
            let needs_an_erase = usize::from(chip.sector == 4096);
            device.chip.cut = Some((device.chip.operations + needs_an_erase, tear));
            log(&mut device, true).unwrap_err();
            assert!(
                matches!(device.chip.log.last(), Some(Operation::Write(header)) if header.start % 4096 == 0)
            );
            for is_long in [false, false, false, true, true, false] {
                log(&mut device, is_long).unwrap();
                let mut drifted = device.clone();
                drifted.chip.drift();
                assert!(!drifted.check(usize::MAX));
                log(&mut drifted, false).unwrap();
                assert!(!drifted.check(usize::MAX));
            }
        }
    }
}

#[test]
fn a_stale_cache_is_an_error_that_erases_nothing() {
    let mut device = logged(Chip::new(16, 8192, 4), WhenFull::Overwrite, 500);
    let (held, mut memory) = (device.read().ids.len(), Memory::<CHANNELS>::new());
    device.chip.cache_lines = 256;
    device.chip.log.clear();
    let mut journal = open(&mut device.chip, WhenFull::Overwrite, &mut memory);
    block_on(push(&mut journal, device.next_id)).unwrap();
    device.next_id += 1;
    (0..100).for_each(|_| assert_eq!(block_on(journal.commit()), Err(Error::WornOut)));
    device.chip.cache_lines = 0;
    assert!(sectors_erased(&device.chip) == 0 && !device.check(held));
}
