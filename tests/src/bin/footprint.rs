//! `make footprint`: prints what each task costs on each board.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Parser;
use hufflet_tests::board::Board;
use hufflet_tests::probe::{Cost, DoesNotFit, sizes};
use hufflet_tests::signals::{from_text, pulse};
use hufflet_tests::tasks::{Measured, Task, VALUES, Workload};

/// Prints what each task costs on each board
#[derive(Parser)]
struct Args {
    /// Integers: the first 20,000 are coded, and the last half trains the packets' codebook
    /// [default: a generated pulse]
    input: Option<PathBuf>,
    /// The number of interleaved channels
    #[arg(long, default_value_t = 1)]
    channels: usize,
}

fn main() -> Result<()> {
    let Args { input, channels } = Args::parse();
    let series = match input {
        Some(path) => std::fs::read_to_string(&path)
            .map_err(anyhow::Error::from)
            .and_then(|text| from_text(&text))
            .with_context(|| format!("cannot read integers from {}", path.display()))?,
        None => pulse().take(10 * VALUES).collect(),
    };
    let workload = Workload::new(&series, channels)?;

    println!(
        "{} values of {}, in rows of {channels}\n",
        workload.values.len(),
        workload.sample_type
    );
    println!("| Board | Task | Data | Flash | RAM | Instructions a value |");
    println!("| --- | --- | ---: | ---: | ---: | ---: |");
    for board in Board::ALL {
        for task in Task::ALL {
            let cells = match workload.measure(board, task) {
                Ok(measured) => cells(&workload, task, measured),
                Err(error) => format!("{} | | |", error.downcast::<DoesNotFit>()?),
            };
            println!("| `{}` | {} | {cells} |", board.name(), task.name());
        }
        let (flash, _) = sizes(&board.build_demo()?)?;
        println!("| `{}` | the whole demo | | {flash} | | |", board.name());
    }
    Ok(())
}

fn cells(workload: &Workload<'_>, task: Task, measured: Measured) -> String {
    let Measured { size, cost: Cost { flash, ram, instructions } } = measured;
    let each = workload.each(measured);
    let speed = match task {
        Task::Pair => format!("{each:.1} ({:.1} a bit)", instructions as f64 / 8.0 / size as f64),
        Task::Seek | Task::Codebook => format!("{instructions} in all"),
        _ => format!("{each:.1}"),
    };
    format!("{size} | {flash} | {ram} | {speed}")
}
