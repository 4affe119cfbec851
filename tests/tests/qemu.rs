//! The firmware on all three boards. Every read from a board has a time limit.

use hufflet::packed::{Options, SampleType, pack};
use hufflet_firmware::app::{MAX_CODEBOOK, MAX_VALUES, PAGE_SIZE};
use hufflet_firmware::link::{Fault, FlashJob, Job, MAX_DATA, Report};
use hufflet_tests::board::Board;
use hufflet_tests::budgets;
use hufflet_tests::host::{self, Pair};
use hufflet_tests::probe::Probe;
use hufflet_tests::remote::{Remote, frames, samples};
use hufflet_tests::signals::{self, Random, pulse, to_text};
use hufflet_tests::tasks::{Task, Workload};

const DECODE: Job = Job::DecodePair { lsb_first: false };
const TABLE: &[u8] = b"2 000\n999999 001\n0 01\n2245 10\n446 110\n34 111\n";
const PAYLOAD: [u8; 5] = [0x64, 0xCB, 0x5F, 0x7D, 0xC8];
const VALUES: [i64; 16] =
    [0, 2245, 0, 999999, 2245, 0, 0, 2245, 2245, 34, 446, 34, 446, 34, 999999, 2];

macro_rules! on_every_board {
    ($($test:ident),* $(,)?) => {
        on_every_board!(@ microbit Microbit $($test)*);
        on_every_board!(@ lm3s6965evb Lm3s6965evb $($test)*);
        on_every_board!(@ sifive_e SifiveE $($test)*);
    };
    (@ $module:ident $board:ident $($test:ident)*) => {
        mod $module {$(
            #[test]
            #[ignore = "needs QEMU and a cross compiler; `make test` sets them up and runs it"]
            fn $test() {
                super::$test(super::Board::$board);
            }
        )*}
    };
}

on_every_board!(
    decodes_the_contract_s_cases,
    decodes_a_stream_larger_than_its_ram_with_a_full_arena,
    names_each_fault_and_goes_on,
    notices_a_host_that_falls_silent,
    encodes_pairs_that_the_host_reads,
    decodes_packed_data_from_flash_and_from_the_uart,
    writes_the_same_packets_as_the_host,
    writes_the_same_pages_as_the_host,
    make_firmware_passes_in_every_format,
    counts_instructions_truly,
    keeps_its_budgets,
    needs_no_more_than_inspect_says,
);

fn boot(board: Board) -> Remote {
    Remote::boot(board).unwrap()
}

#[track_caller]
fn assert_decodes(remote: &mut Remote, values: &[i64]) -> Pair {
    let pair = host::encode(to_text(values).as_bytes()).unwrap();
    let answer = remote.run(DECODE, &[&pair.table, &pair.payload]).unwrap();
    assert!(answer.values == values);
    assert_eq!(answer.outcome, Some(Ok(Report::Decoded { doubtful: 0 })));
    pair
}

fn decodes_the_contract_s_cases(board: Board) {
    let mut remote = boot(board);
    for piece in [MAX_DATA, 1] {
        assert_eq!(
            remote.exchange(&frames(DECODE, &[TABLE, &PAYLOAD], piece)).unwrap().values,
            VALUES
        );
    }
    let mirrored = PAYLOAD.map(u8::reverse_bits);
    assert_eq!(
        remote.run(Job::DecodePair { lsb_first: true }, &[TABLE, &mirrored]).unwrap().values,
        VALUES
    );

    // Another encoder's table: not canonical, in no order, and its padding reads as two values.
    let foreign = remote
        .run(DECODE, &[b"-5 101\r\n4294967295 00\r\n8 11\r\n9 01\r\n1 100", &[0b1011_1011, 0]])
        .unwrap();
    assert_eq!(foreign.values, [-5, 8, 9, 1, u32::MAX.into(), u32::MAX.into(), u32::MAX.into()]);
    assert_eq!(foreign.outcome, Some(Ok(Report::Decoded { doubtful: 3 })));
    let deep = format!("7 {}\n", "1".repeat(1024));
    assert_eq!(remote.run(DECODE, &[deep.as_bytes(), &[0xFF; 256]]).unwrap().values, [7, 7]);

    for distinct in 1..=3 {
        for count in 0..=9 {
            assert_decodes(
                &mut remote,
                &(0..count).rev().map(|at| at % distinct).collect::<Vec<_>>(),
            );
        }
    }
    let log = remote.emulator.log().unwrap();
    assert!(log[0].ends_with(&format!("{} is ready", board.name())) && log.len() == 36, "{log:?}");
}

fn decodes_a_stream_larger_than_its_ram_with_a_full_arena(board: Board) {
    let values: Vec<i64> = signals::uniform(MAX_VALUES as u64).take(52_000).collect();
    let pair = assert_decodes(&mut boot(board), &values);
    assert!(
        pair.payload.len() >= 64 << 10 && pair.table.split(|&byte| byte == b'\n').count() > 1000
    );
}

fn names_each_fault_and_goes_on(board: Board) {
    let pair = |table: &[u8], payload: &[u8]| frames(DECODE, &[table, payload], MAX_DATA);
    let too_large =
        host::encode(to_text(&Vec::from_iter(0..=MAX_VALUES as i64)).as_bytes()).unwrap();
    let (mut flipped, mut overlong) = (pair(TABLE, &PAYLOAD), pair(TABLE, &PAYLOAD));
    flipped[3][4] ^= 2;
    overlong[1].splice(0..0, [7; 600]);
    let mut file = pack(&[5u16; 300], &Options::default()).unwrap();
    let cut = frames(Job::DecodePacked, &[&file[..file.len() - 6]], MAX_DATA);
    *file.iter_mut().nth_back(5).unwrap() ^= 1;
    let many = samples(&Vec::from_iter(0..200)).unwrap();

    let mut remote = boot(board);
    for (frames, fault) in [
        (
            pair(&too_large.table, &too_large.payload),
            Fault::TableTooLarge { line: MAX_VALUES as u32 + 1 },
        ),
        (pair(b"1 0\n2 01\n", &[0]), Fault::NotPrefixCode { line: 2 }),
        (pair(b"1 0\n2 x\n", &[0]), Fault::BadTableLine { line: 2 }),
        (pair(b"1 1\n", &[0, 0]), Fault::NoSuchCode),
        (pair(b"1 1\n2 0000000000\n", &[0xFF, 0]), Fault::CutOff),
        (flipped, Fault::DamagedFrame),
        (overlong, Fault::DamagedFrame),
        (pair(TABLE, &PAYLOAD).split_off(1), Fault::NoJob),
        (cut, Fault::CutOff),
        (frames(Job::DecodePacked, &[&file], MAX_DATA), Fault::Damaged),
        (frames(Job::EncodePair, &[&many, &many], MAX_DATA), Fault::TooManyValues),
    ] {
        assert_eq!(remote.exchange(&frames).unwrap().outcome, Some(Err(fault)));
        assert_eq!(remote.run(DECODE, &[TABLE, &PAYLOAD]).unwrap().values, VALUES);
    }

    // A host that starts over in the middle of a job.
    let whole = pair(TABLE, &PAYLOAD);
    assert_eq!(
        remote.exchange(&[&whole[..4], &whole[..1]].concat()).unwrap().outcome,
        Some(Err(Fault::CutOff))
    );
    assert_eq!(remote.exchange(&whole[1..]).unwrap().values, VALUES);
    assert!(
        remote
            .emulator
            .log()
            .unwrap()
            .iter()
            .any(|line| line.contains("WARN") && line.contains("NotPrefixCode"))
    );
}

fn notices_a_host_that_falls_silent(board: Board) {
    let mut remote = boot(board);
    let unfinished = &frames(DECODE, &[TABLE, &PAYLOAD], MAX_DATA)[..4];
    assert_eq!(remote.exchange(unfinished).unwrap().outcome, Some(Err(Fault::CutOff)));
    assert_eq!(remote.run(DECODE, &[TABLE, &PAYLOAD]).unwrap().values, VALUES);
}

fn encodes_pairs_that_the_host_reads(board: Board) {
    let mut remote = boot(board);
    for values in [vec![], vec![-3; 5], VALUES.to_vec(), signals::zipf(7).take(1500).collect()] {
        let sent = samples(&values).unwrap();
        let answer = remote.run(Job::EncodePair, &[&sent, &sent]).unwrap();
        let pair = Pair { table: answer.table.into_bytes(), payload: answer.payload };
        assert_eq!(host::decode(&pair).unwrap(), values);
        assert_eq!(
            pair.payload.len(),
            host::encode(to_text(&values).as_bytes()).unwrap().payload.len()
        );
        let Some(Ok(Report::Encoded { binary, four_way, pairing })) = answer.outcome else {
            panic!()
        };
        assert!(
            values.len() < 1000
                || [binary, four_way, pairing]
                    .iter()
                    .all(|count| (20_000..600_000).contains(count))
        );
    }
}

fn decodes_packed_data_from_flash_and_from_the_uart(board: Board) {
    let mut remote = boot(board);
    assert!(remote.run(Job::DecodeAsset, &[]).unwrap().values.into_iter().eq(pulse().take(2000)));
    let mut random = Random(1);
    let columns =
        signals::showers().zip(signals::swing(10)).flat_map(|(a, b)| [a, b, random.below(256)]);
    for (values, options, piece) in [
        (columns.take(3000).collect::<Vec<_>>(), "--channels 3 --block-rows 300", MAX_DATA),
        (signals::clock().take(300).collect(), "", 1),
        (vec![], "", MAX_DATA),
    ] {
        let file =
            host::convert(&format!("pack {options}"), to_text(&values).as_bytes(), &[]).unwrap();
        let answer = remote.exchange(&frames(Job::DecodePacked, &[&file], piece)).unwrap();
        assert_eq!(
            (answer.values, answer.outcome),
            (values, Some(Ok(Report::Decoded { doubtful: 0 })))
        );
    }
}

fn writes_the_same_packets_as_the_host(board: Board) {
    let mut remote = boot(board);
    let (one, two): (Vec<i64>, Vec<i64>) =
        (pulse().take(6000).collect(), signals::swing(1000).take(6000).collect());
    for (signal, channels, size) in [(one, 1, 51), (two, 2, 242)] {
        let train = format!("train --channels {channels} --max-codebook {MAX_CODEBOOK}");
        let codebook = host::convert(&train, to_text(&signal[..5000]).as_bytes(), &[]).unwrap();
        let values = [&signal[5000..], &[-32768, 32767]].concat();
        let answer = remote
            .run(Job::WritePackets { size }, &[&codebook, &samples(&values).unwrap()])
            .unwrap();
        let (hex, text) =
            (host::to_hex(&answer.packets).into_bytes(), to_text(&values).into_bytes());
        assert_eq!(
            hex,
            host::convert(
                &format!("pack --codebook @codebook --packet-size {size}"),
                &text,
                &codebook
            )
            .unwrap()
        );
        assert_eq!(host::convert("unpack --codebook @codebook", &hex, &codebook).unwrap(), text);
    }
}

fn writes_the_same_pages_as_the_host(board: Board) {
    let rows = signals::showers().zip(signals::swing(1000)).zip(signals::zipf(31));
    let values: Vec<i64> = rows.flat_map(|((a, b), c)| [a, b, c]).take(4500).collect();
    let sent = samples(&values).unwrap();
    let log = boot(board).run(Job::SendLog { channels: 3 }, &[&sent]).unwrap().payload;
    let pack = format!("pack --type i32 --channels 3 --page-size {PAGE_SIZE}");
    assert!(log == host::convert(&pack, &sent, &[]).unwrap());
    assert!(host::values_of_log(&log).unwrap() == values);
}

fn make_firmware_passes_in_every_format(board: Board) {
    let (folder, text) =
        (tempfile::tempdir().unwrap(), to_text(&pulse().take(700).collect::<Vec<_>>()));
    std::fs::write(folder.path().join("in"), &text).unwrap();
    for format in ["pair", "packed", "packets", "log"] {
        let args =
            ["--board", board.name(), "--format", format, "--input", "in", "--output", format];
        let run = std::process::Command::new(env!("CARGO_BIN_EXE_firmware"))
            .args(args)
            .current_dir(&folder)
            .output()
            .unwrap();
        let shown = String::from_utf8(run.stdout).unwrap();
        assert!(
            run.status.success() && shown.contains("is ready") && shown.contains("PASS"),
            "{shown}"
        );
        assert_eq!(std::fs::read_to_string(folder.path().join(format)).unwrap(), text);
    }
    let mut firmware = std::process::Command::new(env!("CARGO_BIN_EXE_firmware"));
    firmware.args(["--board", board.name(), "--format", "journal", "--output", "journal"]);
    let shown = String::from_utf8(firmware.current_dir(&folder).output().unwrap().stdout).unwrap();
    assert!(
        shown.contains("uptime (ms),voltage (V)\n0,3.012\n") && shown.contains("PASS"),
        "{shown}"
    );
}

fn counts_instructions_truly(board: Board) {
    let cost = Probe::new("calibrate").measure(board, []).unwrap();
    assert!(cost.instructions.abs_diff(2_000_000) < 200, "{cost:?}");
}

fn keeps_its_budgets(board: Board) {
    let signal: Vec<i64> = pulse().take(100_000).collect();
    budgets::check_heartbeat(board, &signal).unwrap();
}

fn needs_no_more_than_inspect_says(board: Board) {
    let wide = signals::swing(1000).zip(signals::zipf(30)).flat_map(<[i64; 2]>::from);
    for (sample_type, channels, signal) in [
        (SampleType::U8, 1, signals::showers().take(4000).collect::<Vec<_>>()),
        (SampleType::I16, 1, pulse().take(40_000).collect()),
        (SampleType::U32, 1, signals::clock().take(4000).collect()),
        (SampleType::I16, 6, signals::motion().take(6000).collect()),
        (SampleType::I32, 16, wide.take(3200).collect()),
    ] {
        let workload = Workload { sample_type, ..Workload::new(&signal, channels).unwrap() };
        budgets::check_inspect(board, &workload).unwrap();
    }
    let deep = format!("7 {}\n8 0\n", "1".repeat(1000));
    budgets::check_inspect_on_pair(board, &Pair { table: deep.into_bytes(), payload: vec![0] })
        .unwrap();
    let broad = host::encode(to_text(&Vec::from_iter(0..1000)).as_bytes()).unwrap();
    budgets::check_inspect_on_pair(board, &broad).unwrap();
}

#[test]
#[ignore = "needs QEMU and a cross compiler; `make test` sets them up and runs it"]
fn the_cortex_m3_is_fast_on_every_kind_of_signal() {
    let first = |signal: &mut dyn Iterator<Item = i64>| signal.take(60_000).collect::<Vec<_>>();
    let signals = [
        ("smooth", first(&mut pulse()), 1, budgets::WRITING),
        ("stepped", first(&mut signals::swing(4)), 1, budgets::WRITING),
        ("noisy", first(&mut signals::voice()), 1, budgets::WRITING),
        ("sparse", first(&mut signals::showers()), 1, budgets::WRITING),
        ("six channels", first(&mut signals::motion()), 6, budgets::WRITING),
        ("symbols", first(&mut signals::words()), 1, budgets::WRITING_SYMBOLS),
    ];
    let cases = signals.iter().map(|(name, signal, channels, writing)| {
        (*name, Workload::new(signal, *channels).unwrap(), *writing)
    });
    budgets::check_speed(cases.clone()).unwrap();
    budgets::check_logging(cases.map(|(name, workload, _)| (name, workload))).unwrap();
}

#[test]
#[ignore = "needs QEMU and a cross compiler; `make test` sets them up and runs it"]
fn the_cortex_m3_is_fast_on_short_series_however_many_their_channels() {
    for (name, values, channels) in signals::short_series() {
        let workload = Workload::new(&values, channels).unwrap();
        let measured = workload.measure(Board::Lm3s6965evb, Task::Flash).unwrap();
        let each = workload.each(measured);
        assert!(measured.size >= 4000 && each <= 130.0, "{name}: {} bytes, {each}", measured.size);
    }
}

#[test]
#[ignore = "needs QEMU and a cross compiler; `make test` sets them up and runs it"]
fn the_micro_bit_s_flash_wraps_and_keeps_its_log_through_resets() {
    let values: Vec<i64> = signals::uniform(1 << 31).take(36_000).collect();
    let mut remote = boot(Board::Microbit);
    for part in values.chunks(9000) {
        let append = Job::Flash(FlashJob::Append { channels: 3 });
        remote.run(append, &[&samples(part).unwrap()]).unwrap();
        remote.run(Job::Reset, &[]).unwrap();
    }
    let on_board = remote.run(Job::Flash(FlashJob::Read), &[]).unwrap().values;
    assert!(values.ends_with(&on_board) && (15_000..30_000).contains(&on_board.len()));
    let dump = remote.run(Job::Flash(FlashJob::Dump), &[]).unwrap().payload;
    assert!(host::values_of_log(&dump).unwrap() == on_board);
    let log = remote.emulator.log().unwrap();
    assert_eq!(log.iter().filter(|line| line.ends_with("is ready")).count(), 5);
}

#[test]
#[ignore = "needs QEMU and a cross compiler; `make test` sets them up and runs it"]
fn only_counting_touches_the_systick_that_a_real_micro_bit_lacks() {
    let (mut remote, rows) = (boot(Board::Microbit), samples(&[1, 2, 3]).unwrap());
    remote.run(Job::Flash(FlashJob::Append { channels: 3 }), &[&rows]).unwrap();
    remote.run(DECODE, &[TABLE, &PAYLOAD]).unwrap();
    assert!(!remote.emulator.has_used_systick().unwrap());
    remote.run(Job::EncodePair, &[&rows, &rows]).unwrap();
    assert!(remote.emulator.has_used_systick().unwrap());
}

#[test]
#[ignore = "needs QEMU and a cross compiler; `make test` sets them up and runs it"]
fn make_footprint_takes_any_series_and_says_what_does_not_fit() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, to_text(&signals::motion().take(30_000).collect::<Vec<_>>())).unwrap();
    let mut footprint = std::process::Command::new(env!("CARGO_BIN_EXE_footprint"));
    let run = footprint.arg(file.path()).args(["--channels", "6"]).output().unwrap();
    let shown = String::from_utf8(run.stdout).unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    assert!(shown.contains("| `microbit` | pair | does not fit: it needs"), "{shown}");
    assert_eq!(shown.matches("| packets | ").count(), 3, "{shown}");
}
