//! Journals and parcels that a release wrote, which every later release must read. They are never regenerated.

use hufflet::journal::blocking::Journal;
use hufflet::journal::*;
use hufflet_firmware::app::journal::Reading;
use hufflet_firmware::ram_flash::RamFlash;
use hufflet_tests::golden;
use hufflet_tests::host;
use hufflet_tests::journal::readings;
use hufflet_tests::signals::Random;

#[derive(Record, Clone, Debug, PartialEq)]
struct Everything {
    #[record(time, utc, unit = "ms")]
    at: u64,
    #[record(scale = 0.01, unit = "V")]
    volts: u16,
    signed: i64,
    #[record(decimals = 2)]
    rounded: f32,
    #[record(decimals = 7)]
    place: [f64; 2],
    wild: f64,
    small: [i8; 1],
}

#[derive(Clone, Debug, PartialEq)]
enum Logged {
    Reading(Reading),
    Everything(Everything),
    Text(String),
    Bytes(Vec<u8>),
}

/// Runs, calm and wild channels, changes of kind, and both kinds of event.
fn all() -> Vec<Logged> {
    let mut random = Random(1);
    let mut all = vec![Logged::Text("boot".into()), Logged::Bytes(vec![0, 0xFF])];
    for (reading, row) in readings().zip(0..1500i64) {
        all.push(Logged::Reading(reading));
        if row < 40 || row % 100 == 0 {
            all.push(Logged::Everything(Everything {
                at: 1_772_359_200_000 + 100 * row as u64,
                volts: 2149 - row as u16 / 30,
                signed: i64::MIN.wrapping_sub(row),
                rounded: (123 - row) as f32 / 100.0,
                place: [(481_371_540 + row) as f64 / 1e7, f64::NEG_INFINITY],
                wild: random.normal(1 << 20) as f64 / 3.0,
                small: [(9 * row) as i8],
            }));
        }
    }
    all
}

fn on_a_device(flash: &mut [u8]) -> Vec<Logged> {
    let (mut memory, mut reader_s, mut read) =
        (Memory::<19>::new(), Memory::<19>::new(), Vec::new());
    let region = 0..flash.len() as u32;
    let mut journal = Journal::open(RamFlash(flash), region, WhenFull::Stop, &mut memory).unwrap();
    assert_eq!(journal.unreleased().start, 1000);
    journal.push_text("later").and_then(|()| journal.commit()).unwrap();
    let mut reader = journal.reader(Start::Oldest, &mut reader_s).unwrap();
    while let Some(entry) = journal.read(&mut reader).unwrap() {
        read.push(match entry {
            Entry::Record(stored) => {
                stored.get().map(Logged::Reading).or(stored.get().map(Logged::Everything)).unwrap()
            }
            Entry::Text(_, text) => Logged::Text(text.into()),
            Entry::Bytes(_, bytes) => Logged::Bytes(bytes.into()),
            other => panic!("{other:?}"),
        });
    }
    read
}

#[test]
fn a_device_reads_each_version_and_logs_on() {
    let all = [all(), vec![Logged::Text("later".into())]].concat();
    for path in ["journal-v1/flash.bin", "journal-v2/copied.bin"] {
        assert!(on_a_device(&mut golden(path)) == all, "{path}");
    }
}

#[test]
fn version_1_chips_in_every_state_keep_their_records_and_their_mark_and_log_on() {
    let rows = Vec::from_iter(readings().take(3000));
    for (name, held, mark) in [
        ("fresh", 0..3, 1),
        ("wrapped", 718..1600, 1500),
        ("torn", 0..500, 200),
        ("full", 0..1034, 100),
        ("cleared", 500..500, 500),
    ] {
        let (mut flash, mut memory) =
            (golden(&format!("journal-v1/{name}.bin")), Memory::<6>::new());
        let (region, mut kept) = (0..flash.len() as u32, held.clone());
        let when_full = if name == "full" { WhenFull::Stop } else { WhenFull::Overwrite };
        for boot in 0..3 {
            let opened =
                Journal::open(RamFlash(&mut flash), region.clone(), when_full, &mut memory);
            let mut journal = opened.unwrap();
            if boot == 0 {
                assert_eq!(journal.unreleased(), mark..held.end, "{name}");
            }
            assert!(readings_in(&mut journal) == rows[kept.start as usize..kept.end as usize]);

            let more = if boot == 0 { 1 } else { 600 };
            if name == "full" && boot == 0 {
                assert_eq!(journal.push(&rows[0]), Err(Error::Full));
                continue;
            }
            journal.release(kept.end).unwrap();
            rows[kept.end as usize..][..more].iter().for_each(|row| journal.push(row).unwrap());
            journal.commit().unwrap();
            kept.end += more as u64;
            let dump = Dump::new(journal.flash().0).unwrap();
            assert!(
                dump.numbers().end == kept.end && !dump.findings().iter().any(Finding::is_loss)
            );
            assert!(boot > 0 || dump.numbers().start == held.start, "{name}");
            kept.start = dump.numbers().start;
        }
    }
}

fn readings_in(journal: &mut Journal<RamFlash>) -> Vec<Reading> {
    let (mut memory, mut read) = (Memory::<6>::new(), Vec::new());
    let mut reader = journal.reader(Start::Oldest, &mut memory).unwrap();
    while let Some(entry) = journal.read(&mut reader).unwrap() {
        let Entry::Record(stored) = entry else { panic!("{entry:?}") };
        read.push(stored.get().unwrap());
    }
    read
}

fn logged(content: Content) -> Logged {
    match content {
        Content::Record(0, mut values) => Logged::Reading(Reading::load(&mut values)),
        Content::Record(_, mut values) => Logged::Everything(Everything::load(&mut values)),
        Content::Text(text) => Logged::Text(String::from_utf8(text.into()).unwrap()),
        Content::Bytes(bytes) => Logged::Bytes(bytes.into()),
    }
}

#[test]
fn a_host_reads_flash_files_and_pieces() {
    for name in ["v1/flash.bin", "v1/file.hfj", "v1/pieces.bin", "v2/copied.bin"] {
        let (bytes, mut read) = (golden(&format!("journal-{name}")), Vec::new());
        let dump = Dump::new(&bytes).unwrap();
        assert!(dump.kinds().iter().map(|(kind, _)| *kind).eq([Reading::KIND, Everything::KIND]));
        dump.for_each(|_, content| read.push(logged(content)));
        assert!(read == all() && dump.findings().is_empty(), "{name}");
    }
    let table = "time,level\n2026-03-01 10:00:00,1.50\n2026-03-01 10:00:01,-0.25\n";
    assert_eq!(
        host::convert("unpack", &golden("journal-v1/wide-words.hfj"), &[]).unwrap(),
        table.as_bytes()
    );
}

#[test]
fn a_host_reads_enums_options_nested_records_and_an_event_s_time() {
    let json = host::convert("unpack --json", &golden("journal-v2/parts.bin"), &[]).unwrap();
    assert_eq!(
        String::from_utf8(json).unwrap(),
        r#"{"number":0,"kind":"Pump","fields":{"at":5,"mode":"Running","tank.level":20}}
{"number":1,"kind":"Pump","fields":{"at":6,"mode":"Idle","tank.level":null}}
{"number":2,"text":"dry","time":7}
"#
    );
}

#[test]
fn a_receiver_reads_version_1_parcels() {
    let (mut receiver, mut read) = (Receiver::new(), Vec::new());
    for line in str::from_utf8(&golden("parcels-v1/journal.hex")).unwrap().lines() {
        let bytes = (0..line.len()).step_by(2).map(|at| u8::from_str_radix(&line[at..at + 2], 16));
        let records = receiver.take(&bytes.collect::<Result<Vec<_>, _>>().unwrap()).unwrap();
        read.extend(records.iter().map(|record| logged(record.content())));
    }
    assert!(read == all() && receiver.missing(0).is_empty());

    let devices = String::from_utf8(golden("parcels-v1/random-kinds.hex")).unwrap();
    let json = |lines: &str| host::convert("unpack --json", lines.as_bytes(), &[]).unwrap();
    assert!(devices.split("\n\n").flat_map(json).eq(golden("parcels-v1/random-kinds.jsonl")));
}

#[derive(Record)]
struct Tank {
    #[record(unit = "mm")]
    level: u16,
}

/// Holds `written` to the last block of text on a `page` of the manual.
fn assert_worked(page: &str, written: &[u8]) {
    let (_, worked) = page.rsplit_once("```text\n").unwrap();
    let lines = worked.lines().take_while(|line| *line != "```");
    let bytes = lines.flat_map(|line| line.split("  ").next().unwrap().split_whitespace());
    let bytes: Vec<u8> = bytes.map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    assert_eq!(format!("{bytes:02X?}"), format!("{written:02X?}"));
}

#[test]
fn the_manual_s_worked_bytes_are_what_a_device_writes() {
    let (mut flash, mut memory) = ([0xFF; 8192], Memory::<1>::new());
    let mut journal =
        Journal::open(RamFlash(&mut flash), 0..8192, WhenFull::Stop, &mut memory).unwrap();
    for levels in [&[20][..], &[21, 19]] {
        levels.iter().try_for_each(|&level| journal.push(&Tank { level })).unwrap();
        journal.commit().unwrap();
    }
    let mut sent = Tank::KIND.parcel::<()>(0, &mut [0; 51]).unwrap().unwrap().0.to_vec();
    sent.extend(journal.parcel(Start::Oldest, &mut [0; 51]).unwrap().unwrap().bytes());
    assert_worked(include_str!("../../docs/parcel-format.md"), &sent);
    let used = &flash[..hufflet_tests::journal::used(&flash)];
    assert_worked(include_str!("../../docs/journal-format.md"), used);
}
