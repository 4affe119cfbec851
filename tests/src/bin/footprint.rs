//! `make footprint`: prints what each task costs on each board.

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;
use hufflet_tests::board::Board;
use hufflet_tests::budgets::{VALUES, measure};
use hufflet_tests::probe::{Bench, Cost, Row, sizes};
use hufflet_tests::signals::{from_text, pulse};

/// Prints what each task costs on each board
#[derive(Parser)]
struct Args {
    /// 16-bit values: the first 20,000 are coded, and the last half trains the packets' codebook
    /// [default: a generated pulse]
    input: Option<PathBuf>,
}

fn main() -> Result<()> {
    let all = match Args::parse().input {
        Some(path) => from_text(&std::fs::read_to_string(path)?)?,
        None => pulse().take(10 * VALUES).collect(),
    };

    println!(
        "| Board | Task | Data | Flash | RAM | Instructions a value |\n| \
         --- | --- | ---: | ---: | ---: | ---: |"
    );
    for board in Board::ALL {
        let folder = board.build(false)?;
        for Row { probe, size, cost } in measure(&Bench { board, folder: &folder }, &all)? {
            let Cost { flash, ram, instructions } = cost;
            let a_bit = if probe == "pair" {
                format!(" ({:.1} a bit)", instructions as f64 / 8.0 / size as f64)
            } else {
                String::new()
            };
            let a_value = instructions as f64 / all.len().min(VALUES) as f64;
            println!(
                "| `{}` | {probe} | {size} | {flash} | {ram} | {a_value:.1}{a_bit} |",
                board.name()
            );
        }
        println!(
            "| `{}` | the whole demo | | {} | | |",
            board.name(),
            sizes(&folder.join("demo"))?.0
        );
    }
    Ok(())
}
