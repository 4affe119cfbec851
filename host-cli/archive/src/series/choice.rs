//! Choosing a series' steps: a rough measure makes a short list, and the value coder decides.

use std::ops::Range;

use super::Steps;
use super::numbering::{encode_linear, encode_ranks};
use super::period::period;
use super::relation::{Earlier, Relation};
use super::rough::{common_factor, rough_bits};
use crate::effort::Effort;
use crate::wire;

/// A series that takes fewer bits a value is not worth a search in a long input.
const NEGLIGIBLE_BITS: f32 = 0.05;
/// How many of the columns just before a series it is held against.
const NEAR_COLUMNS: usize = 16;

/// The smallest coding of `values` that is found.
pub fn smallest(values: &[i64], earlier: &Earlier<'_>, effort: Effort) -> Vec<u8> {
    let series = Series { values, earlier };
    let whole = stretches(values.len(), 1, values.len());
    let candidates = series.candidates(effort);
    if effort.is_thorough() || candidates.len() == 1 {
        let codings = candidates.into_iter().map(|steps| series.encode(steps, &whole));
        return codings.min_by_key(Vec::len).unwrap_or_default();
    }
    let sample = stretches(values.len(), 4, 1024);
    let best = candidates.into_iter().min_by_key(|&steps| series.encode(steps, &sample).len());
    series.encode(best.unwrap_or_default(), &whole)
}

struct Series<'a> {
    values: &'a [i64],
    earlier: &'a Earlier<'a>,
}

impl Series<'_> {
    fn encode(&self, steps: Steps, ranges: &[Range<usize>]) -> Vec<u8> {
        let mut out = Vec::new();
        wire::put(&steps.relation, &mut out);
        let encode = if steps.is_ranked { encode_ranks } else { encode_linear };
        match ranges {
            [range] if steps.relation == Relation::None => {
                encode(&self.values[range.clone()], &mut out)
            }
            _ => encode(&self.left(steps.relation, ranges), &mut out),
        }
        out
    }

    /// What `relation` leaves of the values in `ranges`.
    fn left(&self, relation: Relation, ranges: &[Range<usize>]) -> Vec<i64> {
        let pieces =
            ranges.iter().map(|range| relation.apply(self.values, range.clone(), self.earlier));
        pieces.collect::<Vec<_>>().concat()
    }

    /// The plain way first, and then those that show promise.
    fn candidates(&self, effort: Effort) -> Vec<Steps> {
        let mut candidates = vec![Steps::default()];
        if effort == Effort::Fast
            || self.values.len() < 16
            || self.values.iter().all(|&value| value == self.values[0])
        {
            return candidates;
        }
        let (sample, most_relations, promise) = match effort {
            Effort::Fast | Effort::Quick => (stretches(self.values.len(), 4, 192), 1, 0.92),
            Effort::Thorough => (stretches(self.values.len(), 16, 256), 3, 1.05),
        };
        let plain = self.left(Relation::None, &sample);
        let bar = promise * rough_bits(&plain);
        if !effort.is_thorough() && bar < NEGLIGIBLE_BITS {
            return candidates;
        }
        let rated = self
            .relations(effort)
            .map(|relation| (rough_bits(&self.left(relation, &sample)), relation));
        let mut rated: Vec<(f32, Relation)> = rated.filter(|&(bits, _)| bits < bar).collect();
        rated.sort_by(|a, b| a.0.total_cmp(&b.0));
        let relations = rated.into_iter().take(most_relations).map(|(_, relation)| relation);
        candidates.extend(relations.map(|relation| Steps { relation, is_ranked: false }));

        // The value coder takes differences itself, but not beyond 32 bits.
        if plain.iter().any(|value| value.abs_diff(plain[0]) > u32::MAX.into()) {
            candidates.push(Steps { relation: Relation::Period(1), is_ranked: false });
        }
        if has_gaps(self.left(Relation::None, &stretches(self.values.len(), 16, 256)), effort) {
            candidates.push(Steps { relation: Relation::None, is_ranked: true });
        }
        candidates
    }

    fn relations(&self, effort: Effort) -> impl Iterator<Item = Relation> {
        let count = self.earlier.columns.len();
        let near = count.saturating_sub(NEAR_COLUMNS)..count;
        let keys = near.clone().filter(|&column| is_key(&self.earlier.columns[column]));
        near.map(Relation::Column)
            .chain(keys.map(Relation::SameKey))
            .chain(period(self.values, effort).map(Relation::Period))
    }
}

/// Up to `count` stretches of `len` places, each in the middle of its share of `0..total`.
fn stretches(total: usize, count: usize, len: usize) -> Vec<Range<usize>> {
    if total <= count * len {
        return std::iter::once(0..total).collect();
    }
    let share = total / count;
    (0..count).map(|at| at * share + (share - len) / 2).map(|start| start..start + len).collect()
}

/// Whether the column keeps changing among a few values, as the name of a sensor does.
fn is_key(column: &[i64]) -> bool {
    let mut some = column[column.len() / 2..].iter().take(256).copied().collect::<Vec<_>>();
    let changes = some.chunk_by(i64::eq).count();
    some.sort_unstable();
    some.dedup();
    changes > 4 * some.len()
}

/// Whether `sample` has few distinct values, with unused ones between most of them.
fn has_gaps(mut sample: Vec<i64>, effort: Effort) -> bool {
    // Between rare values a gap may well be chance.
    let least_count = if !effort.is_thorough() { 3 } else { 1 };
    sample.sort_unstable();
    let factor = common_factor(&sample, sample[0]).unwrap_or(1).cast_unsigned();
    let distinct: Vec<&[i64]> = sample.chunk_by(i64::eq).collect();
    let is_gap = |[low, high]: &&[&[i64]; 2]| {
        low.len().min(high.len()) >= least_count && low[0].abs_diff(high[0]) > factor
    };
    let gaps = distinct.array_windows().filter(is_gap).count();
    distinct.len() > 2 && 4 * distinct.len() < 3 * sample.len() && 4 * gaps > distinct.len()
}
