//! Files that a release wrote, which every later release must read. They are never regenerated.

use hufflet::packed::{Options, Reader, StreamDecoder, pack};
use hufflet_tests::golden;
use hufflet_tests::host::{self, Pair};
use hufflet_tests::records;
use hufflet_tests::signals::{self, to_text};
use hufflet_tests::{containers, logs};

fn first(count: usize, signal: impl Iterator<Item = i64>) -> Vec<i64> {
    signal.take(count).collect()
}

fn table(rows: std::ops::Range<usize>) -> (Vec<i64>, String) {
    let all = signals::showers().zip(signals::swing(10)).zip(signals::zipf(12));
    let rows: Vec<[i64; 3]> =
        all.map(|((a, b), c)| [a, b, c]).take(rows.end).skip(rows.start).collect();
    (
        rows.concat(),
        "rain;swing;id\n".to_owned()
            + &rows.iter().map(|[a, b, c]| format!("{a};{b};{c}\n")).collect::<String>(),
    )
}

fn raw(values: &[i64], width: usize) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()[..width].to_vec()).collect()
}

/// Each packed file with its values and what `hufflet unpack` gives.
fn packed_files() -> Vec<(&'static str, Vec<i64>, Vec<u8>)> {
    let lines = |name, values: Vec<i64>| (name, values.clone(), to_text(&values).into_bytes());
    let binary = |name, width, values: Vec<i64>| (name, values.clone(), raw(&values, width));
    let sums =
        signals::swing(1).scan(0, |sum, value| Some(*sum + value).inspect(|next| *sum = *next));
    vec![
        lines("empty.hfl", vec![]),
        lines("shortcuts-i16.hfl", first(20_000, signals::pulse())),
        lines("clock-u32.hfl", first(1500, signals::clock())),
        lines("smooth-i32.hfl", first(3000, sums.map(|sum| sum * 3))),
        lines("runs-u8.hfl", first(3000, signals::showers())),
        binary("stored-i8.hfl", 1, first(300, signals::uniform(256).map(|value| value - 128))),
        binary("raw-u16.hfl", 2, first(1000, signals::pulse().map(|value| value * 40))),
        ("columns.hfl", table(0..1000).0, table(0..1000).1.into_bytes()),
    ]
}

fn on_a_device<T: hufflet::packed::Sample + Into<i64>>(file: &[u8]) -> [Vec<i64>; 2] {
    let (mut codebook, mut chunk, mut source, mut streamed) =
        ([0; 2000], [T::default(); 5], file, Vec::new());
    let mut decoder = StreamDecoder::<T, 3>::new(&mut codebook);
    while let count @ 1.. = decoder.read(&mut source, &mut chunk).unwrap() {
        streamed.extend(chunk[..count].iter().map(|&value| value.into()));
    }
    [Reader::<T, 3>::new(file).into_iter().map(|value| value.unwrap().into()).collect(), streamed]
}

#[test]
fn version_1_packed_files_open_with_every_decoder() {
    for (name, values, original) in packed_files() {
        let file = golden(&format!("v1/{name}"));
        assert!(host::convert("unpack", &file, &[]).unwrap() == original, "{name}");
        let decoded = if name.contains("u32") {
            on_a_device::<u32>(&file)
        } else {
            on_a_device::<i32>(&file)
        };
        assert!(decoded == [values.clone(), values], "{name}");
    }
}

#[test]
fn version_1_codebooks_read_their_packets_and_write_the_same_again() {
    let (codebook, packets) = (golden("v1/columns.hfb"), golden("v1/columns.hex"));
    let text = table(1000..1300).1 + "-32768;32767;7\n";
    assert_eq!(
        host::convert("unpack --codebook @codebook", &packets, &codebook).unwrap(),
        text.as_bytes()
    );
    assert_eq!(
        host::convert("pack --codebook @codebook --packet-size 51", text.as_bytes(), &codebook)
            .unwrap(),
        packets
    );
}

#[test]
fn a_pair_with_repeated_lines_opens_and_is_written_the_same_again() {
    let pair = Pair { table: golden("v1/code_table.txt"), payload: golden("v1/encoded.bin") };
    let values = [7, 7, 7, 7, 20, -300, 7, 20];
    assert_eq!(host::decode(&pair).unwrap(), values);
    let again = host::encode(to_text(&values).as_bytes()).unwrap();
    assert_eq!((again.table, again.payload), (pair.table, pair.payload));
}

/// The first listing behind `heading` in the manual.
fn listing(heading: &str) -> &'static str {
    let (_, section) = include_str!("../../docs/format.md").split_once(heading).unwrap();
    section.split("```text").nth(1).unwrap().split("```").next().unwrap()
}

fn worked_example(heading: &str) -> Vec<u8> {
    let hex = listing(heading)
        .lines()
        .flat_map(|line| line.split("  ").next().unwrap().split_whitespace());
    hex.map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

#[test]
fn the_worked_example_is_what_the_packer_writes() {
    let file = worked_example("### A worked example");
    let samples: Vec<i16> = [1000, 1001, 1001, 1002, 1000].into_iter().chain(1001..1036).collect();
    assert_eq!(hufflet::packed::unpack::<i16>(&file).unwrap(), samples);
    assert_eq!(pack(&samples, &Options::default()).unwrap(), file);
}

#[test]
fn the_worked_page_is_what_the_logger_writes() {
    let mut page = worked_example("### A worked page");
    page.resize(64, 0);
    let pack = "pack --text --type i16 --page-size 64";
    assert_eq!(host::convert(pack, b"20\n21\n21\n19\n", &[]).unwrap(), page);
}

/// Each log with the options that made it, and its values. They use every model, runs and escapes.
fn logs_in_pages() -> Vec<(&'static str, &'static str, Vec<i64>)> {
    let sums =
        signals::swing(1).scan(0, |sum, value| Some(*sum + value).inspect(|next| *sum = *next));
    let every_size =
        signals::zipf(31).zip(signals::uniform(2)).map(|(size, sign)| size * (1 - 2 * sign));
    vec![
        ("pulse-i16", "--type i16 --page-size 4096", first(9000, signals::pulse())),
        ("showers-u8", "--type u8 --page-size 64", first(3000, signals::showers())),
        ("clock-u32", "--type u32 --page-size 250", first(1000, signals::clock())),
        ("smooth-i32", "--type i32 --page-size 128", first(1000, sums)),
        ("every-size-i32", "--type i32 --page-size 512", first(2000, every_size)),
        (
            "noise-i8",
            "--type i8 --page-size 64",
            first(300, signals::uniform(40).map(|value| value - 20)),
        ),
        ("words-u16", "--type u16 --page-size 256", first(600, signals::words())),
        ("motion-i16", "--type i16 --channels 6 --page-size 256", first(1800, signals::motion())),
    ]
}

#[test]
fn version_1_logs_open_and_are_written_the_same_again() {
    for (name, options, values) in logs_in_pages() {
        let log = golden(&format!("hfp-v1/{name}.hfp"));
        assert!(host::values_of_log(&log).unwrap() == values, "{name}");
        let again =
            host::convert(&format!("pack --text {options}"), to_text(&values).as_bytes(), &[]);
        assert!(again.unwrap() == log, "{name}");
    }
    let (codebook, log) = (golden("v1/columns.hfb"), golden("hfp-v1/trained.hfp"));
    let text = table(1000..1300).1.into_bytes();
    assert!(host::convert("unpack --codebook @codebook", &log, &codebook).unwrap() == text);
    assert!(
        host::convert("pack --codebook @codebook --page-size 128", &text, &codebook).unwrap()
            == log
    );
}

/// What the archives hold. Between them they have every method, relation and numbering.
fn originals() -> Vec<(&'static str, Vec<u8>)> {
    let floats = signals::swing(1).take(300).map(|value| {
        let float = value as f32 / 7.0;
        format!("{float},{},{float:.8e},{:.9}\n", f64::from(float), float + 2000.0)
    });
    let day = first(24, signals::uniform(5000));
    let related = signals::swing(1).zip(signals::words()).zip(0..600).map(|((swing, word), at)| {
        let (sensor, rank) = (word % 4, word % 40);
        let reading = sensor * sensor * 9000 + at / 8;
        format!(
            "{},{},{},{sensor},{reading},{}\n",
            swing + word,
            swing + word + at % 2,
            day[at as usize % 24],
            rank * rank * rank
        )
    });
    let others = vec![
        ("empty", Vec::new()),
        ("prose", b"No table is in here. ".repeat(20)),
        ("floats", floats.collect::<String>().into_bytes()),
        ("related", related.collect::<String>().into_bytes()),
        ("wide", to_text(&first(200, signals::uniform(1 << 50))).into_bytes()),
        ("chunks", to_text(&first(700_000, 1_000_000..)).into_bytes()),
    ];
    [logs::dialects(300), logs::recordings(300), others].concat()
}

#[test]
fn version_1_archives_open() {
    for (name, original) in originals() {
        let archive = golden(&format!("hfz-v1/{name}.hfz"));
        assert!(host::convert("decompress", &archive, &[]).unwrap() == original, "{name}");
    }
}

/// Between them they have every method, kind of column, sum, step and numbering that is written.
fn originals_of_version_2() -> Vec<(&'static str, Vec<u8>)> {
    let voice = to_text(&first(3000, signals::voice())).into_bytes();
    let summed = (0..).zip(signals::pulse().take(300)).flat_map(|(at, level): (u16, i64)| {
        let words = [0x5841, at, level as u16];
        let sum = words.iter().fold(0u16, |sum, word| sum.wrapping_sub(*word));
        words.into_iter().chain([sum]).flat_map(u16::to_le_bytes)
    });
    let others = vec![("voice", voice), ("summed", summed.collect())];
    [originals(), records::all(600), logs::captures(200), others].concat()
}

#[test]
fn version_2_archives_open() {
    for (name, original) in originals_of_version_2() {
        let archive = golden(&format!("hfz-v2/{name}.hfz"));
        assert!(
            archive[4] == 2 && hufflet_archive::decompress(&archive).unwrap() == original,
            "{name}"
        );
    }
}

/// Between them they have all that version 3 adds, which the test below names.
fn originals_of_version_3() -> Vec<(&'static str, Vec<u8>)> {
    let mut random = signals::Random(7);
    let jittery = Vec::from_iter((0..3000).map(|at| 100_000 * at + random.normal(40)));
    let noisy_curve =
        Vec::from_iter((0..9000).map(|at| at * (9000 - at) / 500 + random.normal(20)));
    let others = vec![
        ("regions", containers::labelled(&containers::arrays(2200))),
        ("tar", containers::tar(&containers::arrays(8200)[..2])),
        ("lanes", to_text(&first(9000, signals::pulse())).into_bytes()),
        ("wide-lanes", to_text(&first(4200, signals::uniform(1 << 34))).into_bytes()),
        ("tracker", to_text(&noisy_curve).into_bytes()),
        ("slope", to_text(&jittery).into_bytes()),
        (
            "fronts",
            (0..60_000).flat_map(|at| format!("{at},{}.5\n", at / 900).into_bytes()).collect(),
        ),
    ];
    [containers::all(400), records::all(300)[..2].to_vec(), others].concat()
}

#[test]
fn version_3_archives_open() {
    let mut kinds = String::new();
    for (name, original) in originals_of_version_3() {
        let archive = golden(&format!("hfz-v3/{name}.hfz"));
        assert!(
            archive[4] == 3 && hufflet_archive::decompress(&archive).unwrap() == original,
            "{name}"
        );
        let mut decoder = hufflet_archive::Decoder::new(&archive[..]);
        while let Some(hufflet_archive::Piece::Chunk { parts, .. }) = decoder.next_piece().unwrap()
        {
            kinds.extend(parts.iter().flat_map(|part| [&part.place[..], &part.kind]));
        }
    }
    for kind in
        ["region 2", "counts times a gain", "rises by", "tracked", "printed f64", "fixed width"]
    {
        assert!(kinds.contains(kind), "{kind}");
    }
}
