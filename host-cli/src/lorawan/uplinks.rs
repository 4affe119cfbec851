//! A server's events as JSON, one a line.

use anyhow::{Context, Result};
use hufflet::packed::Codebook;
use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use crate::input::{Chunk, Lines, Source, trim};
use crate::output::Output;
use crate::packed::{Integer, Renderer, decode_packet, from_base64, text_cell};
use crate::terminal::{report, show};

/// How much output is gathered before it is written.
const BUFFER: usize = 64 << 10;

/// Where a server keeps an uplink's parts, as JSON pointers.
struct Layout {
    payload: &'static str,
    port: &'static str,
    name: &'static str,
    eui: &'static str,
}

/// The Things Stack 3, ChirpStack 4 and ChirpStack 3.
const LAYOUTS: [Layout; 3] = [
    Layout {
        payload: "/uplink_message/frm_payload",
        port: "/uplink_message/f_port",
        name: "/end_device_ids/device_id",
        eui: "/end_device_ids/dev_eui",
    },
    Layout {
        payload: "/data",
        port: "/fPort",
        name: "/deviceInfo/deviceName",
        eui: "/deviceInfo/devEui",
    },
    Layout { payload: "/data", port: "/fPort", name: "/deviceName", eui: "/devEUI" },
];

/// The Things Stack's storage and its console each put an event inside another object.
const WRAPPERS: [&str; 3] = ["", "/result", "/data"];

/// Whether `source` has events, and not packets.
pub fn are_uplinks(source: &Source) -> bool {
    let lines = source.preview().split(|&byte| byte == b'\n').map(trim);
    let has_object =
        |line: &[u8]| memchr::memchr(b'{', line).is_some_and(|at| line[at..].contains(&b'"'));
    lines.filter(|line| !line.starts_with(b"#")).any(has_object)
}

#[derive(PartialEq, Eq, Hash)]
struct Device {
    name: String,
    eui: String,
}

/// The rows of all uplinks. They are held, since only the last line settles how many devices there are.
pub struct Uplinks<T> {
    devices: IndexSet<Device>,
    /// Each packet's device and samples.
    packets: Vec<(usize, Vec<T>)>,
    pub bad_lines: u64,
}

impl<T: Integer> Uplinks<T> {
    /// Names each bad line.
    pub fn read(lines: &mut Lines, codebook: &Codebook<'_>) -> Result<Self> {
        let mut uplinks = Self { devices: IndexSet::new(), packets: Vec::new(), bad_lines: 0 };
        let mut chunk = Chunk::default();
        let mut others = 0;
        while lines.next(&mut chunk)? {
            for (line, text) in chunk.lines().map(|(line, text)| (line, trim(text))) {
                if text.is_empty() || text.starts_with(b"#") {
                    continue;
                }
                match uplinks.take(text, codebook) {
                    Ok(is_uplink) => others += u64::from(!is_uplink),
                    Err(cause) => {
                        report::error(
                            chunk.error(line, format_args!("{}: {cause}", show::quoted(text))),
                        );
                        uplinks.bad_lines += 1;
                    }
                }
            }
        }
        if others > 0 {
            let events = show::counted(others, "event");
            report::note(format_args!(
                "{}: passed over {events} with no payload from a device",
                lines.source().name()
            ));
        }
        Ok(uplinks)
    }

    /// Tells whether the line is an uplink with a payload. An MQTT topic may stand before it.
    fn take(&mut self, line: &[u8], codebook: &Codebook<'_>) -> Result<bool> {
        let json = &line[memchr::memchr(b'{', line).unwrap_or(0)..];
        let event: Value =
            serde_json::from_slice(json).context("this is not one whole JSON object")?;
        let mut events = WRAPPERS.iter().filter_map(|wrapper| event.pointer(wrapper));
        let Some((device, payload)) =
            events.find_map(|event| LAYOUTS.iter().find_map(|layout| layout.read(event)))
        else {
            return Ok(false);
        };
        let packet = from_base64(payload.as_bytes()).context("its payload is not base64")?;
        let mut samples = Vec::new();
        decode_packet(&packet, codebook, &mut samples)?;
        self.packets.push((self.devices.insert_full(device).0, samples));
        Ok(true)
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
        let cells: Vec<Vec<u8>> = self.labels().map(|label| cell(&label)).collect();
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

    /// A device is called by its name, unless it has none or shares it.
    fn labels(&self) -> impl Iterator<Item = String> {
        let mut counts = IndexMap::<&str, usize>::new();
        for device in &self.devices {
            *counts.entry(&device.name).or_default() += 1;
        }
        self.devices.iter().map(move |Device { name, eui }| match counts[&**name] {
            1 if !name.is_empty() => name.clone(),
            _ => format!("{name} {eui}").trim().to_owned(),
        })
    }
}

impl Layout {
    /// Port 0 is the network's own.
    fn read<'a>(&self, event: &'a Value) -> Option<(Device, &'a str)> {
        let text = |pointer| event.pointer(pointer).and_then(Value::as_str).unwrap_or_default();
        let device = Device { name: text(self.name).into(), eui: text(self.eui).to_lowercase() };
        let is_from_a_device = !(device.name.is_empty() && device.eui.is_empty());
        let is_for_us = event.pointer(self.port).is_none_or(|port| port != 0);
        let payload = text(self.payload);
        (is_from_a_device && is_for_us && !payload.is_empty()).then_some((device, payload))
    }
}

/// Each of the `lines` behind `cell`.
fn behind(cell: &[u8], lines: &[u8]) -> Vec<u8> {
    lines.split_inclusive(|&byte| byte == b'\n').flat_map(|line| [cell, line].concat()).collect()
}
