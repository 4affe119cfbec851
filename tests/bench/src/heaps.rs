//! The classic question: which heap builds the tree fastest?
//!
//! Every heap runs the same `code_lengths`, with one item a symbol, in an arena made beforehand.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::mem::replace;

use anyhow::{Result, ensure};
use hufflet::code::{Subtree, code_lengths};
use hufflet::heap::{BinaryHeap, FourWayHeap, Merging, MinHeap, PairingHeap};
use hufflet_tests::signals::Random;

use crate::Score;
use crate::timing::{Contestant, race, row, table, time};

const MOST: usize = 1 << 20;
const COLUMNS: [&str; 9] = [
    "Symbols",
    "Binary",
    "Four-way",
    "Pairing",
    "Pairing, FIFO",
    "`std`",
    "`dary_heap` 4",
    "`dary_heap` 8",
    "`heapless`",
];

/// A peer's max-heap of reversed items, as one of ours.
struct Peer<H>(H);

macro_rules! peer {
    ($heap:ty, |$push:ident| $pushed:expr) => {
        impl MinHeap<Subtree> for Peer<$heap> {
            fn push(&mut self, item: Subtree) -> Result<(), Subtree> {
                let $push = self.0.push(Reverse(item));
                $pushed
            }

            fn pop(&mut self) -> Option<Subtree> {
                self.0.pop().map(|top| top.0)
            }

            fn peek(&self) -> Option<&Subtree> {
                self.0.peek().map(|top| &top.0)
            }

            fn replace_top(&mut self, item: Subtree) -> Result<Subtree, Subtree> {
                self.0.peek_mut().map(|mut top| replace(&mut top.0, item)).ok_or(item)
            }

            fn clear(&mut self) {
                self.0.clear();
            }

            fn len(&self) -> usize {
                self.0.len()
            }

            fn capacity(&self) -> usize {
                self.0.capacity()
            }
        }
    };
}

type Heapless = heapless::BinaryHeap<Reverse<Subtree>, heapless::binary_heap::Max, MOST>;
peer!(std::collections::BinaryHeap<Reverse<Subtree>>, |nothing| Ok(nothing));
peer!(dary_heap::QuaternaryHeap<Reverse<Subtree>>, |nothing| Ok(nothing));
peer!(dary_heap::OctonaryHeap<Reverse<Subtree>>, |nothing| Ok(nothing));
peer!(Box<Heapless>, |pushed| pushed.map_err(|item| item.0));

/// How often each distinct value occurs, in order of value.
pub fn weights(values: &[i64]) -> BTreeMap<i64, u64> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable();
    sorted.chunk_by(i64::eq).map(|run| (run[0], run.len() as u64)).collect()
}

pub fn reference(values: &[i64]) -> Result<Vec<Score>> {
    let weights: Vec<u64> = weights(values).into_values().collect();
    let times = measure(&weights, 9)?;
    table("The tree of the reference workload: ms", &COLUMNS);
    row(weights.len(), &times, 1e3);
    let best = |times: &[f64]| times.iter().copied().fold(f64::MAX, f64::min);
    Ok(vec![
        Score {
            work: "Tree, our best heap",
            peer: "the best other heap",
            ratio: best(&times[..4]) / best(&times[4..]),
        },
        Score {
            work: "Tree, our pairing heap",
            peer: "our binary heap",
            ratio: times[2] / times[0],
        },
    ])
}

pub fn by_size() -> Result<()> {
    table("Trees of random weights: ns a symbol", &COLUMNS);
    let mut random = Random(1);
    for symbols in [100, 1000, 10_000, 100_000, 1_000_000] {
        let weights: Vec<u64> = (0..symbols).map(|_| 1 + random.below(1_000_000) as u64).collect();
        row(
            symbols,
            &measure(&weights, (1_000_000 / symbols).clamp(7, 1001))?,
            1e9 / symbols as f64,
        );
    }
    Ok(())
}

fn measure(weights: &[u64], rounds: usize) -> Result<[f64; 8]> {
    let (room, mut expected) = (weights.len(), vec![0; weights.len()]);
    code_lengths(
        weights,
        &mut BinaryHeap::with_capacity(room),
        &mut vec![0; 2 * room],
        &mut expected,
    )?;
    race(
        rounds,
        [
            builder(weights, &expected, BinaryHeap::with_capacity(room)),
            builder(weights, &expected, FourWayHeap::with_capacity(room)),
            builder(weights, &expected, PairingHeap::with_capacity(room, Merging::TwoPass)),
            builder(weights, &expected, PairingHeap::with_capacity(room, Merging::Fifo)),
            builder(weights, &expected, Peer(std::collections::BinaryHeap::with_capacity(room))),
            builder(weights, &expected, Peer(dary_heap::QuaternaryHeap::with_capacity(room))),
            builder(weights, &expected, Peer(dary_heap::OctonaryHeap::with_capacity(room))),
            builder(weights, &expected, Peer(Box::new(Heapless::new()))),
        ],
    )
}

fn builder<'a>(
    weights: &'a [u64],
    expected: &'a [u8],
    mut heap: impl MinHeap<Subtree> + 'a,
) -> Contestant<'a> {
    let (mut workspace, mut lengths) = (vec![0; 2 * weights.len()], vec![0; weights.len()]);
    Box::new(move || {
        let seconds = time(|| Ok(code_lengths(weights, &mut heap, &mut workspace, &mut lengths)?))?;
        ensure!(lengths == expected, "a heap built another code");
        Ok(seconds)
    })
}
