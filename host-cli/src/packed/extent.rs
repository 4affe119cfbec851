//! Choosing each column's scale and start, so that all fit one sample type with nothing rounded.

use std::ops::RangeInclusive;

use hufflet::packed::{SampleType, Unit};
use hufflet_archive::cell::Exact;
use hufflet_common::packed::Column;

/// Numbers that all lie above this may be a clock, and are counted from a start if they must be.
const FAR_FROM_ZERO: i128 = u16::MAX as i128;

/// One value in so many may be finer than the others, as when a program writes tiny ones with an exponent.
const RARE: u64 = 200;

/// What a column has held so far.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// The least and the greatest value.
    ends: Option<(Exact, Exact)>,
    /// The most places that a value needs, and that one is written with.
    needed: u8,
    written: u8,
    /// How many values are written with each number of places.
    counts: [u64; Unit::MAX_SCALE as usize + 1],
}

impl Extent {
    pub fn add(&mut self, value: Exact) {
        let (least, greatest) = self.ends.get_or_insert((value, value));
        let finest = value.finest();
        if finest < least.finest() {
            *least = value;
        } else if finest > greatest.finest() {
            *greatest = value;
        }
        self.written = self.written.max(value.places);
        if value.places > self.needed {
            self.needed = self.needed.max(value.decimal().places() as u8);
        }
        self.counts[usize::from(value.places)] += 1;
    }

    pub fn has_places(&self) -> bool {
        self.needed > 0
    }

    /// If all but a few values have fewer places than it needs: the extent of the values cut off
    /// there, and that of what is cut off.
    pub fn split(&self) -> Option<(Self, Self)> {
        let rare = self.counts.iter().sum::<u64>().div_ceil(RARE);
        let is_usual =
            |&places: &u8| self.counts[usize::from(places) + 1..].iter().sum::<u64>() <= rare;
        let places = (1..self.needed)
            .find(is_usual)
            .filter(|&places| self.counts[usize::from(places)] > rare)?;
        let step = Exact { integer: 1, places };
        let rest = Some((Exact { integer: -1, places }, step));
        let coarse = Self { needed: places, written: places, ..*self };
        Some((coarse, Self { ends: rest, written: self.needed, ..*self }))
    }

    fn at(&self, scale: u8) -> (i128, i128) {
        let unit = 10i128.pow((Unit::MAX_SCALE - scale).into());
        self.ends
            .map_or((0, 0), |(least, greatest)| (least.finest() / unit, greatest.finest() / unit))
    }

    /// `column` with a scale and a start at which it lies in `range`.
    fn fit(&self, column: &Column, range: &RangeInclusive<i64>, may_shift: bool) -> Option<Column> {
        let (floor, ceiling) = (i128::from(*range.start()), i128::from(*range.end()));
        let is_time = column.time.is_some();
        // Whole numbers stay as they are, even if they are written as `7.0`.
        let scales =
            [if is_time || self.needed == 0 { self.needed } else { self.written }, self.needed];
        let unshifted = |scale: u8| {
            let (least, greatest) = self.at(scale);
            (!is_time && floor <= least && greatest <= ceiling).then_some((scale, 0))
        };
        let shifted = |scale: u8| {
            let (least, greatest) = self.at(scale);
            let start = if greatest - least <= ceiling { least } else { least - floor };
            let is_clock = is_time || (may_shift && least > FAR_FROM_ZERO);
            let fits = is_clock && greatest - start <= ceiling && i64::try_from(greatest).is_ok();
            Some((scale, i64::try_from(start).ok().filter(|_| fits)?))
        };
        let (scale, start) = scales
            .into_iter()
            .find_map(unshifted)
            .or_else(|| scales.into_iter().find_map(shifted))?;
        let time = column.time.clone().map(|(pattern, _)| (pattern, self.written));
        Some(Column { name: column.name.clone(), scale, start, time })
    }

    /// Says why `column`, which is at `place`, does not fit. It follows the value that was too much.
    pub fn misfit(&self, column: &Column, place: usize, wanted: Option<SampleType>) -> String {
        let title = column.title(place);
        if let Some(wanted) = wanted {
            let (least, greatest) = wanted.range().into_inner();
            let scaled =
                if self.needed > 0 { format!(" at scale {}", self.needed) } else { String::new() };
            return format!(
                "is out of range for {wanted} ({least} to {greatest}) in {title}{scaled}; \
                 use a wider --type, or keep the whole file with `hufflet compress`"
            );
        }
        let (least, greatest) = self.ends.unwrap_or((Exact::whole(0), Exact::whole(0)));
        let seconds = if column.time.is_some() { " seconds" } else { "" };
        let places =
            if self.needed > 0 { format!(" with {} places", self.needed) } else { String::new() };
        let rounding = if self.needed > 0 && column.time.is_none() {
            "round it with --decimals, "
        } else {
            ""
        };
        let is_alone = fit_all(&[*self], std::slice::from_ref(column), None).is_none();
        format!(
            "is out of range: no sample type holds {title}, from {least} to {greatest}{seconds}{places}{}, \
             and nothing is rounded; {rounding}pick other columns with --columns, or keep the whole file with `hufflet compress`",
            if is_alone { "" } else { ", beside the others" }
        )
    }
}

/// `columns` with scales and starts at which all their `extents` fit the `wanted` type, or any.
pub fn fit_all(
    extents: &[Extent],
    columns: &[Column],
    wanted: Option<SampleType>,
) -> Option<Vec<Column>> {
    let types =
        if wanted.is_some() { wanted.as_slice() } else { &[SampleType::I32, SampleType::U32] };
    let with = |may_shift: bool, sample_type: &SampleType| {
        let fit = |(extent, column): (&Extent, _)| {
            extent.fit(column, &sample_type.range(), may_shift && sample_type.bytes() == 4)
        };
        extents.iter().zip(columns).map(fit).collect()
    };
    [false, true]
        .into_iter()
        .find_map(|may_shift| types.iter().find_map(|known| with(may_shift, known)))
}
