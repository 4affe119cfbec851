//! The packets in a server's events.

use anyhow::Result;
use hufflet::packed::Codebook;
use hufflet_common::events::{Device, labels, uplink};
use indexmap::IndexSet;

use super::events::for_each_line;
use crate::input::Lines;
use crate::output::Output;
use crate::packed::{Integer, Renderer, decode_packet, text_cell};

/// How much output is gathered before it is written.
const BUFFER: usize = 64 << 10;

/// The rows of all uplinks. They are held, since only the last line settles how many devices there are.
pub struct Uplinks<T> {
    devices: IndexSet<Device>,
    /// Each packet's device and samples.
    packets: Vec<(usize, Vec<T>)>,
    pub bad_lines: u64,
}

impl<T: Integer> Uplinks<T> {
    /// Names each bad line.
    pub fn read(lines: &mut Lines, codebook: &Codebook<'_>, port: Option<u8>) -> Result<Self> {
        let (mut devices, mut packets) = (IndexSet::new(), Vec::new());
        let bad_lines = for_each_line(lines, |_, text| {
            let Some((device, packet)) = uplink(text, port)? else { return Ok(false) };
            let mut samples = Vec::new();
            decode_packet(&packet, codebook, &mut samples)?;
            packets.push((devices.insert_full(device).0, samples));
            Ok(true)
        })?;
        Ok(Self { devices, packets, bad_lines })
    }

    pub fn has_several_devices(&self) -> bool {
        self.devices.len() > 1
    }

    /// Writes the header and the rows, behind a column for the device if there are several.
    pub fn write(&self, renderer: &Renderer<'_>, output: &mut Output) -> Result<()> {
        let cell = |text: &str| match self.has_several_devices() {
            true => [text_cell(text.as_bytes(), renderer.separator()), vec![renderer.separator()]]
                .concat(),
            false => Vec::new(),
        };
        let cells: Vec<Vec<u8>> = labels(&self.devices).iter().map(|label| cell(label)).collect();
        let mut table = behind(&cell("device"), &renderer.header());
        let mut rows = Vec::new();
        for (device, samples) in &self.packets {
            let len = renderer.rows(samples, &mut rows);
            table.extend(behind(&cells[*device], &rows[..len]));
            if table.len() > BUFFER {
                output.write(&std::mem::take(&mut table))?;
            }
        }
        output.write(&table)
    }
}

/// Each of the `lines` behind `cell`.
fn behind(cell: &[u8], lines: &[u8]) -> Vec<u8> {
    lines.split_inclusive(|&byte| byte == b'\n').flat_map(|line| [cell, line].concat()).collect()
}
