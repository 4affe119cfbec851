//! Damage that comes later, worn sectors, and flash that fails as a whole.

use embassy_futures::block_on;
use hufflet::journal::*;

use crate::chip::{Chip, Fault, Operation};
use crate::device::{CHANNELS, Device, Narrow, Seen, logged, on_host, open, push};

#[test]
fn any_flipped_bit_costs_at_most_the_rest_of_a_block_and_is_reported() {
    let mut device = logged(Chip::new(4, 4096, 6), WhenFull::Stop, 110);
    let all = device.read().ids;
    let used = device.chip.bytes.iter().rposition(|&byte| byte != 0xFF).unwrap();
    assert_eq!(used / 4096, 3);
    // Damage to the last commits cannot be told from a tear.
    for at in (4096..used - 224).filter(|at| at % 4096 < 64 || at % 7 == 0) {
        let mut damaged = device.clone();
        damaged.chip.bytes[at] ^= 1 << (at % 8);
        let Seen { ids, lost } = damaged.read();
        let missing: Vec<_> = all.iter().filter(|record| !ids.contains(record)).collect();
        assert!(missing.len() < 110 && ids.len() + missing.len() == all.len(), "byte {at}");
        assert!(
            missing.iter().all(|record| lost.iter().any(|lost| lost.contains(&record.0))),
            "byte {at}"
        );
        let (host_ids, losses) = on_host(&damaged.chip.bytes);
        assert!(
            host_ids == ids && losses.is_empty() == missing.is_empty(),
            "byte {at}: {losses:?}"
        );

        damaged.run(3).unwrap();
        let later = damaged.read();
        assert_eq!(later.ids.len(), ids.len() + damaged.committed.len() - all.len(), "byte {at}");
        assert_eq!(later.lost.is_empty(), missing.is_empty());
    }
}

#[test]
fn a_header_that_claims_more_blocks_than_fit_starts_no_long_search() {
    let mut device = logged(Chip::new(4, 4096, 4), WhenFull::Overwrite, 3);
    let header = &mut device.chip.bytes[4096..][..64];
    header[10..14].copy_from_slice(&40_000u32.to_le_bytes());
    let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    let checked = [&header[..44], &header[48..60]].concat();
    header[44..48].copy_from_slice(&crc.checksum(&checked[..44]).to_le_bytes());
    header[60..].copy_from_slice(&crc.checksum(&checked).to_le_bytes());

    device.chip.reads = 0;
    assert_eq!(device.run(1), Err(Error::OtherJournal));
    assert!(device.chip.reads < 100, "{} reads", device.chip.reads);
}

#[test]
fn a_long_stretch_of_damage_does_not_hide_the_newest_block() {
    let mut device = logged(Chip::new(4, 4096, 100), WhenFull::Overwrite, 3500);
    let next_number = device.committed.len() as u64;
    for first in (1..55).step_by(3) {
        let mut damaged = device.chip.clone();
        damaged.bytes[first * 4096..][..20 * 4096].fill(0);
        let mut memory = Memory::<CHANNELS>::new();
        assert_eq!(open(&mut damaged, WhenFull::Overwrite, &mut memory).next_number(), next_number);
    }
    assert!(!device.check(usize::MAX));
}

#[test]
fn logging_goes_on_past_worn_sectors() {
    for (sector, sectors, worn) in
        [(4096, 8, &[1, 4, 5][..]), (1024, 32, &[9, 32]), (16 << 10, 4, &[2])]
    {
        for says_so in [true, false] {
            let mut device = logged(Chip::new(4, sector, sectors), WhenFull::Overwrite, 800);
            device.chip.unerasable = worn.iter().map(|&sector| (sector, says_so)).collect();
            for _ in 0..60 {
                device.run(30).unwrap();
                assert!(!device.check(100), "a worn sector is taken for a loss");
            }
        }
    }
}

#[test]
fn a_write_that_does_not_hold_is_made_again_elsewhere() {
    for sector in [4096, 16 << 10] {
        let mut device =
            Device::new(Chip::new(4, sector, (64 << 10) / sector), WhenFull::Overwrite);
        device.chip.stuck = [0, 1, 10, 5000, 5001, 5002, 16_384, 16_385, 30_000, 30_001]
            .map(|at| sector + at)
            .into();
        for _ in 0..60 {
            device.run(30).unwrap();
            assert!(!device.check(300));
        }
    }
}

#[test]
fn flash_that_holds_nothing_is_an_error_and_keeps_half_the_journal() {
    let mut device = logged(Chip::new(4, 4096, 8), WhenFull::Overwrite, 600);
    device.chip.stuck = (0..10).flat_map(|sector| [0, 1, 2].map(|at| 4096 * sector + at)).collect();
    for _ in 0..9 {
        assert_eq!(device.run(99), Err(Error::WornOut));
    }
    device.check(200);
}

#[test]
fn flash_that_cannot_be_read_is_an_error_and_nothing_is_lost() {
    let mut device = logged(Chip::new(4, 4096, 4), WhenFull::Overwrite, 10);
    let (mut memory, region) = (Memory::<CHANNELS>::new(), device.chip.region.clone());
    device.chip.is_off = true;
    let opened =
        block_on(Journal::open(&mut device.chip, region, WhenFull::Overwrite, &mut memory));
    assert_eq!(opened.unwrap_err(), Error::Storage(Fault));

    device.chip.is_off = false;
    let mut journal = open(&mut device.chip, WhenFull::Overwrite, &mut memory);
    device.committed.insert(journal.next_number(), device.next_id);
    block_on(push(&mut journal, device.next_id)).unwrap();
    device.next_id += 1;
    journal.flash().is_off = true;
    assert_eq!(block_on(journal.commit()), Err(Error::Storage(Fault)));
    journal.flash().is_off = false;
    block_on(journal.commit()).unwrap();
    assert!(!device.check(usize::MAX));
}

#[test]
fn all_sectors_wear_alike() {
    let mut device = Device::new(Chip::new(4, 1024, 28), WhenFull::Overwrite);
    for commits in (0..100).map(|boot| boot * boot % 70) {
        device.run(commits).unwrap();
        if commits % 4 == 0 {
            block_on(
                open(&mut device.chip, WhenFull::Stop, &mut Memory::<CHANNELS>::new()).clear(),
            )
            .unwrap();
        }
    }
    let erases = &device.chip.erases[1..29];
    assert!(erases[27] > 10 && erases.iter().all(|count| count - erases[27] <= 1), "{erases:?}");
}

#[test]
fn a_flipped_bit_in_the_only_header_is_mended() {
    let device = logged(Chip::new(4, 4096, 4), WhenFull::Overwrite, 1);
    for bit in 0..8 * 64 {
        let mut damaged = device.clone();
        damaged.chip.bytes[4096 + bit / 8] ^= 1 << (bit % 8);
        damaged.run(2).unwrap();
        assert!(!damaged.check(usize::MAX));
        assert!(
            Dump::new(&damaged.chip.bytes).unwrap().findings()[0].to_string().contains("mended")
        );
    }
}

#[test]
fn a_block_that_has_lost_its_header_is_reported_and_not_erased() {
    // One commit, one block, three, and a ring that has gone round.
    for commits in [1, 20, 100, 330] {
        let mut device = logged(Chip::new(4, 4096, 6), WhenFull::Overwrite, commits);
        let all = device.read().ids;
        let starts = (4096..7 * 4096).step_by(4096).filter(|&at| device.chip.bytes[at] != 0xFF);
        for (start, (len, byte)) in
            starts.flat_map(|at| [(16, 0xFF), (64, 0)].map(|loss| (at, loss)))
        {
            let mut damaged = device.clone();
            damaged.chip.bytes[start..][..len].fill(byte);
            let Seen { ids, lost } = damaged.read();
            let is_on_host = Dump::new(&damaged.chip.bytes).is_err()
                || !on_host(&damaged.chip.bytes).1.is_empty();
            // In a full ring, the oldest block is about to be erased, and may be so in part.
            let is_oldest = commits == 330 && all.ends_with(&ids);
            assert!(
                ids.len() < all.len() && (is_oldest || lost.len() == 1 && is_on_host),
                "{commits}, {start}"
            );

            let before = damaged.chip.bytes[start..][..4096].to_vec();
            damaged.released = 0;
            damaged.run(2).unwrap();
            let (_, losses) = on_host(&damaged.chip.bytes);
            assert!(
                is_oldest || !losses.is_empty() && damaged.chip.bytes[start..][..4096] == before
            );
        }
    }
}

#[test]
fn the_host_reports_a_newest_block_that_has_lost_its_first_commits_too() {
    for commits in [100, 330] {
        let mut device = logged(Chip::new(4, 4096, 6), WhenFull::Overwrite, commits);
        let Some(Operation::Write(last)) = device.chip.log.pop() else { panic!() };
        assert!(last.start % 4096 > 1500);
        device.chip.bytes[last.start / 4096 * 4096..][..256].fill(0xFF);
        assert!(on_host(&device.chip.bytes).1[0].contains("damaged header"));
    }
}

#[test]
fn a_damaged_length_that_claims_the_later_commits_is_no_tear() {
    let (mut chip, mut memory) = (Chip::new(4, 4096, 2), Memory::<1>::new());
    let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
    for id in 0..40 {
        block_on(journal.push(&Narrow { id })).and_then(|()| block_on(journal.commit())).unwrap();
    }
    let end = chip.bytes.iter().rposition(|&byte| byte != 0xFF).unwrap() / 4 * 4 + 4;
    for back in 2..=16 {
        let mut damaged = Device::new(chip.clone(), WhenFull::Stop);
        damaged.chip.bytes[end - 4 * back] ^= 0x40;
        assert_eq!(damaged.read().lost[0].start, 40 - back as u64);

        damaged.run(1).unwrap();
        let said = format!(
            "{:?}",
            Vec::from_iter(
                Dump::new(&damaged.chip.bytes).unwrap().findings().iter().map(Finding::to_string)
            )
        );
        assert!(
            said.contains(&format!("from {} on are missing", 40 - back))
                && !said.contains("..65536"),
            "{said}"
        );
    }
}
