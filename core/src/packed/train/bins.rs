//! Choosing the bins of one code.
//!
//! Bins are aligned powers of two, so the candidates form a binary trie over the sorted residuals.
//! Each node is either split, or becomes one bin with exact bins for the values that stand out.

use alloc::vec::Vec;
use core::cmp::Reverse;
use core::f32::consts::LOG2_E;

use super::histogram::{Histogram, Tally};
use super::math::log2;
use crate::packed::model::bin::{Bin, MAX_RAW_BITS, Record};

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub raw_bits: u8,
    /// One of the residuals in the bin.
    pub member: i32,
    pub count: u32,
}

impl Choice {
    pub fn bin(self) -> Bin {
        Bin::around(self.member, self.raw_bits)
    }
}

/// What a choice of bins is judged by.
#[derive(Clone, Copy)]
pub struct Costs {
    /// The symbols in the whole code.
    pub total: usize,
    /// How many bits of payload a bit of codebook is worth.
    pub price: f32,
}

/// About what one code takes for `residuals`, its bins included.
pub fn ideal_bits(residuals: &[i32], price: f32) -> f32 {
    let histogram = Histogram::new(residuals);
    let costs = Costs { total: residuals.len(), price };
    let mut search = Search { costs, next_context: |_| 0, chosen: Vec::new() };
    let ideal = search.all(&histogram.0);
    // No code is shorter than a bit. Only zeros get around that, as runs.
    let others = histogram.0.iter().filter(|tally| tally.value != 0);
    let commonest = others.map(|tally| tally.count).max().unwrap_or(1) as f32;
    let ideal_len = log2(residuals.len().max(1) as f32 / commonest);
    ideal + commonest * (1.0 - ideal_len).max(0.0)
}

/// The bins that code `tallies` in the fewest bits. Residuals whose `next_context` differs do not
/// share a bin.
pub fn choose(tallies: &[Tally], costs: Costs, next_context: impl Fn(i32) -> u8) -> Vec<Choice> {
    let mut search = Search { costs, next_context, chosen: Vec::new() };
    search.all(tallies);
    search.chosen
}

/// Cuts `chosen` down to `most` bins, or as near as covers all: the commonest residuals keep bins
/// of their own, and the rest share wide ones.
pub fn thin_out(
    mut chosen: Vec<Choice>,
    most: usize,
    tallies: &[Tally],
    mut costs: Costs,
    next_context: impl Fn(i32) -> u8,
) -> Thinned {
    let most_wide = most / 16;
    chosen.retain(|choice| choice.raw_bits == 0);
    chosen.sort_by_key(|choice| Reverse(choice.count));
    chosen.truncate(most - most_wide);
    chosen.sort_unstable_by_key(|choice| choice.member);
    let is_kept =
        |tally: &Tally| chosen.binary_search_by_key(&tally.value, |kept| kept.member).is_ok();
    let rest: Vec<Tally> = tallies.iter().copied().filter(|tally| !is_kept(tally)).collect();
    let mut wide = Vec::new();
    for _ in 0..4 {
        costs.price *= 16.0;
        wide = choose(&rest, costs, &next_context);
        if wide.len() <= most_wide {
            break;
        }
    }
    Thinned { exact: chosen, wide }
}

pub struct Thinned {
    pub exact: Vec<Choice>,
    pub wide: Vec<Choice>,
}

struct Search<F> {
    costs: Costs,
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
    /// Chooses bins for all of `tallies`, and returns the bits.
    fn all(&mut self, tallies: &[Tally]) -> f32 {
        let (negative, positive) =
            tallies.split_at(tallies.partition_point(|tally| tally.value < 0));
        let halves = [negative, positive].into_iter().filter(|half| !half.is_empty());
        halves.map(|half| self.node(half).bits).sum()
    }

    /// Recurses at most 32 deep: each level splits on a lower bit.
    fn node(&mut self, tallies: &[Tally]) -> Node {
        let (first, last) = (tallies[0].value, tallies[tallies.len() - 1].value);
        let raw_bits = (32 - (first ^ last).leading_zeros()) as u8;
        if let Some(node) = self.too_small_to_split(tallies, raw_bits) {
            return node;
        }
        let mark = self.chosen.len();
        let half = raw_bits - 1;
        let (low, high) =
            tallies.split_at(tallies.partition_point(|tally| tally.value >> half == first >> half));
        let (low, high) = (self.node(low), self.node(high));
        let mut node = Node {
            bits: low.bits + high.bits,
            count: low.count + high.count,
            peak: low.peak.max(high.peak),
            next: low.next.filter(|_| low.next == high.next),
        };
        if node.next.is_some() && raw_bits <= MAX_RAW_BITS {
            let split = self.chosen.len();
            let bits = self.one_bin(tallies, raw_bits, node);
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
    fn too_small_to_split(&mut self, tallies: &[Tally], raw_bits: u8) -> Option<Node> {
        if tallies.len() > 24 || raw_bits > MAX_RAW_BITS {
            return None;
        }
        let counts = tallies.iter().map(|tally| tally.count);
        let count = counts.clone().sum();
        let peak = counts.max().unwrap_or(0);
        if raw_bits > 0 && (peak > 3 || raw_bits > 10) {
            return None;
        }
        let member = tallies[0].value;
        let next = (self.next_context)(member);
        if tallies[1..].iter().any(|tally| (self.next_context)(tally.value) != next) {
            return None;
        }
        let bits = self.add(Choice { raw_bits, member, count });
        Some(Node { bits, count, peak, next: Some(next) })
    }

    /// Adds one bin for all of `tallies` and exact bins for their spikes, and returns the bits.
    fn one_bin(&mut self, tallies: &[Tally], raw_bits: u8, node: Node) -> f32 {
        let spike_price = self.record_bits(0, tallies[0].value);
        let mut rest = node.count;
        let mut threshold = node.peak + 1;
        let mut bits = 0.0;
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
            for &Tally { value: member, count } in
                tallies.iter().filter(|tally| (low..threshold).contains(&tally.count))
            {
                bits += self.add(Choice { raw_bits: 0, member, count });
                rest -= count;
            }
            threshold = low;
            if rest == 0 {
                return bits;
            }
        }
        bits + self.add(Choice { raw_bits, member: tallies[0].value, count: rest })
    }

    /// Chooses a bin, and returns the bits of its record and of the residuals in it.
    fn add(&mut self, choice: Choice) -> f32 {
        self.chosen.push(choice);
        let count = choice.count as f32;
        let total = self.costs.total as f32;
        let len = log2(total / count);
        // Code lengths are whole bits, which fits a few likely bins worse than many unlikely ones.
        let rounding = if choice.raw_bits > 0 { 0.5 * count / total } else { 0.0 };
        let each = len + f32::from(choice.raw_bits) + rounding;
        count * each + self.record_bits(choice.raw_bits, choice.member)
    }

    fn record_bits(&self, raw_bits: u8, member: i32) -> f32 {
        let record = Record::new(Bin::around(member, raw_bits), 0);
        // Its tag and prefix, and a share of its group's two bytes.
        self.costs.price * (10 + 8 * record.prefix_len()) as f32
    }
}
