//! What a record can hold.

use std::fmt::Debug;

use embassy_futures::block_on;
use hufflet::journal::*;

use crate::chip::Chip;
use crate::device::{Narrow, OnChip, Seen, Wide, on_host, open, read, wide};
use crate::noise;

fn all<R: Record>(journal: &mut OnChip<'_>) -> Vec<R> {
    let (mut memory, mut records) = (Memory::<128>::new(), Vec::new());
    let mut reader = block_on(journal.reader(Start::Oldest, &mut memory)).unwrap();
    while let Some(entry) = block_on(journal.read(&mut reader)).unwrap() {
        let Entry::Record(stored) = entry else { panic!("{entry:?}") };
        records.extend(stored.get::<R>());
    }
    records
}

/// Through the widest words, with a reset now and then.
fn round_trip<R: Record>(records: &[R]) -> Vec<R> {
    let (mut chip, mut memory) = (Chip::new(32, 4096, 200), Memory::<64>::new());
    for part in records.chunks(records.len() / 9 + 1) {
        let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
        part.iter().for_each(|record| block_on(journal.push(record)).unwrap());
        block_on(journal.commit()).unwrap();
    }
    all(&mut open(&mut chip, WhenFull::Stop, &mut memory))
}

#[track_caller]
fn assert_come_back<R: Record + Debug + PartialEq>(records: impl Iterator<Item = R>) {
    let records: Vec<R> = records.collect();
    assert!(round_trip(&records) == records);
}

/// Stretches of noise of any size, of slopes, and of one value.
fn signal(seed: u64) -> impl FnMut() -> u64 {
    let mut next = noise(seed);
    let (mut level, mut slope, mut mask) = (0u64, 0u64, 0u64);
    move || {
        let mut long = || u64::from(next()) << 32 | u64::from(next());
        if long().is_multiple_of(40) {
            level = [0, 1 << 63, 1 << 31, long()][long() as usize % 4];
            slope = long().unbounded_shr(long() as u32 % 128);
            mask = u64::MAX.unbounded_shr(long() as u32 % 100);
        }
        level = level.wrapping_add(slope);
        level.wrapping_sub(long() & mask)
    }
}

#[test]
fn every_type_comes_back_bit_for_bit() {
    #[derive(Record, Debug, PartialEq)]
    struct Integers(bool, u8, i8, u16, i16, u32, i32, u64, [i64; 2]);
    let mut signals: Vec<_> = (0..10).map(signal).collect();
    assert_come_back((0..9000).map(|_| {
        let [a, b, c, d, e, f, g, h, i, j] = std::array::from_fn(|at| signals[at]());
        Integers(a % 2 == 0, b as _, c as _, d as _, e as _, f as _, g as _, h, [i as _, j as _])
    }));

    #[derive(Record)]
    #[repr(C, packed)]
    struct Floats(f32, f64);
    let odd = [0, 1 << 63 | 1 << 31, u64::MAX, 0x7FF0_0000_7F80_0001, 0xFFF0_0000_FF80_0000];
    let bits: Vec<u64> =
        odd.into_iter().chain(std::iter::repeat_with(signal(1)).take(5000)).collect();
    let floats = bits.iter().map(|&bits| Floats(f32::from_bits(bits as u32), f64::from_bits(bits)));
    let returned = round_trip(&floats.collect::<Vec<_>>());
    let returned = returned.iter().map(|floats| ({ floats.0 }.to_bits(), { floats.1 }.to_bits()));
    assert!(returned.eq(bits.iter().map(|&bits| (bits as u32, bits))));
}

#[test]
fn enums_options_and_nested_records_come_back() {
    #[derive(Record, Clone, Copy, Debug, PartialEq)]
    enum Mode {
        Idle = 7,
        #[record(name = "running")]
        Run = -1,
    }
    #[derive(Record, Debug, PartialEq)]
    struct Fix {
        #[record(time)]
        at: u64,
        #[record(decimals = 1, unit = "m")]
        height: Option<f32>,
    }
    #[derive(Record, Debug, PartialEq)]
    struct Status {
        mode: Mode,
        asked: Option<Mode>,
        levels: [Option<i16>; 2],
        pair: Option<[bool; 2]>,
        last: Fix,
        gps: Option<Fix>,
        #[record(name = "old")]
        history: [Fix; 2],
    }
    let mut next = noise(1);
    assert_come_back((0..900).map(|at| {
        let mut is = || !next().is_multiple_of(3);
        let mut fix = || Fix { at, height: is().then_some(at as f32 / 2.0) };
        let (last, gps, history) = (fix(), fix(), [fix(), fix()]);
        Status {
            mode: if is() { Mode::Idle } else { Mode::Run },
            asked: is().then_some(Mode::Run),
            levels: [is().then_some(-(at as i16)), is().then_some(0)],
            pair: is().then_some([false, at % 2 == 0]),
            gps: is().then_some(gps),
            last,
            history,
        }
    }));

    let fields = Vec::from_iter(Status::KIND.fields());
    let names = Vec::from_iter(
        fields.iter().map(|field| field.name.to_owned() + if field.is_optional { "?" } else { "" }),
    );
    assert_eq!(
        names.join(" "),
        "mode asked? levels? pair? last.at last.height? gps.at? gps.height? old[0].at old[0].height? old[1].at old[1].height?"
    );
    assert_eq!(
        [0, 1, 2].map(|place| fields[1].variant(place)),
        [Some("Idle"), Some("running"), None]
    );
    assert!(fields[4].is_time && fields[7].unit == "m");
}

#[test]
fn the_largest_record_and_the_longest_runs_come_back() {
    #[derive(Record, Debug, PartialEq)]
    struct Largest([u64; 32]);
    let mut next = noise(1);
    // Calm values between wild ones keep the escape in use, which is the longest code.
    assert_come_back((0..300u32).map(|at| {
        Largest(std::array::from_fn(|_| {
            if at % 9 < 3 { u64::from(next()) << 32 | u64::from(next()) } else { 0 }
        }))
    }));
    assert_come_back((0..700_000).map(|at| Narrow { id: at / 150_000 }));
}

#[test]
fn decimals_round_and_keep_what_is_no_number() {
    #[derive(Record, Debug)]
    struct Rounded(#[record(decimals = 2)] f32, #[record(decimals = 7)] [f64; 1]);
    let given =
        [21.494, -0.125, 0.004, f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 123_456.789_012_34];
    let returned = round_trip(&given.map(|value| Rounded(value as f32, [value])));
    assert_eq!(
        format!("{returned:?}").replace("Rounded", ""),
        "[(21.49, [21.494]), (-0.13, [-0.125]), (0.0, [0.004]), (NaN, [NaN]), (inf, [inf]), \
         (-inf, [-inf]), (123456.79, [123456.7890123])]"
    );

    let (mut chip, mut memory) = (Chip::new(4, 4096, 2), Memory::<3>::new());
    let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
    assert_eq!(block_on(journal.push(&Rounded(3e7, [0.0]))), Err(Error::OutOfRange(0)));
    assert_eq!(block_on(journal.push(&Rounded(0.0, [-1e13]))), Err(Error::OutOfRange(1)));
    assert_eq!(block_on(journal.push(&wide(0))), Err(Error::MemoryTooSmall(13)));
    assert_eq!(block_on(journal.push_bytes(&[0; MAX_EVENT_LEN + 1])), Err(Error::EventTooLong));
    for count in [0, 2] {
        let store = |out: &mut ValuesOut| (0..count).for_each(|_| 7u32.store(None, out));
        assert_eq!(block_on(journal.push_values(&Narrow::KIND, &store)), Err(Error::WrongValues));
    }
    assert_eq!(journal.next_number(), 0);
}

#[test]
fn an_update_may_change_a_kind_and_have_less_memory() {
    #[derive(Record, Debug, PartialEq)]
    #[record(name = "Wide")]
    struct Changed(u8);
    let mut chip = Chip::new(4, 4096, 4);
    let mut memory = Memory::<{ Wide::CHANNELS }>::new();
    let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
    block_on(journal.push(&wide(1))).and_then(|()| block_on(journal.commit())).unwrap();

    let (mut memory, mut reader_s) = (Memory::<1>::new(), Memory::<1>::new());
    let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
    block_on(journal.push(&Changed(2))).and_then(|()| block_on(journal.commit())).unwrap();
    assert_eq!((all(&mut journal), all(&mut journal)), (vec![wide(1)], vec![Changed(2)]));
    let mut reader = block_on(journal.reader(Start::Oldest, &mut reader_s)).unwrap();
    assert_eq!(block_on(journal.read(&mut reader)).unwrap_err(), Error::MemoryTooSmall(13));
    assert!(matches!(block_on(journal.read(&mut reader)), Ok(Some(Entry::Lost(_)))));
    assert!(matches!(block_on(journal.read(&mut reader)), Ok(Some(Entry::Record(_)))));

    let dump = Dump::new(&chip.bytes).unwrap();
    assert_eq!(
        (dump.kinds(), dump.findings()),
        (vec![(Wide::KIND, 1), (Changed::KIND, 1)], &[][..])
    );
}

#[test]
fn kinds_take_turns_in_memory_that_holds_only_one() {
    let (mut chip, mut memory) = (Chip::new(4, 4096, 9), Memory::<{ Wide::CHANNELS }>::new());
    let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
    (0..200).try_for_each(|id| block_on(crate::device::push(&mut journal, id))).unwrap();
    block_on(journal.commit()).unwrap();
    let ids: Vec<_> = (0..).zip(0..200).collect();
    assert_eq!(read(&mut journal, Start::Oldest), Seen { ids: ids.clone(), lost: vec![] });
    assert_eq!(on_host(&chip.bytes), (ids, vec![]));
}

#[test]
fn many_kinds_with_long_schemas_are_made_at_run_time() {
    let name = "n".repeat(240);
    let mut buffers = [[0; Kind::MAX_SCHEMA_LEN]; 20];
    let kinds = buffers.iter_mut().zip(0..).map(|(buffer, number): (_, usize)| {
        let mut schema = SchemaWriter::new(buffer, &number.to_string());
        (0..=number % 8).for_each(|_| schema.push(&Field::new(&name, Type::I16)));
        Kind::new(schema.finish().unwrap()).unwrap()
    });
    let kinds: Vec<Kind> = kinds.collect();
    let (mut chip, mut memory) = (Chip::new(8, 4096, 60), Memory::<64>::new());
    let mut journal = open(&mut chip, WhenFull::Stop, &mut memory);
    for (kind, value) in kinds.iter().cycle().zip(-40..40i64) {
        let store = |out: &mut ValuesOut| {
            kind.fields().for_each(|field| out.put_bits(&field, value as u64))
        };
        block_on(journal.push_values(kind, &store)).unwrap();
    }
    block_on(journal.commit()).unwrap();

    let dump = Dump::new(&chip.bytes).unwrap();
    assert!(dump.kinds().into_iter().eq(kinds.iter().map(|&kind| (kind, 4))));
    dump.for_each(|number, content| {
        let Content::Record(kind, mut values) = content else { panic!() };
        assert!(
            kinds[kind].fields().all(|field| values.take_bits(&field) as i64 == number as i64 - 40)
        );
    });
}

#[test]
fn a_struct_that_makes_no_record_does_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/journal/refused/*.rs");
}
