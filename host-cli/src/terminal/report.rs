//! Everything that goes to standard error: errors, notes, progress and the summary.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

struct State {
    program: &'static str,
    quiet: bool,
    /// When the command started, if a person is watching.
    watched_since: Option<Instant>,
    bar: Option<ProgressBar>,
}

fn state() -> MutexGuard<'static, State> {
    static STATE: Mutex<State> =
        Mutex::new(State { program: "", quiet: false, watched_since: None, bar: None });
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn start(program: &'static str, quiet: bool) {
    let watched_since = (!quiet && io::stderr().is_terminal()).then(Instant::now);
    *state() = State { program, quiet, watched_since, bar: None };
}

pub fn error(message: impl Display) {
    clear_progress();
    // If standard error is closed, there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{}: {message}", state().program);
}

pub fn is_quiet() -> bool {
    state().quiet
}

/// Says something that the user should know, though the command succeeds.
pub fn note(message: impl Display) {
    if !is_quiet() {
        error(format_args!("note: {message}"));
    }
}

/// Starts a stretch of work on `bytes` bytes, if their number is known.
pub fn begin(activity: &'static str, bytes: Option<u64>) {
    clear_progress();
    let mut state = state();
    if state.watched_since.is_some() {
        let template = match bytes {
            Some(_) => {
                "{msg} {wide_bar:.cyan} {percent:>3} % {binary_bytes_per_sec:>12}, {eta} left"
            }
            None => "{msg} {spinner:.cyan} {binary_bytes} {binary_bytes_per_sec}",
        };
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::with_draw_target(bytes, ProgressDrawTarget::hidden());
        state.bar = Some(bar.with_style(style).with_message(activity));
    }
}

pub fn advance(bytes: usize) {
    if let State { bar: Some(bar), watched_since: Some(since), .. } = &*state() {
        if bar.is_hidden() && since.elapsed() > PATIENCE {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.inc(bytes as u64);
    }
}

pub fn clear_progress() {
    if let Some(bar) = state().bar.take() {
        bar.finish_and_clear();
    }
}

/// Sums up a finished command, for a person at a terminal.
pub fn summary(read: u64, written: u64, output: impl Display) {
    clear_progress();
    if let Some(since) = state().watched_since {
        let ratio = if read == 0 {
            String::new()
        } else {
            format!(" ({:.1} %)", 100.0 * written as f64 / read as f64)
        };
        let read = HumanBytes(read);
        let written = HumanBytes(written);
        let time = since.elapsed().as_secs_f64();
        let _ = writeln!(io::stderr(), "{read} -> {written}{ratio} in {time:.2} s: {output}");
    }
}
