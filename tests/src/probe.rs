//! Running the probes: programs that do one task and report what it cost.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use object::{Object, ObjectSection, SectionFlags, SectionKind};

use crate::board::{Board, Emulator};
use crate::c;

/// The flash that the boards have for a probe's inputs.
const INPUT_ROOM: usize = (128 << 10) - 12;
/// The RAM that is left to the harness and to a task's frames.
const RESERVED_RAM: usize = 2 << 10;

/// What a task cost, beyond an empty program.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// Bytes of code and constants, without the input.
    pub flash: u64,
    /// Bytes of statics and of stack at its deepest.
    pub ram: u64,
    /// Instructions, not cycles.
    pub instructions: u64,
}

/// Why a probe was not run.
#[derive(Debug)]
pub struct DoesNotFit(String);

impl std::fmt::Display for DoesNotFit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "does not fit: {}", self.0)
    }
}

impl std::error::Error for DoesNotFit {}

/// One run of a probe.
#[derive(Clone, Default)]
pub struct Probe<'a> {
    /// Its program, without `probe-`.
    pub name: &'a str,
    /// What it is built with.
    pub settings: Vec<(&'a str, usize)>,
    /// What it finds in flash.
    pub inputs: [&'a [u8]; 2],
    /// The size of the buffer that it is lent, which is not part of its cost.
    pub buffer: usize,
    /// The size of the arrays that its settings put on its stack.
    pub arenas: usize,
    /// The compiler's options, if it is the probe's twin in C that is wanted.
    pub in_c: Option<Vec<String>>,
}

impl<'a> Probe<'a> {
    /// The probe `name`, with no settings and no input.
    pub fn new(name: &'a str) -> Self {
        Self { name, ..Self::default() }
    }

    /// Runs it, and checks that it put out exactly `expected`. The error may be [`DoesNotFit`].
    pub fn measure(&self, board: Board, expected: impl IntoIterator<Item = i64>) -> Result<Cost> {
        let ram = self.buffer + self.arenas + RESERVED_RAM;
        let input = self.inputs.concat().len();
        ensure!(
            ram <= board.ram(),
            DoesNotFit(format!("it needs about {ram} bytes of RAM, of {}", board.ram()))
        );
        ensure!(
            input <= INPUT_ROOM,
            DoesNotFit(format!("its input needs {input} bytes of flash, of {INPUT_ROOM}"))
        );

        let mix = |digest: u32, value: i64| digest.wrapping_mul(31).wrapping_add(value as u32 ^ 1);
        let (cost, digest) = self.run(board)?;
        ensure!(
            digest == expected.into_iter().fold(0, mix),
            "the {} probe put out wrong values on {}",
            self.name,
            board.name()
        );
        let (empty, _) = Self { in_c: self.in_c.clone(), ..Self::new("empty") }.run(board)?;
        Ok(Cost {
            flash: cost.flash - empty.flash,
            ram: cost.ram - empty.ram,
            instructions: cost.instructions.saturating_sub(empty.instructions),
        })
    }

    fn build(&self, board: Board, folder: &Path) -> Result<PathBuf> {
        let Some(options) = &self.in_c else {
            return board.build(&format!("probe-{}", self.name), &self.settings);
        };
        let source = format!("tests/probes/c/{}.c", self.name);
        let mut arguments = vec!["tests/probes/c/harness.c", &source];
        arguments.extend(options.iter().map(String::as_str));
        let elf = folder.join("probe.elf");
        c::build(board, &arguments, &elf).map(|()| elf)
    }

    /// What the whole program cost, and the digest of its output.
    fn run(&self, board: Board) -> Result<(Cost, u32)> {
        let address = if board == Board::SifiveE { 0x2042_0000 } else { 0x2_0000 };
        let [first, second] = self.inputs;
        let lengths =
            [first.len(), second.len(), self.buffer].map(|len| (len as u32).to_le_bytes());
        let data = [lengths.as_flattened(), first, second].concat();
        let folder = tempfile::tempdir()?;
        let elf = self.build(board, folder.path())?;
        let emulator = Emulator::boot(board, &elf, Some((address, &data)))?;
        let mut words = [[0; 4]; 3];
        for byte in words.as_flattened_mut() {
            *byte =
                emulator.receive().with_context(|| format!("the {} probe failed", self.name))?;
        }
        let [instructions, stack, digest] = words.map(u32::from_le_bytes);
        let (flash, statics) = sizes(&elf)?;
        let ram = statics + u64::from(stack);
        Ok((Cost { flash, ram, instructions: instructions.into() }, digest))
    }
}

/// The bytes of flash and of static RAM in `elf`.
pub fn sizes(elf: &Path) -> Result<(u64, u64)> {
    let bytes = std::fs::read(elf)?;
    let (mut flash, mut statics) = (0, 0);
    for section in object::File::parse(&*bytes)?.sections() {
        let SectionFlags::Elf { sh_flags } = section.flags() else { continue };
        let loaded = sh_flags & u64::from(object::elf::SHF_ALLOC) != 0;
        flash += if loaded && section.kind() != SectionKind::UninitializedData {
            section.size()
        } else {
            0
        };
        statics += if matches!(section.name()?, ".data" | ".bss" | ".uninit") {
            section.size()
        } else {
            0
        };
    }
    Ok((flash, statics))
}
