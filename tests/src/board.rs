//! Building for a board and running it in QEMU.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

/// How long a board may stay silent.
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// An emulated board.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
pub enum Board {
    /// Cortex-M0, 16 KiB.
    Microbit,
    /// Cortex-M3, 64 KiB.
    Lm3s6965evb,
    /// RV32IMAC, 16 KiB.
    SifiveE,
}

impl Board {
    /// All three.
    pub const ALL: [Self; 3] = [Self::Microbit, Self::Lm3s6965evb, Self::SifiveE];

    /// The name of its QEMU machine, and of its Cargo feature.
    pub const fn name(self) -> &'static str {
        ["microbit", "lm3s6965evb", "sifive_e"][self as usize]
    }

    /// Its Rust target.
    pub const fn target(self) -> &'static str {
        ["thumbv6m-none-eabi", "thumbv7m-none-eabi", "riscv32imac-unknown-none-elf"][self as usize]
    }

    /// Its RAM in bytes.
    pub const fn ram(self) -> usize {
        [16 << 10, 64 << 10, 16 << 10][self as usize]
    }

    /// Builds the demo, and returns its path.
    pub fn build_demo(self) -> Result<PathBuf> {
        self.build("demo", &[])
    }

    fn packages(self, program: &str) -> String {
        let name = self.name();
        match program {
            "embassy-sensor" => format!("--package=hufflet-embassy --features={name}"),
            _ => format!(
                "--package=hufflet-firmware --package=hufflet-probes --features=hufflet-probes/{name},hufflet-probes/peers"
            ),
        }
    }

    /// Builds a program of the demos' or the probes' crate, with `settings` in its environment.
    pub(crate) fn build(self, program: &str, settings: &[(&str, usize)]) -> Result<PathBuf> {
        let target_folder = crate::root().join("target/firmware");
        let folder = target_folder.join(self.target()).join("firmware");
        let name =
            settings.iter().fold(program.to_owned(), |name, (_, value)| format!("{name}-{value}"));
        let kept = folder.join(name).with_extension("elf");

        static BUILT: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
        let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
        if built.contains(&kept) {
            return Ok(kept);
        }
        // Another process could install packages too, or build the program with other settings.
        fs::create_dir_all(&target_folder)?;
        let turn = File::create(target_folder.join("turn"))?;
        turn.lock()?;

        let setup = || Command::new(crate::root().join("firmware-demo/setup"));
        ensure!(setup().arg("qemu").status()?.success(), "QEMU is not installed");
        let status = setup()
            .args(["cargo", self.target(), "build", "--locked", "--quiet", "--profile=firmware"])
            .args(self.packages(program).split(' '))
            .args(["--bin", program])
            .envs(settings.iter().map(|(name, value)| (name, value.to_string())))
            .current_dir(crate::root())
            .status()?;
        ensure!(status.success(), "the build of {program} for {} failed", self.name());
        // By a rename, since another process may be booting the last copy.
        fs::copy(folder.join(program), folder.join("copy"))?;
        fs::rename(folder.join("copy"), &kept)?;
        built.insert(kept.clone());
        Ok(kept)
    }
}

/// A running board, which is stopped when this is dropped.
pub struct Emulator {
    to_board: File,
    from_board: Receiver<u8>,
    elf: PathBuf,
    folder: TempDir,
    qemu: Child,
}

impl Drop for Emulator {
    fn drop(&mut self) {
        let _ = self.qemu.kill().and_then(|()| self.qemu.wait());
    }
}

impl Emulator {
    /// Boots `elf`, with `data` in flash at the given address if there is any.
    pub fn boot(board: Board, elf: &Path, data: Option<(u32, &[u8])>) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        // Pipes, not a socket: QEMU's SiFive UART drops what does not fit, and a socket holds only a
        // few hundred single bytes.
        ensure!(
            Command::new("mkfifo")
                .args(["uart.in", "uart.out"])
                .current_dir(&folder)
                .status()?
                .success(),
            "mkfifo failed"
        );
        let mut qemu = Command::new(if board == Board::SifiveE {
            "qemu-system-riscv32"
        } else {
            "qemu-system-arm"
        });
        qemu.args([
            "-M",
            board.name(),
            "-display",
            "none",
            "-monitor",
            "none",
            "-nic",
            "none",
            "-serial",
            "pipe:uart",
        ]);
        qemu.args([
            "-semihosting-config",
            "enable=on,target=native",
            "-icount",
            "shift=0,align=off,sleep=off",
        ]);
        qemu.args(if board == Board::SifiveE {
            ["-bios", "none"]
        } else {
            ["-trace", "systick_*"]
        });
        // QEMU loads no file larger than the board's RAM, wherever it goes.
        const PIECE: usize = 16 << 10;
        let (address, bytes) = data.unwrap_or_default();
        for (piece, address) in bytes.chunks(PIECE).zip((address..).step_by(PIECE)) {
            fs::write(folder.path().join(address.to_string()), piece)?;
            qemu.args(["-device", &format!("loader,file={address},force-raw=on,addr={address}")]);
        }
        qemu.arg("-kernel").arg(elf).current_dir(&folder).stdin(Stdio::null());
        qemu.stdout(File::create(folder.path().join("log"))?)
            .stderr(File::create(folder.path().join("errors"))?);
        let to_board =
            File::options().read(true).write(true).open(folder.path().join("uart.in"))?;
        let qemu = qemu.spawn().context("cannot start QEMU")?;

        // A thread reads, so that waiting for the board can have a time limit.
        let ((sender, from_board), output) = (channel(), folder.path().join("uart.out"));
        std::thread::spawn(move || {
            File::open(output).map(|file| {
                BufReader::new(file)
                    .bytes()
                    .map_while(Result::ok)
                    .try_for_each(|byte| sender.send(byte))
            })
        });
        Ok(Self { to_board, from_board, elf: elf.to_owned(), folder, qemu })
    }

    /// Sends `bytes` to the board's UART.
    pub fn send(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.to_board.write_all(bytes)?)
    }

    /// The next byte from the board's UART.
    pub fn receive(&self) -> Result<u8> {
        self.from_board.recv_timeout(TIME_LIMIT).with_context(|| {
            let errors = fs::read_to_string(self.folder.path().join("errors")).unwrap_or_default();
            format!("the board has stopped, or did not answer in time\n{errors}")
        })
    }

    /// Whether the program has touched SysTick, which QEMU has even where the real chip has none.
    pub fn has_used_systick(&self) -> Result<bool> {
        Ok(fs::read_to_string(self.folder.path().join("errors"))?.contains("systick_"))
    }

    /// The `defmt` log so far, decoded.
    pub fn log(&self) -> Result<Vec<String>> {
        let table = defmt_decoder::Table::parse(&fs::read(&self.elf)?)?
            .context("the firmware has no defmt table")?;
        let mut decoder = table.new_stream_decoder();
        decoder.received(&fs::read(self.folder.path().join("log"))?);
        Ok(std::iter::from_fn(|| {
            decoder.decode().ok().map(|frame| frame.display(false).to_string())
        })
        .collect())
    }
}
