//! The payload formatter: a script that is the same for all, and a codebook or schemas as its data.

use anyhow::{Result, ensure};
use hufflet::code::Code;
use hufflet::journal::{Field, Kind, Type};
use hufflet::packed::{ChannelSummary, Meaning, summarize};
use hufflet_common::packed::Column;
use indexmap::IndexSet;
use serde_json::{Value, json};

use crate::journal::{AS_DOUBLE, time_notation};
use crate::packed::CodebookFile;
use crate::terminal::show;

const SCRIPT: &str = concat!(include_str!("packets.js"), include_str!("common.js"));
const PARCEL_SCRIPT: &str = concat!(include_str!("parcels.js"), include_str!("common.js"));
/// The most that The Things Stack takes.
const MAX_LEN: usize = 40_960;
/// A bin of two bytes in a codebook takes no more than eight times that in a script.
const SCRIPT_BYTES_A_BYTE: usize = 8;

/// The script that decodes the packets of `file`.
pub fn packet_formatter(file: &CodebookFile) -> Result<String> {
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

/// The script that decodes parcels with records of these `kinds`.
pub fn parcel_formatter(kinds: &[Kind<'_>]) -> Result<String> {
    let kind = |kind: &Kind<'_>| {
        let fields = kind.fields().zip(1..).map(|(field, place)| field_facts(&field, place));
        let facts = json!({ "name": kind.name(), "fingerprint": kind.fingerprint(), "fields": Value::from_iter(fields) });
        in_ascii(&facts.to_string())
    };
    let kinds = Vec::from_iter(kinds.iter().map(kind)).join(",\n  ");
    let script = format!("{PARCEL_SCRIPT}\nvar KINDS = [\n  {kinds}\n];\n");
    let len = script.len();
    ensure!(
        len <= MAX_LEN,
        "its formatter has {len} bytes, and a server takes {MAX_LEN}; give it fewer schemas"
    );
    Ok(script)
}

fn field_facts(field: &Field<'_>, place: usize) -> Value {
    let name = if field.name.is_empty() { place.to_string() } else { field.name.to_owned() };
    let places = field.scale.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let digits = field.scale.replace('.', "").parse::<f64>().ok();
    let facts = [
        ("name", Some(json!(name))),
        ("type", Some(json!(field.value_type.name()))),
        ("length", field.array_len.map(Value::from)),
        ("isOptional", field.is_optional.then_some(true.into())),
        ("isTime", field.is_time.then_some(true.into())),
        (
            "isShort",
            (field.value_type == Type::F32 && field.spelling != AS_DOUBLE).then_some(true.into()),
        ),
        ("decimals", field.decimals.map(Value::from)),
        ("scale", digits.map(|digits| json!([digits, 10f64.powi(places as i32)]))),
        (
            "time",
            time_notation(field)
                .zip(field.unit_places())
                .map(|(time, places)| json!([time, 10u32.pow(places.into())])),
        ),
        (
            "variants",
            (!field.variants.is_empty()).then(|| field.variants.split_terminator('\n').collect()),
        ),
    ];
    facts.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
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
        show::decoded(&column.name).into_owned()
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
