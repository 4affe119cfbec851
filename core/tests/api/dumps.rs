use std::collections::BTreeSet;

use hufflet::packed::*;
use proptest::bool::weighted;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::logs::log_of;
use crate::packed::noise;

const ERASED: &[u8] = &[0xFF; 64];

/// Ten pages of noise.
fn log(seed: u64, size: usize) -> Vec<u8> {
    let samples: Vec<u32> = std::iter::repeat_with(noise(seed)).take(3 * size).collect();
    log_of(&samples, 1, size)[..10 * size].to_vec()
}

fn pages(log: &[u8], range: std::ops::Range<usize>) -> &[u8] {
    &log[64 * range.start..64 * range.end]
}

/// A finding that is a loss starts with `!`.
#[track_caller]
fn assert_finds(parts: &[&[u8]], expected: &[&[u8]], findings: &[&str]) {
    let bytes = parts.concat();
    let dump = Dump::new(&bytes).unwrap();
    let shown =
        |finding: &Finding| format!("{}{finding}", if finding.is_loss() { "!" } else { "" });
    let shown: Vec<String> = dump.findings().iter().map(shown).collect();
    assert!(
        shown.len() == findings.len()
            && shown.iter().zip(findings).all(|(shown, start)| shown.starts_with(start)),
        "{shown:?}"
    );
    assert!(dump.pages().iter().flat_map(Page::bytes).eq(&expected.concat()));
}

#[test]
fn pages_are_put_in_order_wherever_they_lie() {
    let log = log(1, 64);
    assert_finds(&[ERASED, &log, &[0; 999]], &[&log], &[]);
    assert_finds(&[pages(&log, 6..10), pages(&log, 0..6)], &[&log], &[]);
    assert_finds(&[pages(&log, 0..4), pages(&log, 3..10)], &[&log], &[]);
    let ring = [pages(&log, 8..10), ERASED, ERASED, pages(&log, 4..8)];
    assert_finds(&ring, &[pages(&log, 4..10)], &["the log starts at page 4"]);
    assert_finds(&[b"firmware", ERASED, &log], &[&log], &["bytes 0..8 are no part"]);
}

#[test]
fn each_damaged_or_missing_page_is_named() {
    let log = log(1, 64);
    for page in 0..10 {
        let rest = [pages(&log, 0..page), pages(&log, page + 1..10)];
        for at in [0, 2, 5, 40] {
            let mut damaged = log.clone();
            damaged[64 * page + at] ^= 0x10;
            assert_finds(&[&damaged], &rest, &[&format!("!page {page} is damaged, in bytes")]);
        }
    }
    let rest = [pages(&log, 0..3), pages(&log, 5..10)];
    assert_finds(&rest, &rest, &["!pages 3 to 4 are missing"]);
    assert_finds(&[rest[0], ERASED, ERASED, rest[1]], &rest, &["!pages 3 to 4 are missing"]);
    assert_finds(&[&log[..600]], &[pages(&log, 0..9)], &["!page 9 is damaged"]);
}

#[test]
fn a_write_that_was_cut_and_made_good_is_no_loss() {
    let log = log(1, 64);
    let parts = [pages(&log, 0..3), &log[192..200], pages(&log, 3..10)];
    assert_finds(&parts, &[&log], &["bytes 192..197 hold a write that was cut"]);
}

#[test]
fn pages_of_an_earlier_log_are_left_out_and_can_be_had() {
    let (new, old) = (log(1, 64), log(2, 64));
    let parts = [pages(&new, 0..2), ERASED, ERASED, pages(&old, 4..10)];
    assert_finds(&parts, &parts[..1], &["left out 6 pages of an earlier log, in bytes 256..640"]);
    let bytes = parts.concat();
    assert_eq!(Dump::new(&bytes).unwrap().findings()[0].log(), Some(2));
    assert!(Dump::of_log(&bytes, 2).unwrap().pages().iter().flat_map(Page::bytes).eq(parts[3]));
    for number in [0, 3] {
        assert_eq!(Dump::of_log(&bytes, number).unwrap_err(), Error::NoSuchLog(2));
    }
}

#[test]
fn what_a_device_reads_of_an_earlier_log_is_kept() {
    let (new, larger) = (log(1, 64), log(2, 200));
    let new = pages(&new, 0..4);
    let findings = ["bytes 256..", "a further boot starts at byte 400", "the log starts at page 2"];
    assert_finds(&[new, &larger[256..]], &[new, &larger[400..]], &findings);

    let (old, twin) = twins();
    let parts = [&twin[..], &old[twin.len()..]];
    assert_finds(&parts, &parts, &["page 4, at byte 256, does not follow"]);
}

/// Logs of ten and four pages with the same first page, and so the same tag.
fn twins() -> (Vec<u8>, Vec<u8>) {
    let mut samples: Vec<u32> = std::iter::repeat_with(noise(2)).take(100).collect();
    samples[20] = 7;
    let (old, twin) = (log(2, 64), log_of(&samples, 1, 64)[..256].to_vec());
    assert_eq!(twin[..64], old[..64]);
    (old, twin)
}

#[test]
fn two_pages_with_one_number_cost_one_page() {
    let (log, twin) = twins();
    let at = (0..4).find(|&at| pages(&log, at..at + 1) != pages(&twin, at..at + 1)).unwrap();
    let double = pages(&twin, at..at + 1);
    let finding = ["left out 1 page that the device has logged on without"];
    assert_finds(&[pages(&log, 0..at), double, pages(&log, at..10)], &[&log], &finding);
    assert_finds(&[pages(&log, at..10), pages(&log, 0..at), double], &[&log], &finding);
}

#[test]
fn boots_follow_one_another_across_any_gap() {
    let (first, second) = (log(1, 64), log(2, 200));
    let restarts = ["a further boot starts at byte 640", "a further boot starts at byte 1280"];
    assert_finds(&[&first, &first, &second], &[&first, &first, &second], &restarts);
    for gap in [&[0; 5000], &[0xFF; 77][..]] {
        assert_finds(&[&first, gap, &second], &[&first, &second], &["a further boot"]);
    }
    let text = b"boot v1.2\r\n".repeat(30);
    let findings = ["bytes 640..970 are no part", "a further boot"];
    assert_finds(&[&first, &text, &second], &[&first, &second], &findings);
    let findings = ["!left out 1 page with other samples"];
    assert_finds(&[&first, &log_of(&[1u8], 1, 64)], &[&first], &findings);
}

#[test]
fn a_boot_whose_first_pages_are_spoilt_is_part_of_the_log() {
    let first = log(1, 64);
    for mut second in [log(2, 64), first.clone()] {
        second[30] ^= 1;
        let findings = ["a further boot", "!page 0 is damaged, in bytes 640.."];
        assert_finds(&[&first, &second], &[&first, &second[64..]], &findings);
        second[..192].fill(0);
        let findings = ["a further boot", "!pages 0 to 2 are missing"];
        assert_finds(&[&first, &second], &[&first, &second[192..]], &findings);
    }
}

#[test]
fn tears_that_the_device_has_logged_on_from_are_no_loss() {
    let (mut first, second) = (log(1, 64), log(2, 64));
    let kept = [pages(&first, 0..9), &second];
    let findings = ["bytes 576..", "a further boot"];
    assert_finds(&[&first[..600], &second], &kept, &findings);
    assert_finds(&[&first[..600], &[0; 40], &second], &kept, &findings);
    assert_finds(&[&first[..600], &second[..50], &second[..60], &second], &kept, &findings);

    first[600] ^= 1;
    let findings = ["!page 9 is damaged", "a further boot"];
    assert_finds(&[&first, &second], &[pages(&first, 0..9), &second], &findings);
}

#[test]
fn prompts_around_a_captured_dump_are_no_loss() {
    let log = log(1, 64);
    let ring = pages(&log, 4..10);
    let findings = ["the log starts at page 4", "bytes 392..", "bytes 0..8"];
    assert_finds(&[b"> dump\r\n", ring, b"\r\n\x1B[32mOK\r\n> "], &[ring], &findings);
}

#[derive(Clone, Debug)]
enum Piece {
    /// A seed, a page size, whether it has other samples, and the pages that are there.
    Boot(u64, usize, bool, std::ops::Range<usize>),
    Gap(u8, usize),
    Tear(usize),
    Repeat(usize),
    Foreign(Vec<u8>),
    Flip(usize),
}

fn piece() -> impl Strategy<Value = Piece> {
    let boot = (0..3u64, select(&[64, 80]), weighted(0.2), select(&[0, 0, 0, 1, 4]), 1..6usize);
    prop_oneof![
        4 => boot.prop_map(|(seed, size, other, from, len)| Piece::Boot(seed, size, other, from..from + len)),
        1 => (select(&[0, 0xFF, b'x']), 1..700usize).prop_map(|(byte, len)| Piece::Gap(byte, len)),
        1 => (1..64usize).prop_map(Piece::Tear),
        1 => select(&[64, 80, 160, 192]).prop_map(Piece::Repeat),
        1 => vec(any::<u8>(), 1..200).prop_map(Piece::Foreign),
        1 => (1..400usize).prop_map(Piece::Flip),
    ]
}

fn joined(pieces: Vec<Piece>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for piece in pieces {
        let len = bytes.len();
        match piece {
            Piece::Boot(seed, size, is_other, pages) => {
                // Boots of one size start alike, and part ways in their third page or so.
                let start = std::iter::repeat_with(noise(9)).take(25 * (seed as usize % 2));
                let words = start.chain(std::iter::repeat_with(noise(seed))).take(400);
                let log = log_of(&words.collect::<Vec<_>>(), 1 + usize::from(is_other), size);
                bytes.extend(&log[size * pages.start..size * pages.end]);
            }
            Piece::Gap(byte, gap) => bytes.resize(len + gap, byte),
            Piece::Tear(cut) => bytes.truncate(len.saturating_sub(cut)),
            Piece::Repeat(back) => bytes.extend_from_within(len.saturating_sub(back)..),
            Piece::Foreign(foreign) => bytes.extend(foreign),
            Piece::Flip(back) => {
                bytes.iter_mut().nth_back(back).into_iter().for_each(|byte| *byte ^= 4)
            }
        }
    }
    bytes
}

proptest! {
    #![proptest_config(crate::seeded(3000))]

    #[test]
    fn every_sound_page_is_given_or_named(pieces in vec(piece(), 1..12)) {
        let bytes = joined(pieces);
        let sound = (0..bytes.len()).filter_map(|at| Page::new(&bytes[at..]).ok());
        let sound: BTreeSet<&[u8]> = sound.map(|page| page.bytes()).collect();
        let Ok(dump) = Dump::new(&bytes) else {
            prop_assert!(sound.is_empty());
            return Ok(());
        };
        let mut given = dump.pages().to_vec();
        for number in dump.findings().iter().filter_map(Finding::log) {
            let named = Dump::of_log(&bytes, number).unwrap();
            prop_assert_eq!(named.rows(), dump.logs()[number - 1].rows);
            given.extend(named.pages());
        }
        prop_assert_eq!(given.len(), dump.logs().iter().map(|log| log.pages).sum::<usize>());
        prop_assert_eq!(given.iter().map(Page::bytes).collect::<BTreeSet<_>>(), sound);
    }

    #[test]
    fn whole_boots_are_all_given_in_order(
        boots in vec((0..3u64, 1..6usize, vec(piece(), 0..3)), 1..6),
    ) {
        let (mut bytes, mut expected) = (Vec::new(), Vec::new());
        for (seed, len, between) in boots {
            let boot = joined(vec![Piece::Boot(seed, 64, false, 0..len)]);
            let is_filling = |piece: &Piece| matches!(piece, Piece::Gap(..) | Piece::Foreign(_));
            bytes.extend([&boot, &boot[..9 * len], &joined(between.into_iter().filter(is_filling).collect())].concat());
            expected.extend(boot);
        }
        let dump = Dump::new(&bytes).unwrap();
        prop_assert!(dump.pages().iter().flat_map(Page::bytes).eq(&expected));
    }
}

#[test]
fn a_dump_with_no_sound_page_says_why() {
    let mut page = log(1, 64)[..64].to_vec();
    assert_eq!(Dump::new(ERASED).unwrap_err(), Error::WrongMagic);
    assert_eq!(Dump::new(&page[..50]).unwrap_err(), Error::Truncated);
    page[30] ^= 1;
    assert_eq!(Dump::new(&page).unwrap_err(), Error::DamagedPage);
    page[2] += 0x10;
    assert_eq!(Dump::new(&page).unwrap_err(), Error::UnknownVersion(2));
}
