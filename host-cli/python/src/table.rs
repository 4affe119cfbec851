//! Tables: as Arrow's C stream, or as NumPy's arrays for pandas.

use std::path::PathBuf;

use arrow_array::cast::AsArray;
use arrow_array::ffi::FFI_ArrowSchema;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{Array, ArrayRef};
use arrow_buffer::ArrowNativeType;
use arrow_schema::{ArrowError, DataType, TimeUnit};
use hufflet_table::{Error, Input, Query};
use indexmap::IndexSet;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyCapsule, PyList};

use crate::archive::PythonFile;
use crate::error;

/// A path, or else a name and the bytes or the file.
#[derive(FromPyObject)]
enum Source {
    Path(PathBuf),
    Bytes(String, PyBackedBytes),
    File(String, Py<PyAny>),
}

impl From<Source> for Input {
    fn from(source: Source) -> Self {
        match source {
            Source::Path(path) => Self::path(path),
            Source::Bytes(name, bytes) => Self::bytes(name, bytes),
            Source::File(name, file) => Self::reader(name, PythonFile(file)),
        }
    }
}

/// A dictionary from Python.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Choices {
    sources: Vec<Source>,
    columns: Vec<String>,
    since: Option<String>,
    until: Option<String>,
    time: Option<String>,
    record: Option<String>,
    journal: Option<usize>,
    schema: Option<Source>,
    date_order: Option<String>,
    decimal_comma: bool,
    salvage: bool,
}

fn to_python(cause: Error) -> PyErr {
    match cause {
        Error::Io(name, cause) if let Some(number) = cause.raw_os_error() => {
            pyo3::exceptions::PyOSError::new_err((number, cause.kind().to_string(), name))
        }
        Error::Io(_, cause) => cause.into(),
        other => error(other),
    }
}

#[pyclass(module = "hufflet._native", frozen)]
pub struct Table(hufflet_table::Table);

/// A column's values, which of them are null if any is, and for text the words that they number.
type Column<'py> = (Bound<'py, PyAny>, Option<Bound<'py, PyArray1<bool>>>, Vec<String>);

#[pymethods]
impl Table {
    #[new]
    fn new(py: Python<'_>, choices: Choices) -> PyResult<Self> {
        let mut query = Query::default();
        (query.columns, query.time) = (choices.columns, choices.time);
        (query.since, query.until) = (choices.since, choices.until);
        (query.record, query.journal) = (choices.record, choices.journal);
        (query.schema, query.salvage) = (choices.schema.map(Input::from), choices.salvage);
        (query.date_order, query.decimal_comma) = (choices.date_order, choices.decimal_comma);
        let inputs = choices.sources.into_iter().map(Input::from);
        py.detach(|| query.open(inputs)).map(Self).map_err(to_python)
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// Each column's name, its type as NumPy or pandas spells it, and its unit.
    fn fields(&self) -> Vec<(String, String, Option<String>)> {
        let schema = self.0.schema();
        let fields = schema.fields().iter();
        fields
            .map(|it| {
                (it.name().clone(), dtype(it.data_type()), it.metadata().get("unit").cloned())
            })
            .collect()
    }

    fn arrow_schema<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let schema = FFI_ArrowSchema::try_from(&*self.0.schema()).map_err(error)?;
        PyCapsule::new_with_value(py, schema, c"arrow_schema")
    }

    fn arrow_stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let stream = FFI_ArrowArrayStream::new(Box::new(self.0.batches()));
        PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
    }

    fn columns<'py>(&self, py: Python<'py>) -> PyResult<Vec<Column<'py>>> {
        let mut columns = vec![Vec::new(); self.0.names().len()];
        let mut batches = self.0.batches();
        while let Some(batch) = py.detach(|| batches.next()) {
            let batch = batch.map_err(|cause| match cause {
                ArrowError::ExternalError(cause) => {
                    cause.downcast().map_or_else(error, |it| to_python(*it))
                }
                other => error(other),
            })?;
            columns.iter_mut().zip(batch.columns()).for_each(|(all, one)| all.push(one.clone()));
            py.check_signals()?;
        }
        let schema = self.0.schema();
        columns
            .into_iter()
            .zip(schema.fields())
            .map(|(all, field)| joined(py, &all, field.data_type()))
            .collect()
    }
}

fn dtype(kind: &DataType) -> String {
    let unit = |unit: &TimeUnit| if *unit == TimeUnit::Nanosecond { "ns" } else { "us" };
    match kind {
        DataType::Boolean => "bool".to_owned(),
        DataType::Int64 => "int64".to_owned(),
        DataType::Float64 => "float64".to_owned(),
        DataType::Timestamp(ticks, None) => format!("datetime64[{}]", unit(ticks)),
        DataType::Timestamp(ticks, Some(zone)) => format!("datetime64[{}, {zone}]", unit(ticks)),
        DataType::Time64(ticks) => format!("timedelta64[{}]", unit(ticks)),
        DataType::Decimal128(..) => "object".to_owned(),
        _ => "str".to_owned(),
    }
}

/// `arrays` end to end. Times are counts of their unit.
fn joined<'py>(py: Python<'py>, arrays: &[ArrayRef], kind: &DataType) -> PyResult<Column<'py>> {
    fn numbers<T: ArrowNativeType>(arrays: &[ArrayRef]) -> Vec<T> {
        let data = Vec::from_iter(arrays.iter().map(Array::to_data));
        Vec::from_iter(data.iter().map(|data| data.buffer::<T>(0))).concat()
    }
    let mut words = IndexSet::<&str>::new();
    let values = match kind {
        DataType::Boolean => Vec::from_iter(arrays.iter().flat_map(|it| it.as_boolean().values()))
            .into_pyarray(py)
            .into_any(),
        DataType::Float64 => numbers::<f64>(arrays).into_pyarray(py).into_any(),
        DataType::Decimal128(..) => PyList::new(py, numbers::<i128>(arrays))?.into_any(),
        DataType::Utf8 => {
            let mut last = 0;
            let number = |text| {
                if words.get_index(last) != Some(&text) {
                    last = words.insert_full(text).0;
                }
                last as i64
            };
            let texts =
                arrays.iter().flat_map(|it| it.as_string::<i32>()).map(Option::unwrap_or_default);
            Vec::from_iter(texts.map(number)).into_pyarray(py).into_any()
        }
        _ => numbers::<i64>(arrays).into_pyarray(py).into_any(),
    };
    let is_null = arrays.iter().any(|array| array.null_count() > 0).then(|| {
        let mut is_null = Vec::new();
        for array in arrays {
            match array.nulls() {
                Some(nulls) => is_null.extend(nulls.iter().map(|is_valid| !is_valid)),
                None => is_null.resize(is_null.len() + array.len(), false),
            }
        }
        is_null.into_pyarray(py)
    });
    Ok((values, is_null, words.into_iter().map(str::to_owned).collect()))
}
