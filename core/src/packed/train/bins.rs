//! Choosing the bins of one code.
//!
//! Bins are aligned powers of two, so the candidates form a binary trie over the sorted residuals.
//! Each node is either split, or becomes one bin with exact bins for the values that stand out.

use alloc::{vec, vec::Vec};
use core::f32::consts::LOG2_E;

use super::log2;
use crate::packed::model::MAX_RAW_BITS;

/// Distinct residuals in ascending order, each with its count.
pub struct Histogram(pub Vec<(i32, u32)>);

impl Histogram {
    /// Counts the bulk of `values` in an array, and sorts only those that fall outside.
    pub fn new(values: &[i32]) -> Self {
        let mut probe: Vec<i32> = values.iter().step_by(values.len() / 128 + 1).copied().collect();
        probe.sort_unstable();
        let quantile =
            |at: usize| probe.get(at * probe.len() / 32).map_or(0, |&value| i64::from(value));
        let margin = (quantile(31) - quantile(1)) / 2 + 4;
        let low = (quantile(1) - margin).max(i32::MIN.into());
        let high = (quantile(31) + margin).min(i32::MAX.into());
        let width = if high - low < 6 * values.len() as i64 { high - low + 1 } else { 0 };

        let (mut counts, mut outside) = (vec![0u32; width as usize], Vec::new());
        for &value in values {
            match counts.get_mut(value.wrapping_sub(low as i32).cast_unsigned() as usize) {
                Some(count) => *count += 1,
                None => outside.push(value),
            }
        }
        outside.sort_unstable();
        let (below, above) =
            outside.split_at(outside.partition_point(|&value| i64::from(value) < low));
        let tally = |run: &[i32]| (run[0], run.len() as u32);

        let mut entries: Vec<_> = below.chunk_by(i32::eq).map(tally).collect();
        // Every slot is written and only those in use are kept, which spares a random branch.
        let mut used = entries.len();
        entries.resize(used + counts.len().min(values.len()) + 1, (0, 0));
        for (value, count) in (low..).zip(counts) {
            entries[used] = (value as i32, count);
            used += usize::from(count > 0);
        }
        entries.truncate(used);
        entries.extend(above.chunk_by(i32::eq).map(tally));
        Self(entries)
    }

    pub fn remove_zeros(&mut self, count: u32) {
        if let Ok(at) = self.0.binary_search_by_key(&0, |entry| entry.0) {
            self.0[at].1 -= count;
            if self.0[at].1 == 0 {
                self.0.remove(at);
            }
        }
    }

    /// The bits of the residual furthest from zero, without its sign.
    pub fn magnitude_bits(&self) -> u8 {
        let ends = [self.0.first(), self.0.last()].into_iter().flatten();
        ends.map(|&(value, _)| 32 - (value ^ value >> 31).leading_zeros() as u8).max().unwrap_or(0)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub raw_bits: u8,
    /// One of the residuals in the bin.
    pub member: i32,
    pub count: u32,
}

/// The bins that code `histogram` in the fewest bits, and that number, bins included.
///
/// The code has `total` symbols in all, and a bit of codebook costs `price` bits of payload.
/// Residuals whose `next_context` differs do not share a bin.
pub fn choose(
    histogram: &Histogram,
    total: usize,
    price: f32,
    next_context: impl Fn(i32) -> u8,
) -> (Vec<Choice>, f32) {
    let mut search = Search { total: total as f32, price, next_context, chosen: Vec::new() };
    let (negative, positive) =
        histogram.0.split_at(histogram.0.partition_point(|entry| entry.0 < 0));
    let halves = [negative, positive].into_iter().filter(|half| !half.is_empty());
    let bits = halves.map(|half| search.node(half).bits).sum();
    (search.chosen, bits)
}

struct Search<F> {
    total: f32,
    price: f32,
    next_context: F,
    chosen: Vec<Choice>,
}

/// A trie node with its best bins chosen.
#[derive(Clone, Copy)]
struct Node {
    bits: f32,
    count: u32,
    /// The largest count of one residual.
    peak: u32,
    /// The next context of all its residuals, if they agree.
    next: Option<u8>,
}

impl<F: Fn(i32) -> u8> Search<F> {
    /// Recurses at most 32 deep: each level splits on a lower bit.
    fn node(&mut self, entries: &[(i32, u32)]) -> Node {
        let (first, last) = (entries[0].0, entries[entries.len() - 1].0);
        let raw_bits = (32 - (first ^ last).leading_zeros()) as u8;
        if let Some(node) = self.too_small_to_split(entries, raw_bits) {
            return node;
        }
        let mark = self.chosen.len();
        let half = raw_bits - 1;
        let (low, high) =
            entries.split_at(entries.partition_point(|entry| entry.0 >> half == first >> half));
        let (low, high) = (self.node(low), self.node(high));
        let mut node = Node {
            bits: low.bits + high.bits,
            count: low.count + high.count,
            peak: low.peak.max(high.peak),
            next: low.next.filter(|_| low.next == high.next),
        };
        if node.next.is_some() && raw_bits <= MAX_RAW_BITS {
            let split = self.chosen.len();
            let bits = self.one_bin(entries, raw_bits, node);
            if bits <= node.bits {
                node.bits = bits;
                self.chosen.drain(mark..split);
            } else {
                self.chosen.truncate(split);
            }
        }
        node
    }

    /// Ends the search at one residual, or at a few rare ones, among which no pattern would pay.
    fn too_small_to_split(&mut self, entries: &[(i32, u32)], raw_bits: u8) -> Option<Node> {
        if entries.len() > 24 || raw_bits > MAX_RAW_BITS {
            return None;
        }
        let (count, peak) =
            entries.iter().fold((0, 0), |(sum, peak), entry| (sum + entry.1, entry.1.max(peak)));
        if raw_bits > 0 && (peak > 3 || raw_bits > 10) {
            return None;
        }
        let (member, next) = (entries[0].0, (self.next_context)(entries[0].0));
        if entries[1..].iter().any(|entry| (self.next_context)(entry.0) != next) {
            return None;
        }
        let bits = self.add(Choice { raw_bits, member, count });
        Some(Node { bits, count, peak, next: Some(next) })
    }

    /// Adds one bin for all of `entries` and exact bins for their spikes, and returns the bits.
    fn one_bin(&mut self, entries: &[(i32, u32)], raw_bits: u8, node: Node) -> f32 {
        let spike_price = self.record_bits(0, entries[0].0);
        let (mut rest, mut threshold, mut bits) = (node.count, node.peak + 1, 0.0);
        // Each spike that leaves thins out the rest, and so may let smaller ones stand out.
        for _ in 0..4 {
            let density = rest as f32 / (1u32 << raw_bits) as f32;
            let stands_out = |count: u32| {
                let count = count as f32;
                count > density
                    && count * log2(count / density) - (count - density) * LOG2_E > spike_price
            };
            if threshold <= 2 || !stands_out(threshold - 1) {
                break;
            }
            let (mut low, mut high) = (2, threshold - 1);
            while low < high {
                let middle = low.midpoint(high);
                (low, high) = if stands_out(middle) { (low, middle) } else { (middle + 1, high) };
            }
            for &(member, count) in
                entries.iter().filter(|entry| (low..threshold).contains(&entry.1))
            {
                bits += self.add(Choice { raw_bits: 0, member, count });
                rest -= count;
            }
            threshold = low;
            if rest == 0 {
                return bits;
            }
        }
        bits + self.add(Choice { raw_bits, member: entries[0].0, count: rest })
    }

    /// Chooses a bin, and returns the bits of its record and of the residuals in it.
    fn add(&mut self, choice: Choice) -> f32 {
        self.chosen.push(choice);
        let count = choice.count as f32;
        // Code lengths are whole bits, which fits a few likely bins worse than many unlikely ones.
        let rounding = if choice.raw_bits > 0 { 0.5 * count / self.total } else { 0.0 };
        let each = log2(self.total / count) + f32::from(choice.raw_bits) + rounding;
        count * each + self.record_bits(choice.raw_bits, choice.member)
    }

    fn record_bits(&self, raw_bits: u8, member: i32) -> f32 {
        self.price * (10 + 8 * crate::packed::model::layout::prefix_len(member >> raw_bits)) as f32
    }
}
