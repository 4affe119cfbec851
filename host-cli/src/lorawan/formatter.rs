//! The payload formatter: a script that is the same for all, and a codebook as its data.

use anyhow::{Result, ensure};
use hufflet::code::Code;
use hufflet::packed::{ChannelSummary, Meaning, summarize};
use hufflet_common::packed::Column;
use indexmap::IndexSet;
use serde_json::{Value, json};

use crate::packed::CodebookFile;
use crate::terminal::show;

const SCRIPT: &str = include_str!("packets.js");
/// The most that The Things Stack takes.
const MAX_LEN: usize = 40_960;
/// A bin of two bytes in a codebook takes no more than eight times that in a script.
const SCRIPT_BYTES_A_BYTE: usize = 8;

/// The script that decodes the packets of `file`.
pub fn formatter(file: &CodebookFile) -> Result<String> {
    let codebook = file.codebook()?;
    let (mut models, mut names) = (IndexSet::new(), IndexSet::new());
    let mut columns = Vec::new();
    let channels = Column::all_of(file.form()?, codebook.channels());
    for (column, summary) in channels.iter().zip(summarize(&file.bytes)?) {
        let mut entry = unit(column);
        entry["model"] = models.insert_full(model(&summary).to_string()).0.into();
        entry["name"] = unused_name(column, &mut names).into();
        columns.push(in_ascii(&entry.to_string()));
    }
    let script = format!(
        "{SCRIPT}\nvar CODEBOOK = {{\n  tag: {},\n  bits: {},\n  isSigned: {},\n  \
         columns: [\n    {}\n  ],\n  models: [\n    {}\n  ]\n}};\n",
        codebook.tag(),
        8 * codebook.sample_type().bytes(),
        *codebook.sample_type().range().start() < 0,
        columns.join(",\n    "),
        Vec::from_iter(models).join(",\n    ")
    );
    ensure!(
        script.len() <= MAX_LEN,
        "{}: its formatter has {} bytes, and a server takes {MAX_LEN}; train with --max-codebook {}",
        file.name,
        script.len(),
        (MAX_LEN - SCRIPT.len()) / SCRIPT_BYTES_A_BYTE
    );
    Ok(script)
}

fn model(summary: &ChannelSummary) -> Value {
    let bin = |((code, meaning), next): (&(Code, Meaning), &usize)| match meaning {
        // All arithmetic wraps, so the low 32 bits of the steps will do.
        Meaning::Steps(steps) => {
            json!([
                code.len,
                next,
                (steps.end() - steps.start() + 1).ilog2(),
                *steps.start() as i32
            ])
        }
        Meaning::Zeros(zeros) => json!([code.len, next, zeros.start().ilog2()]),
        _ => json!([code.len, next]),
    };
    let contexts = summary.codes.iter().zip(&summary.next_contexts);
    let codes: Value =
        contexts.map(|(bins, next)| Value::from_iter(bins.iter().zip(next).map(bin))).collect();
    json!({ "order": summary.order, "step": summary.step, "codes": codes })
}

/// A time's start is split, since a double does not hold the nanoseconds since 1970.
fn unit(column: &Column) -> Value {
    let divisor = 10i64.pow(column.scale.into());
    match &column.time {
        Some((pattern, places)) => json!({
            "divisor": divisor,
            "seconds": column.start.div_euclid(divisor),
            "start": column.start.rem_euclid(divisor),
            "time": pattern.to_notation(*places),
        }),
        None => json!({ "divisor": divisor, "start": column.start }),
    }
}

/// The name of the next `column`, which is added to those that are `taken`.
fn unused_name(column: &Column, taken: &mut IndexSet<String>) -> String {
    let own = if column.name.is_empty() {
        column.title(taken.len())
    } else {
        show::decoded(&column.name)
    };
    let mut name = own.clone();
    let mut count = 1;
    while !taken.insert(name.clone()) {
        count += 1;
        name = format!("{own} ({count})");
    }
    name
}

/// JSON may hold line separators that would end a string in ES5.
fn in_ascii(json: &str) -> String {
    let unit = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ b' '..=b'~') => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    json.encode_utf16().map(unit).collect()
}
