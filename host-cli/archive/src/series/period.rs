//! Finding the distance at which a series repeats itself.

use super::rough::size_bits;
use crate::effort::Effort;

/// The distance beyond 1 at which changes most resemble each other.
pub fn period(values: &[i64], effort: Effort) -> Option<usize> {
    // Even the quick search reaches a day of minutes.
    let (most, shortlisted, checks) = match effort {
        Effort::Fast | Effort::Quick => (1500, 16, 64),
        Effort::Thorough | Effort::Best => (8192, 128, 256),
    };
    let search = Search { values, most: most.min(values.len() / 3) };
    let shortlisted = shortlisted.min(4 + search.most / 16);
    let places = search.places(checks);
    let rated =
        search.shortlist(shortlisted)?.map(|period| (search.misfit(period, &places), period));
    let (least, best) = rated.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))?;

    // Multiples of a period fit as well, but for chance, and take longer to start.
    let mut divisors = (2..=best).filter(|&divisor| best.is_multiple_of(divisor));
    divisors.find(|&divisor| search.misfit(divisor, &places) <= least + 0.4 * places.len() as f32)
}

struct Search<'a> {
    values: &'a [i64],
    /// The longest period.
    most: usize,
}

impl Search<'_> {
    fn change(&self, at: usize) -> i64 {
        self.values[at].wrapping_sub(self.values[at - 1])
    }

    /// Up to `count` places with a change. Where nothing changes, every distance looks right.
    fn places(&self, count: usize) -> Vec<usize> {
        let len = self.values.len();
        let starts = (self.most + 1..len).step_by((len - self.most) / count + 1);
        starts.filter_map(|start| (start..len).take(64).find(|&at| self.change(at) != 0)).collect()
    }

    /// About the bits that the changes at `places` take, given those a `period` earlier.
    fn misfit(&self, period: usize, places: &[usize]) -> f32 {
        let bits =
            |&at: &usize| size_bits(self.change(at).wrapping_sub(self.change(at - period)) as f32);
        places.iter().map(bits).sum()
    }

    /// The `count` periods that fit best at a dozen places.
    fn shortlist(&self, count: usize) -> Option<impl Iterator<Item = usize>> {
        let mut misfits = vec![0.0; self.most.checked_sub(1)?];
        for at in self.places(12) {
            // All periods at once, the longest first, and in 32 bits: so the loop vectorises.
            let change = self.change(at);
            let earlier = self.values[at - self.most - 1..].array_windows();
            for (misfit, &[before, value]) in misfits.iter_mut().zip(earlier) {
                *misfit += size_bits(change.wrapping_sub(value.wrapping_sub(before)) as i32 as f32);
            }
        }
        // Positive floats sort as their bits do.
        let mut rated: Vec<(u32, usize)> =
            misfits.into_iter().rev().map(f32::to_bits).zip(2..).collect();
        let count = count.min(rated.len());
        rated.select_nth_unstable(count.checked_sub(1)?);
        Some(rated.into_iter().take(count).map(|(_, period)| period))
    }
}
