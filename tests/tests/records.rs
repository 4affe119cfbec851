//! Binary logs, bus captures and tracks in archives: what is found in them, and that any damage to
//! them comes back as it was.

use std::io::Write;

use hufflet_archive::{Decoder, Encoder, Options, Part, Piece, compress, decompress};
use hufflet_tests::archived;
use hufflet_tests::signals::{self, Random};
use hufflet_tests::{logs, records};

/// Checks the round trip, and returns the archive.
/// The parts of each chunk, with the length of its original.
fn chunks(archive: &[u8]) -> Vec<(usize, Vec<Part>)> {
    let mut decoder = Decoder::new(archive);
    let next = || match decoder.next_piece().unwrap()? {
        Piece::Chunk { bytes, parts, .. } => Some((bytes.len(), parts.to_vec())),
        Piece::Damage(error) => panic!("{error}"),
    };
    std::iter::from_fn(next).collect()
}

fn bytes_of(parts: &[Part]) -> u64 {
    parts.iter().map(|part| part.bytes).sum()
}

#[test]
fn every_kind_is_taken_apart_and_its_checksums_cost_nothing() {
    let checksums = [
        ("mavlink-1", 3),
        ("mavlink-2", 3),
        ("tlog", 3),
        ("ubx", 3),
        ("ubx-and-nmea", 5),
        ("sync-word", 3),
        ("big-endian-crc", 1),
        ("nmea", 2),
    ];
    for (files, share) in [(records::all(4000), 0.7), (logs::captures(1500), 0.5)] {
        for (name, file) in files {
            let archive = archived(&file, 6);
            let peer = zstd::bulk::compress(&file, 9).unwrap().len();
            assert!(
                archive.len() as f64 <= share * peer as f64,
                "{name}: {} of {peer}",
                archive.len()
            );
            let (_, parts) = &chunks(&archive)[0];
            let free =
                parts.iter().filter(|part| part.kind.contains("checksum") && part.bytes < 10);
            let expected =
                checksums.iter().find(|known| known.0 == name).map_or(0, |known| known.1);
            assert_eq!(free.count(), expected, "{name}");
        }
    }
}

#[test]
fn an_encoding_or_a_minus_sign_costs_next_to_nothing() {
    let captures = logs::captures(1500);
    let size = |name: &str| compress(&captures.iter().find(|file| file.0 == name).unwrap().1).len();
    for (name, percent) in [("true-minus", 101), ("utf-16le", 103), ("utf-16be-cut", 103)] {
        assert!(100 * size(name) <= percent * size("hyphens"), "{name}");
    }
}

#[test]
fn a_tone_is_predicted_and_a_lead_follows_from_two_others() {
    let mut random = Random(1);
    let (mut last, mut before) = (0, 0);
    // A resonance that differences of no order can follow.
    let tone = (0..20_000).map(|_| {
        (last, before) = ((700 * last - 990 * before) / 1000 + random.normal(4), last);
        last
    });
    // The noise has 4.05 bits.
    assert!(
        compress(signals::to_text(&tone.collect::<Vec<_>>()).as_bytes()).len() < 20_000 * 9 / 16
    );
    let (_, edf) = records::fixed(4000).into_iter().find(|file| file.0 == "edf").unwrap();
    let (_, parts) = &chunks(&compress(&edf))[0];
    let third = parts.iter().find(|part| part.kind.contains("less other columns")).unwrap();
    assert!(third.bytes < 4000 / 4, "{parts:?}");
}

#[test]
fn torn_corrupt_and_foreign_bytes_cost_only_themselves() {
    let mut random = Random(2);
    for (name, mut messages) in records::messages(4000) {
        let clean = archived(&messages.concat(), 5).len();
        for (turn, message) in messages.iter_mut().skip(100).step_by(200).enumerate() {
            let at = random.below(message.len() as u64) as usize;
            match turn % 3 {
                0 => message.truncate(at),
                1 => message[at] ^= 0x55,
                _ => message.extend((0..30).map(|_| random.below(256) as u8)),
            }
        }
        // Twenty times the foreign bytes or a message, and what that does to its neighbours.
        let damaged = archived(&messages.concat(), 5).len();
        assert!(damaged <= clean + 20 * 100, "{name}: {damaged} against {clean}");
    }
}

#[test]
fn edited_files_of_every_kind_come_back() {
    let mut random = Random(3);
    for (_, mut file) in records::all(250).into_iter().chain(logs::captures(60)) {
        for level in [1, 5, 6, 5, 5, 6, 5, 5] {
            let at = random.below(file.len() as u64) as usize >> random.below(8);
            let end = file.len().min(at + (random.below(40) as usize >> random.below(5)));
            let from = random.below(file.len() as u64) as usize;
            let new: Vec<u8> = match random.below(3) {
                0 => file[from..].iter().copied().take(random.below(30) as usize).collect(),
                _ => (0..random.below(4)).map(|_| random.below(256) as u8).collect(),
            };
            file.splice(at..end, new);
            archived(&file, level);
        }
    }
}

#[test]
fn a_flush_may_fall_anywhere() {
    let mut random = Random(4);
    for (name, file) in records::all(500).into_iter().chain(logs::captures(60)) {
        let mut encoder = Encoder::with_options(Vec::new(), Options::default().level(5));
        for piece in file.chunks(file.len() / 4 + random.below(99) as usize) {
            encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
        }
        assert!(decompress(&encoder.finish().unwrap()).unwrap() == file, "{name}");
    }
}

#[test]
fn later_chunks_keep_what_the_first_has_defined_and_decode_alone() {
    let log: Vec<u8> = records::dataflash().take(440_000).flatten().collect();
    let archive = archived(&log, 5);
    let chunks = chunks(&archive);
    let share = |(len, parts): &(usize, Vec<Part>)| bytes_of(parts) as f64 / *len as f64;
    assert!(
        chunks.len() == 3 && chunks.iter().all(|chunk| share(chunk) < 1.05 * share(&chunks[0]))
    );

    let mut without_first =
        Decoder::with_options(&archive[100..], Options::default().salvage(true));
    let mut rest = Vec::new();
    std::io::copy(&mut without_first, &mut rest).unwrap();
    assert!(rest == log[chunks[0].0..]);
}

#[test]
fn parts_have_the_names_of_their_messages() {
    let log = Vec::from_iter(records::dataflash().take(3000).flatten());
    let (_, parts) = &chunks(&compress(&log))[0];
    assert!(parts.iter().any(|part| part.place.contains("NAME")), "{parts:?}");
}
