//! Running the probes: programs that do one task and report what it cost.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use object::{Object, ObjectSection, SectionFlags, SectionKind};

use crate::board::{Board, Emulator};
use crate::host;
use crate::signals::to_text;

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

/// A task of ours, measured.
pub struct Row {
    /// The name of its probe.
    pub probe: &'static str,
    /// The size of the coded data.
    pub size: usize,
    /// What the task cost.
    pub cost: Cost,
}

/// A board with its probes built.
pub struct Bench<'a> {
    /// The board.
    pub board: Board,
    /// What [`Board::build`] returned.
    pub folder: &'a Path,
}

impl Bench<'_> {
    /// Runs `probe` on two inputs, and checks that it put out exactly `expected`.
    pub fn measure(
        &self,
        probe: &str,
        inputs: [&[u8]; 2],
        expected: impl IntoIterator<Item = i64>,
    ) -> Result<Cost> {
        let digest = expected
            .into_iter()
            .fold(0u32, |digest, value| digest.wrapping_mul(31).wrapping_add(value as u32 ^ 1));
        let ((cost, found), (empty, _)) = (self.run(probe, inputs)?, self.run("empty", inputs)?);
        ensure!(found == digest, "the {probe} probe put out wrong values on {}", self.board.name());
        Ok(Cost {
            flash: cost.flash - empty.flash,
            ram: cost.ram - empty.ram,
            instructions: cost.instructions.saturating_sub(empty.instructions),
        })
    }

    /// Measures each of our tasks on 16-bit `values`, with packets trained on `training`.
    pub fn ours(&self, values: &[i64], training: &[i64]) -> Result<[Row; 5]> {
        let (text, each) = (to_text(values).into_bytes(), || values.iter().copied());
        let pair = host::encode(&text)?;
        let mut decoding = self.measure("pair", [&pair.table, &pair.payload], each())?;
        // Building the tree is not charged to the values. Repeated lines would announce padding.
        let mut lines: Vec<&[u8]> = pair.table.split_inclusive(|&byte| byte == b'\n').collect();
        lines.sort_unstable();
        lines.dedup();
        decoding.instructions -= self.measure("pair", [&lines.concat(), &[]], [])?.instructions;

        let packed = host::convert("pack --text --type i16", &text, &[])?;
        let codebook = host::convert("train --text --type i16", to_text(training).as_bytes(), &[])?;
        let hex = host::convert("pack --codebook @codebook --packet-size 51", &text, &codebook)?;
        let digits: Vec<u32> =
            hex.iter().filter_map(|&digit| char::from(digit).to_digit(16)).collect();
        let packets = digits.chunks(2).map(|pair| i64::from(16 * pair[0] + pair[1]));
        let raw: Vec<u8> = each().flat_map(|value| (value as i16).to_le_bytes()).collect();
        Ok([
            Row { probe: "pair", size: pair.payload.len(), cost: decoding },
            Row {
                probe: "flash",
                size: packed.len(),
                cost: self.measure("flash", [&packed, &[]], each())?,
            },
            Row {
                probe: "stream",
                size: packed.len(),
                cost: self.measure("stream", [&packed, &[]], each())?,
            },
            Row {
                probe: "codebook",
                size: codebook.len(),
                cost: self.measure("codebook", [&codebook, &[]], [])?,
            },
            Row {
                probe: "packets",
                size: packets.len(),
                cost: self.measure("packets", [&codebook, &raw], packets)?,
            },
        ])
    }

    fn run(&self, probe: &str, [first, second]: [&[u8]; 2]) -> Result<(Cost, u32)> {
        let address = if self.board == Board::SifiveE { 0x2042_0000 } else { 0x2_0000 };
        let lengths = [first, second].map(|input| (input.len() as u32).to_le_bytes());
        let data = [lengths.as_flattened(), first, second].concat();
        let elf = self.folder.join(format!("probe-{probe}"));
        let (emulator, mut words) =
            (Emulator::boot(self.board, &elf, Some((address, &data)))?, [[0; 4]; 3]);
        for byte in words.as_flattened_mut() {
            *byte = emulator.receive().with_context(|| format!("the {probe} probe failed"))?;
        }
        let [instructions, stack, digest] = words.map(u32::from_le_bytes);
        let (flash, statics) = sizes(&elf)?;
        Ok((
            Cost { flash, ram: statics + u64::from(stack), instructions: instructions.into() },
            digest,
        ))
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
