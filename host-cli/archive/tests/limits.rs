//! Small archives that claim much are refused before room is made for it.

use hufflet_archive::{Error, Fault, decompress};
use serde::Serialize;

const LEN: usize = 4 << 20;
/// A series in which every value is this.
fn constant(value: i64) -> (u8, u8, i64) {
    (0, 0, value)
}

fn bytes(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).unwrap()
}

/// What is wrong with a chunk of the greatest length that has this description and these series.
fn fault(description: &[u8], series: &impl Serialize) -> Fault {
    let packed = zstd::bulk::compress(description, 1).unwrap();
    let stored = if packed.len() < description.len() { &packed } else { description };
    let body = [bytes(&(3u8, description.len(), stored)), bytes(series)].concat();
    let head = bytes(&(0u8, 0u8, [0u8; 4], true, LEN, [0u8; 4], body.len()));
    let mut frame = [b"\x89HFZ\x02", &head[..], &body].concat();
    frame.extend(crc32fast::hash(&frame).to_le_bytes());
    assert!(frame.len() < 2000);
    match decompress(&frame) {
        Err(Error::Undecodable { fault, .. }) => fault,
        other => panic!("{other:?}"),
    }
}

/// One run, no rest, and these tables.
fn description(tables: &[Vec<u8>]) -> Vec<u8> {
    [bytes(&(1u8, 0u8, 0u8, tables.len())), tables.concat()].concat()
}

/// A table with no check, and `count` columns of this kind.
fn table(count: usize, kind: &impl Serialize) -> Vec<u8> {
    [bytes(&(0u8, count)), bytes(&(kind, [0u8; 3])).repeat(count), vec![0]].concat()
}

#[test]
fn too_many_runs_tables_columns_words_or_cells_are_refused() {
    let (words, rows) = (0u8, |table: usize, count: usize| (7u8, table, count));
    let run = |length: usize| (constant(1), constant(length as i64));
    assert_eq!(fault(&bytes(&(LEN + 1, [0u8; 3])), &run(1)), Fault::Limit);
    assert_eq!(fault(&description(&vec![table(0, &words); 1025]), &run(1)), Fault::Limit);
    assert_eq!(fault(&description(&[table(4097, &words)]), &run(1)), Fault::Limit);
    assert_eq!(fault(&description(&vec![table(4096, &words); 65]), &run(1)), Fault::Limit);
    assert_eq!(
        fault(&description(&[bytes(&(0u8, 1u8, words, 0u8, LEN + 1))]), &run(1)),
        Fault::Limit
    );
    assert_eq!(fault(&description(&[table(3, &words)]), &run(LEN)), Fault::Limit);
    let nested = [table(1, &rows(1, usize::MAX)), table(0, &words)];
    assert_eq!(fault(&description(&nested), &run(2)), Fault::Limit);
    assert_eq!(fault(&description(&[table(1, &rows(0, 1))]), &run(1)), Fault::Reference);
    assert_eq!(fault(&description(&[table(1, &words)]), &(run(1), [[5u8, 8, 0]; 5])), Fault::Limit);
}
