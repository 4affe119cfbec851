use hufflet::packed::*;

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
fn pages_of_an_earlier_log_are_left_out() {
    let (new, old, larger) = (log(1, 64), log(2, 64), log(2, 200));
    let new = pages(&new, 0..4);
    assert_finds(&[new, &old[256..]], &[new], &["left out 6 pages"]);
    assert_finds(&[new, ERASED, ERASED, &old], &[new], &["left out 10 pages"]);
    assert_finds(&[new, &larger[256..]], &[new], &["bytes 256..", "left out 8 pages"]);

    // The same first page gives the same tag.
    let mut samples: Vec<u32> = std::iter::repeat_with(noise(2)).take(40).collect();
    samples[20] = 7;
    let twin = log_of(&samples, 1, 64);
    assert_eq!(twin[..64], old[..64]);
    assert_finds(&[&twin, &old[twin.len()..]], &[&twin], &["left out"]);
}

#[test]
fn logs_that_were_appended_follow_one_another() {
    let (first, second) = (log(1, 64), log(2, 200));
    let restarts = ["a further log starts at byte 640", "a further log starts at byte 1280"];
    assert_finds(&[&first, &first, &second], &[&first, &first, &second], &restarts);
    let cut = [pages(&first, 0..9), &second];
    assert_finds(&[&first[..600], &second], &cut, &["!page 9 is damaged", "a further log"]);
    assert_finds(&[&first, &log_of(&[1u8], 1, 64)], &[&first], &["!a log with other samples"]);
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
