//! A look inside a codebook.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use super::header::Header;
use crate::code::Code;
use crate::packed::error::Error;
use crate::packed::model::bin::Bin;
use crate::packed::model::code::Symbol;
use crate::packed::model::spec::ModelSpec;

/// What the packer chose for one channel.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChannelSummary {
    /// The order of the differences that are coded, 0 to 3.
    pub order: usize,
    /// The common factor of the residuals.
    pub step: u32,
    /// For each context, its bins in the order of their codes.
    pub codes: Vec<Vec<(Code, Meaning)>>,
    /// Likewise, the context that each bin leads to.
    pub next_contexts: Vec<Vec<usize>>,
}

/// What a bin stands for. Raw bits behind its code pick one of the possibilities.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// A residual of this many steps.
    Steps(RangeInclusive<i64>),
    /// This many residuals of zero.
    Zeros(RangeInclusive<u32>),
    /// Any residual.
    Escape,
}

/// Describes each channel of the packed file or codebook that starts with `head`.
///
/// A packed file whose blocks are all stored plain gives an empty list.
pub fn summarize(head: &[u8]) -> Result<Vec<ChannelSummary>, Error> {
    let header = Header::of_intact(head)?;
    let models = ModelSpec::parse_all(header.codebook(head), header.channels())?;
    if header.block_rows() > 0 && models.iter().all(ModelSpec::is_escape_only) {
        return Ok(Vec::new());
    }
    let summary = |spec: &ModelSpec| {
        let codes = spec.codes.iter().map(|code| code.symbols().iter().map(describe).collect());
        let next = |symbol: &Symbol| symbol.next_context.into();
        let next_contexts = spec.codes.iter().map(|code| code.symbols().iter().map(next).collect());
        ChannelSummary {
            order: spec.order as usize,
            step: spec.step,
            codes: codes.collect(),
            next_contexts: next_contexts.collect(),
        }
    };
    Ok(models.iter().map(summary).collect())
}

fn describe(symbol: &Symbol) -> (Code, Meaning) {
    let meaning = match (symbol.bin, symbol.bin.steps()) {
        (_, Some(steps)) => Meaning::Steps(steps.start..=steps.end - 1),
        (Bin::Run { raw_bits }, _) => Meaning::Zeros(1 << raw_bits..=(2 << raw_bits) - 1),
        _ => Meaning::Escape,
    };
    (Code { bits: symbol.code.into(), len: symbol.len }, meaning)
}
