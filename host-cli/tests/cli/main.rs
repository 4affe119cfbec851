//! Tests that run the commands as a user would.

#[cfg(target_os = "linux")]
mod archive;
mod contract;
#[cfg(target_os = "linux")]
mod faults;
#[cfg(target_os = "linux")]
mod gzip;
mod habits;
mod images;
mod input;
mod inspect;
mod journal;
#[cfg(target_os = "linux")]
mod limits;
mod logs;
mod lorawan;
mod packed;
mod packets;
mod pages;
mod parcels;
mod samples;
mod tables;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// A folder to run commands in.
struct Desk(tempfile::TempDir);

struct Ran {
    status: Option<i32>,
    stdout: Vec<u8>,
    stderr: String,
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(name: &str, bytes: impl AsRef<[u8]>) -> Self {
        let desk = Self::new();
        desk.write(name, bytes);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `line` is `encoder ...`, `decoder ...`, `sh SCRIPT`, or else the arguments of `hufflet`.
    fn command(&self, line: &str) -> Command {
        let hufflet = env!("CARGO_BIN_EXE_hufflet");
        let (program, args) = match line.split_once(' ').unwrap_or((line, "")) {
            ("encoder", args) => (env!("CARGO_BIN_EXE_encoder"), args.split_whitespace().collect()),
            ("decoder", args) => (env!("CARGO_BIN_EXE_decoder"), args.split_whitespace().collect()),
            ("sh", script) => ("sh", vec!["-c", script]),
            _ => (hufflet, line.split_whitespace().collect()),
        };
        let mut command = Command::new(program);
        command.args(args).current_dir(&self.0).env("HUFFLET", hufflet);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn pipe(&self, line: &str, input: &[u8]) -> Ran {
        let mut child = self.command(line).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        Ran {
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    fn run(&self, line: &str) -> Ran {
        self.pipe(line, b"")
    }
}

impl Ran {
    /// Succeeded without a word, and gives the output.
    #[track_caller]
    fn ok(self) -> Vec<u8> {
        assert_eq!((self.status, self.stderr.as_str()), (Some(0), ""));
        self.stdout
    }

    #[track_caller]
    fn text(self) -> String {
        String::from_utf8(self.ok()).unwrap()
    }

    /// Succeeded, with one line that holds all of `parts`.
    #[track_caller]
    fn notes(self, parts: &[&str]) -> Vec<u8> {
        self.says(0, 1, parts)
    }

    /// Failed, with one line that holds all of `parts`.
    #[track_caller]
    fn fails(self, parts: &[&str]) {
        self.says(1, 1, parts);
    }

    #[track_caller]
    fn says(self, status: i32, lines: usize, parts: &[&str]) -> Vec<u8> {
        assert_eq!(
            (self.status, self.stderr.lines().count()),
            (Some(status), lines),
            "{}",
            self.stderr
        );
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in {:?}", self.stderr);
        }
        self.stdout
    }
}

/// Waits for a command that has been sent a signal, but not for ever.
fn ended(child: &mut Child) -> ExitStatus {
    let started = Instant::now();
    while started.elapsed() < Duration::from_secs(60) {
        if let Some(status) = child.try_wait().unwrap() {
            return status;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    child.kill().unwrap();
    panic!("the signal did not end it");
}

fn lines<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string() + "\n").collect()
}

fn noise() -> impl Iterator<Item = u32> {
    let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(1 << 40), next).map(|state| (state >> 32) as u32)
}

/// A slow random walk.
fn walk() -> impl Iterator<Item = i32> {
    noise().scan(0, |level, word| {
        *level += (word % 9) as i32 - 4 - *level / 500;
        Some(*level)
    })
}
