//! `make bench`: measures Hufflet beside its peers, and prints the manual's tables.
//!
//! Every time is a median of runs in which the contestants take turns, and every round trip is
//! checked.

mod chart;
mod commands;
mod crates;
mod desk;
mod device;
mod heaps;
mod journal;
mod logs;
mod series;
mod timing;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};
use hufflet_tests::signals;

/// Measures Hufflet beside its peers
#[derive(Parser)]
struct Args {
    /// The folder that holds the release builds of the commands
    #[arg(long)]
    commands: PathBuf,
    /// Where to draw the chart. That of the sizes goes beside it, as sizes.svg
    #[arg(long)]
    chart: PathBuf,
    /// A folder with series, one value a line in each .txt file [default: generated series]
    #[arg(long)]
    data: Option<PathBuf>,
    /// The series that have interleaved channels
    #[arg(long, value_name = "NAME=N", value_delimiter = ',')]
    channels: Vec<String>,
    /// The file for the commands [default: a generated reference workload]
    #[arg(long)]
    workload: Option<PathBuf>,
    /// The large log for `compress` [default: a generated one]
    #[arg(long)]
    log: Option<PathBuf>,
    /// The large file of C structs [default: a generated one]
    #[arg(long)]
    structs: Option<PathBuf>,
    /// Only these sections
    #[arg(long, value_enum, value_delimiter = ',')]
    only: Vec<Section>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Section {
    Commands,
    Sizes,
    Logs,
    Slow,
    Long,
    Series,
    Tree,
    Device,
    Journal,
    Shapes,
    Scale,
    Heaps,
    Crates,
}

/// A headline figure: our cost as a share of a peer's.
struct Score {
    work: &'static str,
    peer: &'static str,
    ratio: f64,
}

fn main() -> Result<()> {
    // A `heapless` heap of a million items is built on the stack.
    let thread = std::thread::Builder::new().stack_size(256 << 20).spawn(|| run(&Args::parse()))?;
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn run(args: &Args) -> Result<()> {
    let workload: Vec<i64> = match &args.workload {
        Some(path) => signals::from_text(&fs::read_to_string(path)?)?,
        None => signals::reference().take(10_000_000).collect(),
    };
    let series =
        series::load(args.data.as_deref(), &args.channels).context("cannot load the series")?;
    let desk = desk::Desk::new(&args.commands)?;
    let cpu = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let cpu = cpu
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(": "))
        .unwrap_or(("", "unknown"));
    println!("Processor: {}, {} cores", cpu.1, std::thread::available_parallelism()?);

    let mut scores = Vec::new();
    for section in Section::value_variants()
        .iter()
        .filter(|section| args.only.is_empty() || args.only.contains(section))
    {
        match section {
            Section::Commands => scores.extend(desk.reference(&workload)?),
            Section::Sizes => {
                let shares = logs::sizes(&desk, args.data.as_deref())?;
                let title = "Archive size as a share of the best of zstd -19, xz -9 and bzip2 -9";
                fs::write(args.chart.with_file_name("sizes.svg"), chart::draw(title, &shares))?;
            }
            Section::Logs => {
                scores.extend(logs::speed(&desk, args.log.as_deref())?);
                scores.extend(logs::other_speeds(&desk, args.structs.as_deref())?);
            }
            Section::Slow => scores.push(logs::slowest(&desk)?),
            Section::Long => logs::long_log(&desk)?,
            Section::Series => scores.extend(series::compare(&series)?),
            Section::Tree => scores.extend(heaps::reference(&workload)?),
            Section::Device => scores.extend(device::compare(&series)?),
            Section::Journal => scores.extend(journal::compare(args.data.as_deref())?),
            Section::Shapes => desk.shapes()?,
            Section::Scale => desk.scale(&workload)?,
            Section::Heaps => heaps::by_size()?,
            Section::Crates => crates::compare(&workload)?,
        }
    }

    timing::table("In short", &["Work", "Peer", "Ours / peer"]);
    for Score { work, peer, ratio } in &scores {
        println!("| {work} | {peer} | {ratio:.2} |");
    }
    fs::write(&args.chart, chart::draw("Our cost as a share of the peer's", &scores))?;
    println!("\nThe chart is in {}", args.chart.display());
    Ok(())
}
