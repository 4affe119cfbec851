//! A table as Arrow's record batches.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, Decimal128Array, Float64Array, Int64Array, RecordBatch,
    RecordBatchReader, StringArray, Time64MicrosecondArray, Time64NanosecondArray,
    TimestampMicrosecondArray, TimestampNanosecondArray,
};
use arrow_buffer::{BooleanBufferBuilder, NullBuffer, OffsetBuffer};
use arrow_schema::{ArrowError, DataType, Field, Schema, SchemaRef};

use crate::table::{EachPart, Table};
use crate::time::Clock;
use crate::types::MOST_DIGITS;
use crate::values::{Data, Values};

/// The rows of a [`Table`], a chunk at a time. An [`Error`](crate::Error) comes as an external one.
pub struct Batches {
    schema: SchemaRef,
    parts: EachPart<Vec<ArrayRef>>,
}

impl Table {
    /// Its columns' names and types. A field's metadata has its `unit`, if that is known.
    pub fn schema(&self) -> SchemaRef {
        let plan = &self.0;
        let field = |at: usize| {
            let empty = array(Values::new(plan.shown[at].kind));
            let unit = Some(plan.units[at].clone()).filter(|unit| !unit.is_empty());
            let metadata = unit.map(|unit| ("unit".to_owned(), unit));
            Field::new(&plan.names[at], empty.data_type().clone(), true)
                .with_metadata(std::collections::HashMap::from_iter(metadata))
        };
        Arc::new(Schema::new(Vec::from_iter((0..plan.names.len()).map(field))))
    }

    /// Reads it from its start.
    pub fn batches(&self) -> Batches {
        let parts = self.each_part(false, |plan, part, body| {
            Ok(plan.batch(part, body)?.into_iter().map(array).collect())
        });
        Batches { schema: self.schema(), parts }
    }
}

impl Iterator for Batches {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        let is_empty = |arrays: &Vec<ArrayRef>| arrays.first().is_none_or(|array| array.is_empty());
        Some(match self.parts.find(|arrays| !arrays.as_ref().is_ok_and(is_empty))? {
            Ok(arrays) => RecordBatch::try_new(self.schema.clone(), arrays),
            Err(error) => Err(ArrowError::ExternalError(error.into())),
        })
    }
}

impl RecordBatchReader for Batches {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }
}

fn array(values: Values) -> ArrayRef {
    let len = values.len();
    let nulls = (!values.is_null.is_empty()).then(|| {
        let mut is_valid = BooleanBufferBuilder::new(len);
        is_valid.append_n(len, true);
        let flags: &[u8] = bytemuck::cast_slice(&values.is_null);
        memchr::memchr_iter(1, flags).for_each(|row| is_valid.set_bit(row, false));
        NullBuffer::new(is_valid.finish())
    });
    match values.data {
        Data::Boolean(all) => Arc::new(BooleanArray::new(all.into(), nulls)),
        Data::Integer(all) => Arc::new(Int64Array::new(all.into(), nulls)),
        Data::Huge(all) => Arc::new(
            Decimal128Array::new(all.into(), nulls)
                .with_data_type(DataType::Decimal128(MOST_DIGITS, 0)),
        ),
        Data::Double(all) => Arc::new(Float64Array::new(all.into(), nulls)),
        Data::Time(all, Clock { has_date, is_fine, is_utc, .. }) => {
            let (all, zone) = (all.into(), is_utc.then_some("UTC"));
            match (has_date, is_fine) {
                (true, true) => {
                    Arc::new(TimestampNanosecondArray::new(all, nulls).with_timezone_opt(zone))
                }
                (true, false) => {
                    Arc::new(TimestampMicrosecondArray::new(all, nulls).with_timezone_opt(zone))
                }
                (false, true) => Arc::new(Time64NanosecondArray::new(all, nulls)),
                (false, false) => Arc::new(Time64MicrosecondArray::new(all, nulls)),
            }
        }
        Data::Text { offsets, text } => Arc::new(StringArray::new(
            OffsetBuffer::new(offsets.into()),
            text.into_bytes().into(),
            nulls,
        )),
    }
}
