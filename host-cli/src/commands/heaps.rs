//! `hufflet heaps`.

use std::fmt::Write;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use serde::Serialize;

use crate::input::Source;
use crate::output;
use crate::pair::{Census, HeapKind};
use crate::terminal::show;

/// Time the three heaps as they build the Huffman tree of a file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hufflet heaps values.txt --runs 20")]
pub struct Args {
    /// One integer a line; - is standard input
    input: PathBuf,
    /// How often each heap builds the tree
    #[arg(
        long,
        value_name = "N",
        default_value_t = 10,
        value_parser = clap::value_parser!(u32).range(1..)
    )]
    runs: u32,
    /// Take each line as a symbol, unchanged, instead of as an integer
    #[arg(long)]
    text: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Timing {
    heap: HeapKind,
    mean_us: f64,
    /// The sample standard deviation.
    spread_us: f64,
}

impl Timing {
    fn is_clearly_below(&self, other: &Self) -> bool {
        self.mean_us + self.spread_us < other.mean_us - other.spread_us
    }
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        let weights =
            Census::of_lines(Source::open(&self.input)?, self.text, threads, None)?.weights;
        let kinds = HeapKind::value_variants();
        let expected = kinds[0].classic_lengths(&weights)?;
        let mut times = vec![Vec::new(); kinds.len()];
        // The heaps take turns, so that a busy spell on the machine slows them all.
        for _ in 0..self.runs {
            for (kind, times) in kinds.iter().zip(&mut times) {
                let start = Instant::now();
                let lengths = kind.classic_lengths(&weights)?;
                times.push(start.elapsed().as_secs_f64() * 1e6);
                ensure!(
                    lengths == expected,
                    "the {} heap built another code than the first; this is a bug",
                    name(*kind)
                );
            }
        }
        let timings: Vec<Timing> =
            kinds.iter().zip(&times).map(|(&heap, times)| timing(heap, times)).collect();
        let best =
            timings.iter().min_by(|a, b| a.mean_us.total_cmp(&b.mean_us)).unwrap_or(&timings[0]);
        let fastest = best.heap;
        let is_clear = self.runs > 1
            && timings.iter().all(|other| other.heap == fastest || best.is_clearly_below(other));

        if self.json {
            let report = serde_json::json!({
                "distinct": weights.len(), "runs": self.runs, "heaps": timings,
                "codes_agree": true, "fastest": fastest, "fastest_is_clear": is_clear,
            });
            return output::print(format!("{report:#}\n"));
        }
        let (distinct, runs) = (
            show::counted(weights.len() as u64, "distinct value"),
            show::counted(self.runs.into(), "run"),
        );
        let mut text =
            format!("{distinct}, {runs}\n{:10}{:>14}{:>14}\n", "heap", "mean (us)", "spread (us)");
        for Timing { heap, mean_us, spread_us } in &timings {
            writeln!(text, "{:10}{mean_us:14.1}{spread_us:14.1}", name(*heap))?;
        }
        let verdict = if is_clear { name(fastest) } else { "too close to call".to_owned() };
        output::print(text + &format!("The codes agree. Fastest: {verdict}\n"))
    }
}

fn timing(heap: HeapKind, times: &[f64]) -> Timing {
    let mean_us = times.iter().sum::<f64>() / times.len() as f64;
    let squares: f64 = times.iter().map(|time| (time - mean_us).powi(2)).sum();
    Timing { heap, mean_us, spread_us: (squares / (times.len() - 1).max(1) as f64).sqrt() }
}

fn name(kind: HeapKind) -> String {
    kind.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lead_counts_only_if_the_spreads_do_not_overlap() {
        let of = |times: &[f64]| timing(HeapKind::value_variants()[0], times);
        assert!(of(&[10.0, 12.0]).is_clearly_below(&of(&[14.0, 16.0])));
        assert!(!of(&[10.0, 12.0]).is_clearly_below(&of(&[12.0, 16.0])));
    }
}
