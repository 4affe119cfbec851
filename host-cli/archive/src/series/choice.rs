//! Choosing how a series is coded: rough measures make a short list, and the value coder decides.

use std::borrow::Cow;
use std::ops::Range;

use super::earlier::Earlier;
use super::groups::Groups;
use super::linear::Linear;
use super::mix::Mix;
use super::numbering::{FEW, Way};
use super::period::period;
use super::relation::Relation;
use super::rough::{common_factor, hash, is_noise, middle, rough_bits, stretches};
use super::step::Step;
use super::tracker::Tracker;
use super::wrap::Wrap;
use crate::effort::Effort;
use crate::wire;

/// A series that takes fewer bits a value is not worth a search in a long input.
const NEGLIGIBLE_BITS: f32 = 0.05;
/// A tracker is so much quicker than linear prediction that it may take this much more for each value.
const SPEED_BITS: f32 = 0.02;
/// The most values that share the weights of linear prediction.
const STRETCH: usize = 4096;
/// Fewer values are coded whole in each way, since a sample would be no shorter.
const SHORT: usize = 600;
/// About what a step's own fields take.
const STEP_BITS: f32 = 100.0;
/// Groups rule out all relations, so they may leave at most this share of the bits.
const GROUPS_LEAVE: f32 = 0.8;
/// A wrap costs little, and only has to gain more than chance does.
const WRAP_LEAVES: f32 = 0.97;
/// In haste a relation has to gain clearly. A thorough search allows for the rough measure's error.
const RELATION_LEAVES: f32 = 0.92;
const RELATION_MAY_LEAVE: f32 = 1.05;

/// Appends the smallest coding of `values` that is found.
pub fn encode(values: &[i64], earlier: &Earlier<'_>, effort: Effort, out: &mut Vec<u8>) {
    let series = Series {
        head: Vec::new(),
        is_grouped: false,
        values: values.into(),
        earlier: *earlier,
        effort,
    };
    let is_constant = || values.iter().all(|&value| value == values[0]);
    if effort == Effort::Fast || values.len() < FEW || is_constant() {
        return out.extend(series.plainly());
    }
    let grouped = series.grouping().map(|step| series.after(&step));
    let stepped = series.stepped();
    let mut candidates: Vec<Candidate<'_>> = Vec::new();
    for series in std::iter::once(&series).chain(&grouped).chain(&stepped) {
        candidates.extend(series.finishes().into_iter().map(|finish| (series, finish)));
    }
    // A short series has little to gain from a full training, and is soon coded in several ways.
    let training = if values.len() < SHORT { Effort::Quick } else { effort };
    if candidates.len() > 1 && values.len() >= SHORT {
        candidates = front_runners(candidates, values.len(), effort);
    } else if candidates.len() > 1 && effort < Effort::Best {
        drop_the_hopeless(&mut candidates);
    }
    let whole = stretches(values.len(), 1, values.len());
    let coded = |(series, finish): Candidate<'_>| {
        Some([&series.head[..], &series.encode(finish, &whole, training)?].concat())
    };
    let best = candidates.into_iter().filter_map(coded).min_by_key(Vec::len);
    out.extend(best.unwrap_or_else(|| series.plainly()));
}

type Candidate<'a> = (&'a Series<'a>, Finish);

/// Spares the training of those that the rough measure puts far behind. It cannot judge ranks and patterns.
fn drop_the_hopeless(candidates: &mut Vec<Candidate<'_>>) {
    const MARGIN_BITS: f32 = 0.15;
    let rough = |(series, finish): &Candidate<'_>| {
        let len = series.values.len();
        let left = series.left(finish.relation, &stretches(len, 1, len));
        rough_bits(&left) + (8 * series.head.len()) as f32 / len as f32
    };
    let bits = Vec::from_iter(candidates.iter().map(rough));
    let bar = bits.iter().copied().fold(f32::MAX, f32::min) + MARGIN_BITS;
    let mut bits = bits.into_iter();
    candidates.retain(|(_, finish)| bits.next() <= Some(bar) || finish.way != Way::Linear);
}

/// The best of `candidates` for `len` values by a hasty coding, and at the best effort those near it.
fn front_runners<'a>(
    candidates: Vec<Candidate<'a>>,
    len: usize,
    effort: Effort,
) -> Vec<Candidate<'a>> {
    let is_noise = candidates.iter().all(|(series, _)| is_noise(&series.values));
    let (sample, haste, most) = match effort {
        Effort::Best => (stretches(len, 1, len), Effort::Quick, 3),
        Effort::Thorough if !is_noise => (stretches(len, 4, 2 * STRETCH), Effort::Quick, 1),
        _ => (stretches(len, 4, 1024), Effort::Fast, 1),
    };
    let share = sample.iter().map(Range::len).sum::<usize>() as f32 / len as f32;
    let rate = |(series, finish): Candidate<'a>| {
        let head = (series.head.len() as f32 * share) as usize;
        Some((head + series.encode(finish, &sample, haste)?.len(), (series, finish)))
    };
    let mut rated: Vec<_> = candidates.into_iter().filter_map(rate).collect();
    rated.sort_by_key(|&(size, _)| size);
    let least = rated.first().map_or(0, |&(size, _)| size);
    let is_near = |(place, (size, candidate)): (usize, (usize, Candidate<'a>))| {
        // Patterns take long to learn, so a sample makes them look worse than they are.
        let may_catch_up =
            effort.is_thorough() && candidate.1.way == Way::Pattern && size <= least + least / 3;
        (may_catch_up || (place < most && size <= least + least / 32)).then_some(candidate)
    };
    rated.into_iter().enumerate().filter_map(is_near).collect()
}

/// What follows the steps.
#[derive(Clone, Copy, Default)]
struct Finish {
    relation: Relation,
    way: Way,
}

struct Series<'a> {
    /// The steps so far, and what they have left.
    head: Vec<u8>,
    values: Cow<'a, [i64]>,
    is_grouped: bool,
    earlier: Earlier<'a>,
    effort: Effort,
}

impl Series<'_> {
    fn plainly(&self) -> Vec<u8> {
        let whole = stretches(self.values.len(), 1, self.values.len());
        self.encode(Finish::default(), &whole, self.effort).expect("the plain way takes any values")
    }

    fn encode(&self, finish: Finish, ranges: &[Range<usize>], effort: Effort) -> Option<Vec<u8>> {
        let mut out = Vec::new();
        wire::put(&finish.relation, &mut out);
        let left = match ranges {
            [range] if finish.relation == Relation::None => Cow::from(&self.values[range.clone()]),
            _ => self.left(finish.relation, ranges).into(),
        };
        finish.way.encode(&left, effort, &mut out).map(|()| out)
    }

    /// What `relation` leaves of the values in `ranges`.
    fn left(&self, relation: Relation, ranges: &[Range<usize>]) -> Vec<i64> {
        let piece =
            |range: &Range<usize>| relation.apply(&self.values, range.clone(), &self.earlier);
        match ranges {
            [only] => piece(only),
            _ => ranges.iter().map(piece).collect::<Vec<_>>().concat(),
        }
    }

    /// The stretches that rough measures look at.
    fn sample(&self) -> Vec<Range<usize>> {
        match self.effort {
            Effort::Thorough | Effort::Best => stretches(self.values.len(), 16, 256),
            _ => stretches(self.values.len(), 4, 192),
        }
    }

    /// One stretch, for measures that need a run-up.
    fn middle(&self) -> Range<usize> {
        let len = if self.effort.is_thorough() { STRETCH } else { STRETCH / 4 };
        stretches(self.values.len(), 1, len).remove(0)
    }

    fn after(&self, step: &Step) -> Self {
        let mut head = self.head.clone();
        step.put(&mut head);
        let is_in_rows = matches!(step, Step::Wrapped(_) | Step::Mix(_));
        Self {
            head,
            values: step.apply(&self.values, &self.earlier).into(),
            is_grouped: matches!(step, Step::Grouped(_)),
            earlier: if is_in_rows { self.earlier } else { Earlier::default() },
            effort: self.effort,
        }
    }

    /// The series after each of the steps that show promise, if any does.
    fn stepped(&self) -> Option<Self> {
        let mut stepped: Option<Self> = None;
        for promising in [Self::wrapping, Self::mix, Self::slope, Self::prediction] {
            let series = stepped.as_ref().unwrap_or(self);
            stepped = promising(series).map(|step| series.after(&step)).or(stepped);
        }
        stepped
    }

    fn grouping(&self) -> Option<Step> {
        let bar = GROUPS_LEAVE * rough_bits(&self.values[self.middle()]);
        let rated = |column: usize| {
            let left =
                Groups { column, wrap: None }.apply(&self.values, self.middle(), &self.earlier);
            Some((rough_bits(&left?), column))
        };
        let promising = self.earlier.keys().filter_map(rated).filter(|&(bits, _)| bits < bar);
        let (_, column) = promising.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Step::Grouped(Groups { column, wrap: Wrap::of(&self.values) }))
    }

    fn wrapping(&self) -> Option<Step> {
        let sample = self.left(Relation::None, &self.sample());
        let promises =
            |wrap: &Wrap| rough_bits(&wrap.apply(&sample)) < WRAP_LEAVES * rough_bits(&sample);
        Wrap::of(&sample).filter(promises)?;
        Wrap::of(&self.values).filter(promises).map(Step::Wrapped)
    }

    fn mix(&self) -> Option<Step> {
        let sample = self.sample();
        let plain = rough_bits(&self.left(Relation::None, &sample));
        let is_worth_a_fit = plain * self.values.len() as f32 > 8.0 * STEP_BITS;
        let mix = is_worth_a_fit.then(|| Mix::fit(&self.values, &sample, &self.earlier))??;
        let left = sample.into_iter().map(|range| mix.apply(&self.values, range, &self.earlier));
        let left = left.collect::<Option<Vec<_>>>()?.concat();
        (rough_bits(&left) < plain - 2.0 * NEGLIGIBLE_BITS).then_some(Step::Mix(mix))
    }

    fn slope(&self) -> Option<Step> {
        let pairs = self.sample().into_iter().flat_map(|range| self.values[range].array_windows());
        let changes: Vec<i64> = pairs.map(|[last, value]| value.wrapping_sub(*last)).collect();
        let slope = middle(&changes);
        let near =
            changes.iter().filter(|change| change.abs_diff(slope) < slope.unsigned_abs() / 2);
        let is_exact = changes.iter().all(|&change| change == slope);
        (10 * near.count() > 9 * changes.len() && !is_exact).then_some(Step::Slope(slope))
    }

    fn prediction(&self) -> Option<Step> {
        let total = self.values.len();
        let saved_bits = |sample: &[Range<usize>], stretch: usize| {
            let saved = |range: &Range<usize>| {
                let values = &self.values[range.clone()];
                let linear = Linear::fit(values, stretch)?;
                let left = rough_bits(&linear.apply(values)) + linear.bits() / values.len() as f32;
                Some(rough_bits(values) - left)
            };
            sample.iter().filter_map(saved).sum::<f32>() / sample.len() as f32
        };
        // A first look is brief, since most series gain nothing.
        let (pieces, bar) = match self.effort.is_thorough() {
            true => (4, STEP_BITS / total as f32),
            false => (1, NEGLIGIBLE_BITS),
        };
        if saved_bits(&stretches(total, pieces, STRETCH / 4), STRETCH) <= bar {
            return None;
        }
        let sample = stretches(total, pieces, STRETCH);
        let rated = [STRETCH, STRETCH / 4, STRETCH / 8]
            .map(|stretch| (saved_bits(&sample, stretch), stretch));
        let (saved, stretch) = rated.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let handicap = if self.effort == Effort::Best { 0.0 } else { SPEED_BITS };
        match self.tracker(&sample) {
            Some((bits, tracker)) if bits > NEGLIGIBLE_BITS.max(saved - handicap) => {
                Some(Step::Tracker(tracker))
            }
            _ if saved > NEGLIGIBLE_BITS => Linear::fit(&self.values, stretch).map(Step::Linear),
            _ => None,
        }
    }

    /// The bits that the best tracker for `sample` saves on each value, and that tracker.
    fn tracker(&self, sample: &[Range<usize>]) -> Option<(f32, Tracker)> {
        let tracker = Tracker::fit(&self.values, sample)?;
        let saved = |range: &Range<usize>| {
            let values = &self.values[range.clone()];
            rough_bits(values) - rough_bits(&tracker.starting_at(values[0]).apply(values))
        };
        Some((sample.iter().map(saved).sum::<f32>() / sample.len() as f32, tracker))
    }

    /// The plain way first, and then those that show promise.
    fn finishes(&self) -> Vec<Finish> {
        let mut finishes = vec![Finish::default()];
        let (most_relations, promise) = match self.effort.is_thorough() {
            true => (3, RELATION_MAY_LEAVE),
            false => (1, RELATION_LEAVES),
        };
        let sample = self.sample();
        let plain = self.left(Relation::None, &sample);
        let least_gain = if self.effort.is_thorough() { 0.0 } else { 2.0 * NEGLIGIBLE_BITS };
        let bar = promise * rough_bits(&plain) - least_gain;
        if bar < 0.0 {
            return finishes;
        }
        let rate = |relation| (rough_bits(&self.left(relation, &sample)), relation);
        let mut rated: Vec<_> =
            self.relations().map(rate).filter(|&(bits, _)| bits < bar).collect();
        rated.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut relations: Vec<_> =
            rated.iter().take(most_relations).map(|rated| rated.1).collect();
        // The value coder takes differences itself, but not beyond 32 bits.
        if plain.iter().any(|value| value.abs_diff(plain[0]) > u32::MAX.into()) {
            relations.push(Relation::Period(1));
        }
        finishes
            .extend(relations.into_iter().map(|relation| Finish { relation, way: Way::Linear }));

        let sample = self.left(Relation::None, &stretches(self.values.len(), 16, 256));
        // Counters and checksums within frames change in cycles, though only in some of the groups.
        let ways = [
            (Way::Pattern, self.is_grouped || has_patterns(&sample)),
            (Way::Rank, has_gaps(sample, self.effort)),
        ];
        let ways = ways.into_iter().filter(|&(_, may_suit)| may_suit);
        finishes.extend(ways.map(|(way, _)| Finish { relation: Relation::None, way }));
        finishes
    }

    fn relations(&self) -> impl Iterator<Item = Relation> {
        let columns = self.earlier.near().map(Relation::Column);
        let keys = self.earlier.keys().map(Relation::SameKey);
        columns.chain(keys).chain(period(&self.values, self.effort).map(Relation::Period))
    }
}

/// Whether `sample` has few distinct values, with unused ones between most of them.
fn has_gaps(mut sample: Vec<i64>, effort: Effort) -> bool {
    // Between rare values a gap may well be chance.
    let least_count = if effort.is_thorough() { 1 } else { 3 };
    sort(&mut sample);
    let factor = common_factor(&sample, sample[0]).unwrap_or(1).cast_unsigned();
    let distinct: Vec<&[i64]> = sample.chunk_by(i64::eq).collect();
    let are_common = |[low, high]: &&[&[i64]; 2]| low.len().min(high.len()) >= least_count;
    let pairs = distinct.array_windows().filter(are_common);
    let gaps = pairs.clone().filter(|[low, high]| low[0].abs_diff(high[0]) > factor).count();
    // A converter with many levels has few common ones in a sample, but those all lie apart.
    let are_many = 4 * gaps > distinct.len() || (gaps >= 32 && 8 * gaps > 7 * pairs.count());
    distinct.len() > 2 && 4 * distinct.len() < 3 * sample.len() && are_many
}

/// Sorts by counting if the `values` lie close together, which takes a tenth of the time.
fn sort(mut values: &mut [i64]) {
    let least = values.iter().copied().min().unwrap_or(0);
    if values.iter().any(|value| value.abs_diff(least) >= values.len() as u64) {
        return values.sort_unstable();
    }
    let mut counts = vec![0; values.len()];
    values.iter().for_each(|value| counts[value.abs_diff(least) as usize] += 1);
    for (above, count) in counts.into_iter().enumerate().filter(|&(_, count)| count > 0) {
        let same;
        (same, values) = values.split_at_mut(count);
        same.fill(least + above as i64);
    }
}

/// Whether a change mostly goes to the value that last followed the two before it.
fn has_patterns(sample: &[i64]) -> bool {
    const SLOT_BITS: u32 = 11;
    let mut followers = [i64::MIN; 1 << SLOT_BITS];
    let (mut changes, mut foreseen) = (0, 0);
    for &[first, second, value] in sample.array_windows().filter(|[_, last, value]| last != value) {
        let slot = &mut followers[hash(first.rotate_left(24) ^ second, SLOT_BITS)];
        changes += 1;
        foreseen += usize::from(std::mem::replace(slot, value) == value && first != value);
    }
    changes >= 32 && 4 * foreseen > changes
}
