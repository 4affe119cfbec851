//! Reading a file of parcels, or one that has their schemas.

use anyhow::{Result, ensure};
use hufflet_common::dump::Holdings;
use hufflet_common::parcels::{self, Parcels};
use hufflet_common::text::SAMPLE_LEN;

use super::events::for_each_line;
use crate::input::{Kind, Lines, Source};
use crate::packed::LogFile;

pub fn are_parcels(source: &mut Source) -> Result<bool> {
    let is_text = source.is_text() && Kind::of(source.preview()).is_none();
    Ok(is_text && parcels::are_parcels(source.peek(SAMPLE_LEN)?))
}

/// No parcels yet, with the schemas in `source`: parcels, a journal's file, or a dump.
pub fn schemas_in(source: Source) -> Result<Parcels> {
    let mut source = source.through_image(false)?.through_export()?;
    let (name, mut parcels) = (source.name().to_owned(), Parcels::default());
    if are_parcels(&mut source)? {
        read_parcels(&mut Lines::new(source)?, &mut parcels)?;
        parcels.forget_records();
    } else {
        parcels.learn(&Holdings::of(&LogFile::read(&mut source)?.bytes))?;
    }
    ensure!(
        !parcels.kinds().is_empty(),
        "{name} has no whole schema; it must be a journal, a dump of one, or parcels with those of `Kind::parcel`"
    );
    Ok(parcels)
}

/// Names each of the `lines` that is no parcel, and returns how many those are.
pub fn read_parcels(lines: &mut Lines, parcels: &mut Parcels) -> Result<u64> {
    let name = lines.source().name().to_owned();
    for_each_line(lines, |line, text| parcels.add_line(format!("{name}, line {line}"), text))
}
