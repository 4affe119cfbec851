//! Writing models down as a codebook.

use alloc::{vec, vec::Vec};

use super::bin::MAX_CONTEXTS;
use super::bytes::OFFSET_LEN;
use super::code::{Group, GroupPlace, MAX_GROUP_BINS, Symbol};
use super::in_place::{Flags, SETTINGS_LEN};
use super::links::{TARGET_LEN, Target};
use super::read_shortcuts::{SLOTS, first_point};
use super::spec::{self, Code, ModelSpec};
use super::{annex, index, write_shortcuts};

/// The tables that a model is written with. They repeat its codes, to save a device instructions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Aids {
    pub read_shortcuts: bool,
    pub links: bool,
    /// Whether links lead only to groups and never to bins, which is slower and half the size.
    pub lean_links: bool,
    pub write_shortcuts: bool,
    pub index: bool,
}

/// The size of the largest codebook.
pub const MAX_LEN: usize = u16::MAX as usize;

/// The codebook in which each channel has the model that `model_of` numbers. If it passes
/// [`MAX_LEN`], its offsets are meaningless.
pub fn codebook<'a>(
    models: impl Iterator<Item = (&'a ModelSpec, Aids)>,
    model_of: &[usize],
) -> Vec<u8> {
    let mut bytes = vec![0; OFFSET_LEN * model_of.len()];
    let mut starts = Vec::new();
    for (spec, aids) in models {
        starts.push(bytes.len() as u16);
        bytes.extend(settings(spec, aids));
        bytes.extend(body(spec, aids));
    }
    for (offset, &model) in bytes.as_chunks_mut().0.iter_mut().zip(model_of) {
        *offset = starts[model].to_le_bytes();
    }
    bytes
}

/// The bytes of a model that trade against its payload: its codes, and what helps to read them.
pub fn reading_len(spec: &ModelSpec, aids: Aids) -> usize {
    body(spec, Aids { write_shortcuts: false, index: false, ..aids }).len()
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
    let mut codes = Vec::new();
    let mut code_starts = Vec::new();
    for code in &spec.codes {
        code_starts.push(codes.len());
        groups(code).into_iter().for_each(|group| Group::write(group, &mut codes));
    }
    let links =
        if aids.links { Links::new(spec, aids, &codes, &code_starts) } else { Links::default() };

    let mut bytes = vec![0; OFFSET_LEN * spec.codes.len()];
    if aids.read_shortcuts {
        for (number, (code, slot)) in slots(spec).enumerate() {
            let link = links.by_slot.get(number).copied().unwrap_or(0);
            let shortcut = code.read_shortcut(spec.step, slot);
            bytes.extend(shortcut.map_or([link, 0], |shortcut| shortcut.to_bytes()));
        }
    }
    if aids.write_shortcuts {
        spec.codes.iter().for_each(|code| write_shortcuts::write(code, &mut bytes));
    }
    let index = if aids.index { index::build(&spec.codes) } else { None };
    if !links.targets.is_empty() || index.is_some() {
        let own_links = if aids.read_shortcuts { &[][..] } else { &links.by_slot };
        let index = index.unwrap_or_default();
        bytes.extend([annex::MARK, links.targets.len() as u8]);
        let slots_start =
            if aids.read_shortcuts { OFFSET_LEN * spec.codes.len() } else { bytes.len() };
        bytes.extend(own_links);
        let codes_start = bytes.len() + TARGET_LEN * links.targets.len() + index.len();
        for &target in &links.targets {
            bytes.extend(moved(target, codes_start - slots_start).0.to_le_bytes());
        }
        bytes.extend(index);
    }
    for (context, code_start) in code_starts.into_iter().enumerate() {
        bytes.as_chunks_mut().0[context] = ((bytes.len() + code_start) as u16).to_le_bytes();
    }
    bytes.extend(codes);
    bytes
}

/// Each slot of each context, with that context's code.
fn slots(spec: &ModelSpec) -> impl Iterator<Item = (&Code, usize)> {
    spec.codes.iter().flat_map(|code| (0..SLOTS).map(move |slot| (code, slot)))
}

#[derive(Default)]
struct Links {
    by_slot: Vec<u8>,
    /// The offsets of their groups count from the first code.
    targets: Vec<Target>,
}

impl Links {
    /// With no more targets than this for each context, all can be numbered in a byte.
    const TARGETS_EACH: usize = u8::MAX as usize / MAX_CONTEXTS;

    fn new(spec: &ModelSpec, aids: Aids, codes: &[u8], code_starts: &[usize]) -> Self {
        let mut links = Self::default();
        for (code, &code_start) in spec.codes.iter().zip(code_starts) {
            let groups: Vec<Group> = spec::groups(codes, GroupPlace::first(code_start)).collect();
            let mut room = Self::TARGETS_EACH;
            for slot in 0..SLOTS {
                let point = first_point(slot);
                let begun = groups.partition_point(|group| group.place.first_point <= point);
                // The last target that there is room for is a group, and serves all later slots.
                let of_bin =
                    Target::of_bin(code.owner(point)).filter(|_| room > 1 && !aids.lean_links);
                let target = of_bin.unwrap_or(Target::of_group(groups[begun - 1].place));
                let has_shortcut =
                    aids.read_shortcuts && code.read_shortcut(spec.step, slot).is_some();
                if !has_shortcut && room > 0 && links.targets.last() != Some(&target) {
                    links.targets.push(target);
                    room -= 1;
                }
                links.by_slot.push(links.targets.len().saturating_sub(1) as u8);
            }
        }
        links
    }
}

/// The same target once its group lies `by` bytes further from the slots.
fn moved(target: Target, by: usize) -> Target {
    let place = target.group();
    if target.is_group() {
        Target::of_group(GroupPlace { offset: place.offset + by, ..place })
    } else {
        target
    }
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
