//! Columns in which a few values are too fine for 32 bits. What is cut off those gets a channel.

use hufflet::packed::MAX_CHANNELS;
use hufflet_archive::cell::Exact;
use hufflet_common::packed::Column;

use super::extent::{Extent, fit_all};

/// `columns` and a rest for each that does not fit alone, with scales at which all fit, if any do.
pub fn with_rests(extents: &[Extent], columns: &[Column]) -> Option<Vec<Column>> {
    let (mut all_extents, mut all) = (extents.to_vec(), columns.to_vec());
    for (place, (extent, column)) in extents.iter().zip(columns).enumerate() {
        if fit_all(&[*extent], std::slice::from_ref(column), None).is_none() {
            let (coarse, rest) = extent.split().filter(|_| column.time.is_none())?;
            all_extents[place] = coarse;
            all_extents.push(rest);
            all.push(Column::rest_of(place));
        }
    }
    fit_all(&all_extents, &all, None).filter(|all| all.len() <= MAX_CHANNELS)
}

/// Appends to `row` a value for each of the `columns` behind its own, which are rests.
pub fn cut_off(row: &mut Vec<Exact>, columns: &[Column]) -> Option<()> {
    for rest in &columns[row.len()..] {
        let place = rest.whole()?;
        let fine = row[place].at(rest.scale)?;
        let step = 10i64.pow((rest.scale - columns[place].scale).into());
        row[place] = Exact { integer: fine / step, places: columns[place].scale };
        row.push(Exact { integer: fine % step, places: rest.scale });
    }
    Some(())
}
