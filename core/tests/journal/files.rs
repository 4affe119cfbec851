//! Journals in files.

use embedded_io::{ErrorKind, ErrorType, Write};
use hufflet::journal::*;

use crate::device::{CHANNELS, on_host, wide};

/// Takes a few bytes at a time, and refuses every so many writes.
struct Card {
    bytes: Vec<u8>,
    writes: usize,
    fails_every: usize,
}

impl ErrorType for Card {
    type Error = ErrorKind;
}

impl Write for Card {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        self.writes += 1;
        if self.writes.is_multiple_of(self.fails_every) {
            return Err(ErrorKind::TimedOut);
        }
        self.bytes.extend(bytes.iter().take(30));
        Ok(bytes.len().min(30))
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        Ok(())
    }
}

fn boot(ids: std::ops::Range<u32>, fails_every: usize) -> Vec<u8> {
    let (mut card, mut memory) =
        (Card { bytes: Vec::new(), writes: 0, fails_every }, Memory::<CHANNELS>::new());
    let mut journal = FileJournal::new(&mut card, &mut memory);
    for id in ids {
        while journal.push(&wide(id)).is_err() {}
        // The next push finishes a commit that has failed.
        _ = journal.commit();
    }
    while journal.commit().is_err() {}
    card.bytes
}

fn ids_in(file: &[u8]) -> (Vec<u32>, Vec<String>) {
    let (ids, losses) = on_host(file);
    (ids.into_iter().map(|(_, id)| id).collect(), losses)
}

#[test]
fn boots_follow_one_another_behind_any_tear() {
    let (first, second) = (boot(0..100, usize::MAX), boot(100..200, usize::MAX));
    assert_eq!(ids_in(&[&first[..], &first].concat()).0, Vec::from_iter((0..100).chain(0..100)));
    for cut in 0..first.len() {
        let (ids, losses) = ids_in(&[&first[..cut], &vec![0; cut % 3 * 500], &second].concat());
        let kept = ids.len() as u32 - 100;
        assert!(
            ids.into_iter().eq((0..kept).chain(100..200)) && losses.is_empty(),
            "{cut}: {losses:?}"
        );
        assert!(kept as usize + 5 >= 100 * cut / first.len());
    }
}

#[test]
fn damage_in_a_file_is_reported() {
    let file = [boot(0..100, usize::MAX), boot(100..200, usize::MAX)].concat();
    for at in (0..file.len()).step_by(5).filter(|at| at % (file.len() / 2) < file.len() / 2 - 500) {
        let mut damaged = file.clone();
        damaged[at] ^= 0x10;
        let (ids, losses) = ids_in(&damaged);
        assert!((100..200).contains(&ids.len()) && !losses.is_empty(), "byte {at}: {}", ids.len());
    }
}

#[test]
fn a_writer_that_fails_now_and_then_loses_nothing() {
    for fails_every in [3, 4, 7, 50] {
        assert_eq!(ids_in(&boot(0..300, fails_every)), (Vec::from_iter(0..300), vec![]));
    }
}
