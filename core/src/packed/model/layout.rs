//! Writing models down as a codebook.

use alloc::{vec, vec::Vec};

use super::code::{Group, MAX_GROUP_BINS, Symbol};
use super::read_shortcuts::{ReadShortcut, SLOTS};
use super::spec::{Code, ModelSpec};
use super::{Flags, OFFSET_LEN, SETTINGS_LEN, write_shortcuts};

/// The tables that a model is written with. They repeat its codes, to save a device instructions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Aids {
    pub read_shortcuts: bool,
    pub write_shortcuts: bool,
}

/// The codebook for one model a channel. If it passes 65,535 bytes, its offsets are meaningless.
pub fn codebook<'a>(models: impl ExactSizeIterator<Item = (&'a ModelSpec, Aids)>) -> Vec<u8> {
    let mut bytes = vec![0; OFFSET_LEN * models.len()];
    for (channel, (spec, aids)) in models.enumerate() {
        point_at_end(&mut bytes, channel);
        bytes.extend(settings(spec, aids));
        bytes.extend(body(spec, aids));
    }
    bytes
}

/// The bytes of a model that trade against its payload: its codes, and what helps to read them.
pub fn reading_len(spec: &ModelSpec, aids: Aids) -> usize {
    body(spec, Aids { write_shortcuts: false, ..aids }).len()
}

fn settings(spec: &ModelSpec, aids: Aids) -> [u8; SETTINGS_LEN] {
    let mut flags = spec.codes.len() as u8 - 1;
    if aids.read_shortcuts {
        flags |= Flags::READ_SHORTCUTS;
    }
    if aids.write_shortcuts {
        flags |= Flags::WRITE_SHORTCUTS;
    }
    let [s0, s1, s2, s3] = spec.step.to_le_bytes();
    [spec.order as u8, flags, s0, s1, s2, s3]
}

/// All that follows the settings.
fn body(spec: &ModelSpec, aids: Aids) -> Vec<u8> {
    let mut bytes = vec![0; OFFSET_LEN * spec.codes.len()];
    if aids.read_shortcuts {
        for code in &spec.codes {
            let shortcuts = (0..SLOTS).map(|slot| code.read_shortcut(spec.step, slot));
            bytes.extend(shortcuts.flat_map(|slot| slot.map_or([0, 0], ReadShortcut::to_bytes)));
        }
    }
    if aids.write_shortcuts {
        for code in &spec.codes {
            write_shortcuts::write(code, &mut bytes);
        }
    }
    for (context, code) in spec.codes.iter().enumerate() {
        point_at_end(&mut bytes, context);
        for group in groups(code) {
            Group::write(group, &mut bytes);
        }
    }
    bytes
}

/// Makes the `index`th of the offsets that `bytes` start with point at their end.
fn point_at_end(bytes: &mut [u8], index: usize) {
    bytes.as_chunks_mut().0[index] = (bytes.len() as u16).to_le_bytes();
}

fn groups(code: &Code) -> Vec<&[Symbol]> {
    let mut groups = Vec::new();
    for mut equally_long in code.symbols().chunk_by(|a, b| a.len == b.len) {
        while !equally_long.is_empty() {
            let (group, later) = equally_long.split_at(first_group_len(equally_long));
            groups.push(group);
            equally_long = later;
        }
    }
    groups
}

/// How many of `symbols`, which have their narrow records first, go into one group.
fn first_group_len(symbols: &[Symbol]) -> usize {
    let width = |symbol: &Symbol| symbol.record().prefix_len();
    let up_to = |widest: usize| symbols.partition_point(|symbol| width(symbol) <= widest);
    let narrowest = width(&symbols[0]);
    let count = up_to(narrowest);
    // A narrow record or two are better off widened than in a group of their own.
    let count = match symbols.get(count).map(width) {
        Some(wider) if count * (wider - narrowest) <= Group::OVERHEAD => up_to(wider),
        _ => count,
    };
    count.min(MAX_GROUP_BINS)
}
