//! Everything that goes to standard error: errors, notes, progress and the summary.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// How much is said besides errors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Talk {
    Quiet,
    /// Notes, and at a terminal also progress and a summary.
    Usual,
    /// A summary in any case.
    Verbose,
}

struct State {
    program: &'static str,
    talk: Talk,
    /// When the command started, if anyone wants to know.
    watched_since: Option<Instant>,
    shows_progress: bool,
    bar: Option<ProgressBar>,
}

fn state() -> MutexGuard<'static, State> {
    static STATE: Mutex<State> = Mutex::new(State {
        program: "",
        talk: Talk::Usual,
        watched_since: None,
        shows_progress: false,
        bar: None,
    });
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn start(program: &'static str, talk: Talk) {
    let is_watched = talk == Talk::Verbose || (talk == Talk::Usual && io::stderr().is_terminal());
    let watched_since = is_watched.then(Instant::now);
    *state() = State { program, talk, watched_since, shows_progress: true, bar: None };
}

/// One bar cannot show several files at once.
pub fn allow_progress(is_allowed: bool) {
    state().shows_progress = is_allowed;
}

pub fn error(message: impl Display) {
    clear_progress();
    // If standard error is closed, there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{}: {message}", state().program);
}

pub fn is_quiet() -> bool {
    state().talk == Talk::Quiet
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
    if state.watched_since.is_some() && state.shows_progress {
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

/// Sums up a finished command, for a person at a terminal or with `-v`.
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
