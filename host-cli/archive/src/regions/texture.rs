//! Telling where one array, table or text ends and the next begins, with no knowledge of any format.
//!
//! A window's *texture* is how much its bytes differ from those a few places before. Neighbours are
//! joined, the most alike first, until all that are left differ clearly.

use std::ops::Range;

use crate::records::unlikeness;

/// Bytes are held against those so far back, and against those a record back.
const LAGS: [usize; 7] = [1, 2, 3, 4, 6, 12, 16];
const MOST_RECORD_LENS: usize = 5;
/// At this lag each place is measured by itself, which tells types and alignments apart.
const LANES: usize = 8;
const TEXT: usize = LANES;
const FIRST_LAG: usize = LANES + 1;
const FIRST_RECORD: usize = FIRST_LAG + LAGS.len();

/// So many bytes of each window are looked at.
const LOOK: usize = 256;
const LEAST_WINDOW: usize = 1024;
const MOST_WINDOWS: usize = 1024;
/// Each region takes a search of its own.
const MOST_REGIONS: usize = 48;
/// Textures whose squared distance is below this belong to one signal as it grows louder or softer.
const DRIFT: f32 = 4.0;
/// Beyond that, the distance times the bytes that it concerns must reach this.
const WORTH_A_REGION: f32 = 60_000.0;

/// About in bits a byte.
type Texture = [f32; FIRST_RECORD + MOST_RECORD_LENS];

struct Segment {
    range: Range<usize>,
    /// Boxed, since each join moves all the later segments.
    texture: Box<Texture>,
}

/// The regions of `bytes`, whose records may have these lengths.
pub fn find(bytes: &[u8], record_lens: &[usize]) -> Vec<Range<usize>> {
    let long = record_lens.iter().copied().filter(|&len| len > LANES).take(MOST_RECORD_LENS);
    let lags = Vec::from_iter(LAGS.into_iter().chain(long));
    let window = LEAST_WINDOW.max(bytes.len() / MOST_WINDOWS).next_multiple_of(LANES);
    let segment = |start: usize| {
        let range = start..bytes.len().min(start + window);
        let look = range.end.saturating_sub(LOOK).max(start) / LANES * LANES..range.end;
        Segment { texture: texture(bytes, look, &lags).into(), range }
    };
    let mut segments = Vec::from_iter((0..bytes.len()).step_by(window).map(segment));

    let mut costs =
        Vec::from_iter(segments.array_windows().map(|[one, next]| one.cost_of_joining(next)));
    while let Some((at, &cost)) = costs.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1))
        && (cost < WORTH_A_REGION || segments.len() > MOST_REGIONS)
    {
        let next = segments.remove(at + 1);
        segments[at].join(&next);
        costs.remove(at);
        for pair in at.saturating_sub(1)..costs.len().min(at + 1) {
            costs[pair] = segments[pair].cost_of_joining(&segments[pair + 1]);
        }
    }
    segments.dedup_by(|next, one| {
        one.has_the_records_of(next, lags.len()).then(|| one.join(next)).is_some()
    });

    let borders =
        segments.array_windows().map(|[one, next]| border(bytes, one, next, window, &lags));
    let ends = Vec::from_iter([0].into_iter().chain(borders).chain([bytes.len()]));
    ends.array_windows().map(|&[start, end]| start..end).filter(|range| !range.is_empty()).collect()
}

impl Segment {
    fn cost_of_joining(&self, next: &Self) -> f32 {
        let (own, other) = (self.range.len() as f32, next.range.len() as f32);
        let distance = distance(&self.texture, &next.texture);
        // A trifle of the drift counts, so that the most alike are still joined first.
        own * other / (own + other) * (distance - DRIFT).max(distance / 1000.0)
    }

    fn join(&mut self, next: &Self) {
        self.range.end = next.range.end;
        let share = next.range.len() as f32 / self.range.len() as f32;
        for (own, other) in self.texture.iter_mut().zip(*next.texture) {
            *own += share * (other - *own);
        }
    }

    /// Whether both are plainly records of one length, however much their values differ.
    fn has_the_records_of(&self, other: &Self, lags: usize) -> bool {
        let suits = |Self { texture, .. }: &Self, record: usize| {
            let as_array = texture[..LANES].iter().sum::<f32>() / LANES as f32;
            let as_array = texture[FIRST_LAG..][..4].iter().copied().fold(as_array, f32::min);
            let best = texture[FIRST_LAG..][..lags].iter().copied().fold(f32::MAX, f32::min);
            texture[record] < 0.85 * as_array && texture[record] < 1.15 * best + 0.05
        };
        (FIRST_RECORD..FIRST_LAG + lags).any(|record| suits(self, record) && suits(other, record))
    }
}

fn distance(one: &Texture, other: &Texture) -> f32 {
    one.iter().zip(other).map(|(one, other)| (one - other) * (one - other)).sum()
}

/// That of the bytes in `range`, which starts at a multiple of [`LANES`].
fn texture(bytes: &[u8], range: Range<usize>, lags: &[usize]) -> Texture {
    let own = &bytes[range.clone()];
    let before = |lag: usize| {
        &bytes[range.start.checked_sub(lag).unwrap_or(range.start + lag).min(bytes.len())..]
    };
    let in_bits = |sum: u16, count: usize| f32::from(sum) / 4.0 / count.max(1) as f32;
    let mut texture = Texture::default();

    let mut lanes = [0; LANES];
    for (own, before) in own.as_chunks::<LANES>().0.iter().zip(before(LANES).as_chunks::<LANES>().0)
    {
        (0..LANES).for_each(|lane| lanes[lane] += unlikeness(before[lane], own[lane]));
    }
    texture[..LANES].copy_from_slice(&lanes.map(|sum| in_bits(sum, own.len() / LANES)));
    let is_text =
        own.iter().fold(true, |all, byte| all & matches!(byte, b'\t'..=b'\r' | b' '..=b'~'));
    texture[TEXT] = if is_text { 8.0 } else { 0.0 };
    for (bits, &lag) in texture[FIRST_LAG..].iter_mut().zip(lags) {
        *bits = in_bits(
            own.iter().zip(before(lag)).map(|(&byte, &like)| unlikeness(like, byte)).sum(),
            own.len(),
        );
    }
    texture
}

/// Where within a `window` of the border between two segments the bytes turn from one to the other.
fn border(bytes: &[u8], one: &Segment, next: &Segment, window: usize, lags: &[usize]) -> usize {
    const STEP: usize = 32;
    let rough = one.range.end;
    let start = rough - window.min(one.range.len() / 2) / STEP * STEP;
    let end = rough + window.min(next.range.len() / 2);
    let mut lead = 0.0;
    let leads = (start..end.saturating_sub(STEP)).step_by(STEP).map(|at| {
        let own = texture(bytes, at..at + STEP, lags);
        lead += distance(&own, &next.texture) - distance(&own, &one.texture);
        (lead, at + STEP)
    });
    [(0.0, start)]
        .into_iter()
        .chain(leads)
        .max_by(|a: &(f32, _), b| a.0.total_cmp(&b.0))
        .map_or(rough, |it| it.1)
}
