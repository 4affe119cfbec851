//! Removing temporary files when a signal ends the process.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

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

    // `nohup` ignores SIGHUP on our behalf, and a handler would undo that.
    let hangups = Some(SIGHUP).filter(|_| !ignores(SIGHUP));
    let signals = signal_hook::iterator::Signals::new(
        [SIGINT, SIGQUIT, SIGTERM, SIGXFSZ].into_iter().chain(hangups),
    );
    let Ok(mut signals) = signals else {
        return;
    };
    std::thread::spawn(move || {
        // With SIGXFSZ caught, passing the file size limit is an ordinary write error.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let paths = temporaries();
            paths.iter().for_each(|path| drop(std::fs::remove_file(path)));
            crate::report::clear_progress();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    });
}

/// Where the system does not tell, the answer is yes, which leaves the signal as it is.
#[cfg(unix)]
fn ignores(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_none_or(|mask| mask >> (signal - 1) & 1 == 1)
}

#[cfg(not(unix))]
fn watch_signals() {}
