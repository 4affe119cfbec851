//! Predicting a value from a weighted sum of other columns, as one lead of an ECG follows from two.

use std::ops::Range;

use serde::Serialize;

use super::earlier::Earlier;
use super::rough::dot;
use crate::error::Fault;
use crate::wire;

const MAX_TERMS: usize = 8;
/// Weights are in units of `2^-WEIGHT_BITS`.
const WEIGHT_BITS: u32 = 12;
/// A column has to take away this much of the variance that is left: a twentieth of a bit.
const LEAST_GAIN: f32 = 0.07;

/// For each term, how far back its column is, and its weight.
#[derive(Serialize)]
pub struct Mix(Vec<(usize, i64)>);

impl Mix {
    pub fn take(bytes: &mut &[u8]) -> Result<Self, Fault> {
        wire::take_list(bytes, &mut { MAX_TERMS }).map(Self)
    }

    pub fn distances(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|&(distance, _)| distance)
    }

    /// Least squares on the changes in `sample`, with the most useful column added each time.
    pub fn fit(values: &[i64], sample: &[Range<usize>], earlier: &Earlier<'_>) -> Option<Self> {
        let distances: Vec<usize> = earlier.alongside(values.len()).collect();
        let others =
            distances.iter().map(|&distance| Some(changes(earlier.back(distance)?, sample)));
        let others: Vec<Vec<f32>> = others.collect::<Option<_>>()?;
        let mut unexplained = Vector::new(changes(|at| values[at], sample));
        let mut others: Vec<Vector> = others.into_iter().map(Vector::new).collect();
        let mut chosen = Vec::new();
        while chosen.len() < MAX_TERMS / 2 {
            let gains = others.iter().map(|other| other.explains(&unexplained));
            let Some((best, _)) = (gains.enumerate().filter(|&(_, gain)| gain > LEAST_GAIN))
                .max_by(|a, b| a.1.total_cmp(&b.1))
            else {
                break;
            };
            let mut taken = std::mem::take(&mut others[best]);
            taken.weights[chosen.len()] = 1.0;
            others.iter_mut().for_each(|other| other.remove(&taken));
            unexplained.remove(&taken);
            chosen.push(distances[best]);
        }
        let weights = unexplained.weights.map(|weight| in_units(-weight));
        (!chosen.is_empty()).then(|| Self(chosen.into_iter().zip(weights).collect()))
    }

    /// What is left of `values[range]`.
    pub fn apply(
        &self,
        values: &[i64],
        range: Range<usize>,
        earlier: &Earlier<'_>,
    ) -> Option<Vec<i64>> {
        let predicted = self.predict(range.clone(), earlier)?;
        Some(
            predicted.zip(&values[range]).map(|(guess, value)| value.wrapping_sub(guess)).collect(),
        )
    }

    pub fn restore(&self, values: &mut [i64], earlier: &Earlier<'_>) -> Option<()> {
        for (guess, value) in self.predict(0..values.len(), earlier)?.zip(values) {
            *value = value.wrapping_add(guess);
        }
        Some(())
    }

    fn predict(
        &self,
        range: Range<usize>,
        earlier: &Earlier<'_>,
    ) -> Option<impl Iterator<Item = i64> + use<>> {
        let mut sums = vec![1i64 << (WEIGHT_BITS - 1); range.len()];
        for &(distance, weight) in &self.0 {
            for (sum, other) in sums.iter_mut().zip(range.clone().map(earlier.back(distance)?)) {
                *sum = sum.wrapping_add(other.wrapping_mul(weight));
            }
        }
        Some(sums.into_iter().map(|sum| sum >> WEIGHT_BITS))
    }
}

/// A weight that is nearly a multiple of a half is most likely just that.
fn in_units(weight: f32) -> i64 {
    let round = (2.0 * weight).round() / 2.0;
    let weight = if round != 0.0 && (weight - round).abs() < 0.015 { round } else { weight };
    (weight * (1 << WEIGHT_BITS) as f32).round() as i64
}

/// The changes of a column within `sample`, less their mean.
fn changes(column: impl Fn(usize) -> i64, sample: &[Range<usize>]) -> Vec<f32> {
    let mut changes = Vec::new();
    for range in sample {
        changes
            .extend(range.clone().skip(1).map(|at| column(at).wrapping_sub(column(at - 1)) as f32));
    }
    let mean = changes.iter().sum::<f32>() / changes.len() as f32;
    changes.iter_mut().for_each(|change| *change -= mean);
    changes
}

/// A column's changes, plus so much of those of each chosen column.
#[derive(Default)]
struct Vector {
    changes: Vec<f32>,
    weights: [f32; MAX_TERMS / 2],
    /// What is left below this is rounding error.
    least_energy: f32,
}

impl Vector {
    fn new(changes: Vec<f32>) -> Self {
        Self { least_energy: 1e-6 * dot(&changes, &changes), changes, ..Self::default() }
    }

    /// The share of the variance of `other` that this accounts for.
    fn explains(&self, other: &Self) -> f32 {
        let own = dot(&self.changes, &self.changes);
        let common = dot(&self.changes, &other.changes);
        let all = dot(&other.changes, &other.changes);
        if own > self.least_energy && all > other.least_energy {
            common / own * common / all
        } else {
            0.0
        }
    }

    /// Takes away all that goes with `other`.
    fn remove(&mut self, other: &Self) {
        let share = dot(&self.changes, &other.changes) / dot(&other.changes, &other.changes);
        let own = self.changes.iter_mut().zip(&other.changes);
        for (own, other) in own.chain(self.weights.iter_mut().zip(&other.weights)) {
            *own -= share * other;
        }
    }
}
