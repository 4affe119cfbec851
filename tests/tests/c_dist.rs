//! The archive for people with no Rust, used as the manual says.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use hufflet_tests::board::{Board, Emulator};
use hufflet_tests::c::{STRICT, output_of};
use hufflet_tests::host::{self, Folder};
use hufflet_tests::root;

/// A compiler's flags, and the folder of the library that they call for.
const PROCESSORS: [(&str, &str); 11] = [
    ("-mcpu=cortex-m0", "cortex-m0"),
    ("-mcpu=cortex-m3", "cortex-m3"),
    ("-mcpu=cortex-m4", "cortex-m4"),
    ("-mcpu=cortex-m4 -mfloat-abi=softfp", "cortex-m4"),
    ("-mcpu=cortex-m4 -mfloat-abi=hard", "cortex-m4/fpv4-sp-d16-hard"),
    ("-mcpu=cortex-m7", "cortex-m7"),
    ("-mcpu=cortex-m7 -mfloat-abi=hard", "cortex-m7/fpv5-d16-hard"),
    ("-mcpu=cortex-m33", "cortex-m33"),
    ("-mcpu=cortex-m33 -mfloat-abi=hard", "cortex-m33/fpv5-sp-d16-hard"),
    ("-march=rv32imc -mabi=ilp32 --specs=picolibc.specs", "rv32imc"),
    ("-march=rv32imac -mabi=ilp32 --specs=picolibc.specs", "rv32imac"),
];

/// A shell in `folder` with every program on the path but Rust's.
fn without_rust(folder: &Path, script: &str) -> anyhow::Result<String> {
    let tools = folder.join("tools");
    if std::fs::create_dir(&tools).is_ok() {
        let path = std::env::var_os("PATH").unwrap();
        for entry in std::env::split_paths(&path).flat_map(std::fs::read_dir).flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if !name.starts_with("rust") && !name.starts_with("cargo") {
                // The first of each name counts.
                _ = std::os::unix::fs::symlink(entry.path(), tools.join(name));
            }
        }
    }
    let mut shell = Command::new("/bin/sh");
    output_of(shell.args(["-ec", script]).env_clear().env("PATH", tools).current_dir(folder))
}

fn libraries(folder: &Path) -> Vec<PathBuf> {
    let entries =
        std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| if path.ends_with("libhufflet.a") { vec![path] } else { libraries(&path) })
        .collect()
}

fn configure(flags: &str) -> String {
    let compiler = if flags.contains("rv32") { "riscv64-unknown-elf" } else { "arm-none-eabi" };
    format!(
        "rm -rf build; cmake -S hufflet/extras/example -B build -DCMAKE_SYSTEM_NAME=Generic \
         -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY -DCMAKE_C_COMPILER={compiler}-gcc \
         '-DCMAKE_C_FLAGS=-Os {flags} {}'",
        STRICT.join(" ")
    )
}

fn links_against_every_library(folder: &Folder) {
    let mut linked = BTreeSet::new();
    for (flags, expected) in PROCESSORS {
        let script = format!("{}; cmake --build build", configure(flags));
        let said = without_rust(folder.path(), &script).expect(flags);
        let picked = said.lines().find_map(|line| line.strip_prefix("-- Hufflet: ")).unwrap();
        let library = std::fs::read(picked).unwrap();
        assert!(
            library == folder.read(&format!("hufflet/src/{expected}/libhufflet.a")).unwrap(),
            "{flags}"
        );
        linked.insert(library);
    }
    let all = libraries(&folder.path().join("hufflet/src"));
    assert!(
        linked.len() == 8 && all.iter().all(|path| linked.contains(&std::fs::read(path).unwrap()))
    );

    let refusal = without_rust(folder.path(), &configure("-mcpu=cortex-a9")).unwrap_err();
    assert!(refusal.to_string().contains("No library suits this processor"), "{refusal}");
}

fn logs_through_a_reset(folder: &Folder) {
    let mut text = String::new();
    let emulator =
        Emulator::boot(Board::Microbit, &folder.path().join("build/journal"), None).unwrap();
    while let byte @ 1.. = emulator.receive().unwrap() {
        text.push(byte.into());
    }
    let lines = text.strip_suffix("HUFFLET_OK").expect(&text).lines();
    let pairs = lines.flat_map(|line| (0..line.len()).step_by(2).map(move |at| &line[at..at + 2]));
    let pieces: Vec<u8> = pairs.map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect();
    let row = |tick| {
        format!("{},{},-30,1000,{:?}\n", 100 * tick, tick % 5, 21.5 + 0.25 * f64::from(tick / 10))
    };
    let boot: String = (0..100).map(row).collect();
    let table = String::from_utf8(host::convert("unpack", &pieces, &[]).unwrap()).unwrap();
    assert_eq!(table.split_once("temperature (C)\n").unwrap().1, boot.repeat(2));
}

/// A folder with the archive for this Rust `target`, or for all if that is empty.
fn with_archive(target: &str) -> Folder {
    let mut setup = Command::new(root().join("firmware-demo/setup"));
    output_of(setup.args(["arm-gcc", "qemu"])).unwrap();
    output_of(
        Command::new("make").args(["c-dist", &format!("TARGET={target}")]).current_dir(root()),
    )
    .unwrap();
    let archive = std::fs::read(root().join("target/hufflet-c.zip")).unwrap();
    let folder = Folder::with(&[("hufflet-c.zip", &archive)]).unwrap();
    assert!(without_rust(folder.path(), "command -v cargo || command -v rustc").is_err());
    folder
}

#[test]
fn arduino_finds_the_library_that_suits_each_board() {
    let list = output_of(&mut Command::new(root().join("core/c/dist/folders"))).unwrap();
    let target_in =
        |folder: &str| list.lines().find_map(|line| line.strip_suffix(folder)?.strip_suffix(' '));
    for (board, mcu, fpu, target) in [
        ("Zero", "cortex-m0plus", None, "thumbv6m-none-eabi"),
        ("Due", "cortex-m3", None, "thumbv7m-none-eabi"),
        ("Nano 33 BLE", "cortex-m4", Some(("fpv4-sp-d16", "softfp")), "thumbv7em-none-eabi"),
        ("Uno R4", "cortex-m4", Some(("fpv4-sp-d16", "hard")), "thumbv7em-none-eabihf"),
        ("Nucleo F767", "cortex-m7", Some(("fpv4-sp-d16", "hard")), "thumbv7em-none-eabihf"),
        ("Portenta C33", "cortex-m33", Some(("fpv5-sp-d16", "hard")), "thumbv8m.main-none-eabihf"),
        ("Teensy 3.2", "mk20dx256", None, "thumbv7em-none-eabi"),
        ("Teensy 3.5", "mk64fx512", Some(("fpv4-sp-d16", "hard")), "thumbv7em-none-eabihf"),
        ("Teensy 4", "imxrt1062", Some(("fpv5-d16", "hard")), "thumbv7em-none-eabihf"),
        ("ESP32-C3", "esp32c3", None, "riscv32imc-unknown-none-elf"),
    ] {
        for (fpu_flag, abi_flag) in [("", ""), ("-mfpu=", "-mfloat-abi=")] {
            let first_choice =
                fpu.map(|(fpu, abi)| format!("{mcu}/{fpu_flag}{fpu}-{abi_flag}{abi}"));
            let found = first_choice.and_then(|folder| target_in(&folder)).or(target_in(mcu));
            assert_eq!(found, Some(target), "{board}");
        }
    }
}

#[test]
#[ignore = "builds eight libraries; `make test-release` runs it"]
fn the_example_links_against_every_library() {
    output_of(Command::new(root().join("firmware-demo/setup")).arg("riscv-gcc")).unwrap();
    let folder = with_archive("");
    without_rust(folder.path(), "cmake -E tar xf hufflet-c.zip").unwrap();
    links_against_every_library(&folder);
}

#[test]
#[ignore = "needs C compilers and QEMU; `make test` sets them up and runs it"]
fn the_archive_works_with_no_rust() {
    let folder = with_archive("thumbv6m-none-eabi");
    let (_, manual) = include_str!("../../docs/c.md").split_once("```shell\n").unwrap();
    without_rust(folder.path(), manual.split_once("```").unwrap().0).unwrap();
    logs_through_a_reset(&folder);

    let only_cxx = "cmake_minimum_required(VERSION 3.13)\nproject(sketch CXX)\n\
        add_compile_options(\"$<$<COMPILE_LANGUAGE:CXX>:-mcpu=cortex-m0;-mthumb>\")\n\
        find_package(hufflet REQUIRED PATHS hufflet NO_CMAKE_FIND_ROOT_PATH)\n";
    std::fs::write(folder.path().join("CMakeLists.txt"), only_cxx).unwrap();
    let script = "cmake -B cxx -DCMAKE_SYSTEM_NAME=Generic -DCMAKE_CXX_COMPILER=arm-none-eabi-g++ \
        -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY";
    assert!(without_rust(folder.path(), script).unwrap().contains("src/cortex-m0/libhufflet.a"));

    let manifest = folder.read("hufflet/library.json").unwrap();
    let manifest: serde_json::Value = serde_json::from_slice(&manifest).unwrap();
    assert_eq!(manifest["version"], env!("CARGO_PKG_VERSION"));
    folder
        .read(&format!("hufflet/{}", manifest["build"]["extraScript"].as_str().unwrap()))
        .unwrap();
}
