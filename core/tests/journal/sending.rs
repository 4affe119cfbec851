//! Sending the stored bytes in pieces.

use embassy_futures::block_on;
use hufflet::journal::*;

use crate::chip::{Chip, TEARS};
use crate::device::{CHANNELS, Device, on_host, open};
use crate::noise;

/// Boots, sends at most so many pieces of what is not released, and releases what they hold.
fn send(device: &mut Device, size: usize, most: usize) -> Vec<Vec<u8>> {
    device.chip.reset();
    let mut memory = Memory::<CHANNELS>::new();
    let mut journal = open(&mut device.chip, device.when_full, &mut memory);
    let mut sender = block_on(journal.sender(Start::Unreleased)).unwrap();
    let mut buffer = vec![0; size];
    let next =
        || block_on(journal.next_piece(&mut sender, &mut buffer)).unwrap().map(<[u8]>::to_vec);
    let pieces: Vec<_> = std::iter::from_fn(next).take(most).collect();
    device.released = block_on(journal.release(sender.position())).unwrap();
    pieces
}

fn committed(device: &Device) -> Vec<(u64, u32)> {
    device.committed.iter().map(|(&number, &id)| (number, id)).collect()
}

#[test]
fn the_host_reads_pieces_in_any_order_and_with_repeats() {
    for size in [MIN_PIECE_LEN, 51, 242, 999] {
        let mut device = Device::new(Chip::new(4, 1024, 16), WhenFull::Stop);
        let (mut pieces, mut next) = (Vec::new(), noise(1));
        for _ in 0..12 {
            device.run(45).unwrap();
            pieces.extend(send(&mut device, size, 3000 / size));
            let held = on_host(&pieces.concat()).0.last().map_or(0, |last| last.0 + 1);
            assert!(device.released <= held);
            pieces.extend(send(&mut device, size, usize::MAX));
            assert_eq!(send(&mut device, size, usize::MAX), [[0; 0]; 0]);
        }
        assert_eq!(on_host(&pieces.concat()), (committed(&device), vec![]));
        pieces.sort_by_cached_key(|_| next());
        assert_eq!(on_host(&pieces.concat()), (committed(&device), vec![]));
    }
}

#[test]
fn what_is_sent_between_cuts_is_whole() {
    let mut device = Device::new(Chip::new(8, 2048, 12).with_ecc(), WhenFull::Stop);
    let (mut sent, mut next) = (Vec::new(), noise(2));
    for _ in 0..200 {
        device.chip.cut =
            Some((device.chip.operations + next() as usize % 60, TEARS[next() as usize % 4]));
        device.run(99).unwrap_err();
        sent.extend(send(&mut device, 100, usize::MAX).concat());
    }
    let (ids, losses) = on_host(&sent);
    assert!(committed(&device).iter().all(|record| ids.binary_search(record).is_ok()));
    assert_eq!(losses, [""; 0]);
}

#[test]
fn a_missing_piece_is_a_loss() {
    let mut device = Device::new(Chip::new(4, 4096, 4), WhenFull::Stop);
    device.run(110).unwrap();
    let pieces = send(&mut device, 200, usize::MAX);
    for missing in 0..pieces.len() - 1 {
        let (ids, losses) =
            on_host(&[&pieces[..missing], &pieces[missing + 1..]].concat().concat());
        let is_whole = ids.len() == device.committed.len();
        assert!(is_whole == losses.is_empty() && ids.len() > 100, "piece {missing}: {losses:?}");
    }

    let mut other = Device { next_id: 5, ..Device::new(Chip::new(4, 4096, 4), WhenFull::Stop) };
    other.run(9).unwrap();
    let mixed = [pieces.concat(), send(&mut other, 200, usize::MAX).concat()].concat();
    assert!(on_host(&mixed).1[0].contains("contradict each other"));
}

#[test]
fn dumps_of_one_journal_can_be_joined_too() {
    let (mut device, mut dumps) =
        (Device::new(Chip::new(4, 4096, 3), WhenFull::Overwrite), Vec::new());
    for _ in 0..20 {
        device.run(30).unwrap();
        dumps.extend(&device.chip.bytes);
    }
    assert_eq!(on_host(&dumps), (committed(&device), vec![]));
}

#[test]
fn a_damaged_piece_that_passes_its_check_loses_to_its_sound_repeat() {
    let mut device = Device::new(Chip::new(4, 4096, 4), WhenFull::Stop);
    device.run(30).unwrap();
    let pieces = send(&mut device, 51, usize::MAX);
    let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    for (piece, flipped) in pieces.iter().flat_map(|piece| [0x03, 0xC0].map(|bits| (piece, bits))) {
        let mut damaged = piece.clone();
        *damaged.last_mut().unwrap() ^= flipped;
        damaged[1] = crc.checksum(&damaged[2..]) as u8;
        for all in [[damaged.clone(), pieces.concat()], [pieces.concat(), damaged]] {
            assert_eq!(on_host(&all.concat()), (committed(&device), vec![]));
        }
    }
}

#[test]
fn what_a_gateway_keeps_of_another_journal_stays_its_own_events() {
    let mut node = Device::new(Chip::new(4, 4096, 4), WhenFull::Stop);
    node.run(60).unwrap();
    let raw = node.chip.bytes[4096..][..4096].chunks(MAX_EVENT_LEN).map(<[u8]>::to_vec).collect();
    for events in [send(&mut node, 100, usize::MAX), raw] {
        let (mut gateway, mut memory) =
            (Device::new(Chip::new(4, 4096, 6), WhenFull::Stop), Memory::<0>::new());
        let mut journal = open(&mut gateway.chip, WhenFull::Stop, &mut memory);
        events.iter().try_for_each(|event| block_on(journal.push_bytes(event))).unwrap();
        block_on(journal.commit()).unwrap();
        for bytes in [gateway.chip.bytes.clone(), send(&mut gateway, 250, usize::MAX).concat()] {
            let dump = Dump::new(&bytes).unwrap();
            assert_eq!(
                (dump.events(), dump.journals(), dump.findings()),
                (events.len() as u64, 1, &[][..])
            );
        }
    }
}
