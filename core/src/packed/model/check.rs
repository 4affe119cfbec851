//! Reading a whole model, and checking that its tables say what its codes say.
//!
//! A device has no room for this. It checks only what it meets, and trusts the tables.

use alloc::vec::Vec;

use super::annex::Annex;
use super::bytes::bytes_at;
use super::code::{Group, GroupPlace};
use super::in_place::Model;
use super::links::Target;
use super::read_shortcuts::{ReadShortcut, SLOTS, first_point};
use super::spec::{self, Code, ModelSpec};
use super::{index, write_shortcuts};
use crate::packed::error::Error;

impl ModelSpec {
    /// The model of each of `channels` channels, if all keep every rule. An empty codebook has none.
    pub fn parse_all(codebook: &[u8], channels: usize) -> Result<Vec<Self>, Error> {
        let models = if codebook.is_empty() { 0 } else { channels };
        Model::check_all(codebook, models)?;
        let parse = |channel| {
            let model = Model::of(codebook, channel)?;
            Self::parse(model).filter(|spec| tables_agree(model, spec))
        };
        (0..models).map(parse).collect::<Option<_>>().ok_or(Error::InvalidCodebook)
    }

    fn parse(model: Model<'_>) -> Option<Self> {
        let code = |context| Code::parse(model.codebook, model.code(context)?, model.contexts());
        let codes = (0..model.contexts() as u8).map(code).collect::<Option<_>>()?;
        let step = model.step();
        (step.cast_signed() > 0).then_some(Self { order: model.order(), step, codes })
    }
}

/// Whether every table of `model` agrees with `spec`, which was read from its codes.
fn tables_agree(model: Model<'_>, spec: &ModelSpec) -> bool {
    let index_agrees = Annex::of(model).is_none_or(|annex| {
        let stored = model.codebook.get(annex.index..annex.end);
        stored.is_some_and(|stored| {
            stored.is_empty() || index::build(&spec.codes).as_deref() == Some(stored)
        })
    });
    let context_agrees = |context: u8| {
        let code = &spec.codes[usize::from(context)];
        let writes_agree = model.write_shortcuts().is_none_or(|start| {
            write_shortcuts::Table::at(model.codebook, start, context)
                .is_some_and(|table| table.agrees_with(code))
        });
        let groups = model.code(context).map(|first| spec::groups(model.codebook, first));
        let groups: Vec<Group> = groups.into_iter().flatten().collect();
        let slot_agrees = |slot| slot_agrees(model, spec, &groups, context.into(), slot);
        writes_agree && (0..SLOTS).all(|slot| slot_agrees(slot) == Some(true))
    };
    index_agrees && (0..model.contexts() as u8).all(context_agrees)
}

/// `None` if the slot lies outside the codebook.
fn slot_agrees(
    model: Model<'_>,
    spec: &ModelSpec,
    groups: &[Group],
    context: usize,
    slot: usize,
) -> Option<bool> {
    let code = &spec.codes[context];
    let number = SLOTS * context + slot;
    let shortcut_bytes = match model.read_shortcuts() {
        Some(start) => Some(*bytes_at(model.codebook, start + 2 * number)?),
        None => None,
    };
    if let Some(shortcut) = shortcut_bytes.and_then(ReadShortcut::parse) {
        return Some(code.read_shortcut(spec.step, slot) == Some(shortcut));
    }
    let Some(annex) = Annex::of(model).filter(|annex| annex.has_targets()) else {
        return Some(true);
    };
    let link = match shortcut_bytes {
        Some([link, _]) => link,
        None => *model.codebook.get(annex.links + number)?,
    };
    let targets = model.codebook.get(annex.targets..annex.index)?.as_chunks().0;
    let target = Target(u32::from_le_bytes(*targets.get(usize::from(link))?));
    let slots_start = model.read_shortcuts().unwrap_or(annex.links);
    if !target.is_group() {
        return Some(Target::of_bin(code.owner(first_point(slot))) == Some(target));
    }
    let place = GroupPlace { offset: slots_start + target.group().offset, ..target.group() };
    Some(place.first_point <= first_point(slot) && groups.iter().any(|group| group.place == place))
}
