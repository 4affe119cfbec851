//! Building programs in C against the library.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use hufflet::packed::SampleType;

use crate::board::{Board, Emulator};
use crate::host::Folder;
use crate::root;
use crate::signals::from_text;

/// What all our C is built with.
pub const STRICT: [&str; 4] = ["-Wall", "-Wextra", "-Werror", "-pedantic"];

/// Runs `command`, and returns its output. If it fails, the error holds what it said.
pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{} failed:\n{errors}", command.get_program().display());
    Ok(String::from_utf8(output.stdout)?)
}

/// Runs `make c` for `board`, or else for the host, and returns the folder that it has filled.
pub fn library(board: Option<Board>) -> Result<PathBuf> {
    library_for(board.map_or("", Board::target))
}

/// Likewise for a Rust target, which is empty for the host.
pub fn library_for(target: &'static str) -> Result<PathBuf> {
    let folder = root().join("target/c").join(if target.is_empty() { "host" } else { target });
    static BUILT: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
    if !built.contains(target) {
        let tool = if target.is_empty() { "c++" } else { "arm-gcc" };
        let setup = Command::new(root().join("firmware-demo/setup")).args([tool, "qemu"]).status();
        ensure!(setup?.success(), "{tool} or QEMU is not installed");
        let mut make = Command::new("make");
        output_of(make.args(["c", &format!("TARGET={target}")]).current_dir(root()))?;
        built.insert(target);
    }
    Ok(folder)
}

/// Builds `elf` for one of the two Arm boards, from sources and options that are relative to the root.
pub fn build(board: Board, arguments: &[&str], elf: &Path) -> Result<()> {
    let library = library(Some(board))?;
    let cpu = if board == Board::Microbit { "-mcpu=cortex-m0" } else { "-mcpu=cortex-m3" };
    let mut gcc = Command::new("arm-none-eabi-gcc");
    gcc.args(STRICT).args([cpu, "-mthumb", "-std=c99", "-Os", "-nostartfiles"]);
    gcc.args(["-Wl,--gc-sections,-z,noexecstack", "-Tcore/c/demo/link.ld", "core/c/demo/start.c"])
        .args(arguments);
    gcc.arg("-I").arg(&library).arg(library.join("libhufflet.a")).arg("-o").arg(elf);
    output_of(gcc.current_dir(root())).map(drop)
}

/// The options that tell a program which of the library's shapes to use.
pub fn shape_options(sample_type: SampleType, channels: usize) -> [String; 3] {
    let sign = if *sample_type.range().start() < 0 { "" } else { "u" };
    [
        format!("-DSHAPE={sample_type}{}", if channels > 1 { "_multi" } else { "" }),
        format!("-DSAMPLE={sign}int{}_t", 8 * sample_type.bytes()),
        format!("-DCHANNELS={channels}"),
    ]
}

/// Builds the demo with the packed `file` in it, and returns the values that it prints.
pub fn run_demo(file: &[u8]) -> Result<Vec<i64>> {
    const ROOM: usize = 236 << 10;
    ensure!(
        file.len() <= ROOM,
        "it packs to {} bytes, and the micro:bit has room for {ROOM}",
        file.len()
    );
    let array: String = file.iter().map(|byte| format!("{byte},\n")).collect();
    let folder = Folder::with(&[("samples.inc", array.as_bytes())])?;
    let elf = folder.path().join("demo.elf");
    let include = format!("-I{}", folder.path().display());
    build(Board::Microbit, &["core/c/demo/main.c", &include], &elf)?;

    let emulator = Emulator::boot(Board::Microbit, &elf, None)?;
    let mut text = String::new();
    while let byte @ 1.. = emulator.receive()? {
        text.push(byte.into());
    }
    let (values, status) = text.rsplit_once("HUFFLET_").context("the board gave no status")?;
    ensure!(status.trim() == "OK", "the board reported HUFFLET_{status}");
    from_text(values)
}
