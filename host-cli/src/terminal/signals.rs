//! What a signal does: it removes temporary files and ends the process, or ends a live input.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, Once, PoisonError};

static IS_LISTENING: AtomicBool = AtomicBool::new(false);
static HAS_LISTENED: AtomicBool = AtomicBool::new(false);
static HAS_COME: AtomicBool = AtomicBool::new(false);
/// The handler itself sets it. Ctrl-C also ends a pipe's writer, so the command can be through
/// before the thread that watches has woken up.
static LAST_SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// While this lives, the first Ctrl-C, SIGTERM or hang-up only asks the command to stop reading.
pub struct StopRequest(());

impl StopRequest {
    pub fn listen() -> Self {
        IS_LISTENING.store(true, Relaxed);
        HAS_LISTENED.store(true, Relaxed);
        drop(temporaries());
        Self(())
    }
}

pub fn was_asked_to_stop() -> bool {
    HAS_COME.load(Relaxed)
}

impl Drop for StopRequest {
    fn drop(&mut self) {
        IS_LISTENING.store(false, Relaxed);
    }
}

/// If a signal has ended the input, says so and ends the process by it. Whoever waits for the
/// command must not take its output for complete.
pub fn end_if_stopped() {
    if let signal @ 1.. = LAST_SIGNAL.load(Relaxed) {
        if HAS_LISTENED.load(Relaxed) {
            crate::terminal::report::error(
                "the input was cut short by a signal; only what had arrived was read",
            );
        }
        end_by(signal as i32);
    }
}

fn end_by(signal: i32) -> ! {
    #[cfg(unix)]
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

/// The temporary files to remove. While the guard is held, a signal waits.
pub fn temporaries() -> MutexGuard<'static, Vec<PathBuf>> {
    static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    static WATCH: Once = Once::new();
    WATCH.call_once(watch_signals);
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(unix)]
fn watch_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

    // `nohup` and a shell's background jobs ignore signals on our behalf, and a handler would undo
    // that. Where the system does not tell, only a hang-up is taken to be ignored.
    let is_wanted = |&signal: &i32| !ignores(signal).unwrap_or(signal == SIGHUP);
    let wanted = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ].into_iter().filter(is_wanted);
    for signal in wanted.clone().filter(|signal| [SIGHUP, SIGINT, SIGTERM].contains(signal)) {
        let _ = signal_hook::flag::register_usize(signal, LAST_SIGNAL.clone(), signal as usize);
    }
    let signals = signal_hook::iterator::Signals::new(wanted);
    let Ok(mut signals) = signals else {
        return;
    };
    std::thread::spawn(move || {
        // With SIGXFSZ caught, passing the file size limit is an ordinary write error.
        let is_fatal = |&signal: &i32| match signal {
            SIGXFSZ => false,
            SIGQUIT => true,
            _ => !IS_LISTENING.load(Relaxed) || HAS_COME.swap(true, Relaxed),
        };
        if let Some(signal) = signals.forever().find(is_fatal) {
            let paths = temporaries();
            paths.iter().for_each(|path| drop(std::fs::remove_file(path)));
            crate::terminal::report::clear_progress();
            end_by(signal);
        }
    });
}

#[cfg(unix)]
fn ignores(signal: i32) -> Option<bool> {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.map(|mask| mask >> (signal - 1) & 1 == 1)
}

#[cfg(not(unix))]
fn watch_signals() {}
