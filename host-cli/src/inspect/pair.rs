//! Inspecting a values file or a code table.

use std::cmp::Reverse;

use anyhow::Result;
use hufflet::contract::Value;

use super::report::{COMMONEST, Common, Need, Part, Report};
use super::tree::Tree;
use crate::input::Source;
use crate::pair::{Census, HeapKind, Table};
use crate::terminal::show;

/// What decoding a pair takes on a device besides the tree and a line. The firmware tests hold it to this.
const DECODER_RAM: u64 = 704;
const DECODER_FLASH: u64 = 6144;
/// A table is read through a buffer for its longest line: a code, a value and a space.
const LINE_BEYOND_CODE: u64 = 12;

pub fn values(census: Census) -> Result<(Report, Tree)> {
    let codes = HeapKind::default().codes(&census.weights)?;
    let mut report = Report { kind: "values", ..Report::default() };
    report.weigh(census.weights.iter().copied());
    report.tally_lengths(codes.iter().map(|code| code.len.into()));

    let symbol = |census: &Census, index: usize| {
        let mut text = Vec::new();
        census.write_symbol(index, &mut text);
        text
    };
    let common = |index: usize| Common {
        value: show::shortened(&symbol(&census, index)),
        count: Some(census.weights[index]),
        code: codes[index].to_string(),
    };
    report.commonest =
        least(codes.len(), |index| Reverse(census.weights[index])).map(common).collect();

    let bits: u64 = codes
        .iter()
        .zip(census.weights.iter())
        .map(|(code, weight)| u64::from(code.len) * weight)
        .sum();
    let order: Vec<usize> =
        hufflet::contract::table_order(&codes, crate::pair::repeats(&census, &codes)).collect();
    let table_len = order
        .iter()
        .map(|&index| symbol(&census, index).len() as u64 + u64::from(codes[index].len) + 2)
        .sum();
    report.bits_per_value =
        report.count.filter(|&count| count > 0).map(|count| bits as f64 / count as f64);
    report.bytes = vec![
        Part { part: "input", bytes: census.bytes_read },
        Part { part: "as encoded.bin", bytes: bits.div_ceil(8) },
        Part { part: "as code_table.txt", bytes: table_len },
    ];
    report.device = vec![need(codes.len() as u64, codes.len().max(2) as u64 - 1, &report)];

    let leaves = codes.len();
    let leaf = move |leaf: usize| {
        let index = order[leaf];
        (
            codes[index].to_string(),
            format!("{}\n{}x", show::shortened(&symbol(&census, index)), census.weights[index]),
        )
    };
    Ok((report, Tree { leaves, leaf: Box::new(leaf) }))
}

pub fn table(source: Source, threads: usize) -> Result<(Report, Tree)> {
    let table = Table::read(source, threads)?;
    let lengths: Vec<usize> = table.lookup.lengths().collect();
    let leaves = lengths.len();
    let mut report =
        Report { kind: "code table", distinct: Some(leaves as u64), ..Report::default() };
    report.tally_lengths(lengths.iter().copied());
    report.bytes = vec![Part { part: "table", bytes: table.bytes_read }];

    let leaf = move |rank: usize| {
        (
            table.lookup.digits(rank as u32).unwrap_or_default(),
            show::shortened(table.texts.get(rank as u32)),
        )
    };
    let common = |(code, value): (String, String)| Common {
        value,
        count: None,
        code: show::shortened(code.as_bytes()),
    };
    report.commonest = least(leaves, |rank| lengths[rank]).map(&leaf).map(common).collect();
    // A code adds a branch for each digit but its last that the code before does not share.
    let mut branches = 1;
    let mut before = String::new();
    for digits in (0..leaves).map(|rank| leaf(rank).0) {
        branches += digits.len()
            - 1
            - digits.bytes().zip(before.bytes()).take_while(|(a, b)| a == b).count();
        before = digits;
    }
    report.device = vec![need(leaves as u64, branches as u64, &report)];
    Ok((report, Tree { leaves, leaf: Box::new(leaf) }))
}

/// The few of `0..count` with the least keys, in order.
fn least<K: Ord>(count: usize, key: impl Fn(usize) -> K) -> impl Iterator<Item = usize> {
    let mut indices: Vec<usize> = (0..count).collect();
    indices.sort_by_key(|&index| key(index));
    indices.into_iter().take(COMMONEST)
}

/// `report` has the lengths of the codes.
fn need(values: u64, branches: u64, report: &Report) -> Need {
    let link = if values.max(branches) <= i16::MAX as u64 { 2 } else { 4 };
    let tree = 2 * link * branches + size_of::<Value>() as u64 * values;
    let longest = report.code_lengths.keys().last().map_or(0, |&len| len as u64);
    Need {
        task: "decode the pair",
        ram: tree + longest + LINE_BEYOND_CODE + DECODER_RAM,
        flash: DECODER_FLASH,
    }
}
