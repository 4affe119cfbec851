use std::cmp::Reverse;

use hufflet::code::*;
use hufflet::heap::*;
use proptest::collection::vec;
use proptest::prelude::*;

/// The optimal size in bits, as the sum of all merges.
pub fn optimal_bits(weights: &[u64]) -> u128 {
    let mut heap: std::collections::BinaryHeap<_> =
        weights.iter().filter(|&&w| w > 0).map(|&w| Reverse(u128::from(w))).collect();
    let mut bits = if heap.len() == 1 { heap.peek().unwrap().0 } else { 0 };
    while let (Some(a), Some(b)) = (heap.pop(), heap.pop()) {
        bits += a.0 + b.0;
        heap.push(Reverse(a.0 + b.0));
    }
    bits
}

pub fn fibonacci(count: usize) -> Vec<u64> {
    let next = |&(a, b): &(u64, u64)| Some((b, a.saturating_add(b)));
    std::iter::successors(Some((1, 1)), next).map(|pair| pair.0).take(count).collect()
}

fn both_ways(weights: &[u64], mut heap: impl MinHeap<Subtree>) -> [Vec<u8>; 2] {
    let mut lengths = vec![9; weights.len()];
    code_lengths(weights, &mut heap, &mut vec![0; 2 * weights.len()], &mut lengths).unwrap();
    [lengths, code_lengths_by_runs(weights, &mut heap).unwrap()]
}

fn assert_optimal_with_every_heap(weights: &[u64]) -> u8 {
    let room = weights.iter().filter(|&&weight| weight > 0).count();
    let built = both_ways(weights, BinaryHeap::with_capacity(room));
    assert_eq!(built, both_ways(weights, FourWayHeap::with_capacity(room)));
    assert_eq!(built, both_ways(weights, PairingHeap::with_capacity(room, Merging::TwoPass)));
    assert_eq!(built, both_ways(weights, PairingHeap::with_capacity(room, Merging::Fifo)));
    for lengths in &built {
        let bits = weights.iter().zip(lengths).map(|(&w, &len)| u128::from(w) * u128::from(len));
        assert_eq!(bits.sum::<u128>(), optimal_bits(weights));
        let mut builder = LookupBuilder::default();
        for (code, &weight) in CanonicalCodes::new(lengths).unwrap().zip(weights) {
            assert_eq!(code.len == 0, weight == 0);
            if weight > 0 {
                builder.push(code.to_string().as_bytes());
            }
        }
        builder.build(|_, _| false).expect("a prefix code");
    }
    built[0].iter().copied().max().unwrap_or(0)
}

proptest! {
    #![proptest_config(crate::seeded(256))]

    #[test]
    fn every_heap_builds_the_same_optimal_code(weights in vec((0..9u64, 0..50u32), 0..200), flat: bool) {
        let scale = |(weight, shift): (u64, u32)| if flat { weight } else { weight << shift };
        assert_optimal_with_every_heap(&weights.into_iter().map(scale).collect::<Vec<_>>());
    }
}

#[test]
fn codes_have_no_length_limit() {
    for (symbols, longest) in [(0, 0), (1, 1), (2, 1), (40, 39), (70, 69), (91, 90)] {
        assert_eq!(assert_optimal_with_every_heap(&fibonacci(symbols)), longest);
    }
}

#[test]
fn too_little_room_and_too_much_weight_are_named() {
    let build = |weights: &[u64], room, workspace| {
        let mut heap = BinaryHeap::with_capacity(room);
        code_lengths(weights, &mut heap, &mut vec![0; workspace], &mut [0; 3])
    };
    assert_eq!(build(&[1, 2, 3], 2, 6), Err(BuildError::HeapFull));
    assert_eq!(build(&[1, 2, 3], 3, 4), Err(BuildError::WorkspaceTooSmall));
    assert_eq!(build(&[1, 2, 3, 4], 4, 8), Err(BuildError::WorkspaceTooSmall));
    assert_eq!(build(&[u64::MAX, 1], 3, 6), Err(BuildError::Overflow));
}

#[test]
fn lengths_of_no_huffman_code_are_refused() {
    for lengths in [&[1, 1, 1][..], &[1, 2], &[2], &[1, 1, 1, 1], &[200, 200]] {
        assert_eq!(CanonicalCodes::new(lengths).err(), Some(BuildError::BadLengths));
    }
}

#[test]
fn a_refused_code_leaves_the_tree_as_it_was() {
    let (mut branches, mut values) = ([[7u16; 2]; 2], [0; 3]);
    let mut tree = DecodeTree::new(&mut branches, &mut values);
    let mut insert =
        |value, code: &str| tree.insert(value, code.bytes().map(|digit| digit == b'1'));
    assert_eq!(insert(1, "000"), Err(TreeError::Full));
    assert_eq!(insert(1, "10"), Ok(true));
    assert_eq!(insert(1, "10"), Ok(false));
    assert_eq!(insert(2, "10"), Err(TreeError::CodeTaken));
    for clash in ["", "1", "101"] {
        assert_eq!(insert(2, clash), Err(TreeError::NotPrefixCode));
    }
    assert_eq!([insert(2, "11"), insert(3, "0")], [Ok(true), Ok(true)]);
}

#[test]
fn a_lookup_names_the_codes_that_clash() {
    let deep = "1".repeat(80);
    for (codes, expected) in [
        (["0", "10", "1"], (1, 2, TreeError::NotPrefixCode)),
        (["10", "0", "10"], (0, 2, TreeError::CodeTaken)),
        ([&deep, "0", &deep[..70]], (0, 2, TreeError::NotPrefixCode)),
        ([&deep, &deep[..56], "0"], (0, 1, TreeError::NotPrefixCode)),
        (["0", &deep, &deep], (1, 2, TreeError::CodeTaken)),
    ] {
        let mut builder = LookupBuilder::default();
        codes.iter().for_each(|code| builder.push(code.as_bytes()));
        let conflict = builder.build(|_, _| false).unwrap_err();
        assert_eq!((conflict.earlier, conflict.later, conflict.cause), expected);
    }
}
