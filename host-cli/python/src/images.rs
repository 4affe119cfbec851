//! Intel HEX, S-records and UF2.

use hufflet_common::flash_image;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::arrays::Bytes;
use crate::error;

/// What an image holds, and sentences to warn of.
type Contents<'py> = (Bound<'py, PyArray1<u8>>, Vec<String>);

/// Returns nothing if `data` is no image. A bad line is an error, unless it is to `salvage`.
#[pyfunction]
pub fn read_image(data: Bytes<'_>, salvage: bool) -> PyResult<Option<Contents<'_>>> {
    let (py, bytes) = (data.py(), data.as_slice()?);
    if !flash_image::is_image(&bytes[..bytes.len().min(flash_image::START)]) {
        return Ok(None);
    }
    let mut warnings = Vec::new();
    let bad = |flaw: String| {
        if !salvage {
            return Err(flaw);
        }
        warnings.push(flaw);
        Ok(())
    };
    let contents = py.detach(|| flash_image::read_image(bytes, bad)).map_err(error)?;
    warnings.extend(contents.remark.map(str::to_owned));
    Ok(Some((contents.bytes.into_pyarray(py), warnings)))
}
