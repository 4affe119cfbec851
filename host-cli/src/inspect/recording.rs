//! Inspecting an input of `pack`.

use anyhow::Result;
use foldhash::HashMap;
use hufflet::contract::Value;
use hufflet::packed::{Form, pack_column, summarize};
use hufflet_common::packed::Column;

use super::report::{ColumnShare, Part, Report};
use super::tree::Tree;
use super::{packed, pair};
use crate::input::{Choices, Format, Recording, Request, Source};
use crate::packed::{Gatherer, Limits, Samples, write_file};
use crate::pair::{Census, MAX_DISTINCT};
use crate::terminal::{report, show};

/// One column of integers is shown as `encode` would take it too.
pub fn recording(source: Source, choices: &Choices, threads: usize) -> Result<(Report, Tree)> {
    let request = Request::new(choices, Format::Any);
    let recording = Recording::open(source, &request)?;
    let too_wide = recording.check_width();
    let is_one_column = matches!(&recording.columns[..], [only] if only.is_plain());
    let mut gatherer =
        Gatherer::new(&recording, None, &std::env::temp_dir()).lenient().with_rests();
    gatherer.add(recording, threads)?;

    let census = if is_one_column { census(&mut gatherer)? } else { None };
    let as_pair = census.map(pair::values).transpose()?;
    let input = Part { part: "input", bytes: gatherer.bytes_read() };
    let packable = too_wide.and_then(|()| gatherer.finish());
    let as_packed = match packable {
        Ok(mut samples) => Some(as_packed(&mut samples, threads)?),
        Err(refusal) => {
            report::note(format_args!("`pack` would refuse {refusal:#}"));
            None
        }
    };
    let (mut report, tree) = match (as_pair, as_packed) {
        (Some((mut report, tree)), Some((packed, _))) => {
            report.bytes.extend(packed.bytes);
            report.columns = packed.columns;
            return Ok((report, tree));
        }
        (Some(as_pair), None) => return Ok(as_pair),
        (None, as_packed) => as_packed.unwrap_or_else(|| (Report::default(), Tree::empty())),
    };
    report.kind = "values";
    report.bytes.insert(0, input);
    Ok((report, tree))
}

/// The counts of the values, if `encode` would take them.
fn census(gatherer: &mut Gatherer) -> Result<Option<Census>> {
    let mut counts = Some(HashMap::<i64, u64>::default());
    gatherer.each_piece(|values| {
        for value in values {
            let whole = value.at(0).filter(|whole| Value::RANGE.contains(whole));
            match counts.as_mut().filter(|counts| counts.len() <= MAX_DISTINCT).zip(whole) {
                Some((counts, whole)) => *counts.entry(whole).or_default() += 1,
                None => counts = None,
            }
        }
        Ok(())
    })?;
    let census = |counts| Census::of_counts(Vec::from_iter(counts), gatherer.bytes_read());
    Ok(counts.map(census))
}

fn as_packed(samples: &mut Samples, threads: usize) -> Result<(Report, Tree)> {
    let mut head = None;
    let mut len = 0;
    write_file(samples, threads, Limits::default(), |bytes| {
        head.get_or_insert_with(|| bytes.to_vec());
        len += bytes.len() as u64;
        Ok(())
    })?;
    let head = head.unwrap_or_default();
    let (mut report, tree) = packed::models(summarize(&head)?, Form::of(&head)?);
    let values = samples.rows() * samples.channels as u64;
    report.count = Some(values);
    report.sample_type = Some(samples.sample_type().name());
    report.bits_per_value = (values > 0).then(|| 8.0 * len as f64 / values as f64);
    report.bytes = vec![Part { part: "as a packed file", bytes: len }];
    report.columns = shares(samples, len)?;
    Ok((report, tree))
}

/// Divides `len` bytes among the columns, by what excerpts of each take alone.
fn shares(samples: &mut Samples, len: u64) -> Result<Vec<ColumnShare>> {
    let excerpts = samples.excerpts::<i32>()?.concat();
    let alone = |channel: usize| {
        let values: Vec<i32> =
            excerpts.iter().skip(channel).step_by(samples.channels).copied().collect();
        let mut column = Vec::new();
        pack_column(&values, &mut column);
        column.len() as f64
    };
    let sizes: Vec<f64> = (0..samples.channels).map(alone).collect();
    let total: f64 = sizes.iter().sum();
    let share = |((column, size), number): ((&Column, f64), usize)| ColumnShare {
        place: format!("column {number}"),
        name: show::shortened(&column.name),
        kind: column.kind(),
        bytes: (len as f64 * size / total).round() as u64,
        share: size / total,
    };
    Ok(samples.columns.iter().zip(sizes).zip(1..).map(share).collect())
}
