use std::cmp::Reverse;

use hufflet::heap::*;
use proptest::collection::vec;
use proptest::prelude::*;

const ROOM: usize = 41;

// Strings are not `Copy`, so a lost or doubled item would show.
fn every_heap() -> Vec<Box<dyn MinHeap<String>>> {
    vec![
        Box::new(BinaryHeap::<_, Inline<ROOM>>::new()),
        Box::new(BinaryHeap::with_capacity(ROOM)),
        Box::new(FourWayHeap::<_, Inline<{ cache_lines(ROOM) }>>::new()),
        Box::new(FourWayHeap::with_capacity(ROOM)),
        Box::new(PairingHeap::<_, Inline<ROOM>>::new(Merging::TwoPass)),
        Box::new(PairingHeap::<_, Inline<ROOM>>::new(Merging::Fifo)),
        Box::new(PairingHeap::with_capacity(ROOM, Merging::TwoPass)),
        Box::new(PairingHeap::with_capacity(ROOM, Merging::Fifo)),
    ]
}

proptest! {
    #![proptest_config(crate::seeded(128))]

    #[test]
    fn each_heap_agrees_with_std(steps in vec((0..200, "[a-e]{0,3}"), 0..600)) {
        for mut heap in every_heap() {
            let mut model = std::collections::BinaryHeap::new();
            for (step, item) in steps.iter().cloned() {
                match step {
                    0 => {
                        heap.clear();
                        model.clear();
                    }
                    1..60 => assert_eq!(heap.pop(), model.pop().map(|Reverse(top)| top)),
                    60..90 => match model.pop() {
                        Some(Reverse(top)) => {
                            model.push(Reverse(item.clone()));
                            assert_eq!(heap.replace_top(item), Ok(top));
                        }
                        None => assert_eq!(heap.replace_top(item.clone()), Err(item)),
                    },
                    _ if model.len() == ROOM => assert_eq!(heap.push(item.clone()), Err(item)),
                    _ => {
                        model.push(Reverse(item.clone()));
                        assert_eq!(heap.push(item), Ok(()));
                    }
                }
                assert_eq!(heap.peek(), model.peek().map(|top| &top.0));
                assert_eq!((heap.len(), heap.capacity()), (model.len(), ROOM));
            }
        }
    }
}

#[test]
fn a_heap_with_no_room_hands_everything_back() {
    assert_eq!(BinaryHeap::<_, Inline<0>>::new().push(1), Err(1));
    assert_eq!(FourWayHeap::<_, Inline<0>>::new().push(1), Err(1));
    assert_eq!(PairingHeap::with_capacity(0, Merging::Fifo).push(1), Err(1));
}

#[test]
fn a_deep_pairing_heap_needs_no_stack() {
    for merging in [Merging::TwoPass, Merging::Fifo] {
        let mut heap = PairingHeap::with_capacity(400_000, merging);
        (0..200_000).rev().chain(200_000..400_000).for_each(|item| heap.push(item).unwrap());
        assert!(std::iter::from_fn(|| heap.pop()).eq(0..400_000));
    }
}
