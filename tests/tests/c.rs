//! The C library: on the host under the sanitisers, and on the two Arm boards.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use hufflet::journal::blocking::Journal;
use hufflet::journal::{Field, FileJournal, Memory, Record, Start, WhenFull};
use hufflet::packed::SampleType;
use hufflet_firmware::ram_flash::RamFlash;
use hufflet_tests::board::Board;
use hufflet_tests::c::{self, STRICT, output_of};
use hufflet_tests::host::{self, Folder};
use hufflet_tests::schemas::{Device, hex_lines};
use hufflet_tests::signals::{self, Random, to_text};
use hufflet_tests::tasks::{Task, Workload};
use hufflet_tests::{budgets, root};
use object::{Object, ObjectSection, ObjectSymbol};

fn declared_functions() -> BTreeSet<&'static str> {
    let header = include_str!("../../core/c/include/hufflet.h");
    let names =
        header.lines().filter(|line| !line.starts_with([' ', '/', 't'])).filter_map(|line| {
            line.split_once('(')?
                .0
                .rsplit([' ', '*'])
                .next()
                .filter(|name| name.starts_with("hufflet_"))
        });
    names.collect()
}

fn symbols(program: &Path) -> BTreeSet<String> {
    let bytes = std::fs::read(program).unwrap();
    let file = object::File::parse(&*bytes).unwrap();
    file.symbols().map(|symbol| symbol.name().unwrap().to_owned()).collect()
}

/// Builds a test of `core/c/tests`, runs it in `folder`, and returns the symbols that it has linked.
fn run_on_the_host(test: &str, options: &[String], folder: &Folder) -> BTreeSet<String> {
    let (library, program) = (c::library(None).unwrap(), folder.path().join(test));
    let mut cc = Command::new("cc");
    cc.args(STRICT).args(["-std=c99", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]);
    cc.args(options).arg(root().join(format!("core/c/tests/{test}.c"))).arg("-Wl,--gc-sections");
    output_of(cc.arg("-I").arg(&library).arg(library.join("libhufflet.a")).arg("-o").arg(&program))
        .unwrap();
    output_of(Command::new(&program).current_dir(folder.path())).unwrap();
    symbols(&program)
}

/// The test reads what the commands have written, and they read what it has.
fn test_shape(sample_type: SampleType, channels: usize) -> BTreeSet<String> {
    let (least, greatest) = sample_type.range().into_inner();
    let signal =
        signals::swing(1).map(|value| ((least + greatest) / 2 + value / 9).clamp(least, greatest));
    let values = [least, greatest].into_iter().chain(signal).take(1500 * channels);
    let raw: Vec<u8> =
        values.flat_map(|value| value.to_le_bytes()[..sample_type.bytes()].to_vec()).collect();
    let folder = Folder::with(&[("samples", &raw)]).unwrap();
    let shape = format!("@samples --raw --type {sample_type} --channels {channels}");
    for line in [
        format!("pack {shape} --block-rows 400 -o @file"),
        format!("pack {shape} --page-size 128 -o @log"),
        format!("train {shape} -o @codebook"),
        format!("pack {shape} --codebook @codebook --page-size 128 -o @trained-log"),
        format!("pack {shape} --codebook @codebook --packet-size 51 -o @packets"),
    ] {
        folder.run(&line).unwrap();
    }
    let linked = run_on_the_host("typed", &c::shape_options(sample_type, channels), &folder);
    assert!(folder.read("packets-from-c").unwrap() == folder.read("packets").unwrap());
    for input in ["@packets-from-c --codebook @codebook", "@log-from-c"] {
        let unpacked = folder.run(&format!("unpack {input} --raw -f -o @out")).unwrap().read("out");
        assert!(unpacked.unwrap() == raw, "{input}");
    }
    linked
}

#[derive(Record)]
struct Sample {
    flag: bool,
    #[record(time, utc, unit = "ms")]
    at: u64,
    small: [i8; 3],
    #[record(decimals = 2)]
    place: f64,
    #[record(unit = "°C", scale = 0.0625)]
    heat: i16,
    raw: f32,
}

/// C writes the very bytes that Rust does.
fn test_journal() -> BTreeSet<String> {
    let folder = Folder::with(&[]).unwrap();
    let linked = run_on_the_host("journal", &[], &folder);
    let row = |at: i16| Sample {
        flag: at % 7 == 0,
        at: 1_772_359_200_000 + 10 * at as u64,
        small: [-1, (at % 100) as i8, 3],
        place: f64::from(at) / 4.0,
        heat: -at,
        raw: f32::from(at) / 3.0,
    };
    let rows = Vec::from_iter((0..1500).map(row));
    let (mut flash, mut pieces, mut memory) =
        (vec![0xFF; 64 << 10], Vec::new(), Memory::<16>::new());
    for (boot, rows) in rows.chunks(500).enumerate() {
        let mut journal =
            Journal::open(RamFlash(&mut flash), 0..64 << 10, WhenFull::Stop, &mut memory).unwrap();
        for commit in rows.chunks(10) {
            commit
                .iter()
                .try_for_each(|row| journal.push(row))
                .and_then(|()| journal.commit())
                .unwrap();
        }
        if boot == 2 {
            journal.push_text("done").and_then(|()| journal.push_bytes(&[0, 0xFF])).unwrap();
            journal.release(700).unwrap();
            let mut sender = journal.sender(Start::Oldest).unwrap();
            while let Some(piece) = journal.next_piece(&mut sender, &mut [0; 51]).unwrap() {
                pieces.extend(piece);
            }
        }
    }
    let mut file = Vec::new();
    let mut journal = FileJournal::new(&mut file, &mut memory);
    rows.iter().try_for_each(|row| journal.push(row)).and_then(|()| journal.commit()).unwrap();
    journal.push_text("done").and_then(|()| journal.push_bytes(&[0, 0xFF])).unwrap();
    journal.commit().unwrap();
    for (name, bytes) in [("flash", flash), ("pieces", pieces), ("file", file)] {
        assert!(folder.read(name).unwrap() == bytes, "{name}");
    }
    linked
}

/// C describes random kinds as Rust does, reads Rust's parcels, and writes the very same again.
fn test_parcels(seed: u64) -> BTreeSet<String> {
    let device = Device::random(&mut Random(seed), 200);
    let mut header =
        format!("enum {{ KIND_COUNT = {}, RECORD_SIZE = 160 }};\n", device.schemas.len());
    header += "static void describe(hufflet_kind *kinds) {\n";
    for (at, kind) in device.kinds().iter().enumerate() {
        let fields = kind.fields().zip((0..).step_by(32)).map(|(field, offset)| {
            let Field { name, unit, scale, is_time, is_utc, variants, is_optional, .. } = field;
            let (value_type, len) = (field.value_type as u8, field.array_len.unwrap_or(0));
            let (is_rounded, decimals) = (field.decimals.is_some(), field.decimals.unwrap_or(0));
            format!(
                "{{{name:?}, {offset}, {value_type}, {len}, {unit:?}, {scale:?}, {is_time}, {is_utc}, \
                 {is_rounded}, {decimals}, {variants:?}, {is_optional}, {offset} + 24}},"
            )
        });
        let (fields, count, name) = (String::from_iter(fields), kind.fields().count(), kind.name());
        header += &format!(
            "static const hufflet_field fields{at}[] = {{{fields}}};\nstatic uint8_t schema{at}[400];\n\
             OK(hufflet_kind_init(&kinds[{at}], {name:?}, RECORD_SIZE, fields{at}, {count}, schema{at}, 400));\n"
        );
    }
    let parcels = device.parcels(400).unwrap();
    let sized = parcels
        .iter()
        .flat_map(|parcel| [&(parcel.len() as u16).to_le_bytes(), &parcel[..]].concat());
    let folder = Folder::with(&[
        ("kinds.h", (header + "}\n").as_bytes()),
        ("from-rust", &Vec::from_iter(sized)),
    ])
    .unwrap();
    let linked = run_on_the_host("parcels", &[format!("-I{}", folder.path().display())], &folder);
    assert!(
        folder.read("again").unwrap() == hex_lines(parcels.iter().map(Vec::as_slice)).as_bytes()
    );

    let from_zero =
        hex_lines(Device { first: 0, ..device }.parcels(400).unwrap().iter().map(Vec::as_slice));
    folder.run("unpack @sent --schema @again --json -o @json").unwrap();
    assert!(
        folder.read("json").unwrap()
            == host::convert("unpack --json", from_zero.as_bytes(), &[]).unwrap()
    );
    linked
}

#[test]
#[ignore = "needs C compilers; `make test` sets them up and runs it"]
fn every_function_passes_its_test_under_the_sanitisers() {
    let pair = host::encode(b"-7\n4294967295\n-7\n-7\n0\n").unwrap();
    let folder = Folder::with(&[("table", &pair.table), ("payload", &pair.payload)]).unwrap();
    let mut called = run_on_the_host("pair", &[], &folder);
    called.extend(test_journal());
    called.extend((0..8).flat_map(test_parcels));
    for &sample_type in SampleType::ALL {
        called.extend([1, 3].into_iter().flat_map(|channels| test_shape(sample_type, channels)));
    }
    called.retain(|name| name.starts_with("hufflet_") && !name.contains('.'));
    assert_eq!(BTreeSet::from_iter(called.iter().map(String::as_str)), declared_functions());
}

#[test]
#[ignore = "needs C compilers; `make test` sets them up and runs it"]
fn the_header_works_from_cpp() {
    let source = b"#include \"hufflet.h\"\n\
        int main() { hufflet_i16_reader reader{}; return hufflet_i16_reader_seek(&reader, 0) != HUFFLET_NOT_READY; }\n";
    let (library, folder) =
        (c::library(None).unwrap(), Folder::with(&[("main.cpp", source)]).unwrap());
    let mut cpp = Command::new("c++");
    cpp.args(STRICT)
        .args(["-std=c++11", "main.cpp", "-I"])
        .arg(&library)
        .arg(library.join("libhufflet.a"));
    output_of(cpp.current_dir(folder.path())).unwrap();
    output_of(&mut Command::new(folder.path().join("a.out"))).unwrap();
}

#[test]
#[ignore = "needs C compilers; `make test` sets them up and runs it"]
fn a_program_with_every_function_has_no_panic_code_no_malloc_and_no_globals() {
    let functions = declared_functions();
    let folder = Folder::with(&[("main.c", b"int main(void) { return 0; }\n")]).unwrap();
    let (source, elf) = (folder.path().join("main.c"), folder.path().join("elf"));
    let required: Vec<_> =
        functions.iter().map(|name| format!("-Wl,--require-defined={name}")).collect();
    let mut arguments = vec![source.to_str().unwrap()];
    arguments.extend(required.iter().map(String::as_str));
    for board in [Board::Microbit, Board::Lm3s6965evb] {
        c::build(board, &arguments, &elf).unwrap();
        let symbols = symbols(&elf);
        assert!(
            symbols.iter().any(|name| name.contains("ChannelDecoder")),
            "Rust's names are gone"
        );
        let is_banned = |name: &&String| {
            ["panic", "unwind", "_fail", "alloc"].iter().any(|part| name.contains(part))
        };
        assert_eq!(Vec::from_iter(symbols.iter().filter(is_banned)), [""; 0], "{board:?}");
        assert_eq!(hufflet_tests::probe::sizes(&elf).unwrap().1, 0);
    }
}

#[test]
#[ignore = "needs C compilers; `make test` sets them up and runs it"]
fn the_archive_replaces_nothing_of_the_program_s() {
    const TARGET: &str = "thumbv7em-none-eabihf";
    let source = b"#include <math.h>\n#include <string.h>\n\
        int main(int count, char **words) {\n\
            memcpy(words[0], words[1], (size_t)count);\n\
            return (int)(sqrtf((float)count) / (double)words[0][0]);\n\
        }\n";
    let folder = Folder::with(&[("main.c", source)]).unwrap();
    let archive = c::library_for(TARGET).unwrap().join("libhufflet.a");
    let code_with = |archives: &[&Path]| {
        let mut gcc = Command::new("arm-none-eabi-gcc");
        gcc.args(["-mcpu=cortex-m4", "-mfloat-abi=hard", "-Os", "-fno-builtin", "main.c"]);
        gcc.args(archives).args(["-lm", "--specs=nosys.specs", "-Wl,--gc-sections"]);
        output_of(gcc.current_dir(folder.path())).unwrap();
        folder.read("a.out").map(|elf| {
            let elf = object::File::parse(&*elf).unwrap();
            elf.section_by_name(".text").unwrap().data().unwrap().to_vec()
        })
    };
    assert!(code_with(&[&archive]).unwrap() == code_with(&[]).unwrap());

    for archive in [archive, c::library(None).unwrap().join("libhufflet.a")] {
        let mut nm = Command::new("nm");
        let globals = output_of(nm.args(["--extern-only", "--defined-only", "-j"]).arg(archive));
        let globals = globals.unwrap();
        let globals = globals.lines().filter(|line| !line.is_empty() && !line.ends_with(':'));
        assert_eq!(globals.collect::<BTreeSet<_>>(), declared_functions());
    }
}

#[test]
#[ignore = "needs C compilers and QEMU; `make test` sets them up and runs it"]
fn c_costs_about_what_rust_does() {
    let pulse: Vec<i64> = signals::pulse().take(100_000).collect();
    let motion: Vec<i64> = signals::motion().take(30_000).collect();
    let outcomes = [Board::Lm3s6965evb, Board::Microbit].map(|board| {
        let one = budgets::check_c(board, Workload::new(&pulse, 1).unwrap(), &Task::ALL);
        budgets::check_c(board, Workload::new(&motion, 6).unwrap(), &Task::ALL[1..]).and(one)
    });
    outcomes.into_iter().for_each(Result::unwrap);
}

#[test]
#[ignore = "needs C compilers and QEMU; `make test` sets them up and runs it"]
fn the_demo_prints_any_file_or_says_what_is_wrong() {
    for (values, options) in [
        (
            signals::motion().take(1200).chain([i32::MIN.into(); 6]).collect::<Vec<_>>(),
            "--channels 6",
        ),
        (signals::clock().take(300).collect(), ""),
        (vec![], ""),
    ] {
        let mut file =
            host::convert(&format!("pack {options}"), to_text(&values).as_bytes(), &[]).unwrap();
        assert!(c::run_demo(&file).unwrap() == values);
        *file.iter_mut().nth_back(5).unwrap() ^= 1;
        assert!(c::run_demo(&file).unwrap_err().to_string().contains("HUFFLET_DAMAGED"));
    }
}
