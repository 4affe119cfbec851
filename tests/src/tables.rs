//! Reading tables in ways that must agree.

use std::io::Write;

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_schema::DataType;
use hufflet_archive::{Encoder, Options};
use hufflet_table::{Input, Query};

/// All that a query gives: each column's field and cells, and the warnings.
#[derive(Debug, PartialEq)]
pub struct Reading {
    /// The field comes first. Doubles are in full, so that a last place or a minus zero counts.
    pub columns: Vec<Vec<String>>,
    /// As the table gives them.
    pub warnings: Vec<String>,
}

/// What `query` gives of `archive`, or its error.
pub fn read(query: &Query, archive: Vec<u8>) -> Result<Reading, String> {
    let input = Input::reader("it", std::io::Cursor::new(archive));
    let table = query.open([input]).map_err(|error| error.to_string())?;
    let mut columns = Vec::from_iter(table.schema().fields().iter().map(|it| vec![it.to_string()]));
    for batch in table.batches() {
        let batch = batch.map_err(|error| error.to_string())?;
        for (column, array) in columns.iter_mut().zip(batch.columns()) {
            let data = array.to_data();
            column.extend((0..array.len()).map(|row| match array.data_type() {
                _ if array.is_null(row) => "null".to_owned(),
                DataType::Utf8 => format!("{:?}", array.as_string::<i32>().value(row)),
                DataType::Boolean => array.as_boolean().value(row).to_string(),
                DataType::Float64 => format!("{:?}", data.buffer::<f64>(0)[row]),
                DataType::Decimal128(..) => data.buffer::<i128>(0)[row].to_string(),
                _ => data.buffer::<i64>(0)[row].to_string(),
            }));
        }
    }
    Ok(Reading { columns, warnings: table.warnings().to_vec() })
}

/// An archive with a chunk for each of `pieces`.
pub fn in_chunks<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut encoder = Encoder::with_options(Vec::new(), Options::default().level(4));
    for piece in pieces {
        encoder.flush().and_then(|()| encoder.write_all(piece)).unwrap();
    }
    encoder.finish().unwrap()
}

/// An archive of one chunk with no columns in it, which can only be read the plain way.
pub fn without_columns(text: &[u8]) -> Vec<u8> {
    let body = [vec![0], zstd::bulk::compress(text, 1).unwrap()].concat();
    let checksum = crc32fast::hash(text).to_le_bytes();
    let head = ([0u8; 6], true, text.len(), checksum, body.len());
    let mut frame = [b"\x89HFZ\x02", &postcard::to_stdvec(&head).unwrap()[..], &body].concat();
    frame.extend(crc32fast::hash(&frame).to_le_bytes());
    frame
}

/// Panics unless `query` gives the same of `archive` as the plain reading of its `text` does.
pub fn assert_plain(query: &Query, archive: Vec<u8>, text: &[u8]) -> Option<Reading> {
    let (ours, plain) = (read(query, archive), read(query, without_columns(text)));
    let start = String::from_utf8_lossy(&text[..text.len().min(600)]);
    if let (Ok(ours), Ok(plain)) = (&ours, &plain) {
        for (ours, plain) in ours.columns.iter().zip(&plain.columns) {
            let row = (0..ours.len().max(plain.len())).find(|&row| ours.get(row) != plain.get(row));
            let cells = row.map(|row| (row, ours.get(row), plain.get(row)));
            assert_eq!(cells, None, "in {} of\n{start}", plain[0]);
        }
    }
    let brief = |it: &Result<Reading, String>| {
        it.as_ref().map(|it| (it.columns.len(), it.warnings.clone())).map_err(String::clone)
    };
    assert_eq!(brief(&ours), brief(&plain), "of\n{start}");
    plain.ok()
}
