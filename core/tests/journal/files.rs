//! Journals in files.

use embedded_io::{ErrorKind, ErrorType, Read, Seek, SeekFrom, Write};
use hufflet::journal::*;

use crate::device::{CHANNELS, Narrow, on_host, wide};

/// Takes a few bytes at a time, and refuses every so many writes.
struct Card {
    bytes: Vec<u8>,
    writes: usize,
    fails_every: usize,
    position: usize,
}

impl Card {
    fn new(fails_every: usize) -> Self {
        Self { bytes: Vec::new(), writes: 0, fails_every, position: 0 }
    }
}

impl Read for Card {
    fn read(&mut self, bytes: &mut [u8]) -> Result<usize, ErrorKind> {
        let Ok(count) =
            (&self.bytes[self.position..self.bytes.len().min(self.position + 100)]).read(bytes);
        self.position += count;
        Ok(count)
    }
}

impl Seek for Card {
    fn seek(&mut self, to: SeekFrom) -> Result<u64, ErrorKind> {
        self.position = if let SeekFrom::Start(at) = to { at as usize } else { self.bytes.len() };
        Ok(self.position as u64)
    }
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
        assert_eq!(self.position, self.bytes.len());
        self.bytes.extend(bytes.iter().take(30));
        self.position = self.bytes.len();
        Ok(bytes.len().min(30))
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        Ok(())
    }
}

fn boot(ids: std::ops::Range<u32>, fails_every: usize) -> Vec<u8> {
    let (mut card, mut memory) = (Card::new(fails_every), Memory::<CHANNELS>::new());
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
        let is_mended = ids.len() == 200;
        assert!(ids.len() >= 100 && is_mended == losses.is_empty(), "byte {at}: {}", ids.len());
    }
}

#[test]
fn a_writer_that_fails_now_and_then_loses_nothing() {
    for fails_every in [3, 4, 7, 50] {
        assert_eq!(ids_in(&boot(0..300, fails_every)), (Vec::from_iter(0..300), vec![]));
    }
}

fn resume(card: &mut Card, record: &impl Record) {
    let mut memory = Memory::<CHANNELS>::new();
    let mut journal = FileJournal::resume(card, &mut memory).unwrap();
    journal.push(record).and_then(|()| journal.commit()).unwrap();
}

#[test]
fn a_file_that_is_resumed_for_each_record_is_as_if_there_had_been_no_reset() {
    let mut card = Card::new(usize::MAX);
    (0..300).for_each(|id| resume(&mut card, &wide(id)));
    assert!(card.bytes == boot(0..300, usize::MAX));
    assert_eq!(Dump::new(&card.bytes).unwrap().findings(), []);
}

#[test]
fn a_file_is_resumed_behind_any_tear() {
    let whole = boot(0..100, usize::MAX);
    for cut in 0..whole.len() {
        let mut card = Card { bytes: whole[..cut].to_vec(), ..Card::new(usize::MAX) };
        (100..103).for_each(|id| resume(&mut card, &Narrow { id }));
        let (before, (after, losses)) = (ids_in(&whole[..cut]).0, ids_in(&card.bytes));
        assert!(after.starts_with(&before) && after.ends_with(&[100, 101, 102]), "{cut}");
        assert!(after.len() <= before.len() + 4 && losses.is_empty(), "{cut}: {losses:?}");
    }
}

#[test]
fn many_boots_get_one_note() {
    let file = Vec::from_iter((0..50).flat_map(|id| boot(id..id + 1, usize::MAX)));
    let dump = Dump::new(&file).unwrap();
    let [note] = dump.findings() else { panic!("{:?}", dump.findings()) };
    assert!(dump.records() == 50 && note.to_string().contains("49 further boots"));
}

#[test]
fn a_boot_that_has_lost_its_header_is_reported() {
    for ids in [0..1, 0..2, 0..100] {
        let (boot, other) = (boot(ids.clone(), usize::MAX), boot(100..103, usize::MAX));
        for (lost, byte) in [(3, 0x55), (16, 0xFF), (48, 0)] {
            let headless = [&vec![byte; lost], &boot[lost..]].concat();
            for file in [
                [&headless, &other, &other],
                [&other, &headless, &other],
                [&other, &other, &headless],
            ] {
                assert_ne!(ids_in(&file.map(Vec::as_slice).concat()).1, [""; 0], "{ids:?}, {lost}");
            }
        }
    }
}
