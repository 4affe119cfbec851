//! Writing and reading packets.

use hufflet::packed;

use super::channel::Channel;
use super::{CHANNELS, Sample};
use crate::boundary::{Room, array, buffer, init, push_rows, result, run, value, value_mut};
use crate::info::Codebook;
use crate::status::Status;

/// Codes rows into the caller's buffer, one packet at a time.
#[repr(C)]
pub struct PacketWriter {
    private_pointers: [usize; 6],
    private_words: [u64; 2],
    private_channels: [Channel; CHANNELS],
}

pub struct Writing {
    writer: packed::PacketWriter<'static, Sample, CHANNELS>,
    channels: u8,
}

impl Room for PacketWriter {
    type Value = Writing;
}

/// Starts an empty packet that can grow to `size` bytes: at least 3 and a row.
#[unsafe(export_name = symbol!("packet_writer_init"))]
pub unsafe extern "C" fn packet_writer_init(
    writer: *mut PacketWriter,
    codebook: *const Codebook,
    packet: *mut u8,
    size: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        init(writer, || {
            let codebook = value(codebook)?;
            let writer = packed::PacketWriter::new(codebook, buffer(packet, size)?)?;
            Ok(Writing { writer, channels: codebook.channels() as u8 })
        })
    }
}

/// Appends whole rows of `count` samples in all, and tells how many samples were `taken`. If they
/// do not all fit, it returns HUFFLET_PACKET_FULL. An empty packet takes any row.
#[unsafe(export_name = symbol!("packet_writer_push"))]
pub unsafe extern "C" fn packet_writer_push(
    writer: *mut PacketWriter,
    samples: *const Sample,
    count: usize,
    taken: *mut usize,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (taken, Writing { writer, channels }, samples) =
            unsafe { (result(taken)?, value_mut(writer)?, array(samples, count)?) };
        let row_len = if CHANNELS == 1 { 1 } else { (*channels).into() };
        push_rows(samples, row_len, taken, |row| Ok(writer.push(row)?))
    })
}

/// Ends the packet, whose `size` bytes are at the start of the buffer until the next push starts
/// another. The size is 0 if it has no rows.
#[unsafe(export_name = symbol!("packet_writer_finish"))]
pub unsafe extern "C" fn packet_writer_finish(
    writer: *mut PacketWriter,
    size: *mut usize,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (size, Writing { writer, .. }) = unsafe { (result(size)?, value_mut(writer)?) };
        if writer.rows() > 0 {
            *size = writer.packet().len();
            writer.clear();
        }
        Ok(())
    })
}

/// Decodes one packet. A packet has no checksum: bit errors are left to the link.
#[repr(C)]
pub struct PacketReader {
    private_pointers: [usize; 6],
    private_words: [u64; 2],
    private_channels: [Channel; CHANNELS],
}

impl Room for PacketReader {
    type Value = packed::PacketReader<'static, Sample, CHANNELS>;
}

/// Checks that `packet` was made with `codebook`, and starts at its first sample.
#[unsafe(export_name = symbol!("packet_reader_init"))]
pub unsafe extern "C" fn packet_reader_init(
    reader: *mut PacketReader,
    codebook: *const Codebook,
    packet: *const u8,
    size: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        init(reader, || Ok(packed::PacketReader::new(value(codebook)?, array(packet, size)?)?))
    }
}

/// Decodes samples until `capacity` are in `out` or the packet ends. A `count` of 0 is the end.
#[unsafe(export_name = symbol!("packet_reader_read"))]
pub unsafe extern "C" fn packet_reader_read(
    reader: *mut PacketReader,
    out: *mut Sample,
    capacity: usize,
    count: *mut usize,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (count, reader, out) =
            unsafe { (result(count)?, value_mut(reader)?, buffer(out, capacity)?) };
        *count = reader.read(out)?;
        Ok(())
    })
}
