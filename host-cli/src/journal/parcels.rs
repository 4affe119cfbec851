//! Writing the parcels that a device would send of a table.

use anyhow::{Context, Result};
use hufflet::journal::{Error, Kind, Memory, ParcelWriter};

use super::Rows;

/// The schema's parcels and then those of `rows`, each of at most `size` bytes, as lines of hexadecimal.
pub fn write_parcels(rows: &Rows, size: usize) -> Result<String> {
    let schema = rows.schema()?;
    let (kind, mut frame, mut text) = (Kind::new(&schema)?, vec![0; size], String::new());
    let mut send = |parcel: &[u8]| text.extend([&hex::encode(parcel), "\n"]);
    let mut offset = 0;
    while let Some((parcel, next)) = kind.parcel::<()>(offset, &mut frame)? {
        send(parcel);
        offset = next;
    }

    let mut memory = Memory::<{ Kind::MAX_CHANNELS }>::new();
    let mut writer = ParcelWriter::new(0, &mut frame, &mut memory);
    for (row, line) in rows.lines.iter().enumerate() {
        let mut pushed = writer.push_values(&kind, &|out| rows.store(row, out));
        if pushed == Err(Error::ParcelFull) {
            writer.parcel().iter().for_each(|parcel| send(parcel.bytes()));
            writer.clear();
            pushed = writer.push_values(&kind, &|out| rows.store(row, out));
        }
        pushed.with_context(|| format!("line {line}, with --parcel-size {size}"))?;
    }
    writer.parcel().iter().for_each(|parcel| send(parcel.bytes()));
    Ok(text)
}
