//! Parcels: from a journal or from structs, over a radio that loses frames.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use embassy_futures::block_on;
use hufflet::journal::*;

use crate::chip::{Chip, TEARS};
use crate::device::{
    CHANNELS, Device, Failure, Narrow, OnChip, Seen, Wide, Wordy, logged, open, wide,
};
use crate::noise;

const KINDS: [Kind<'static>; 2] = [Wide::KIND, Narrow::KIND];

fn parcel(
    journal: &mut OnChip<'_>,
    start: Start,
    size: usize,
) -> Result<Option<(Vec<u8>, u64)>, Failure> {
    Ok(block_on(journal.parcel(start, &mut vec![0; size]))?
        .map(|parcel| (parcel.bytes().to_vec(), parcel.end())))
}

fn schema_parcels(kind: &Kind<'_>, size: usize) -> Vec<Vec<u8>> {
    let (mut parcels, mut offset) = (Vec::new(), 0);
    while let Some((parcel, next)) = kind.parcel::<()>(offset, &mut vec![0; size]).unwrap() {
        parcels.push(parcel.to_vec());
        offset = next;
    }
    parcels
}

fn on_a_device(parcel: &[u8], seen: &mut Seen) {
    let mut memory = Memory::<CHANNELS>::new();
    let mut reader = ParcelReader::new(parcel, &KINDS, &mut memory).unwrap();
    while let Some(entry) = reader.read() {
        seen.take(entry);
    }
}

#[test]
fn parcels_of_any_sizes_hold_all_that_a_reader_gives() {
    let mut device = logged(Chip::new(4, 4096, 4), WhenFull::Overwrite, 300);
    device.chip.bytes[2 * 4096 + 2000] ^= 1;
    let (mut memory, mut next) = (Memory::<CHANNELS>::new(), noise(1));
    let mut journal = open(&mut device.chip, WhenFull::Overwrite, &mut memory);
    let (mut seen, mut start) = (Seen::default(), 0);
    while let size = 115 + ((next() as usize % 9000) >> (next() % 9))
        && let Some((bytes, end)) = parcel(&mut journal, Start::Number(start), size).unwrap()
    {
        assert!(bytes.len() <= size && Parcel::start_of(&bytes) == Some(start));
        on_a_device(&bytes, &mut seen);
        start = end;
    }
    assert_eq!((seen.lost.len(), &seen), (2, &crate::device::read(&mut journal, Start::Number(0))));
}

#[derive(Record, Debug, PartialEq)]
struct Row {
    #[record(time)]
    minute: u32,
    levels: [i16; 3],
}

fn row(minute: u32) -> Row {
    let mut next = noise(minute.into());
    Row { minute, levels: std::array::from_fn(|_| (next() % 40) as i16) }
}

fn as_ranges(numbers: impl Iterator<Item = u64>) -> Vec<Range<u64>> {
    let numbers = Vec::from_iter(numbers);
    numbers
        .chunk_by(|one, next| one + 1 == *next)
        .map(|run| run[0]..run[run.len() - 1] + 1)
        .collect()
}

#[test]
fn a_month_of_cuts_and_lost_frames_ends_in_the_whole_table() {
    let (mut chip, mut next) = (Chip::new(4, 4096, 400), noise(31));
    let (mut committed, mut sent) = (BTreeMap::new(), Vec::new());
    // Each turn is a boot: a row every two minutes, and a frame every ten.
    for minute in (0..30 * 24 * 60).step_by(2) {
        let mut memory = Memory::<{ Row::CHANNELS }>::new();
        chip.reset();
        let tear = TEARS[next() as usize % TEARS.len()];
        chip.cut =
            next().is_multiple_of(150).then_some((chip.operations + next() as usize % 6, tear));
        let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
        let number = journal.next_number();
        if block_on(journal.push(&row(minute))).and_then(|()| block_on(journal.commit())).is_ok() {
            committed.insert(number, minute);
        }
        if minute % 10 == 0
            && let Ok(Some((bytes, end))) =
                parcel(&mut journal, Start::Unreleased, [51, 51, 24][next() as usize % 3])
        {
            sent.push((Parcel::start_of(&bytes).unwrap()..end, bytes));
            _ = block_on(journal.release(end));
        }
        if minute % (24 * 60) == 600 {
            sent.extend(schema_parcels(&Row::KIND, 20).into_iter().map(|bytes| (0..0, bytes)));
        }
    }

    let mut arrived = Vec::new();
    for (at, frame) in sent.iter().enumerate() {
        let copies = [0, 2, 1, 1, 1, 1, 1, 1, 1, 1][next() as usize % 10];
        arrived.extend((0..copies).map(|_| (at + next() as usize % 8, frame)));
    }
    arrived.sort_by_key(|&(time, _)| time);
    let (mut receiver, mut table) = (Receiver::new(), BTreeMap::new());
    let mut take = |receiver: &mut Receiver, bytes: &[u8]| match receiver.take(bytes) {
        Ok(records) => {
            for record in records {
                let got: Row = record.get().unwrap();
                assert!(
                    got == row(got.minute) && table.insert(record.number(), got.minute).is_none()
                );
            }
            table.len()
        }
        Err(error) => {
            assert!(matches!(error, ParcelError::UnknownKind(_)));
            0
        }
    };
    let counts = arrived.iter().map(|(_, (_, bytes))| take(&mut receiver, bytes));
    let count = counts.max().unwrap();
    let numbers = BTreeSet::from_iter(arrived.iter().flat_map(|(_, (numbers, _))| numbers.clone()));
    let missing =
        as_ranges((0..*numbers.last().unwrap()).filter(|number| !numbers.contains(number)));
    assert!(count == numbers.len() && receiver.missing(0) == missing && missing.len() > 300);

    chip.reset();
    chip.cut = None;
    let mut memory = Memory::<{ Row::CHANNELS }>::new();
    let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
    for mut asked in missing.into_iter().chain(std::iter::once(*numbers.last().unwrap()..u64::MAX))
    {
        while !asked.is_empty()
            && let Some((bytes, end)) =
                parcel(&mut journal, Start::Number(asked.start), 51).unwrap()
        {
            take(&mut receiver, &bytes);
            asked.start = end;
        }
    }
    assert!(receiver.missing(0).is_empty() && receiver.lost().is_empty());
    assert!(
        committed.len() > 21_000
            && committed.iter().all(|(number, minute)| table.get(number) == Some(minute))
    );
}

#[test]
fn uploads_advance_in_a_full_journal_with_a_boot_for_each_frame() {
    for chip in [Chip::new(4, 4096, 3), Chip::new(32, 8192, 3).with_ecc()] {
        let (mut chip, mut memory, mut next) = (chip, Memory::<{ Row::CHANNELS }>::new(), noise(2));
        let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
        let rows =
            (0..).take_while(|&minute| block_on(journal.push(&row(minute))).is_ok()).count() as u64;
        let (mut receiver, mut count, mut frames) = (Receiver::new(), 0, 0);
        receiver.add_kind(&Row::KIND);
        loop {
            chip.reset();
            let tear = TEARS[next() as usize % TEARS.len()];
            chip.cut = next().is_multiple_of(100).then_some((chip.operations, tear));
            let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
            // A row or two in each, so that the marks fill their sector many times.
            let Some((bytes, end)) = parcel(&mut journal, Start::Unreleased, 17).unwrap() else {
                break;
            };
            count += receiver.take(&bytes).unwrap().len() as u64;
            let stored = block_on(journal.release(end));
            frames += 1;
            assert!((stored == Ok(end) || chip.is_off) && frames < 2 * rows, "{stored:?} {end}");
        }
        assert!(count == rows && rows > 2000 && chip.erases[3] > 3, "{rows} {:?}", chip.erases);
        assert!(!Dump::new(&chip.bytes).unwrap().findings().iter().any(Finding::is_loss));
    }
}

#[test]
fn what_cannot_fit_is_an_error_with_a_way_on() {
    let mut device = Device::new(Chip::new(4, 4096, 4), WhenFull::Stop);
    device.run(12).unwrap();
    let (mut memory, mut seen) = (Memory::<CHANNELS>::new(), Seen::default());
    let mut journal = open(&mut device.chip, WhenFull::Stop, &mut memory);
    block_on(journal.release(0)).unwrap();
    for size in 0..7 {
        assert_eq!(parcel(&mut journal, Start::Number(2), size), Err(Error::ParcelTooSmall));
    }
    let in_little =
        block_on(journal.parcel_in(Start::Oldest, &mut [0; 200], &mut Memory::<CHANNELS>::new()))
            .map(drop);
    assert_eq!(in_little, Err(Error::MemoryTooSmall(26)));
    while !journal.unreleased().is_empty() {
        let end = match parcel(&mut journal, Start::Unreleased, 51) {
            Ok(Some((bytes, end))) => {
                on_a_device(&bytes, &mut seen);
                end
            }
            other => {
                assert_eq!(other, Err(Error::ParcelTooSmall));
                journal.unreleased().start + 1
            }
        };
        block_on(journal.release(end)).unwrap();
    }
    assert!(
        seen.ids
            .into_iter()
            .eq(device.committed.into_iter().filter(|(_, id)| matches!(id % 8, 2..5)))
    );
}

#[test]
fn a_receiver_learns_what_is_lost_and_what_was_never_used() {
    let mut device = logged(Chip::new(4, 4096, 3), WhenFull::Overwrite, 200);
    let oldest = device.read().ids[0].0;
    // With too little memory to count the last block's records, the numbers jump.
    let mut small = Memory::<1>::new();
    let mut journal = open(&mut device.chip, WhenFull::Overwrite, &mut small);
    block_on(journal.push_event(Event::text("0").at(-5)))
        .and_then(|()| block_on(journal.commit()))
        .unwrap();
    let (mut receiver, mut start, mut received) = (Receiver::new(), 0, Vec::new());
    KINDS.iter().for_each(|kind| receiver.add_kind(kind));
    while let Some((bytes, end)) = parcel(&mut journal, Start::Number(start), 222).unwrap() {
        received.extend(receiver.take(&bytes).unwrap());
        start = end;
    }
    let (last, [lost]) = (received.last().unwrap(), &receiver.lost()[..]) else { panic!() };
    assert!(
        last.number() > 65_000 && last.event_time() == Some(-5) && receiver.missing(0).is_empty()
    );
    assert!(*lost == (0..received[0].number()) && lost.end >= oldest);
}

fn written(first: u64, push: impl Fn(&mut ParcelWriter<'_>)) -> Vec<u8> {
    let (mut frame, mut memory) = ([0; 300], Memory::<CHANNELS>::new());
    let mut writer = ParcelWriter::new(first, &mut frame, &mut memory);
    push(&mut writer);
    writer.parcel().unwrap().bytes().to_vec()
}

#[test]
fn a_writer_with_no_flash_numbers_its_records_through_its_parcels() {
    let (mut frame, mut memory, mut seen) = ([0; 120], Memory::<CHANNELS>::new(), Seen::default());
    let mut writer = ParcelWriter::new(1 << 40, &mut frame, &mut memory);
    assert!(writer.parcel().is_none());
    assert_eq!(writer.push_event(Event::bytes(&[0; 110])), Err(Error::ParcelTooSmall));
    for id in 0..500 {
        let push = |writer: &mut ParcelWriter| match id % 50 {
            0 => writer.push(&wide(id)),
            7 => writer.push_event(Event::text(&id.to_string())),
            _ => writer.push(&Narrow { id }),
        };
        if push(&mut writer) == Err(Error::ParcelFull) {
            on_a_device(writer.parcel().unwrap().bytes(), &mut seen);
            writer.clear();
            push(&mut writer).unwrap();
        }
    }
    on_a_device(writer.parcel().unwrap().bytes(), &mut seen);
    assert!(seen.ids.into_iter().eq((1 << 40..).zip(0..500)));
}

#[test]
fn no_flipped_bit_or_cut_passes_for_a_parcel() {
    let sound =
        written(300, |writer| (0..9).for_each(|id| writer.push(&Narrow { id: id * id }).unwrap()));
    let flipped = (0..8 * sound.len()).map(|bit| {
        let mut bytes = sound.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        bytes
    });
    let mut receiver = Receiver::new();
    receiver.add_kind(&Narrow::KIND);
    for bytes in flipped.chain((0..sound.len()).map(|len| sound[..len].to_vec())) {
        assert!(!receiver.take(&bytes).is_ok_and(|records| !records.is_empty()), "{bytes:02x?}");
    }
    assert_eq!(receiver.take(&sound).unwrap().len(), 9);
    let anew = written(304, |writer| writer.push(&Narrow { id: 1 }).unwrap());
    assert_eq!(receiver.take(&anew).unwrap_err(), ParcelError::Contradiction(304));
}

#[test]
fn a_kind_is_never_read_as_another_with_the_same_tag() {
    let (mut by_tag, field) = (BTreeMap::new(), Field::new("level", Type::U16));
    let schemas = (0..).find_map(|name: u32| {
        let mut buffer = [0; 32];
        let mut schema = SchemaWriter::new(&mut buffer, &name.to_string());
        schema.push(&field);
        let schema = schema.finish().unwrap().to_vec();
        let tag = schema_parcels(&Kind::new(&schema).unwrap(), 51)[0][1..3].to_vec();
        by_tag.insert(tag, schema.clone()).map(|other| [other, schema])
    });
    let schemas = schemas.unwrap();
    let kinds = schemas.each_ref().map(|schema| Kind::new(schema).unwrap());
    let of = |order: &[usize]| {
        written(0, |writer| {
            order.iter().for_each(|&at| {
                writer.push_values(&kinds[at], &|out| out.put_bits(&field, 7)).unwrap()
            })
        })
    };
    let mut memory = Memory::<2>::new();
    assert_eq!(
        ParcelReader::new(&of(&[1]), &kinds[..1], &mut memory).unwrap_err(),
        ParcelError::Damaged
    );
    assert!(matches!(
        ParcelReader::new(&of(&[1]), &KINDS, &mut memory),
        Err(ParcelError::UnknownKind(_))
    ));
    for order in [&[0][..], &[1], &[0, 1], &[1, 0]] {
        let parcel = of(order);
        let mut reader = ParcelReader::new(&parcel, &kinds, &mut memory).unwrap();
        for &at in order {
            assert!(
                matches!(reader.read(), Some(Entry::Record(stored)) if stored.values(&kinds[at]).is_some())
            );
        }
    }
}

#[test]
fn a_schema_comes_together_from_parts_of_any_sizes_and_a_damaged_one_is_replaced() {
    let (mut parts, mut next) =
        ([schema_parcels(&Wordy::KIND, 8), schema_parcels(&Wordy::KIND, 51)].concat(), noise(3));
    parts.sort_by_cached_key(|_| next());
    let mut receiver = Receiver::new();
    let record = written(0, |writer| writer.push(&Wordy { id: 5 }).unwrap());
    assert!(matches!(receiver.take(&record), Err(ParcelError::UnknownKind(_))));
    let mut damaged = schema_parcels(&Wordy::KIND, 999).remove(0);
    damaged[30] ^= 1;
    assert!(receiver.take(&damaged).unwrap().is_empty() && receiver.kinds().is_empty());
    let received = Vec::from_iter(parts.iter().flat_map(|part| receiver.take(part).unwrap()));
    assert!(
        received.len() == 1
            && received[0].get::<Wordy>().unwrap().id == 5
            && receiver.kinds() == [Wordy::KIND]
    );
    assert_eq!(Wordy::KIND.parcel::<()>(0, &mut [0; 7]), Err(Error::ParcelTooSmall));
}
