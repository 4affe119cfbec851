//! `make firmware` and `make c-demo`: sends a file through a board and compares what comes back.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};

use hufflet::packed::{FileKind, Header, SampleType};
use hufflet_firmware::app::journal::READINGS;
use hufflet_firmware::app::{ASSET, MAX_CODEBOOK, PAGE_SIZE};
use hufflet_firmware::link::{FlashJob, Job};
use hufflet_tests::board::Board;
use hufflet_tests::host::{self, Pair, values_of};
use hufflet_tests::remote::{Answer, Remote, samples};
use hufflet_tests::signals::{pulse, to_text, zipf};
use hufflet_tests::{c, journal};

/// Of the micro:bit's 128 KiB. A reset makes a log a little longer.
const ROOM_FOR_A_LOG: usize = 112 << 10;

/// Sends a file through a board and compares what comes back
#[derive(Parser)]
struct Args {
    #[arg(long, value_enum)]
    board: Board,
    #[arg(long, value_enum)]
    format: Format,
    /// The values [default: a generated sample]
    #[arg(long)]
    input: Option<PathBuf>,
    /// Where to write the values that came back
    #[arg(long)]
    output: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Pair,
    Packed,
    Packets,
    Log,
    /// Records that the board makes itself
    Journal,
    /// A packed file, decoded by the demo in C
    C,
}

fn main() -> Result<()> {
    let Args { board, format, input, output } = Args::parse();
    let text = match &input {
        Some(path) => fs::read(path).with_context(|| format!("cannot read {}", path.display()))?,
        None => to_text(&pulse().take(5000).collect::<Vec<_>>()).into_bytes(),
    };
    let real_path = |path: &PathBuf| fs::canonicalize(path).ok();
    ensure!(
        input.is_none() || input.as_ref().and_then(real_path) != real_path(&output),
        "OUTPUT would replace INPUT"
    );

    let with_demo = |trip: &dyn Fn(&mut Remote) -> Result<Trip>| {
        let mut remote = Remote::boot(board)?;
        let result = trip(&mut remote);
        remote.emulator.log()?.iter().for_each(|line| println!("{}: {line}", board.name()));
        result
    };
    let (sent, returned) = match format {
        Format::Pair => with_demo(&|remote| through_pair(remote, &text)),
        Format::Packed => with_demo(&|remote| through_packed(remote, &text)),
        Format::Packets => with_demo(&|remote| through_packets(remote, &text)),
        Format::Log => with_demo(&|remote| through_log(remote, board, &text)),
        Format::Journal => return show_journal(board, input.is_some(), &output),
        Format::C => through_c(board, &text),
    }?;
    fs::write(&output, to_text(&returned))
        .with_context(|| format!("cannot write {}", output.display()))?;
    let same = sent.iter().zip(&returned).take_while(|(sent, returned)| sent == returned).count();
    ensure!(
        sent == returned,
        "FAIL: {} values went out, {} came back, and they differ from value {same} on",
        sent.len(),
        returned.len()
    );
    println!(
        "PASS: all {same} values came back from {}; they are in {}",
        board.name(),
        output.display()
    );
    Ok(())
}

/// Runs the journal's demo, and writes the readings that the host finds in its flash to `output`.
fn show_journal(board: Board, has_input: bool, output: &Path) -> Result<()> {
    ensure!(!has_input, "the journal's demo makes its own records, and takes no INPUT");
    let (Answer { packets, payload: dump, .. }, log) = journal::run_demo(board)?;
    log.iter().for_each(|line| println!("{}: {line}", board.name()));
    let run = |command: &str, bytes: &[u8]| {
        anyhow::Ok(String::from_utf8(host::convert(command, bytes, &[])?)?)
    };
    println!("\n$ hufflet inspect flash.bin\n{}", run("inspect", &dump)?);
    for kind in ["Reading", "Battery", "events"] {
        println!("$ hufflet unpack flash.bin --record {kind} -o - | head -n 5");
        run(&format!("unpack --record {kind}"), &dump)?
            .lines()
            .take(5)
            .for_each(|line| println!("{line}"));
        println!();
    }

    let [sent, held] =
        [&packets.concat(), &dump].map(|bytes| run("unpack --record Reading", bytes));
    let (sent, held) = (sent?, held?);
    fs::write(output, &held).with_context(|| format!("cannot write {}", output.display()))?;
    let [sent_rows, held_rows] = [&sent, &held].map(|table| table.lines().count() as u32 - 1);
    ensure!(
        held.starts_with(&sent) && [sent_rows, held_rows] == [READINGS, 2 * READINGS],
        "FAIL: {sent_rows} readings were sent, and the flash holds {held_rows}"
    );
    println!(
        "PASS: {sent_rows} readings came in {} packets from {}; all {held_rows} in its flash are in {}",
        packets.len(),
        board.name(),
        output.display()
    );
    Ok(())
}

/// The values that were sent, and those that came back.
type Trip = (Vec<i64>, Vec<i64>);

fn through_pair(remote: &mut Remote, text: &[u8]) -> Result<Trip> {
    let pair = host::encode(text)?;
    let returned =
        remote.run(Job::DecodePair { lsb_first: false }, &[&pair.table, &pair.payload])?.values;

    let own: Vec<i64> = zipf(7).take(600).collect();
    let answer = remote.run(Job::EncodePair, &[&samples(&own)?, &samples(&own)?])?;
    let from_board = Pair { table: answer.table.into_bytes(), payload: answer.payload };
    ensure!(
        host::decode(&from_board)? == own,
        "FAIL: the pair that the board wrote decodes to other values"
    );
    Ok((host::decode(&pair)?, returned))
}

fn through_packed(remote: &mut Remote, text: &[u8]) -> Result<Trip> {
    ensure!(
        remote.run(Job::DecodeAsset, &[])?.values == values_of(ASSET)?,
        "FAIL: the asset in flash decodes to other values"
    );
    let file = host::convert(&format!("pack --max-codebook {MAX_CODEBOOK}"), text, &[])?;
    Ok((values_of(&file)?, remote.run(Job::DecodePacked, &[&file])?.values))
}

fn through_c(board: Board, text: &[u8]) -> Result<Trip> {
    ensure!(board == Board::Microbit, "the demo in C is for the micro:bit");
    let is_packed = FileKind::of(text) == Some(FileKind::Packed);
    let file = if is_packed { text.to_vec() } else { host::convert("pack", text, &[])? };
    Ok((values_of(&file)?, c::run_demo(&file)?))
}

fn through_packets(remote: &mut Remote, text: &[u8]) -> Result<Trip> {
    let sent = values_of(&host::convert("pack", text, &[])?)?;
    let codebook = host::convert(&format!("train --max-codebook {MAX_CODEBOOK}"), text, &[])?;
    let hex = host::to_hex(
        &remote.run(Job::WritePackets { size: 51 }, &[&codebook, &samples(&sent)?])?.packets,
    );
    let expected = host::convert("pack --codebook @codebook --packet-size 51", text, &codebook)?;
    ensure!(hex.as_bytes() == expected, "FAIL: the board's packets are not the host's");
    let returned = host::convert("unpack --codebook @codebook", hex.as_bytes(), &codebook)?;
    Ok((sent, values_of(&host::convert("pack", &returned, &[])?)?))
}

fn through_log(remote: &mut Remote, board: Board, text: &[u8]) -> Result<Trip> {
    let file = host::convert("pack", text, &[])?;
    let (header, sent) = (Header::parse(FileKind::Packed, &file)?, values_of(&file)?);
    let words: Vec<u8> = sent.iter().flat_map(|&value| (value as i32).to_le_bytes()).collect();
    let row_len = 4 * header.channels();

    // The micro:bit's flash would wrap, so a long input is logged and dumped in stretches.
    let pack =
        format!("pack --raw --type i32 --channels {} --page-size {PAGE_SIZE}", header.channels());
    let mut rest = &words[..];
    let mut returned = Vec::new();
    while !rest.is_empty() {
        let mut rows = rest.len() / row_len;
        while host::convert(&pack, &rest[..rows * row_len], &[])?.len() > ROOM_FOR_A_LOG {
            rows = rows * 3 / 4;
        }
        let (stretch, later) = rest.split_at(rows * row_len);
        let halves = stretch.split_at(rows / 2 * row_len);
        returned.extend(host::values_of_log(&log_and_dump(
            remote,
            board,
            header.channels() as u8,
            halves,
        )?)?);
        rest = later;
    }
    if header.sample_type() == SampleType::U32 {
        returned.iter_mut().for_each(|value| *value = (*value as u32).into());
    }
    Ok((sent, returned))
}

/// Logs the samples, with a reset between their two halves.
fn log_and_dump(
    remote: &mut Remote,
    board: Board,
    channels: u8,
    (first, second): (&[u8], &[u8]),
) -> Result<Vec<u8>> {
    let has_flash = board == Board::Microbit;
    let mut log = Job::SendLog { channels };
    if has_flash {
        remote.run(Job::Flash(FlashJob::Erase), &[])?;
        log = Job::Flash(FlashJob::Append { channels });
    }
    let mut dump = remote.run(log, &[first])?.payload;
    remote.run(Job::Reset, &[])?;
    dump.extend(remote.run(log, &[second])?.payload);
    if has_flash {
        dump = remote.run(Job::Flash(FlashJob::Dump), &[])?.payload;
    }
    Ok(dump)
}
