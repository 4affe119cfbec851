//! The Cortex-M3 on every 16-bit series, beside the decoders that firmware would otherwise use.

use anyhow::{Result, anyhow, ensure};
use hufflet_tests::board::Board;
use hufflet_tests::probe::Probe;
use hufflet_tests::signals;
use hufflet_tests::tasks::{Measured, Task, Workload};

use crate::Score;
use crate::series::Series;
use crate::timing::table;

const BOARD: Board = Board::Lm3s6965evb;
const COLUMNS: [&str; 6] =
    ["Series", "From flash", "Stream", "Writing packets", "`miniz_oxide`", "`heatshrink-lib`"];

pub fn compare(all: &[Series]) -> Result<Vec<Score>> {
    let mut rows = Vec::new();
    for series in all {
        let workload = Workload::new(&series.values, series.channels)?;
        if workload.sample_type.bytes() == 2 {
            let ours = |task| workload.measure(BOARD, task);
            let measured = [
                ours(Task::Flash)?,
                ours(Task::Stream)?,
                ours(Task::Packets)?,
                workload.measure_miniz(BOARD)?,
                heatshrink(&workload)?,
            ];
            rows.push((&series.name, workload, measured));
        }
    }
    ensure!(!rows.is_empty(), "no series fits 16 bits");

    let show = |title: &str, figure: fn(&Workload<'_>, Measured) -> f64| {
        table(&format!("{title} on the Cortex-M3"), &COLUMNS);
        let print = |name: &str, figures: [f64; 5]| {
            println!("| {name} | {} |", figures.map(|figure| format!("{figure:.0}")).join(" | "));
        };
        let mut means = [1.0; 5];
        for (name, workload, measured) in &rows {
            let figures = measured.map(|measured| figure(workload, measured));
            print(name, figures);
            for (mean, figure) in means.iter_mut().zip(figures) {
                *mean *= figure.powf(1.0 / rows.len() as f64);
            }
        }
        print("geometric mean", means);
        means
    };
    show("Bytes of data", |_, measured| measured.size as f64);
    show("Bytes of RAM", |_, measured| measured.cost.ram as f64);
    show("Bytes of code", |_, measured| measured.cost.flash as f64);
    let [ours, _, _, miniz, heatshrink] =
        show("Instructions a value", |workload, measured| workload.each(measured));

    short_series()?;

    let work = "Instructions on the M3";
    let score = |peer, theirs: f64| Score { work, peer, ratio: ours / theirs };
    Ok(vec![score("`heatshrink-lib`", heatshrink), score("`miniz_oxide`", miniz)])
}

fn short_series() -> Result<()> {
    table("Short series from flash on the Cortex-M3", &["Series", "Bytes", "Instructions a value"]);
    for (name, values, channels) in signals::short_series() {
        let workload = Workload::new(&values, channels)?;
        let measured = workload.measure(BOARD, Task::Flash)?;
        println!("| {name} | {} | {:.0} |", measured.size, workload.each(measured));
    }
    Ok(())
}

fn heatshrink(workload: &Workload<'_>) -> Result<Measured> {
    let differences = workload.differences();
    let mut buffer = vec![0; 2 * differences.len() + 16];
    let shrunk = heatshrink::encoder::encode(&differences, &mut buffer)
        .map_err(|error| anyhow!("{error:?}"))?;
    let probe = Probe { inputs: [shrunk, &[]], ..Probe::new("heatshrink") };
    let cost = probe.measure(BOARD, differences.iter().map(|&byte| byte.into()))?;
    Ok(Measured { size: shrunk.len(), cost })
}
