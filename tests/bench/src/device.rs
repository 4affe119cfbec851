//! Decoding from flash on the Cortex-M3, beside the decoders that firmware would otherwise use.

use anyhow::{Context, Result, anyhow};
use hufflet::packed::{Options, SampleType, pack};
use hufflet_tests::board::Board;
use hufflet_tests::probe::Bench;

use crate::Score;
use crate::series::Series;
use crate::timing::table;

pub fn compare(all: &[Series]) -> Result<Vec<Score>> {
    let series = all
        .iter()
        .find(|series| series.sample_type == SampleType::I16)
        .context("no series is of i16 samples")?;
    let samples: Vec<i16> = series.values.iter().take(20_000).map(|&value| value as i16).collect();
    // The peers get first differences, their best case, and are not charged for undoing them.
    let lagged = [0].iter().chain(&samples).zip(&samples);
    let differences: Vec<u8> =
        lagged.flat_map(|(last, sample)| sample.wrapping_sub(*last).to_le_bytes()).collect();
    let bytes: Vec<i64> = differences.iter().map(|&byte| byte.into()).collect();
    let mut buffer = vec![0; 2 * differences.len() + 16];
    let shrunk = heatshrink::encoder::encode(&differences, &mut buffer)
        .map_err(|error| anyhow!("{error:?}"))?;

    let bench = Bench { board: Board::Lm3s6965evb, folder: &Board::Lm3s6965evb.build(true)? };
    let title = format!("{} values of {} from flash, on the Cortex-M3", samples.len(), series.name);
    table(&title, &["Decoder", "Data", "Flash", "RAM", "Instructions a value"]);
    let measure = |name: &str, probe: &str, data: &[u8], expected: &[i64]| -> Result<f64> {
        let cost = bench.measure(probe, [data, &[]], expected.iter().copied())?;
        let each = cost.instructions as f64 / samples.len() as f64;
        println!("| `{name}` | {} | {} | {} | {each:.1} |", data.len(), cost.flash, cost.ram);
        Ok(each)
    };
    let ours = measure(
        "hufflet",
        "flash",
        &pack(&samples, &Options::default())?,
        &series.values[..samples.len()],
    )?;
    let heatshrink = measure("heatshrink-lib", "heatshrink", shrunk, &bytes)?;
    let miniz = measure(
        "miniz_oxide",
        "miniz",
        &miniz_oxide::deflate::compress_to_vec(&differences, 10),
        &bytes,
    )?;
    let score = |peer, theirs: f64| Score {
        work: "Instructions on the M3",
        peer,
        ratio: ours / theirs,
        target: 1.0,
    };
    Ok(vec![score("`heatshrink-lib`", heatshrink), score("`miniz_oxide`", miniz)])
}
