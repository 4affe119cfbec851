//! Taking times, and printing them.

use std::time::Instant;

use anyhow::Result;

/// Something that does its work once, and tells how many seconds that took.
pub type Contestant<'a> = Box<dyn FnMut() -> Result<f64> + 'a>;

/// The median seconds of each contestant over `rounds` turns, after one turn to warm up.
pub fn race<const N: usize>(
    rounds: usize,
    mut contestants: [Contestant<'_>; N],
) -> Result<[f64; N]> {
    let mut times = [const { Vec::new() }; N];
    for round in 0..=rounds {
        for (contestant, times) in contestants.iter_mut().zip(&mut times) {
            let seconds = contestant()?;
            times.extend((round > 0).then_some(seconds));
        }
    }
    Ok(times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[rounds / 2]
    }))
}

/// A contestant whose result the optimiser must not see through.
pub fn contestant<'a, T, E: Into<anyhow::Error>>(
    mut work: impl FnMut() -> Result<T, E> + 'a,
) -> Contestant<'a> {
    Box::new(move || time(|| work().map_err(Into::into)))
}

pub fn time<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    std::hint::black_box(work()?);
    Ok(start.elapsed().as_secs_f64())
}

/// Starts a Markdown table.
pub fn table(title: &str, columns: &[&str]) {
    println!(
        "\n### {title}\n\n| {} |\n| --- |{}",
        columns.join(" | "),
        " ---: |".repeat(columns.len() - 1)
    );
}

/// Prints a row of seconds, multiplied by `scale`.
pub fn row(label: impl std::fmt::Display, seconds: &[f64], scale: f64) {
    let cell = |time: &f64| format!("{:.*}", usize::from(time * scale < 100.0), time * scale);
    println!("| {label} | {} |", seconds.iter().map(cell).collect::<Vec<_>>().join(" | "));
}
