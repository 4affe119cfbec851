//! Choosing a heap at run time.

use hufflet::code::{BuildError, CanonicalCodes, Code, code_lengths, code_lengths_by_runs};
use hufflet::heap::{BinaryHeap, FourWayHeap, Merging, PairingHeap};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum HeapKind {
    Binary,
    #[default]
    FourWay,
    Pairing,
}

/// Evaluates `$work` with `$heap` bound to a new heap of the given kind and capacity.
macro_rules! with_heap {
    ($kind:expr, $capacity:expr, |$heap:ident| $work:expr) => {
        match $kind {
            HeapKind::Binary => {
                let $heap = &mut BinaryHeap::with_capacity($capacity);
                $work
            }
            HeapKind::FourWay => {
                let $heap = &mut FourWayHeap::with_capacity($capacity);
                $work
            }
            HeapKind::Pairing => {
                let $heap = &mut PairingHeap::with_capacity($capacity, Merging::TwoPass);
                $work
            }
        }
    };
}

impl HeapKind {
    /// The code that `encode` uses, built with one heap item for each distinct weight.
    pub fn codes(self, weights: &[u64]) -> Result<Vec<Code>, BuildError> {
        let lengths = with_heap!(self, weights.len(), |heap| code_lengths_by_runs(weights, heap))?;
        Ok(CanonicalCodes::new(&lengths)?.collect())
    }

    /// The classic construction, with one heap item for each symbol.
    pub fn classic_lengths(self, weights: &[u64]) -> Result<Vec<u8>, BuildError> {
        let mut workspace = vec![0; 2 * weights.len()];
        let mut lengths = vec![0; weights.len()];
        with_heap!(self, weights.len(), |heap| code_lengths(
            weights,
            heap,
            &mut workspace,
            &mut lengths
        ))?;
        Ok(lengths)
    }
}
