//! Reading on the device, releasing, and a full journal.

use embassy_futures::block_on;
use hufflet::journal::*;

use crate::chip::{Chip, Tear};
use crate::device::{CHANNELS, Device, Narrow, Seen, on_host, open, push, read, wide};

#[test]
fn reading_starts_at_any_number_or_time() {
    let mut device = Device::new(Chip::new(4, 4096, 7), WhenFull::Overwrite);
    device.run(500).unwrap();
    let all = device.read().ids;
    let (oldest, end) = (all[0].0, all[all.len() - 1].0 + 1);
    let mut memory = Memory::<CHANNELS>::new();
    let mut journal = open(&mut device.chip, WhenFull::Overwrite, &mut memory);
    for number in (oldest..end + 9).step_by(3) {
        let rest = all.get((number - oldest) as usize..).unwrap_or_default();
        assert_eq!(
            read(&mut journal, Start::Number(number)),
            Seen { ids: rest.into(), lost: vec![] }
        );
        // Ids are numbers here, and only wide records have a time.
        let timed = rest.iter().skip_while(|(_, id)| matches!(id % 8, 2..5 | 7)).copied();
        assert_eq!(read(&mut journal, Start::Time(number as i64)).ids, Vec::from_iter(timed));
    }
    let overwritten = 5..oldest;
    assert_eq!(
        read(&mut journal, Start::Number(5)),
        Seen { ids: all.clone(), lost: vec![overwritten] }
    );
    assert_eq!(read(&mut journal, Start::Time(5)), Seen { ids: all, lost: vec![] });
}

#[test]
fn a_time_is_looked_for_since_the_clock_last_started_anew() {
    let (mut chip, mut memory) = (Chip::new(4, 4096, 30), Memory::<CHANNELS>::new());
    for uptimes in [1000..1400, 100..1300] {
        let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
        // Jitter is no new start.
        for uptime in uptimes.map(|uptime| uptime - uptime % 2 * 3) {
            block_on(journal.push(&wide(uptime))).unwrap();
        }
        block_on(journal.commit()).unwrap();
    }
    let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
    assert_eq!(read(&mut journal, Start::Time(1200)).ids[0], (1500, 1200));
    assert_eq!(read(&mut journal, Start::Time(0)).ids[0], (400, 100));
}

#[test]
fn a_reader_follows_the_writer_and_says_when_it_is_overtaken() {
    let (mut chip, mut memory) = (Chip::new(4, 4096, 3), Memory::<CHANNELS>::new());
    let (mut reader_s, mut seen) = (Memory::<CHANNELS>::new(), Seen::default());
    let mut journal = open(&mut chip, WhenFull::Overwrite, &mut memory);
    block_on(async {
        let mut reader = journal.reader(Start::Oldest, &mut reader_s).await.unwrap();
        for id in 0..1500 {
            push(&mut journal, id).await.unwrap();
            journal.commit().await.unwrap();
            while !(500..1200).contains(&id)
                && let Some(entry) = journal.read(&mut reader).await.unwrap()
            {
                seen.take(entry);
            }
        }
        push(&mut journal, 1500).await.unwrap();
        assert!(journal.read(&mut reader).await.unwrap().is_none() && reader.position() == 1500);
    });
    let [lost] = &seen.lost[..] else { panic!("{:?}", seen.lost) };
    assert!(lost.start == 500 && lost.end < 1100);
    assert!(seen.ids.iter().map(|record| record.0).eq((0..500).chain(lost.end..1500)));
}

#[test]
fn a_full_journal_keeps_all_that_it_took_until_that_is_released() {
    for chip in [Chip::new(4, 4096, 2), Chip::new(4, 1024, 20), Chip::new(32, 16 << 10, 2)] {
        let mut device = Device::new(chip, WhenFull::Stop);
        let mut memory = Memory::<CHANNELS>::new();
        for _ in 0..6 {
            assert_eq!(device.run(9999), Err(Error::Full));
            let mut journal = open(&mut device.chip, WhenFull::Stop, &mut memory);
            assert!(block_on(journal.space_left()).unwrap() < 200);
            let unreleased = journal.unreleased();
            let seen = read(&mut journal, Start::Unreleased);
            assert!(
                seen.lost.is_empty()
                    && seen.ids.iter().map(|record| record.0).eq(unreleased.clone())
            );

            // The first marks have room. Later ones wait until a block is free.
            let marks = unreleased
                .clone()
                .map(|number| (number + 1, block_on(journal.release(number + 1)).unwrap()));
            let marks: Vec<_> = marks.collect();
            assert!(marks[..12].iter().all(|(wanted, stored)| wanted == stored));
            assert_eq!(marks.last(), Some(&(unreleased.end, unreleased.end)));
            assert!(block_on(journal.space_left()).unwrap() > 3000);
            device.released = unreleased.end;
        }
    }
}

#[test]
fn the_space_left_is_what_can_still_be_written() {
    let (mut chip, mut memory) = (Chip::new(4, 4096, 5), Memory::<CHANNELS>::new());
    let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
    let mut spaces = Vec::new();
    while block_on(journal.push_bytes(&[7; 92])).and_then(|()| block_on(journal.commit())).is_ok() {
        spaces.push(block_on(journal.space_left()).unwrap());
    }
    for (left, space) in spaces.into_iter().rev().enumerate() {
        assert!((100 * left..103 * left + 100).contains(&(space as usize)), "{left} {space}");
    }
}

#[test]
fn a_cleared_journal_is_empty_and_counts_on() {
    let mut device = Device::new(Chip::new(4, 4096, 3), WhenFull::Stop);
    assert_eq!(device.run(9999), Err(Error::Full));
    let mut memory = Memory::<CHANNELS>::new();
    let mut journal = open(&mut device.chip, WhenFull::Stop, &mut memory);
    let end = journal.next_number();
    block_on(journal.clear()).unwrap();
    assert_eq!(device.read(), Seen::default());
    device.run(1).unwrap();
    assert_eq!(device.read().ids[0].0, end);
    assert_eq!(on_host(&device.chip.bytes), (device.read().ids, vec![]));
    let dump = Dump::new(&device.chip.bytes).unwrap();
    assert_eq!(dump.findings().iter().find_map(Finding::journal), Some(2));
    assert_eq!(Dump::of_journal(&device.chip.bytes, 2).unwrap().numbers().end, end);
}

#[test]
fn opening_and_finding_take_few_reads_in_16_mib() {
    let (mut chip, mut memory) = (Chip::new(4, 4096, 4096), Memory::<CHANNELS>::new());
    let mut reader_s = Memory::<CHANNELS>::new();
    let assert_few_reads = |chip: &mut Chip| {
        let (reads, bytes) =
            (std::mem::take(&mut chip.reads), std::mem::take(&mut chip.bytes_read));
        assert!(reads <= 100 && bytes <= 16 << 10, "{reads} reads of {bytes} bytes");
    };
    let mut ids = 0..0;
    for count in [0, 100_000, 230_000, 17, 17, 17, 17] {
        let mut journal = open(&mut chip, WhenFull::Overwrite, &mut memory);
        if ids.is_empty() {
            // Only a look at every place shows that there is no journal.
            (journal.flash().reads, journal.flash().bytes_read) = (0, 0);
        }
        assert_few_reads(journal.flash());
        for id in (ids.end / 2..ids.end).step_by(4999) {
            for start in [Start::Number(id.into()), Start::Time(id.into())] {
                let mut reader = block_on(journal.reader(start, &mut reader_s)).unwrap();
                block_on(journal.read(&mut reader)).unwrap();
                assert_eq!(reader.position(), u64::from(id) + 1);
                assert_few_reads(journal.flash());
            }
        }
        ids = ids.end..ids.end + count;
        // Commits of just over half the buffer are the worst case.
        for id in ids.clone() {
            block_on(journal.push(&wide(id))).unwrap();
            if id % 2 == 0 || id + 1 == ids.end {
                block_on(journal.commit()).unwrap();
            }
        }
        (chip.reads, chip.bytes_read) = (0, 0);
    }
    assert_eq!(chip.erases[1], 2);
}

#[test]
fn a_stray_date_hides_no_other_record() {
    #[derive(Record)]
    struct Dated(#[record(time, utc, unit = "s")] u32, [u32; 8]);
    let date = |minute: u32| 1_772_359_200 + 60 * minute;
    // Each place in a block has its turn, and so does a clock that is unset for a while.
    for (strays, stray) in (1200..1330)
        .flat_map(|at| [(at..at + 1, 0), (at..at + 1, 4_070_908_800), (at - 300..at, 5)])
    {
        let (mut chip, mut memory) = (Chip::new(4, 4096, 20), Memory::<9>::new());
        let (mut journal, mut next) =
            (open(&mut chip, WhenFull::Stop, &mut memory), crate::noise(1));
        for minute in 0..1440 {
            let time = if strays.contains(&minute) { stray } else { date(minute) };
            block_on(journal.push(&Dated(time, std::array::from_fn(|_| next())))).unwrap();
        }
        block_on(journal.commit()).unwrap();

        let (mut journal, mut reader_s) =
            (open(&mut chip, WhenFull::Stop, &mut memory), Memory::<9>::new());
        for minute in [0, 700, 1400] {
            let mut reader =
                block_on(journal.reader(Start::Time(date(minute).into()), &mut reader_s)).unwrap();
            let Ok(Some(Entry::Record(first))) = block_on(journal.read(&mut reader)) else {
                panic!()
            };
            // A date far ahead is itself a record with a later time.
            let is_the_stray = stray > date(minute)
                && strays.start < minute
                && first.number() == u64::from(strays.start);
            assert!(first.number() == u64::from(minute) || is_the_stray, "{strays:?}, {minute}");
        }
    }
}

#[test]
fn a_release_whose_commit_fails_is_an_error_even_in_a_full_journal() {
    let mut device = Device::new(Chip::new(4, 4096, 2), WhenFull::Stop);
    assert_eq!(device.run(9999), Err(Error::Full));
    (device.chip.cut, device.chip.cuts_power) =
        (Some((device.chip.operations, Tear::Everywhere)), false);
    let mut memory = Memory::<CHANNELS>::new();
    assert_eq!(
        block_on(open(&mut device.chip, WhenFull::Stop, &mut memory).release(5)),
        Err(Error::Full)
    );
}

#[test]
fn the_mark_stays_when_the_memory_shrinks() {
    let mut device = Device::new(Chip::new(4, 4096, 4), WhenFull::Overwrite);
    let mut small = Memory::<1>::new();
    for _ in 0..30 {
        device.run(4).unwrap();
        assert_eq!(
            open(&mut device.chip, WhenFull::Stop, &mut small).unreleased().start,
            device.released
        );
    }
    block_on(open(&mut device.chip, WhenFull::Overwrite, &mut small).push_text("0")).unwrap();
    assert!(device.released > 200 && !device.check(150));
}

#[test]
fn reading_back_gives_the_newest_first() {
    let mut device = Device::new(Chip::new(4, 4096, 4), WhenFull::Overwrite);
    device.run(200).unwrap();
    device.chip.bytes[2 * 4096 + 2000] ^= 1;
    let all = device.read();
    assert_eq!(all.lost.len(), 1);
    let (mut memory, mut reader_s) = (Memory::<CHANNELS>::new(), Memory::<CHANNELS>::new());
    let mut journal = open(&mut device.chip, WhenFull::Overwrite, &mut memory);
    let mut back = |start, kind: Option<&Kind>| {
        let (mut reader, mut seen) =
            (block_on(journal.reader(start, &mut reader_s)).unwrap(), Seen::default());
        while let Some(entry) = block_on(journal.read_back(&mut reader, kind)).unwrap() {
            seen.take(entry);
        }
        seen.ids.reverse();
        seen
    };
    assert_eq!(back(Start::End, None), all);
    assert_eq!(back(Start::Number(all.ids[20].0), None).ids, all.ids[..20]);
    let narrow = all.ids.iter().copied().filter(|(_, id)| matches!(id % 8, 2..5));
    assert_eq!(back(Start::End, Some(&Narrow::KIND)), Seen { ids: narrow.collect(), lost: vec![] });
}

#[test]
fn the_newest_of_a_kind_is_found_without_reading_the_oldest() {
    let (mut chip, mut memory, mut reader_s) =
        (Chip::new(4, 4096, 100), Memory::<CHANNELS>::new(), Memory::<CHANNELS>::new());
    let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
    assert_eq!(block_on(journal.newest::<Narrow>(&mut reader_s)), Ok(None));
    for id in 0..5000 {
        block_on(journal.push(&wide(id))).unwrap();
        if id % 700 == 0 {
            block_on(journal.push(&Narrow { id })).unwrap();
        }
    }
    block_on(journal.commit()).unwrap();
    journal.flash().bytes_read = 0;
    assert_eq!(block_on(journal.newest(&mut reader_s)), Ok(Some(Narrow { id: 4900 })));
    assert_eq!(block_on(journal.newest(&mut reader_s)), Ok(Some(wide(4999))));
    assert!(journal.flash().bytes_read < 8 * 4096, "{}", journal.flash().bytes_read);
}

#[test]
fn an_event_keeps_its_time_and_is_found_by_it() {
    let (mut chip, mut memory, mut reader_s) =
        (Chip::new(32, 4096, 9), Memory::<0>::new(), Memory::<0>::new());
    let times = [Some(i64::MIN), None, Some(-1), Some(1 << 40), None, Some(i64::MAX)];
    for time in times {
        let (mut journal, event) =
            (open(&mut chip, WhenFull::Stop, &mut memory), Event::bytes(&[7; MAX_EVENT_LEN]));
        block_on(journal.push_event(time.map_or(event, |time| event.at(time)))).unwrap();
        block_on(journal.commit()).unwrap();
    }
    let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
    let (mut reader, mut read) =
        (block_on(journal.reader(Start::Time(0), &mut reader_s)).unwrap(), Vec::new());
    while block_on(journal.read(&mut reader)).unwrap().is_some() {
        read.push(reader.event_time());
    }
    assert_eq!(read, times[3..]);
    read.clear();
    Dump::new(&chip.bytes)
        .unwrap()
        .try_for_each_with_time::<()>(|_, time, _| {
            read.push(time);
            Ok(())
        })
        .unwrap();
    assert_eq!(read, times);
}
