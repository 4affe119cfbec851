//! A server's events as JSON, one a line.

use anyhow::{Context, Result};
use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use crate::input::{Chunk, Lines, Source, trim};
use crate::packed::from_base64;
use crate::terminal::{report, show};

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

#[derive(Default, PartialEq, Eq, Hash)]
pub struct Device {
    name: String,
    eui: String,
}

/// The sender and the payload of `line`, if that is an uplink with one. An MQTT topic may stand before it.
pub fn uplink(line: &[u8]) -> Result<Option<(Device, Vec<u8>)>> {
    let json = &line[memchr::memchr(b'{', line).unwrap_or(0)..];
    let event: Value = serde_json::from_slice(json).context("this is not one whole JSON object")?;
    let mut events = WRAPPERS.iter().filter_map(|wrapper| event.pointer(wrapper));
    let Some((device, payload)) =
        events.find_map(|event| LAYOUTS.iter().find_map(|layout| layout.read(event)))
    else {
        return Ok(None);
    };
    Ok(Some((device, from_base64(payload.as_bytes()).context("its payload is not base64")?)))
}

/// Gives `take` each line that is no comment, with its number. That tells whether the line had a payload.
/// Names each bad line, and returns how many there were.
pub fn for_each_line(
    lines: &mut Lines,
    mut take: impl FnMut(u64, &[u8]) -> Result<bool>,
) -> Result<u64> {
    let (mut chunk, mut others, mut bad_lines) = (Chunk::default(), 0, 0);
    while lines.next(&mut chunk)? {
        for (line, text) in chunk.lines().map(|(line, text)| (line, trim(text))) {
            if text.is_empty() || text.starts_with(b"#") {
                continue;
            }
            match take(line, text) {
                Ok(has_payload) => others += u64::from(!has_payload),
                Err(cause) => {
                    report::error(
                        chunk.error(line, format_args!("{}: {cause}", show::quoted(text))),
                    );
                    bad_lines += 1;
                }
            }
        }
    }
    if others > 0 {
        let (name, events) = (lines.source().name(), show::counted(others, "event"));
        report::note(format_args!("{name}: passed over {events} with no payload from a device"));
    }
    Ok(bad_lines)
}

/// A device is called by its name, unless it has none or shares it.
pub fn labels(devices: &IndexSet<Device>) -> Vec<String> {
    let mut counts = IndexMap::<&str, usize>::new();
    for device in devices {
        *counts.entry(&device.name).or_default() += 1;
    }
    let label = |Device { name, eui }: &Device| match counts[&**name] {
        1 if !name.is_empty() => name.clone(),
        _ => format!("{name} {eui}").trim().to_owned(),
    };
    devices.iter().map(label).collect()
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
