//! Codebooks and packets.

use hufflet::packed::{self, Codebook, Form, MAX_CHANNELS, PacketReader, PacketWriter, Sample};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{Bytes, Description, with_type};
use crate::error;
use crate::files::Choices;

#[pyfunction]
pub fn train(samples: &Bound<'_, PyAny>, choices: Choices) -> PyResult<Vec<u8>> {
    with_type!(choices.sample_type.as_str(), |T| {
        let array: PyReadonlyArray1<'_, T> = samples.extract()?;
        let slice = array.as_slice()?;
        let options = choices.options();
        let channels = options.channels;
        let excerpt = |rows: std::ops::Range<u64>| {
            &slice[rows.start as usize * channels..rows.end as usize * channels]
        };
        let excerpts: Vec<&[T]> =
            packed::excerpts((slice.len() / channels) as u64, channels).map(excerpt).collect();
        samples.py().detach(|| packed::train(&excerpts, &options)).map_err(error)
    })
}

/// Also checks the codes, which a device trusts.
#[pyfunction]
pub fn describe_codebook(file: &[u8]) -> PyResult<Description> {
    let codebook = Codebook::new(file).map_err(error)?;
    let form = packed::summarize(file).and_then(|_| Form::of(file)).map_err(error)?;
    Ok(Description::new(codebook.sample_type(), codebook.channels(), 0, form))
}

#[pyfunction]
pub fn encode_packets(
    file: &[u8],
    samples: &Bound<'_, PyAny>,
    size: usize,
) -> PyResult<Vec<Vec<u8>>> {
    let codebook = Codebook::new(file).map_err(error)?;
    with_type!(codebook.sample_type().name(), |T| {
        let array: PyReadonlyArray1<'_, T> = samples.extract()?;
        let slice = array.as_slice()?;
        samples.py().detach(|| encode(&codebook, slice, size))
    })
}

fn encode<T: Sample>(
    codebook: &Codebook<'_>,
    samples: &[T],
    size: usize,
) -> PyResult<Vec<Vec<u8>>> {
    let mut buffer = vec![0; size.min(u16::MAX.into())];
    let mut writer = PacketWriter::<T, MAX_CHANNELS>::new(codebook, &mut buffer).map_err(|_| {
        error(format_args!("a packet needs at least {} bytes", codebook.min_packet_len()))
    })?;
    let mut packets = Vec::new();
    for row in samples.chunks(codebook.channels()) {
        writer.push_or_send(row, |packet| packets.push(packet.to_vec())).map_err(error)?;
    }
    packets.extend((writer.rows() > 0).then(|| writer.packet().to_vec()));
    Ok(packets)
}

#[pyfunction]
pub fn decode_packet<'py>(file: &[u8], packet: Bytes<'py>) -> PyResult<Bound<'py, PyAny>> {
    let codebook = Codebook::new(file).map_err(error)?;
    with_type!(codebook.sample_type().name(), |T| {
        let mut reader =
            PacketReader::<T, MAX_CHANNELS>::new(&codebook, packet.as_slice()?).map_err(error)?;
        let mut samples = vec![0; reader.remaining()];
        reader.read(&mut samples).map_err(error)?;
        Ok(samples.into_pyarray(packet.py()).into_any())
    })
}
