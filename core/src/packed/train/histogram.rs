//! Counting residuals.

use alloc::{vec, vec::Vec};

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub value: i32,
    pub count: u32,
}

/// Distinct residuals in ascending order.
#[derive(Clone)]
pub struct Histogram(pub Vec<Tally>);

impl Histogram {
    /// Counts the bulk of `values` in an array, and sorts only those that fall outside.
    pub fn new(values: &[i32]) -> Self {
        let (low, width) = bulk(values);
        let mut counts = vec![0u32; width];
        let mut outside = Vec::new();
        for &value in values {
            match counts.get_mut(value.wrapping_sub(low).cast_unsigned() as usize) {
                Some(count) => *count += 1,
                None => outside.push(value),
            }
        }
        outside.sort_unstable();
        let (below, above) = outside.split_at(outside.partition_point(|&value| value < low));
        let tally = |run: &[i32]| Tally { value: run[0], count: run.len() as u32 };

        let mut tallies: Vec<Tally> = below.chunk_by(i32::eq).map(tally).collect();
        // Every slot is written and only those in use are kept, which spares a random branch.
        let mut used = tallies.len();
        tallies.resize(used + width.min(values.len()) + 1, Tally::default());
        for (value, count) in (i64::from(low)..).zip(counts) {
            tallies[used] = Tally { value: value as i32, count };
            used += usize::from(count > 0);
        }
        tallies.truncate(used);
        tallies.extend(above.chunk_by(i32::eq).map(tally));
        Self(tallies)
    }

    pub fn total(&self) -> u64 {
        self.0.iter().map(|tally| u64::from(tally.count)).sum()
    }

    pub fn remove_zeros(&mut self, count: u32) {
        if let Ok(at) = self.0.binary_search_by_key(&0, |tally| tally.value) {
            self.0[at].count -= count;
            if self.0[at].count == 0 {
                self.0.remove(at);
            }
        }
    }

    /// The bits of the residual furthest from zero, without its sign.
    pub fn magnitude_bits(&self) -> u8 {
        let bits = |&Tally { value, .. }: &Tally| 32 - value.max(!value).leading_zeros() as u8;
        [self.0.first(), self.0.last()].into_iter().flatten().map(bits).max().unwrap_or(0)
    }
}

/// The start and the width of a range with nearly all `values`. It is empty if they lie too thin.
fn bulk(values: &[i32]) -> (i32, usize) {
    let mut probe: Vec<i32> = values.iter().step_by(values.len() / 128 + 1).copied().collect();
    probe.sort_unstable();
    let quantile =
        |at: usize| probe.get(at * probe.len() / 32).map_or(0, |&value| i64::from(value));
    let margin = (quantile(31) - quantile(1)) / 2 + 4;
    let low = (quantile(1) - margin).max(i32::MIN.into());
    let high = (quantile(31) + margin).min(i32::MAX.into());
    let width = if high - low < 6 * values.len() as i64 { high - low + 1 } else { 0 };
    (low as i32, width as usize)
}
