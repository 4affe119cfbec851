//! Putting together the values that have one key, as the frames of one id on a bus have.

use std::ops::Range;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::earlier::Earlier;
use super::wrap::Wrap;

/// Each value less the last with its key. The groups lie in the order in which their keys first come.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Groups {
    /// The earlier column that has the keys.
    pub column: usize,
    pub wrap: Option<Wrap>,
}

impl Groups {
    /// What is left of `values[range]`.
    pub fn apply(
        self,
        values: &[i64],
        range: Range<usize>,
        earlier: &Earlier<'_>,
    ) -> Option<Vec<i64>> {
        let (numbers, mut groups) = sort(range.clone().map(earlier.beside(self.column)?));
        let mut left = vec![0; range.len()];
        for (number, &value) in numbers.into_iter().zip(&values[range]) {
            let group = &mut groups[number as usize];
            let change = value.wrapping_sub(group.last);
            left[group.place] = self.wrap.map_or(change, |wrap| wrap.shorten(change));
            *group = Group { place: group.place + 1, last: value };
        }
        Some(left)
    }

    pub fn restore(self, left: &[i64], earlier: &Earlier<'_>) -> Option<Vec<i64>> {
        let (numbers, mut groups) = sort((0..left.len()).map(earlier.beside(self.column)?));
        let next = |number: u32| {
            let group = &mut groups[number as usize];
            *group =
                Group { place: group.place + 1, last: group.last.wrapping_add(left[group.place]) };
            group.last
        };
        let mut values: Vec<i64> = numbers.into_iter().map(next).collect();
        self.wrap.map_or(Some(()), |wrap| wrap.restore(&mut values))?;
        Some(values)
    }
}

/// Where a group's next change lies, and the value before it.
#[derive(Clone, Copy, Default)]
struct Group {
    place: usize,
    last: i64,
}

/// The number of the group of each of `keys`, and each group at its start.
fn sort(keys: impl Iterator<Item = i64>) -> (Vec<u32>, Vec<Group>) {
    let mut numbers = HashMap::default();
    let mut groups = Vec::new();
    let number_of = |key: i64| {
        let number = *numbers.entry(key).or_insert_with(|| {
            groups.push(Group::default());
            groups.len() as u32 - 1
        });
        groups[number as usize].place += 1;
        number
    };
    let numbers = keys.map(number_of).collect();
    let mut total = 0;
    for group in &mut groups {
        total += std::mem::replace(&mut group.place, total);
    }
    (numbers, groups)
}
