//! Choosing the grid and the styles of a column of numbers.

use crate::cell::{CellText, Decimal, Grid, Style, Written};
use crate::series::rough_bits;
use crate::tables::{Column, Kind, NearF32};

/// The finest scale at which 1 still fits 64 bits.
const FINEST_SCALE: u32 = 18;
/// An `f32` tells apart all numbers with fewer digits than this, and takes no fewer bits for them.
const F32_DIGITS: u8 = 8;
const F64_DIGITS: u32 = 15;
/// About what the error of a double near an `f32` takes.
const ERROR_BITS: f32 = 1.5;

/// A column for numbers like `cells`.
pub fn number_column<'a>(cells: &[&[u8]], point: u8) -> Column<'a> {
    let read = |&cell| Some((cell, Written::read(cell, point)?));
    let numbers: Vec<(&[u8], Written)> = cells.iter().filter_map(read).collect();
    let values: Vec<Decimal> = numbers.iter().map(|(_, written)| written.value.trimmed()).collect();
    let on_grids =
        grids(&values).into_iter().map(|grid| (grid_cost(grid, &values), Kind::Number(grid)));
    let near_f32 = near_f32(&values).map(|near| {
        let bits = cost(&values, |value| near.locate(value).map(|(value, _)| value));
        (bits + ERROR_BITS, Kind::NearF32(near))
    });
    let best = on_grids.chain(near_f32).min_by(|a, b| a.0.total_cmp(&b.0));
    let kind = best.map_or(Kind::Number(Grid::Fixed { scale: 0 }), |(_, kind)| kind);
    Column::new(kind, styles(numbers, point))
}

/// Pandas reads 17 digits, and counts a zero before the point as one of them.
fn near_f32(values: &[Decimal]) -> impl Iterator<Item = NearF32> {
    let is_double = values.iter().any(|value| value.digits() >= F64_DIGITS);
    [None, Some(16)].into_iter().filter(move |_| is_double).map(|places| NearF32 { places })
}

fn grids(values: &[Decimal]) -> Vec<Grid> {
    let mut places: Vec<u32> =
        values.iter().map(|value| value.places().min(FINEST_SCALE)).collect();
    places.sort_unstable();
    let mut scales: Vec<u8> = [100, 99, 95]
        .iter()
        .filter_map(|percent| places.get((places.len().max(1) - 1) * percent / 100))
        .map(|&scale| scale as u8)
        .collect();
    scales.dedup();
    let mut grids: Vec<Grid> = scales.iter().map(|&scale| Grid::Fixed { scale }).collect();

    let digits = values.iter().map(|value| value.digits()).max().unwrap_or(0) as u8;
    grids.push(Grid::Significant { digits });
    if digits >= F32_DIGITS {
        grids.extend([Grid::RoundedF32 { digits }, Grid::ShortestF32, Grid::WidenedF32]);
        grids.extend(scales.first().map(|&places| Grid::FixedF32 { places }));
    }
    if u32::from(digits) > F64_DIGITS {
        grids.extend([Grid::ShortestF64, Grid::RoundedF64 { digits }]);
    }
    grids
}

/// About the bits that each of `values` takes on `grid`.
fn grid_cost(grid: Grid, values: &[Decimal]) -> f32 {
    let locate = |value: Decimal| {
        grid.locate(value).filter(|&integer| {
            value.mantissa == 0 || grid.value(integer).map(Decimal::trimmed) == Some(value)
        })
    };
    // A fixed grid is faster, and has the benefit of the doubt.
    cost(values, locate) + if matches!(grid, Grid::Fixed { .. }) { 0.0 } else { 0.3 }
}

/// About the bits that each of `values` takes, as an integer if it has one and else as a word.
fn cost(values: &[Decimal], locate: impl Fn(Decimal) -> Option<i64>) -> f32 {
    let mut integers = Vec::new();
    let mut word_bits = 0;
    for (seen, &value) in values.iter().enumerate() {
        match locate(value) {
            Some(integer) => integers.push(integer),
            None => word_bits += 24 + 5 * value.digits(),
        }
        if seen == 32 && integers.len() < 8 {
            return f32::MAX;
        }
    }
    (rough_bits(&integers) * integers.len() as f32 + word_bits as f32) / values.len().max(1) as f32
}

/// A few styles that between them give back most `numbers`, the most useful first.
fn styles(mut numbers: Vec<(&[u8], Written)>, point: u8) -> Vec<Style> {
    const MOST_STYLES: usize = 4;
    let mut text = CellText::default();
    let mut fits = |style: &Style, (cell, written): &(&[u8], Written)| {
        style.write(written.value, &mut text).is_some() && text.get() == Some(cell)
    };
    let mut styles = Vec::new();
    while !numbers.is_empty() && styles.len() < MOST_STYLES {
        let some = |count: usize| numbers.iter().step_by(numbers.len() / count + 1);
        let mut guesses = Vec::new();
        for guess in some(6).flat_map(|(_, written)| Style::guesses(written, point)) {
            if !guesses.contains(&guess) {
                guesses.push(guess);
            }
        }
        // Of equals the first wins.
        let best = guesses
            .into_iter()
            .rev()
            .max_by_key(|style| some(96).filter(|number| fits(style, number)).count());
        styles.extend(best);
        numbers.retain(|number| best.is_some_and(|style| !fits(&style, number)));
    }
    styles
}
