//! The part of a report that is about a journal.

use std::fmt;

use indicatif::HumanCount;
use serde::Serialize;

use crate::terminal::show;

#[derive(Serialize)]
pub struct Journal {
    pub records: u64,
    pub first_record: u64,
    pub next_record: u64,
    pub released: u64,
    pub bytes_per_record: Option<f64>,
    pub kinds: Vec<RecordKind>,
}

impl Journal {
    pub fn records(&self) -> String {
        let numbers = self.first_record..self.next_record;
        format!("{}, with the numbers {numbers:?}", HumanCount(self.records))
    }
}

#[derive(Serialize)]
pub struct RecordKind {
    pub name: String,
    pub records: u64,
    pub fields: Vec<RecordField>,
}

#[derive(Serialize)]
pub struct RecordField {
    pub name: String,
    #[serde(rename = "type")]
    pub value_type: &'static str,
    pub array_len: Option<u8>,
    pub unit: Option<String>,
    pub scale: Option<String>,
    pub decimals: Option<u8>,
    pub is_time: bool,
    pub is_utc: bool,
    pub is_optional: bool,
    pub variants: Vec<String>,
}

impl fmt::Display for RecordField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facts = [
            Some(
                self.array_len
                    .map_or(self.value_type.into(), |len| format!("[{}; {len}]", self.value_type)),
            ),
            self.scale.as_ref().map(|scale| format!("times {scale}")),
            self.decimals.map(|decimals| format!("rounded to {decimals} places")),
            self.unit.as_ref().map(|unit| format!("in {}", show::shortened(unit.as_bytes()))),
            (!self.variants.is_empty())
                .then(|| format!("one of {}", show::shortened(self.variants.join(" ").as_bytes()))),
            self.is_optional.then(|| "optional".to_owned()),
            self.is_utc.then(|| "since 1970".to_owned()),
            self.is_time.then(|| "the record's time".to_owned()),
        ];
        let facts: Vec<String> = facts.into_iter().flatten().collect();
        write!(f, "{:23} {}", show::shortened(self.name.as_bytes()), facts.join(", "))
    }
}
