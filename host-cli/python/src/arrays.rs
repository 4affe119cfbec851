//! What packed files, logs and packets have in common as NumPy arrays.

use std::ops::Range;

use hufflet::packed::{Form, SampleType};
use hufflet_common::packed::Column;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::error;

/// Any object with the buffer protocol, which Python has wrapped with no copy.
pub type Bytes<'py> = PyReadonlyArray1<'py, u8>;

/// Evaluates `$work` with `$T` as the Rust type of the sample type with this name.
macro_rules! with_type {
    ($name:expr, |$T:ident| $work:expr) => {
        with_type!($name, $T, $work, u8 i8 u16 i16 u32 i32)
    };
    ($name:expr, $T:ident, $work:expr, $($type:ident)*) => {
        match $name {
            $(stringify!($type) => {
                type $T = $type;
                $work
            })*
            other => Err(crate::error(format_args!("this release cannot handle {other} samples"))),
        }
    };
}
pub(crate) use with_type;

/// What rows are made of.
#[pyclass(frozen, get_all, module = "hufflet._native")]
pub struct Description {
    sample_type: &'static str,
    rows: u64,
    /// Whether it was packed as a table, even if that has one column.
    is_table: bool,
    /// For each channel: its name, its scale, its start, and whether it holds times.
    columns: Vec<(String, u8, i64, bool)>,
}

impl Description {
    pub fn new(sample_type: SampleType, channels: usize, rows: u64, form: Form<'_>) -> Self {
        let column = |Column { name, scale, start, time }| {
            (String::from_utf8_lossy(&name).into_owned(), scale, start, time.is_some())
        };
        Self {
            sample_type: sample_type.name(),
            rows,
            is_table: channels > 1 || matches!(form, Form::Columns { names: [], .. }),
            columns: Column::all_of(form, channels).into_iter().map(column).collect(),
        }
    }
}

/// The rows from `start` up to `stop`, or else to the end of all `rows`.
pub fn wanted_rows(start: u64, stop: Option<u64>, rows: u64) -> PyResult<Range<u64>> {
    let stop = stop.unwrap_or(rows);
    if start.max(stop) > rows {
        return Err(error(format_args!("the range reaches past the end: there are {rows} rows")));
    }
    Ok(start..stop)
}
