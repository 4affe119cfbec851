//! A look inside a codebook.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use crate::code::Code;
use crate::packed::model::spec::{Bin, Checked, Symbol};
use crate::packed::{Error, FileKind, Header};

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
    let header = Header::parse(FileKind::of(head).ok_or(Error::WrongMagic)?, head)?;
    header.verify(head)?;
    let summary = |Checked { model, codes }| {
        let codes =
            codes.into_iter().map(|symbols| symbols.into_iter().map(describe).collect()).collect();
        ChannelSummary { order: model.order(), step: model.step(), codes }
    };
    Ok(Checked::all(header.codebook(head), header.channels())?.into_iter().map(summary).collect())
}

fn describe((bits, symbol): (u16, Symbol)) -> (Code, Meaning) {
    let meaning = match symbol.bin {
        Bin::Values { raw_bits, prefix } => {
            let first = i64::from(prefix) << raw_bits;
            Meaning::Steps(first..=first + (1 << raw_bits) - 1)
        }
        Bin::Run { raw_bits } => Meaning::Zeros(1 << raw_bits..=(2 << raw_bits) - 1),
        Bin::Escape => Meaning::Escape,
    };
    (Code { bits: bits.into(), len: symbol.len }, meaning)
}
